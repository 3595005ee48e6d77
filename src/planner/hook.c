/*
 * hook.c
 *	  Lets PostGIS's predicates use our indexes.
 *
 * One hook revises a table's paths (revise.h), and another offers the join node
 * (joins.h).  A third estimates spatial joins before the search for a join
 * order (cost/selectivity.h), and corrects the costs after it (cost/rescale.h).
 *
 * The planner opens a table's indexes before it makes paths, and that loads
 * this library.  So even a connection's first query is served.
 */
#include "planner/hook.h"

#include "base/compat.h"

#include "optimizer/geqo.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"

#include "executor/bitmap_scan.h"
#include "executor/index_scan.h"
#include "executor/join/join.h"
#include "planner/coexist/adopt.h"
#include "planner/coexist/chain.h"
#include "planner/cost/cost.h"
#include "planner/cost/rescale.h"
#include "planner/cost/selectivity.h"
#include "planner/cost/subplan.h"
#include "planner/joins.h"
#include "planner/nodes/append.h"
#include "planner/nodes/sort_key.h"
#include "planner/revise.h"

static set_join_pathlist_hook_type previous_join_hook;
static join_search_hook_type previous_join_search;
static create_upper_paths_hook_type previous_upper_hook;

/*
 * Has the server made index paths for this table, one of whose indexes is ours?
 */
static bool
concerns_us(RelOptInfo *rel, const RangeTblEntry *rte)
{
	ListCell *cell;

	if (rte->rtekind != RTE_RELATION || rte->inh || rte->tablesample != NULL ||
		IS_DUMMY_REL(rel))
		return false;

	/* Only a TID scan can execute WHERE CURRENT OF. */
	foreach(cell, rel->baserestrictinfo)
		if (IsA(lfirst_node(RestrictInfo, cell)->clause, CurrentOfExpr))
			return false;
	foreach(cell, rel->indexlist)
		if (rq_is_our_index(lfirst(cell)))
			return true;
	return false;
}

/*
 * Other extensions come after our own work, so that they see our paths as they
 * see GiST's.
 */
static void
set_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	bool is_ours = concerns_us(rel, rte);
	bool had_children = rte->inh;

	if (is_ours)
		rq_revise_paths(root, rel);
	else if (had_children && !IS_DUMMY_REL(rel))
		rq_append_complete(root, rel);
	if (rq_chain_has_others())
	{
		List *borrowed = is_ours ? rq_adopt_begin(root, rel) : NIL;

		rq_chain_call_others(root, rel, rti, rte);
		if (is_ours)
			rq_adopt_end(root, rel, borrowed);
	}
	if (is_ours && bms_membership(root->all_baserels) == BMS_SINGLETON)
		rq_rescale(rel);

	/* TimescaleDB finds a hypertable's children only in its own hook. */
	if (rte->inh && !had_children && !IS_DUMMY_REL(rel))
		rq_append_complete(root, rel);
}

static void
set_join_paths(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer,
			   RelOptInfo *inner, JoinType type, JoinPathExtraData *extra)
{
	if (previous_join_hook != NULL)
		previous_join_hook(root, join, outer, inner, type, extra);
	rq_offer_join(root, join, outer, inner, type, extra);
}

/* The server may search parts of a large join by themselves. */
static RelOptInfo *
search_joins(PlannerInfo *root, int levels, List *parts)
{
	rq_estimate_joins(root);

	RelOptInfo *rel = previous_join_search != NULL
						  ? previous_join_search(root, levels, parts)
					  : enable_geqo && levels >= geqo_threshold
						  ? geqo(root, levels, parts)
						  : standard_join_search(root, levels, parts);

	if (bms_is_subset(root->all_baserels, rel->relids))
		rq_rescale(rel);
	return rel;
}

static void
set_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
				RelOptInfo *output, void *extra)
{
	if (stage == UPPERREL_FINAL)
		rq_charge_subplan(root, output);
	if (previous_upper_hook != NULL)
		previous_upper_hook(root, stage, input, output, extra);
	if (stage == UPPERREL_FINAL)
		rq_drop_unread_distance(root, output);
}

void
rq_planner_install(void)
{
	RegisterCustomScanMethods(&rq_index_scan_methods);
	RegisterCustomScanMethods(&rq_bitmap_scan_methods);
	RegisterCustomScanMethods(&rq_join_methods);
	rq_chain_install(set_paths);
	previous_join_hook = set_join_pathlist_hook;
	set_join_pathlist_hook = set_join_paths;
	previous_join_search = join_search_hook;
	join_search_hook = search_joins;
	previous_upper_hook = create_upper_paths_hook;
	create_upper_paths_hook = set_upper_paths;
}
