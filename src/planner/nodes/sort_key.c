/*
 * sort_key.c
 *	  Spares an ordered scan the distances that nothing reads.
 *
 * For "SELECT id ... ORDER BY geom <-> q LIMIT 1", the server adds the distance
 * to the scan's output as a junk column, in case a sort needs it.  To a large
 * polygon that distance takes far longer than the search.  So where a query's
 * rows go from our ordered scan straight to its end, the column is made NULL.
 */
#include "planner/nodes/sort_key.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "optimizer/tlist.h"

#include "planner/match/stand_in.h"
#include "planner/nodes/custom_path.h"

/* Returns the position of the query's only sort key if it is junk, or -1. */
static int
junk_sort_key(const PlannerInfo *root)
{
	const Query *query = root->parse;

	if (query->commandType != CMD_SELECT ||
		list_length(query->sortClause) != 1 ||
		query->limitOption == LIMIT_OPTION_WITH_TIES)
		return -1;

	Index wanted =
		linitial_node(SortGroupClause, query->sortClause)->tleSortGroupRef;
	ListCell *cell;

	foreach(cell, root->processed_tlist)
	{
		const TargetEntry *entry = lfirst(cell);

		if (entry->resjunk && entry->ressortgroupref == wanted)
			return foreach_current_index(cell);
	}
	return -1;
}

/*
 * Does a projection put out the distance by which our scan below it is ordered?
 */
static bool
projects_distance(const ProjectionPath *projection, int position)
{
	const Path *path = rq_path_unwrap(projection->subpath);
	const List *outputs = projection->path.pathtarget->exprs;

	if (path == NULL || !IsA(path, IndexPath) ||
		position >= list_length(outputs))
		return false;

	const List *distances = ((const IndexPath *) path)->indexorderbys;
	const OpExpr *output = list_nth(outputs, position);

	if (distances == NIL)
		return false;

	const Expr *written = rq_written_distance(linitial(distances));

	return written != NULL
			   ? equal(output, written)
			   : IsA(output, OpExpr) &&
					 output->opno == linitial_node(OpExpr, distances)->opno;
}

/*
 * The Limit and LockRows paths were made for this final path alone, and so may
 * be changed.  The projection and its target may have other users.
 */
static Path *
without_distance(Path *path, int position)
{
	if (IsA(path, LimitPath))
		((LimitPath *) path)->subpath =
			without_distance(((LimitPath *) path)->subpath, position);
	else if (IsA(path, LockRowsPath))
		((LockRowsPath *) path)->subpath =
			without_distance(((LockRowsPath *) path)->subpath, position);
	else if (IsA(path, ProjectionPath) &&
			 projects_distance((ProjectionPath *) path, position))
	{
		ProjectionPath *copy = makeNode(ProjectionPath);

		*copy = *(ProjectionPath *) path;
		copy->path.pathtarget = copy_pathtarget(path->pathtarget);
		lfirst(list_nth_cell(copy->path.pathtarget->exprs, position)) =
			makeNullConst(FLOAT8OID, -1, InvalidOid);
		return &copy->path;
	}
	return path;
}

void
rq_drop_unread_distance(const PlannerInfo *root, RelOptInfo *final)
{
	int position = junk_sort_key(root);
	ListCell *cell;

	if (position >= 0)
		foreach(cell, final->pathlist)
			lfirst(cell) = without_distance(lfirst(cell), position);
}
