/*
 * heap_skip.c
 *	  Finds the scans that can do without the table, and what that saves.
 *
 * A set of columns is as pull_varattnos() makes it.
 */
#include "planner/cost/heap_skip.h"

#include "access/sysattr.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "planner/match/calls.h"

#define MEMBER_OF(attribute) ((attribute) -FirstLowInvalidHeapAttributeNumber)

/* Is a clause one that the scan's index can prove true? */
static bool
is_index_clause(const IndexPath *scan, const RestrictInfo *clause)
{
	ListCell *cell;

	foreach(cell, scan->indexclauses)
		if (lfirst_node(IndexClause, cell)->rinfo == clause)
			break;
	if (cell == NULL)
		return false;
	foreach(cell, rq_path_calls(unconstify(Path *, &scan->path)))
		if (((RqIndexedCall *) lfirst(cell))->clause->rinfo == clause)
			return !((RqIndexedCall *) lfirst(cell))->terms.only_selects;
	return true;
}

/*
 * Adds the columns of those clauses that are, or are not, conditions of the
 * scan's index.
 */
static void
add_columns(Bitmapset **columns, const IndexPath *scan, List *clauses,
			bool of_index)
{
	ListCell *cell;

	foreach(cell, clauses)
		if (is_index_clause(scan, lfirst(cell)) == of_index)
			pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause,
						   scan->path.parent->relid, columns);
}

/*
 * The parent's number for a child's column, or 0 if it lacks the column.  The
 * link's parent_colnos would say, but TimescaleDB leaves that out.
 */
static int
parent_column(const AppendRelInfo *link, int attribute)
{
	ListCell *cell;

	foreach(cell, link->translated_vars)
	{
		const Var *column = lfirst(cell);

		if (column != NULL && column->varattno == attribute)
			return foreach_current_index(cell) + 1;
	}
	return 0;
}

/*
 * Is a column wanted for anything but its table's own list of join clauses?
 * These are the usual reasons for which the server marks one as needed.  It
 * keeps them with the topmost parent.
 */
static bool
has_other_use(PlannerInfo *root, const RelOptInfo *rel, int attribute)
{
	Bitmapset *used = NULL;
	ListCell *cell, *member;

	while (rel->reloptkind == RELOPT_OTHER_MEMBER_REL && attribute > 0)
	{
		const AppendRelInfo *link = root->append_rel_array[rel->relid];

		if (planner_rt_fetch(link->parent_relid, root)->rtekind != RTE_RELATION)
			return true;
		attribute = parent_column(link, attribute);
		rel = root->simple_rel_array[link->parent_relid];
	}
	if (attribute <= 0 ||
		bms_is_member(0, rel->attr_needed[attribute - rel->min_attr]))
		return true;
	foreach(cell, root->eq_classes)
		foreach(member, lfirst_node(EquivalenceClass, cell)->ec_members)
			pull_varattnos(
				(Node *) lfirst_node(EquivalenceMember, member)->em_expr,
				rel->relid, &used);
	foreach(cell, root->placeholder_list)
		pull_varattnos((Node *) lfirst_node(PlaceHolderInfo, cell)->ph_var,
					   rel->relid, &used);
	for (int i = 1; i < root->simple_rel_array_size && root->hasLateralRTEs;
		 i++)
		if (root->simple_rel_array[i] != NULL)
			pull_varattnos((Node *) root->simple_rel_array[i]->lateral_vars,
						   rel->relid, &used);
	return bms_is_member(MEMBER_OF(attribute), used);
}

List *
rq_idle_columns(PlannerInfo *root, const IndexPath *scan)
{
	const RelOptInfo *rel = scan->path.parent;
	Bitmapset *taken = NULL, *others = NULL;
	List *idle = NIL;

	if (scan->path.param_info == NULL)
		return NIL;
	add_columns(&taken, scan, rel->joininfo, true);
	add_columns(&others, scan, rel->joininfo, false);
	for (int member = -1; (member = bms_next_member(taken, member)) >= 0;)
	{
		int attribute = member + FirstLowInvalidHeapAttributeNumber;

		if (!bms_is_member(member, others) &&
			!has_other_use(root, rel, attribute))
			idle = lappend_int(idle, attribute);
	}
	return idle;
}

bool
rq_can_skip_heap(PlannerInfo *root, const IndexPath *scan)
{
	const IndexOptInfo *index = scan->indexinfo;
	const RelOptInfo *rel = scan->path.parent;
	int spatial = rq_spatial_column(index);
	Bitmapset *needed = NULL;
	ListCell *cell;

	if (!rq_allows_index_only(rel) || rel->allvisfrac <= 0 ||
		scan->indexorderbys != NIL)
		return false;
	pull_varattnos((Node *) rel->reltarget->exprs, rel->relid, &needed);
	foreach(cell, rq_idle_columns(root, scan))
		needed = bms_del_member(needed, MEMBER_OF(lfirst_int(cell)));
	add_columns(&needed, scan, index->indrestrictinfo, false);
	if (scan->path.param_info != NULL)
		add_columns(&needed, scan, scan->path.param_info->ppi_clauses, false);
	for (int column = 0; column < index->ncolumns; column++)
		if (column != spatial && index->indexkeys[column] != 0)
			needed =
				bms_del_member(needed, MEMBER_OF(index->indexkeys[column]));
	return bms_is_empty(needed);
}

/*
 * As the server does, take a scan to be repeated for each row of the least of
 * its outer tables.
 */
static double
loop_count(const PlannerInfo *root, Relids outer)
{
	double least = 0;

	for (int i = -1; (i = bms_next_member(outer, i)) >= 0;)
	{
		const RelOptInfo *rel =
			i < root->simple_rel_array_size ? root->simple_rel_array[i] : NULL;

		if (rel != NULL && rel->rows > 0)
			least = least > 0 ? Min(least, rel->rows) : rel->rows;
	}
	return Max(least, 1);
}

static Cost
cost_as(PlannerInfo *root, IndexPath *scan, NodeTag type)
{
	scan->path.pathtype = type;
	cost_index(scan, root, loop_count(root, PATH_REQ_OUTER(&scan->path)),
			   scan->path.parallel_aware);
	return scan->path.total_cost;
}

double
rq_cost_heap_skip(PlannerInfo *root, IndexPath *scan, double undecided)
{
	Cost alone = cost_as(root, scan, T_IndexOnlyScan);
	Cost with_table = cost_as(root, scan, T_IndexScan);

	scan->path.total_cost = alone + undecided * (with_table - alone);
	return 1 - (1 - undecided) * scan->path.parent->allvisfrac;
}
