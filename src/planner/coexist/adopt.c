/*
 * adopt.c
 *	  Takes over the index paths that other extensions have the server make.
 */
#include "planner/coexist/adopt.h"

#include "optimizer/paths.h"

#include "planner/match/calls.h"
#include "planner/match/generate.h"
#include "planner/nodes/custom_path.h"

#define FLAT_COPY(type, node)                                                  \
	((type *) memcpy(palloc(sizeof(type)), node, sizeof(type)))

/* Could the query's first sort key be a distance from the index's column? */
static bool
may_order_by_distance(const PlannerInfo *root, IndexOptInfo *index)
{
	EquivalenceMember *member;
	ListCell *argument;

	if (root->query_pathkeys == NIL)
		return false;

	EquivalenceClass *first =
		linitial_node(PathKey, root->query_pathkeys)->pk_eclass;

	rq_foreach_member(member, first, index->rel->relids)
	{
		const Expr *key = member->em_expr;

		foreach(argument, IsA(key, OpExpr) ? ((const OpExpr *) key)->args : NIL)
			if (match_index_to_operand(lfirst(argument),
									   rq_spatial_column(index), index))
				return true;
	}
	return false;
}

List *
rq_adopt_begin(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	/*
	 * One process would do all of a parallel ordered scan.  To drop such a path
	 * afterwards would be too late, as a hook may have built on it and dropped
	 * its rivals.
	 */
	foreach(cell, rel->indexlist)
		if (rq_is_our_index(lfirst(cell)) &&
			may_order_by_distance(root, lfirst(cell)))
			lfirst_node(IndexOptInfo, cell)->amcanparallel = false;
	return rq_table_has_call(rel) ? rq_borrow_families(rel) : NIL;
}

static IndexPath *
copy_index_path(const IndexPath *original)
{
	IndexPath *scan = FLAT_COPY(IndexPath, original);
	ListCell *cell;

	scan->indexclauses = list_copy(scan->indexclauses);
	foreach(cell, scan->indexclauses)
	{
		IndexClause *clause = FLAT_COPY(IndexClause, lfirst(cell));

		if (clause->lossy && list_length(clause->indexquals) == 1)
			clause->indexquals = list_make1(
				FLAT_COPY(RestrictInfo, linitial(clause->indexquals)));
		lfirst(cell) = clause;
	}
	return scan;
}

/*
 * Copies an index or bitmap path, down to the conditions that wrapping changes.
 * The original may share those with a path that a hook has put inside one of
 * its own, and that will run as the server's scan of boxes.
 */
static Path *
copy_scan(Path *path)
{
	List **parts;
	ListCell *cell;

	if (IsA(path, IndexPath))
		return &copy_index_path((IndexPath *) path)->path;
	if (IsA(path, BitmapHeapPath))
	{
		BitmapHeapPath *heap = FLAT_COPY(BitmapHeapPath, path);

		heap->bitmapqual = copy_scan(heap->bitmapqual);
		return &heap->path;
	}
	if (IsA(path, BitmapAndPath))
	{
		path = &FLAT_COPY(BitmapAndPath, path)->path;
		parts = &((BitmapAndPath *) path)->bitmapquals;
	}
	else
	{
		path = &FLAT_COPY(BitmapOrPath, castNode(BitmapOrPath, path))->path;
		parts = &((BitmapOrPath *) path)->bitmapquals;
	}
	*parts = list_copy(*parts);
	foreach(cell, *parts)
		lfirst(cell) = copy_scan(lfirst(cell));
	return path;
}

/* Where a path that gathers or sorts has its input; or NULL. */
static Path **
input_of(Path *path)
{
	if (IsA(path, GatherPath))
		return &((GatherPath *) path)->subpath;
	if (IsA(path, GatherMergePath))
		return &((GatherMergePath *) path)->subpath;
	if (IsA(path, SortPath) || IsA(path, IncrementalSortPath))
		return &((SortPath *) path)->subpath;
	return NULL;
}

/* Returns what is to take a path's place, which may be the path itself. */
static Path *
adopt(PlannerInfo *root, Path *path)
{
	Path **input = input_of(path);

	if (input != NULL)
		*input = adopt(root, *input);
	if (IsA(path, IndexPath) &&
		rq_is_our_index(((IndexPath *) path)->indexinfo))
		rq_limit_scan((IndexPath *) path);
	return rq_path_needs_node(root, path) ? rq_path_wrap(copy_scan(path))
										  : path;
}

void
rq_adopt_end(PlannerInfo *root, RelOptInfo *rel, List *borrowed)
{
	ListCell *cell;

	rq_return_families(rel, borrowed);
	foreach(cell, rel->pathlist)
		lfirst(cell) = adopt(root, lfirst(cell));
	foreach(cell, rel->partial_pathlist)
		lfirst(cell) = adopt(root, lfirst(cell));
}
