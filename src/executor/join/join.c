/*
 * join.c
 *	  RQTreeJoin: the node that joins two inputs on a spatial condition.
 *
 * Like the server's joins, it leaves EvalPlanQual to the scans below it.
 */
#include "executor/join/join.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "executor/explain.h"
#include "executor/join/state.h"

/* Does a row of a side come out by itself, once it has met all candidates? */
static inline bool
comes_alone(const RqJoinSide *side, bool has_matched)
{
	return !has_matched && (side->type == JOIN_LEFT || side->type == JOIN_ANTI);
}

/* Is it enough for a side's row to have one match? */
static inline bool
asks_existence(const RqJoinSide *side)
{
	return side->type == JOIN_SEMI || side->type == JOIN_ANTI;
}

/*
 * Evaluates a row's arguments, and returns its geometry, or 0 if the row can
 * match nothing.  It switches to a context that lasts until the next row.
 */
static inline Datum
evaluate_key(RqJoinState *join, const RqJoinSide *side, TupleTableSlot *slot,
			 double *radius)
{
	ExprContext *context = join->key_context;
	bool isnull;

	ResetExprContext(context);
	MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	context->ecxt_outertuple = context->ecxt_innertuple = slot;
	*radius = 0;
	if (!ExecQual(side->guards, context))
		return 0;

	Datum key = ExecEvalExpr(side->key, context, &isnull);

	if (!isnull && side->radius != NULL)
		*radius = DatumGetFloat8(ExecEvalExpr(side->radius, context, &isnull));
	if (!isnull && side->radius != NULL && join->form.is_distance)
		isnull = !rq_radius_of_limit(join->form.is_below, radius);
	return isnull ? 0 : key;
}

/*
 * Returns the next row of the build side's child that is of any use, or NULL.
 * If there is no probe row, no argument is evaluated, as none would be in a
 * nested loop.
 */
static RqJoinRow *
fetch_build_row(RqJoinState *join, uint64 number, bool may_match)
{
	const RqJoinSide *side = &join->sides[RQ_BUILD];
	MemoryContext caller = CurrentMemoryContext;
	RqJoinRow *row = NULL;

	while (row == NULL)
	{
		TupleTableSlot *slot = ExecProcNode(side->child);
		RqJoinRow header = {.number = number, .reach = RQ_VOID_BOX};

		if (TupIsNull(slot))
			return NULL;
		CHECK_FOR_INTERRUPTS();

		Datum key =
			may_match ? evaluate_key(join, side, slot, &header.radius) : 0;

		if (key != 0)
			rq_matcher_describe(&join->matcher, &header, key);
		if (key != 0 || comes_alone(side, false))
			row = rq_join_row_form(&join->buffer, &side->format, &header, slot,
								   key);
		MemoryContextSwitchTo(caller);
	}
	return row;
}

static void
note_memory(RqJoinState *join)
{
	join->peak_memory =
		Max(join->peak_memory,
			MemoryContextMemAllocated(join->table.context, false));
}

static void
add_build_row(RqJoinState *join, const RqJoinRow *row)
{
	if (join->spill != NULL)
		rq_spill_add_build_row(join->spill, row);
	else if (!rq_table_add(&join->table, row))
	{
		note_memory(join);
		join->spill = rq_spill_begin(&join->table,
									 join->custom.ss.ps.state->es_query_cxt);
	}
}

/* Sees to it that the shared file has the build rows, and opens that. */
static void
open_shared_rows(RqJoinState *join, bool may_match)
{
	dsa_area *area = join->custom.ss.ps.state->es_query_dsa;
	BufFile *file = rq_share_claim_rows(join->share);
	uint64 count = 0;

	if (file != NULL)
	{
		for (RqJoinRow *row;
			 (row = fetch_build_row(join, count, may_match)) != NULL; count++)
			rq_join_row_write(&file, row);
		rq_share_publish_rows(join->share, file, count, area);
	}
	join->shared_rows =
		rq_share_open_rows(join->share, area, &join->shared_matches);
}

/* Returns the probe side's next row from its child, or NULL. */
static inline TupleTableSlot *
fetch_probe_row(RqJoinState *join)
{
	TupleTableSlot *slot = join->first_probe;

	join->first_probe = NULL;
	if (slot == NULL && !join->child_has_ended)
		slot = ExecProcNode(join->sides[RQ_PROBE].child);
	join->child_has_ended = TupIsNull(slot);
	return join->child_has_ended ? NULL : slot;
}

static void
spill_probe_rows(RqJoinState *join)
{
	const RqJoinSide *side = &join->sides[RQ_PROBE];
	MemoryContext caller = CurrentMemoryContext;
	TupleTableSlot *slot;

	while ((slot = fetch_probe_row(join)) != NULL)
	{
		RqJoinRow header = {0};
		Datum key = evaluate_key(join, side, slot, &header.radius);

		CHECK_FOR_INTERRUPTS();
		header.reach = rq_matcher_set_probe(&join->matcher, key, header.radius);
		rq_spill_add_probe_row(
			join->spill,
			rq_join_row_form(&join->buffer, &side->format, &header, slot, key),
			comes_alone(side, false));
		MemoryContextSwitchTo(caller);
	}
}

static RqJoinPhase
start_probing(RqJoinState *join)
{
	rq_table_finish(&join->table);
	note_memory(join);
	join->pieces++;
	join->batches = Max(join->batches, join->pieces);
	return RQ_JOIN_NEXT_PROBE;
}

/* Returns the phase that follows a table's last row. */
static RqJoinPhase
finish_table(RqJoinState *join)
{
	note_memory(join);
	if (join->spill != NULL)
	{
		rq_matcher_forget_rows(&join->matcher);
		if (rq_spill_load_piece(join->spill))
			return start_probing(join);
	}
	if (join->share == NULL || !rq_share_leave(join->share) ||
		!comes_alone(&join->sides[RQ_BUILD], false))
		return RQ_JOIN_DONE;

	/*
	 * If the file has not been written by now, no process has had a probe row.
	 */
	if (join->shared_rows == NULL)
		open_shared_rows(join, false);
	rq_join_rows_rewind(join->shared_rows);
	return RQ_JOIN_SHARED_ROWS;
}

static RqJoinPhase
start(RqJoinState *join)
{
	if (join->share != NULL && !rq_share_enter(join->share))
		return RQ_JOIN_DONE;
	join->first_probe = fetch_probe_row(join);

	bool may_match = join->first_probe != NULL;
	RqJoinRow *row;

	if (!may_match &&
		(join->share != NULL || !comes_alone(&join->sides[RQ_BUILD], false)))
		return finish_table(join);
	if (join->has_whole_table)
		return RQ_JOIN_NEXT_PROBE;
	if (join->share != NULL)
		open_shared_rows(join, true);
	while ((row = join->share != NULL
					  ? rq_join_rows_next(join->shared_rows, &join->buffer)
					  : fetch_build_row(join, 0, may_match)) != NULL)
		add_build_row(join, row);
	join->pieces = 0;
	if (join->spill == NULL)
	{
		join->has_whole_table = may_match && join->share == NULL;
		return start_probing(join);
	}
	rq_spill_divide(join->spill);
	spill_probe_rows(join);
	return finish_table(join);
}

/*
 * Makes the next probe row the current one, or returns false if there is none.
 */
static inline bool
next_probe(RqJoinState *join)
{
	const RqJoinSide *side = &join->sides[RQ_PROBE];
	MemoryContext caller = CurrentMemoryContext;
	bool is_empty = join->table.count == 0;
	double radius = 0;
	Datum key = 0;

	CHECK_FOR_INTERRUPTS();
	if (is_empty && !comes_alone(side, false))
		return false;
	if (join->spill != NULL)
	{
		join->probe = rq_spill_next_probe_row(join->spill);
		if (join->probe == NULL)
			return false;
		join->probe_slot = rq_join_row_slot(&side->format, join->probe);
		if (!(join->probe->has_matched && asks_existence(side)))
			key = rq_join_row_key(join->probe);
		radius = join->probe->radius;
		ResetExprContext(join->key_context);
		MemoryContextSwitchTo(join->key_context->ecxt_per_tuple_memory);
	}
	else
	{
		join->probe_slot = fetch_probe_row(join);
		if (join->probe_slot == NULL)
			return false;
		join->probe = &join->unspilled;
		join->probe->has_matched = false;
		join->probe->is_last = true;
		if (!is_empty)
			key = evaluate_key(join, side, join->probe_slot, &radius);
	}
	rq_matcher_search(&join->matcher, key, radius);
	MemoryContextSwitchTo(caller);
	return true;
}

/* Tests the join's conditions on a pair, and leaves that in the context. */
static inline bool
matches(RqJoinState *join, RqJoinRow *row)
{
	ExprContext *context = join->custom.ss.ps.ps_ExprContext;
	const RqRowFormat *format = &join->sides[RQ_BUILD].format;

	ResetExprContext(context);
	context->ecxt_outertuple = join->probe_slot;
	if (join->before != NULL)
	{
		context->ecxt_innertuple = rq_join_row_slot(format, row);
		if (!ExecQual(join->before, context))
			return false;
	}

	MemoryContext caller =
		MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	RqVerdict verdict = rq_matcher_judge(&join->matcher, row);

	MemoryContextSwitchTo(caller);
	if (verdict == RQ_MISS)
		return false;
	if (join->before == NULL)
		context->ecxt_innertuple = rq_join_row_slot(format, row);
	return (verdict == RQ_HIT || ExecQual(join->comparison, context)) &&
		   ExecQual(join->after, context);
}

/* Notes a build row's match, and returns whether it is its first in any
 * process. */
static inline bool
note_match(RqJoinState *join, RqJoinRow *row)
{
	if (row->has_matched)
		return false;
	row->has_matched = true;
	return join->share == NULL ||
		   rq_share_note_match(join->share, &join->shared_matches[row->number]);
}

/*
 * Finds the probe's next pair that is to come out, or returns false.  A semi
 * join puts out a row's first pair, since the planner may read the other side's
 * column in place of one that is equal to it.
 */
static inline bool
next_pair(RqJoinState *join)
{
	const RqJoinSide *probe = &join->sides[RQ_PROBE],
					 *build = &join->sides[RQ_BUILD];
	RqJoinRow *row;

	while ((row = rq_matcher_next(&join->matcher)) != NULL)
	{
		if ((row->has_matched && asks_existence(build)) || !matches(join, row))
			continue;

		bool is_first = build->type != JOIN_INNER && note_match(join, row);

		join->probe->has_matched = true;
		if (join->spill != NULL && probe->type != JOIN_INNER)
			rq_spill_note_match(join->spill, join->probe);
		if (asks_existence(probe))
		{
			join->phase = RQ_JOIN_NEXT_PROBE;
			return probe->type == JOIN_SEMI;
		}
		if (!asks_existence(build) || (build->type == JOIN_SEMI && is_first))
			return true;
	}
	return false;
}

/* Puts one side's row in the context, with NULLs for the other's. */
static inline bool
put_alone(RqJoinState *join, RqJoinSideNumber side, TupleTableSlot *slot)
{
	ExprContext *context = join->custom.ss.ps.ps_ExprContext;

	ResetExprContext(context);
	context->ecxt_outertuple =
		side == RQ_PROBE ? slot : join->sides[RQ_PROBE].nulls;
	context->ecxt_innertuple =
		side == RQ_BUILD ? slot : join->sides[RQ_BUILD].nulls;
	return true;
}

static bool
put_build_row(RqJoinState *join, const RqJoinRow *row, bool has_matched)
{
	const RqJoinSide *side = &join->sides[RQ_BUILD];

	CHECK_FOR_INTERRUPTS();
	return comes_alone(side, has_matched) &&
		   put_alone(join, RQ_BUILD, rq_join_row_slot(&side->format, row));
}

/* Does some work, and returns whether it has left a row in the context. */
static inline bool
step(RqJoinState *join)
{
	RqJoinRow *row;

	switch (join->phase)
	{
		case RQ_JOIN_START:
			join->phase = start(join);
			return false;
		case RQ_JOIN_NEXT_PROBE:
			join->phase = next_probe(join) ? RQ_JOIN_PAIRS : RQ_JOIN_TABLE_ROWS;
			join->next_row = 0;
			return false;
		case RQ_JOIN_PAIRS:
			if (next_pair(join))
				return true;
			join->phase = RQ_JOIN_NEXT_PROBE;
			return join->probe->is_last &&
				   comes_alone(&join->sides[RQ_PROBE],
							   join->probe->has_matched) &&
				   put_alone(join, RQ_PROBE, join->probe_slot);
		case RQ_JOIN_TABLE_ROWS:
			if (join->next_row < join->table.count &&
				comes_alone(&join->sides[RQ_BUILD], false) &&
				join->share == NULL)
			{
				row = join->table.rows[join->next_row++];
				return put_build_row(join, row, row->has_matched);
			}
			join->phase = finish_table(join);
			return false;
		case RQ_JOIN_SHARED_ROWS:
			row = rq_join_rows_next(join->shared_rows, &join->buffer);
			if (row != NULL)
				return put_build_row(join, row,
									 join->shared_matches[row->number]);
			join->phase = RQ_JOIN_DONE;
			return false;
		case RQ_JOIN_DONE:
			break;
	}
	return false;
}

static TupleTableSlot *
execute_join(CustomScanState *state)
{
	RqJoinState *join = (RqJoinState *) state;

	while (join->phase != RQ_JOIN_DONE)
		if (step(join) && ExecQual(join->filter, state->ss.ps.ps_ExprContext))
			return ExecProject(join->projection);
	return NULL;
}

static void
drop_rows(RqJoinState *join)
{
	rq_matcher_forget_rows(&join->matcher);
	rq_table_clear(&join->table);
	join->has_whole_table = false;
	if (join->spill != NULL)
		rq_spill_end(join->spill);
	join->spill = NULL;
	rq_join_rows_close(&join->shared_rows);
}

/* A child whose parameters have changed restarts itself when it is next run. */
static void
restart_join(CustomScanState *state)
{
	RqJoinState *join = (RqJoinState *) state;
	PlanState *probe = join->sides[RQ_PROBE].child;
	PlanState *build = join->sides[RQ_BUILD].child;
	Bitmapset *changed = state->ss.ps.chgParam;

	if (changed != NULL)
	{
		UpdateChangedParamSet(probe, changed);
		UpdateChangedParamSet(build, changed);
	}
	if (!join->has_whole_table || build->chgParam != NULL ||
		(changed != NULL && join->build_has_parameters))
	{
		drop_rows(join);
		if (build->chgParam == NULL)
			ExecReScan(build);
	}
	for (uint32 i = 0;
		 i < join->table.count && join->sides[RQ_BUILD].type != JOIN_INNER; i++)
		join->table.rows[i]->has_matched = false;
	if (probe->chgParam == NULL)
		ExecReScan(probe);
	join->phase = RQ_JOIN_START;
	join->first_probe = NULL;
	join->child_has_ended = false;
}

static void
end_join(CustomScanState *state)
{
	RqJoinState *join = (RqJoinState *) state;

	drop_rows(join);
	rq_shape_indexes_close(&join->matcher.shape_index);
	rq_shape_indexes_close(&join->shape_indexes);
	ExecEndNode(join->sides[RQ_PROBE].child);
	ExecEndNode(join->sides[RQ_BUILD].child);
}

static Size
estimate_share(CustomScanState *state, ParallelContext *context)
{
	return rq_share_size();
}

/* Without a segment there are no workers. */
static void
create_share(CustomScanState *state, ParallelContext *context, void *share)
{
	if (context->seg == NULL)
		return;
	rq_share_create(share, context->seg);
	((RqJoinState *) state)->share = share;
}

static void
attach_share(CustomScanState *state, shm_toc *toc, void *share)
{
	rq_share_attach(share);
	((RqJoinState *) state)->share = share;
}

static void
reset_share(CustomScanState *state, ParallelContext *context, void *share)
{
	RqJoinState *join = (RqJoinState *) state;

	rq_join_rows_close(&join->shared_rows);
	if (context->seg == NULL)
		return;
	rq_share_reset(share, state->ss.ps.state->es_query_dsa);
	join->share = share;
}

/* The shared memory and its files are about to go. */
static void
shut_down(CustomScanState *state)
{
	RqJoinState *join = (RqJoinState *) state;

	if (join->share == NULL)
		return;
	rq_join_rows_close(&join->shared_rows);
	join->share = NULL;
	join->phase = RQ_JOIN_DONE;
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "RQTreeJoin",
		.BeginCustomScan = rq_join_begin,
		.ExecCustomScan = execute_join,
		.EndCustomScan = end_join,
		.ReScanCustomScan = restart_join,
		.EstimateDSMCustomScan = estimate_share,
		.InitializeDSMCustomScan = create_share,
		.ReInitializeDSMCustomScan = reset_share,
		.InitializeWorkerCustomScan = attach_share,
		.ShutdownCustomScan = shut_down,
		.ExplainCustomScan = rq_join_explain,
	};

	return rq_scan_node_create(sizeof(RqJoinState), &methods);
}

const CustomScanMethods rq_join_methods = {"RQTreeJoin", create_state};
