/*
 * other_nodes.c
 *	  Takes over the distances that the server's own nodes compute, in a plan
 *	  that has a node of ours.
 */
#include "executor/other_nodes.h"

#include "executor/distances.h"

#include "executor/executor.h"
#include "executor/nodeAgg.h"
#include "nodes/nodeFuncs.h"

#include "executor/bitmap_scan.h"
#include "executor/index_scan.h"
#include "executor/join/join.h"

static ExecutorStart_hook_type next_hook;

static bool
has_our_node(PlanState *node, void *unused)
{
	const CustomScanMethods *methods =
		IsA(node, CustomScanState) ? ((CustomScan *) node->plan)->methods
								   : NULL;

	return methods == &rq_index_scan_methods ||
		   methods == &rq_bitmap_scan_methods || methods == &rq_join_methods ||
		   planstate_tree_walker(node, has_our_node, unused);
}

static bool
take_distances(PlanState *node, void *indexes)
{
	rq_take_distances(rq_projection_state(node->ps_ProjInfo), indexes);
	rq_take_distances(node->qual, indexes);
	if (IsA(node, NestLoopState) || IsA(node, HashJoinState) ||
		IsA(node, MergeJoinState))
		rq_take_distances(((JoinState *) node)->joinqual, indexes);
	for (int i = 0; IsA(node, AggState) && i < ((AggState *) node)->numphases;
		 i++)
		rq_take_distances(((AggState *) node)->phases[i].evaltrans, indexes);
	return planstate_tree_walker(node, take_distances, indexes);
}

static void
start_executor(QueryDesc *query, int flags)
{
	(next_hook != NULL ? next_hook : standard_ExecutorStart)(query, flags);
	if ((flags & EXEC_FLAG_EXPLAIN_ONLY) || query->planstate == NULL ||
		!has_our_node(query->planstate, NULL))
		return;

	MemoryContext caller = MemoryContextSwitchTo(query->estate->es_query_cxt);
	RqShapeIndexes *none = palloc0(sizeof(RqShapeIndexes));

	none->estate = query->estate;
	(void) take_distances(query->planstate, none);
	MemoryContextSwitchTo(caller);
}

void
rq_other_nodes_install(void)
{
	next_hook = ExecutorStart_hook;
	ExecutorStart_hook = start_executor;
}
