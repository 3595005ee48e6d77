/*
 * index_scan.c
 *	  RQTreeIndexScan: the node for plain, ordered and parallel scans.
 *
 * It does what the server's Index Scan does, with these differences.  It knows
 * the index's verdict on each row when it runs the filter, and may not need the
 * table.  An ordered scan does not fail if one turns
 * out less than the index promised.
 */
#include "executor/index_scan.h"

#include "access/relscan.h"
#include "access/tableam.h"
#include "executor/executor.h"
#include "executor/nodeIndexscan.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"

#include "am/scan/scan.h"
#include "catalog/predicate.h"
#include "executor/distances.h"
#include "executor/explain.h"
#include "executor/heap_skip.h"
#include "executor/reorder.h"
#include "key/types.h"

typedef struct IndexScanNode
{
	RqScanNode base;
	Relation index;		/* NULL if the plan is only being explained */
	IndexScanDesc desc; /* NULL until it is needed */

	ScanKey keys, order_keys;
	int nkeys, norder_keys;
	ExprContext *key_context; /* holds the runtime keys until the next rescan */
	IndexRuntimeKeyInfo *runtime_keys;
	int nruntime_keys;
	RqKeySet *keys_of_call;
	ExprState *recheck; /* the keys that are no calls */
	RqKeySet
		undecided; /* the keys that the current row is not known to satisfy */

	bool has_late_calls;
	bool may_meet_hidden; /* a call may be one that waits for a policy */
	uint64 rows;		  /* that have been fetched, over all rescans */

	/* The rest are for an ordered scan. */
	ExprState *distance;
	AttrNumber column; /* whose value may bound the distance, if there is one */
	RqReorderQueue queue;
	RqKnownDistance known;
	IndexOrderByDistance bound; /* no row that the index has left is nearer */
	bool exhausted;				/* it has none left */
} IndexScanNode;

static RqVerdict
verdict_of(RqScanNode *base, int call, TupleTableSlot *slot)
{
	IndexScanNode *node = (IndexScanNode *) base;
	RqKeySet keys = node->undecided & node->keys_of_call[call];

	base->calls[call].turns++;
	if (keys == 0)
		return RQ_HIT;
	if (!base->calls[call].call.comes_late || node->undecided == RQ_ALL_KEYS)
		return RQ_UNDECIDED;

	RqVerdict verdict = rq_scan_finish_judging(node->desc, keys);

	rq_scan_node_count_misses(base, node->desc);
	return verdict;
}

/*
 * A box operator needs only the header of its geometry.  A detoasted copy would
 * stay with each partition's node until the statement ends.
 */
static void
leave_spatial_keys_toasted(IndexScanNode *node)
{
	for (int i = 0; i < node->nruntime_keys; i++)
	{
		IndexRuntimeKeyInfo *key = &node->runtime_keys[i];

		if (rq_key_type_of(
				node->index->rd_opcintype[key->scan_key->sk_attno - 1]) != NULL)
			key->key_toastable = false;
	}
}

/* The node keeps the distance's geometry as it does a call's. */
static void
build_order_key(IndexScanNode *node)
{
	RqScanNode *base = &node->base;
	Expr *key = rq_placeholder_make(linitial(base->plan.order_keys), 0);

	ExecIndexBuildScanKeys(&base->custom.ss.ps, node->index, list_make1(key),
						   true, &node->order_keys, &node->norder_keys,
						   &node->runtime_keys, &node->nruntime_keys, NULL,
						   NULL);
	rq_scan_node_begin_distance(
		base, rq_key_type_of(
				  node->index->rd_opcintype[node->order_keys->sk_attno - 1])
				  ->on_sphere);
	if (node->order_keys->sk_strategy == RQ_STRATEGY_DISTANCE &&
		!base->calls[base->ncalls - 1].call.terms.is_cast)
		node->column = node->index->rd_index->indkey
						   .values[node->order_keys->sk_attno - 1];
	node->order_keys->sk_flags |= RQ_SK_CALL;
	node->order_keys->sk_argument =
		PointerGetDatum(&base->calls[base->ncalls - 1].call);
}

static void
begin_scan(CustomScanState *state, EState *estate, int eflags)
{
	IndexScanNode *node = (IndexScanNode *) state;
	const RqScanPlan *plan = &node->base.plan;
	PlanState *parent = &state->ss.ps;
	Index relid = ((Scan *) parent->plan)->scanrelid;
	ListCell *cell;

	rq_scan_node_begin(&node->base, estate);
	node->base.verdict_of = verdict_of;
	node->recheck = ExecInitQual(plan->rechecks, parent);
	if (plan->distances != NIL)
	{
		node->distance = ExecInitExpr(linitial(plan->distances), parent);
		rq_take_distances(node->distance, &node->base.shape_indexes);
		rq_reuse_distance(rq_projection_state(parent->ps_ProjInfo),
						  linitial(plan->distances), &node->known);
	}
	node->queue.context = estate->es_query_cxt;
	if (eflags & EXEC_FLAG_EXPLAIN_ONLY)
		return;

	node->index =
		index_open(plan->index, exec_rt_fetch(relid, estate)->rellockmode);
	node->base.skip = rq_heap_skip_create(&node->base, node->index);
	ExecIndexBuildScanKeys(parent, node->index, plan->keys, false, &node->keys,
						   &node->nkeys, &node->runtime_keys,
						   &node->nruntime_keys, NULL, NULL);
	if (node->nruntime_keys > 0)
		node->key_context = CreateExprContext(estate);
	leave_spatial_keys_toasted(node);
	if (plan->order_keys != NIL)
		build_order_key(node);
	rq_scan_node_bind_keys(&node->base, plan->keys, node->keys);

	node->keys_of_call = palloc0(list_length(plan->calls) * sizeof(RqKeySet));
	foreach(cell, plan->keys)
	{
		int call = rq_placeholder_call(lfirst(cell));

		if (call >= 0)
			node->keys_of_call[call] |= RQ_KEY_BIT(foreach_current_index(cell));
	}

	/*
	 * A row that waits in an ordered scan's queue has no entry to judge later.
	 */
	node->has_late_calls =
		plan->distances == NIL && rq_filter_precedes_calls(plan);
	for (int i = 0; i < list_length(plan->calls); i++)
		node->base.calls[i].call.comes_late = node->has_late_calls;
	node->may_meet_hidden =
		list_length(plan->judged_calls) < list_length(plan->calls);
}

/* Evaluates the calls that have not been, and frees what that has computed. */
static inline void
evaluate_calls(RqScanNode *base)
{
	for (int i = 0; i < base->ncalls; i++)
		rq_scan_node_evaluate(base, i);
	ResetExprContext(base->custom.ss.ps.ps_ExprContext);
}

/* Evaluates the keys, and starts the index scan with them. */
static void
start_scan(IndexScanNode *node)
{
	ScanState *scan = &node->base.custom.ss;

	rq_scan_node_start(&node->base);
	evaluate_calls(&node->base);
	if (node->nruntime_keys > 0)
	{
		ResetExprContext(node->key_context);
		ExecIndexEvalRuntimeKeys(node->key_context, node->runtime_keys,
								 node->nruntime_keys);
	}

	/* A parallel plan that is run without workers comes here too. */
	if (node->desc == NULL)
		node->desc = rq_index_beginscan(
			scan->ss_currentRelation, node->index, scan->ps.state->es_snapshot,
			node->nkeys, node->norder_keys, ScanRelIsReadOnly(scan));
	if (node->base.skip != NULL)
		rq_scan_consult_map(node->desc);
	index_rescan(node->desc, node->keys, node->nkeys, node->order_keys,
				 node->norder_keys);
	node->exhausted = false;
}

static bool
passes_recheck(IndexScanNode *node, TupleTableSlot *slot)
{
	ExprContext *context = node->base.custom.ss.ps.ps_ExprContext;

	context->ecxt_scantuple = slot;
	return ExecQualAndReset(node->recheck, context);
}

/*
 * The user's conditions can raise errors, so which visible rows reach them must
 * not depend on the hidden rows of the same page.
 */
static bool
is_candidate_by_itself(IndexScanNode *node, TupleTableSlot *slot)
{
	ExprContext *context = node->base.custom.ss.ps.ps_ExprContext;
	MemoryContext caller =
		MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	bool is_candidate = rq_scan_selects_alone(node->desc, slot);

	MemoryContextSwitchTo(caller);
	ResetExprContext(context);
	return is_candidate;
}

/* Does index_getnext_slot(), but reads the table only where it must. */
static inline bool
fetch_or_skip(IndexScanNode *node, TupleTableSlot *slot)
{
	IndexScanDesc desc = node->desc;

	while (desc->xs_heap_continue ||
		   index_getnext_tid(desc, ForwardScanDirection) != NULL)
	{
		if (rq_heap_skip_store(node->base.skip, desc, slot))
			return true;
		node->base.heap_fetches++;
		if (index_fetch_heap(desc, slot))
			return true;
	}
	return false;
}

/*
 * A probe of a stored shape costs more than fetching its row.  It is made ahead
 * of the filter only while most rows come as far as the call.
 */
static void
weigh_late_calls(IndexScanNode *node, bool found)
{
	for (int i = 0; i < node->base.ncalls; i++)
		node->base.calls[i].call.question.spares_pages =
			2 * node->base.calls[i].turns < node->rows;
	node->rows += found;
}

/* Fetches the next visible row that satisfies the keys that are no calls. */
static inline bool
fetch_row(IndexScanNode *node, TupleTableSlot *slot)
{
	bool found;

	do
	{
		CHECK_FOR_INTERRUPTS();
		found =
			node->base.skip != NULL
				? fetch_or_skip(node, slot)
				: index_getnext_slot(node->desc, ForwardScanDirection, slot);
	} while (found &&
			 ((node->may_meet_hidden && !is_candidate_by_itself(node, slot)) ||
			  (node->desc->xs_recheck && !passes_recheck(node, slot))));

	if (found && TTS_IS_BUFFERTUPLE(slot) &&
		BufferIsValid(((BufferHeapTupleTableSlot *) slot)->buffer))
		rq_scan_warm_row(
			node->desc,
			BufferGetPage(((BufferHeapTupleTableSlot *) slot)->buffer));
	node->undecided = rq_scan_undecided(node->desc);
	if (node->has_late_calls)
		weigh_late_calls(node, found);
	if (node->undecided != 0 || !found ||
		node->base.custom.ss.ps.instrument != NULL)
		rq_scan_node_count_misses(&node->base, node->desc);
	return found;
}

static IndexOrderByDistance
compute_distance(IndexScanNode *node, TupleTableSlot *slot)
{
	ExprContext *context = node->base.custom.ss.ps.ps_ExprContext;
	bool isnull;

	ResetExprContext(context);
	context->ecxt_scantuple = slot;

	Datum value = ExecEvalExprSwitchContext(node->distance, context, &isnull);

	return (IndexOrderByDistance){isnull ? 0 : DatumGetFloat8(value), isnull};
}

/* Returns a lower bound on a row's distance by its value, or 0. */
static double
least_distance(IndexScanNode *node, TupleTableSlot *slot)
{
	RqCallState *state = &node->base.calls[node->base.ncalls - 1];
	bool isnull = node->column == InvalidAttrNumber || state->call.isnull;
	Datum value = isnull ? 0 : slot_getattr(slot, node->column, &isnull);

	if (isnull)
		return 0;
	ResetExprContext(state->context);

	MemoryContext caller =
		MemoryContextSwitchTo(state->context->ecxt_per_tuple_memory);
	double least = rq_call_least_distance(&state->call, value);

	MemoryContextSwitchTo(caller);
	return least;
}

/*
 * Fetches the index's next row, and says where it belongs.  Returns false if
 * the row is not wanted, or if there is none.
 */
static bool
fetch_next_place(IndexScanNode *node, TupleTableSlot *slot, RqRowPlace *place)
{
	IndexScanDesc desc = node->desc;

	node->exhausted = !fetch_row(node, slot);
	node->bound.isnull = node->exhausted || desc->xs_orderbynulls[0];
	if (!node->bound.isnull)
		node->bound.value = DatumGetFloat8(desc->xs_orderbyvals[0]);
	if (node->exhausted || (node->base.plan.filter_first &&
							!rq_scan_node_passes(&node->base, slot)))
		return false;
	*place =
		(RqRowPlace){node->bound, desc->xs_recheckorderby, node->undecided};
	if (place->is_bound && !node->bound.isnull)
	{
		double least = least_distance(node, slot);

		if (least > 0 && least > node->bound.value)
			place->distance.value = least;
	}
	return true;
}

/* Fetches rows until the nearest of them is known to be the next in order. */
static bool
fetch_nearest_row(IndexScanNode *node, TupleTableSlot *slot)
{
	for (;;)
	{
		RqRowPlace place;
		bool has_waited =
			rq_reorder_pop(&node->queue, node->bound, slot, &place);

		CHECK_FOR_INTERRUPTS();
		if (!has_waited && node->exhausted)
			return false;
		if (!has_waited && !fetch_next_place(node, slot, &place))
			continue;
		node->undecided = place.undecided;
		node->known = (RqKnownDistance){place.is_computed, place.distance};
		if (has_waited && !place.is_bound)
			return true;
		if (place.is_bound && (has_waited || node->bound.isnull ||
							   !(place.distance.value > node->bound.value)))
			place = (RqRowPlace){compute_distance(node, slot), false,
								 place.undecided, true};
		node->known = (RqKnownDistance){place.is_computed, place.distance};
		if (!rq_reorder_must_wait(&node->queue, place.distance, node->bound))
			return true;
		rq_reorder_push(&node->queue, slot, place);
	}
}

static TupleTableSlot *
next_row(ScanState *scan)
{
	IndexScanNode *node = (IndexScanNode *) scan;
	TupleTableSlot *slot = scan->ss_ScanTupleSlot;

	if (!node->base.started)
		start_scan(node);
	while (node->distance != NULL ? fetch_nearest_row(node, slot)
								  : fetch_row(node, slot))
	{
		if (node->base.plan.filter_first ||
			rq_scan_node_passes(&node->base, slot))
			return slot;
		CHECK_FOR_INTERRUPTS();
	}
	ResetExprContext(scan->ps.ps_ExprContext);
	return ExecClearTuple(slot);
}

/* Tests the latest version of a row, of which the index has said nothing. */
static bool
recheck_updated_row(ScanState *scan, TupleTableSlot *slot)
{
	IndexScanNode *node = (IndexScanNode *) scan;

	rq_scan_node_start(&node->base);
	node->base.started = false;
	node->undecided = RQ_ALL_KEYS;
	node->known.is_known = false;
	return passes_recheck(node, slot) && rq_scan_node_passes(&node->base, slot);
}

/* Returns the next row of a run, which is like the last. */
static inline TupleTableSlot *
repeat_row(IndexScanNode *node)
{
	ScanState *scan = &node->base.custom.ss;

	node->base.skip->run_length--;
	if (scan->ps.instrument != NULL)
		RQ_NODE_HITS(scan->ps.instrument) +=
			list_length(node->base.plan.judged_calls);
	if (scan->ps.ps_ProjInfo == NULL)
		return scan->ss_ScanTupleSlot;
	return TTS_EMPTY(scan->ps.ps_ResultTupleSlot)
			   ? ExecProject(scan->ps.ps_ProjInfo)
			   : scan->ps.ps_ResultTupleSlot;
}

static TupleTableSlot *
execute_scan(CustomScanState *state)
{
	IndexScanNode *node = (IndexScanNode *) state;

	if (node->base.skip != NULL && node->base.skip->run_length > 0)
		return repeat_row(node);
	return ExecScan(&state->ss, next_row, recheck_updated_row);
}

static void
restart_scan(CustomScanState *state)
{
	IndexScanNode *node = (IndexScanNode *) state;

	node->base.started = false;
	if (node->base.skip != NULL)
		node->base.skip->run_length = 0;
	if (node->distance != NULL)
		rq_reorder_clear(&node->queue);
	ExecScanReScan(&state->ss);
}

static void
end_scan(CustomScanState *state)
{
	IndexScanNode *node = (IndexScanNode *) state;

	rq_shape_indexes_close(&node->base.shape_indexes);
	if (node->desc != NULL)
		index_endscan(node->desc);
	if (node->index != NULL)
		index_close(node->index, NoLock);
}

static Size
estimate_shared_state(CustomScanState *state, ParallelContext *context)
{
	IndexScanNode *node = (IndexScanNode *) state;

	return rq_index_parallelscan_estimate(node->index, node->nkeys,
										  node->norder_keys,
										  state->ss.ps.state->es_snapshot);
}

static void
attach_shared_state(CustomScanState *state, shm_toc *toc, void *shared)
{
	IndexScanNode *node = (IndexScanNode *) state;

	node->desc = rq_index_beginscan_parallel(
		state->ss.ss_currentRelation, node->index, node->nkeys,
		node->norder_keys, shared, ScanRelIsReadOnly(&state->ss));
}

static void
create_shared_state(CustomScanState *state, ParallelContext *context,
					void *shared)
{
	rq_index_parallelscan_initialize(state->ss.ss_currentRelation,
									 ((IndexScanNode *) state)->index,
									 state->ss.ps.state->es_snapshot, shared);
	attach_shared_state(state, context->toc, shared);
}

static void
reset_shared_state(CustomScanState *state, ParallelContext *context,
				   void *shared)
{
	index_parallelrescan(((IndexScanNode *) state)->desc);
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "RQTreeIndexScan",
		.BeginCustomScan = begin_scan,
		.ExecCustomScan = execute_scan,
		.EndCustomScan = end_scan,
		.ReScanCustomScan = restart_scan,
		.EstimateDSMCustomScan = estimate_shared_state,
		.InitializeDSMCustomScan = create_shared_state,
		.ReInitializeDSMCustomScan = reset_shared_state,
		.InitializeWorkerCustomScan = attach_shared_state,
		.ExplainCustomScan = rq_scan_node_explain,
	};

	return rq_scan_node_create(sizeof(IndexScanNode), &methods);
}

const CustomScanMethods rq_index_scan_methods = {"RQTreeIndexScan",
												 create_state};
