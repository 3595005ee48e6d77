/*
 * bitmap_scan.c
 *	  RQTreeBitmapScan: the node that filters the rows of a bitmap scan.
 *
 * Its child is the server's Bitmap Heap Scan, without a filter or a projection.
 * That combines our indexes with others, prefetches, and runs in parallel as it
 * always does.  This node gives the calls to the Bitmap Index Scans at the
 * bottom, records their verdicts while they fill the bitmap, and applies the
 * filter.
 */
#include "executor/bitmap_scan.h"

#include "access/heapam.h"
#include "catalog/pg_index.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "storage/bufmgr.h"

#include "am/scan/scan.h"
#include "executor/explain.h"
#include "executor/verdict_map.h"
#include "executor/waiting.h"

typedef struct BitmapScanNode
{
	RqScanNode base;
	PlanState *child;
	bool on_heap; /* other table methods may treat TIDs in other ways */

	RqVerdictMap *map;	   /* NULL unless this process has made the bitmap */
	RqPageVerdicts *pages; /* for each call, the last page that was looked up */
	RqWaiting *waiting;	   /* for each call */
	bool calls_come_late;  /* after a filter, or after another index */

	/*
	 * In a parallel scan one process makes the bitmap, and leaves a copy of its
	 * map here.  The others get no row from their child until it has finished.
	 */
	dsa_pointer *shared_map;

	/* The root of each HOT chain on one page. */
	BlockNumber roots_blkno;
	OffsetNumber roots[MaxHeapTuplesPerPage];
} BitmapScanNode;

/* Listens to one Bitmap Index Scan that has calls among its keys. */
typedef struct Observer
{
	RqScanObserver base;
	BitmapScanNode *node;
	IndexScanDesc desc;
	bool exhaustive; /* its call is false of all rows that it leaves out */
	int nkeys;
	int calls[FLEXIBLE_ARRAY_MEMBER]; /* for each key; -1 if it is no call */
} Observer;

static RqVerdictMap **
own_map(BitmapScanNode *node)
{
	if (node->map == NULL)
	{
		MemoryContext caller =
			MemoryContextSwitchTo(node->base.custom.ss.ps.state->es_query_cxt);

		node->map = rq_verdict_map_create();
		MemoryContextSwitchTo(caller);
	}
	return &node->map;
}

/* A BitmapAnd whose result is empty already does not get this far. */
static void
evaluate_calls(RqScanObserver *base)
{
	Observer *observer = (Observer *) base;

	for (int key = 0; key < observer->nkeys; key++)
		if (observer->calls[key] >= 0)
			rq_scan_node_evaluate(&observer->node->base, observer->calls[key]);
}

static void
record_row(RqScanObserver *base, const RqEntry *entry, RqKeySet undecided,
		   RqKeySet postponed)
{
	Observer *observer = (Observer *) base;
	BitmapScanNode *node = observer->node;
	ItemPointerData tid = rq_entry_tid(entry);

	for (int key = 0; key < observer->nkeys; key++)
	{
		int call = observer->calls[key];

		if (call < 0)
			continue;
		rq_verdict_map_add(own_map(node), call, &tid,
						   (undecided & RQ_KEY_BIT(key)) ? RQ_UNDECIDED
														 : RQ_HIT);
		if (postponed & RQ_KEY_BIT(key))
			node->base.calls[call].call.comes_late =
				rq_waiting_add(&node->waiting[call],
							   (RqWaitingEntry){*entry, observer->desc, key},
							   node->base.custom.ss.ps.state->es_query_cxt);
	}
}

static void
free_shared_map(BitmapScanNode *node)
{
	if (DsaPointerIsValid(*node->shared_map))
		dsa_free(node->base.custom.ss.ps.state->es_query_dsa,
				 *node->shared_map);
	*node->shared_map = InvalidDsaPointer;
}

static void
finish_recording(RqScanObserver *base)
{
	Observer *observer = (Observer *) base;
	BitmapScanNode *node = observer->node;
	dsa_area *area = node->base.custom.ss.ps.state->es_query_dsa;
	RqVerdictMap **map = own_map(node);

	rq_scan_node_count_misses(&node->base, observer->desc);
	if (observer->exhaustive)
		rq_verdict_map_complete(map, observer->calls[0]);

	/*
	 * It is not known which index scan is the last, so each publishes the map.
	 */
	if (node->shared_map != NULL && area != NULL)
	{
		Size size = rq_verdict_map_size(*map);

		free_shared_map(node);
		*node->shared_map = dsa_allocate(area, size);
		memcpy(dsa_get_address(area, *node->shared_map), *map, size);
	}
}

/* Gives a Bitmap Index Scan its calls, if it has placeholders for any. */
static void
observe(BitmapScanNode *node, BitmapIndexScanState *scan)
{
	List *keys = ((BitmapIndexScan *) scan->ss.ps.plan)->indexqual;
	Observer *observer =
		palloc(offsetof(Observer, calls) + list_length(keys) * sizeof(int));
	bool has_calls = false;

	observer->nkeys = list_length(keys);
	for (int key = 0; key < observer->nkeys; key++)
	{
		observer->calls[key] = rq_placeholder_call(list_nth(keys, key));
		has_calls |= observer->calls[key] >= 0;
	}
	if (!has_calls)
		return;
	observer->base =
		(RqScanObserver){evaluate_calls, record_row, finish_recording};
	observer->node = node;
	observer->desc = scan->biss_ScanDesc;
	observer->exhaustive =
		observer->nkeys == 1 &&
		heap_attisnull(scan->biss_RelationDesc->rd_indextuple,
					   Anum_pg_index_indpred, NULL);
	rq_scan_observe(observer->desc, &observer->base);

	/* The scan may have copied its keys already. */
	rq_scan_node_bind_keys(&node->base, keys, scan->biss_ScanKeys);
	index_rescan(observer->desc, scan->biss_ScanKeys, observer->nkeys, NULL, 0);
}

static void
observe_all(BitmapScanNode *node, PlanState *state)
{
	node->calls_come_late |= IsA(state, BitmapAndState);
	if (IsA(state, BitmapAndState))
		for (int i = 0; i < ((BitmapAndState *) state)->nplans; i++)
			observe_all(node, ((BitmapAndState *) state)->bitmapplans[i]);
	else if (IsA(state, BitmapOrState))
		for (int i = 0; i < ((BitmapOrState *) state)->nplans; i++)
			observe_all(node, ((BitmapOrState *) state)->bitmapplans[i]);
	else
		observe(node, castNode(BitmapIndexScanState, state));
}

/*
 * The map of whichever process has made the bitmap, or NULL if there is none.
 */
static const RqVerdictMap *
find_map(BitmapScanNode *node)
{
	dsa_area *area = node->base.custom.ss.ps.state->es_query_dsa;

	if (node->map == NULL && node->shared_map != NULL && area != NULL &&
		DsaPointerIsValid(*node->shared_map))
		return dsa_get_address(area, *node->shared_map);
	return node->map;
}

/*
 * The offset that a row's index entries have, or InvalidOffsetNumber.  The slot
 * has the row's page pinned; it is locked in share mode only within this
 * function.
 */
static OffsetNumber
indexed_offset(BitmapScanNode *node, TupleTableSlot *slot)
{
	BufferHeapTupleTableSlot *heap_slot = (BufferHeapTupleTableSlot *) slot;
	BlockNumber blkno = ItemPointerGetBlockNumber(&slot->tts_tid);
	OffsetNumber offset = ItemPointerGetOffsetNumber(&slot->tts_tid);

	if (!HeapTupleIsHeapOnly(heap_slot->base.tuple))
		return offset;
	if (node->roots_blkno != blkno)
	{
		LockBuffer(heap_slot->buffer, BUFFER_LOCK_SHARE);
		heap_get_root_tuples(BufferGetPage(heap_slot->buffer), node->roots);
		LockBuffer(heap_slot->buffer, BUFFER_LOCK_UNLOCK);
		node->roots_blkno = blkno;
	}
	return node->roots[offset - 1];
}

static RqVerdict
verdict_of(RqScanNode *base, int call, TupleTableSlot *slot)
{
	BitmapScanNode *node = (BitmapScanNode *) base;
	RqPageVerdicts *page = &node->pages[call];

	/* Another slot holds the latest version of a concurrently updated row. */
	if (!node->on_heap || slot != ((ScanState *) node->child)->ss_ScanTupleSlot)
		return RQ_UNDECIDED;

	BlockNumber blkno = ItemPointerGetBlockNumber(&slot->tts_tid);

	if (page->blkno != blkno)
	{
		const RqVerdictMap *map = find_map(node);

		if (map == NULL)
			return RQ_UNDECIDED;
		*page = rq_verdict_map_page(map, call, blkno);
	}

	OffsetNumber offset = indexed_offset(node, slot);
	RqVerdict verdict = offset != InvalidOffsetNumber
							? rq_page_verdict(page, offset)
							: RQ_UNDECIDED;
	const RqWaitingEntry *waiting =
		verdict == RQ_UNDECIDED
			? rq_waiting_find(&node->waiting[call], blkno, offset)
			: NULL;

	if (waiting != NULL)
	{
		verdict = rq_scan_judge_postponed(waiting->desc, &waiting->entry,
										  RQ_KEY_BIT(waiting->key));
		rq_scan_node_count_misses(base, waiting->desc);
	}
	return verdict;
}

static void
begin_scan(CustomScanState *state, EState *estate, int eflags)
{
	BitmapScanNode *node = (BitmapScanNode *) state;
	CustomScan *plan = (CustomScan *) state->ss.ps.plan;

	rq_scan_node_begin(&node->base, estate);
	node->base.verdict_of = verdict_of;
	node->on_heap =
		state->ss.ss_currentRelation->rd_tableam == GetHeapamTableAmRoutine();
	node->pages =
		palloc(list_length(node->base.plan.calls) * sizeof(RqPageVerdicts));
	node->waiting =
		palloc0(list_length(node->base.plan.calls) * sizeof(RqWaiting));
	node->calls_come_late = rq_filter_precedes_calls(&node->base.plan);
	node->child = ExecInitNode(linitial(plan->custom_plans), estate, eflags);
	state->custom_ps = list_make1(node->child);

	/*
	 * The child is to return its scan slot, with the whole row.  That becomes
	 * our scan slot too, because WHERE CURRENT OF looks for the current row
	 * there.
	 */
	node->child->ps_ProjInfo = NULL;
	state->ss.ss_ScanTupleSlot =
		castNode(BitmapHeapScanState, node->child)->ss.ss_ScanTupleSlot;
	if (!(eflags & EXEC_FLAG_EXPLAIN_ONLY))
		observe_all(node, outerPlanState(node->child));
}

static void
start_scan(BitmapScanNode *node)
{
	rq_scan_node_start(&node->base);
	rq_free(node->map);
	node->map = NULL;
	node->roots_blkno = InvalidBlockNumber;
	for (int i = 0; i < list_length(node->base.plan.calls); i++)
	{
		RqCall *call = &node->base.calls[i].call;

		node->pages[i].blkno = InvalidBlockNumber;
		rq_waiting_clear(&node->waiting[i]);

		/* In a parallel scan, a row's turn may come in another process. */
		call->comes_late =
			node->calls_come_late && node->on_heap && node->shared_map == NULL;
		call->only_shapes_wait = call->question.spares_pages = true;
	}
}

/* The child sees to EvalPlanQual, so this does not go through ExecScan(). */
static TupleTableSlot *
execute_scan(CustomScanState *state)
{
	BitmapScanNode *node = (BitmapScanNode *) state;
	ProjectionInfo *projection = state->ss.ps.ps_ProjInfo;
	ExprContext *context = state->ss.ps.ps_ExprContext;
	TupleTableSlot *slot;

	if (!node->base.started)
		start_scan(node);
	ResetExprContext(context);
	do
	{
		slot = ExecProcNode(node->child);
		if (TupIsNull(slot))
		{
			ResetExprContext(context);
			return projection != NULL
					   ? ExecClearTuple(projection->pi_state.resultslot)
					   : slot;
		}
	} while (!rq_scan_node_passes(&node->base, slot));

	context->ecxt_scantuple = slot;
	return projection != NULL ? ExecProject(projection) : slot;
}

static void
restart_scan(CustomScanState *state)
{
	BitmapScanNode *node = (BitmapScanNode *) state;

	node->base.started = false;
	if (state->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(node->child, state->ss.ps.chgParam);
	ExecReScan(node->child);
}

static void
end_scan(CustomScanState *state)
{
	rq_shape_indexes_close(&((RqScanNode *) state)->shape_indexes);
	ExecEndNode(((BitmapScanNode *) state)->child);
}

static Size
estimate_shared_state(CustomScanState *state, ParallelContext *context)
{
	return sizeof(dsa_pointer);
}

static void
attach_shared_state(CustomScanState *state, shm_toc *toc, void *shared)
{
	((BitmapScanNode *) state)->shared_map = shared;
}

static void
create_shared_state(CustomScanState *state, ParallelContext *context,
					void *shared)
{
	*(dsa_pointer *) shared = InvalidDsaPointer;
	attach_shared_state(state, context->toc, shared);
}

static void
reset_shared_state(CustomScanState *state, ParallelContext *context,
				   void *shared)
{
	free_shared_map((BitmapScanNode *) state);
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "RQTreeBitmapScan",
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

	return rq_scan_node_create(sizeof(BitmapScanNode), &methods);
}

const CustomScanMethods rq_bitmap_scan_methods = {"RQTreeBitmapScan",
												  create_state};
