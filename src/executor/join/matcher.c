/*
 * matcher.c
 *	  Finds the build rows that may match a probe row, and judges each pair.
 */
#include "executor/join/matcher.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"

#include "catalog/postgis.h"
#include "catalog/settings.h"
#include "executor/join/reach.h"
#include "key/types.h"

/*
 * A small row is kept once it has been judged so often.  An entry in the cache
 * costs about as much as that many exact tests.
 */
#define USES_TO_KEEP 16

void
rq_matcher_begin(RqMatcher *matcher, PlanState *node, const RqJoinPlan *plan,
				 RqJoinTable *table)
{
	List *arguments = rq_call_arguments(plan->call);
	EState *estate = node->state;

	*matcher = (RqMatcher){
		.node = node,
		.table = table,
		.on_sphere = rq_key_type_of(exprType(linitial(arguments)))->on_sphere,
		.build_has_radius =
			list_length(arguments) > 2 && plan->radius_side == RQ_BUILD,
		.build_argument = plan->build_argument};

	/* The engine may answer without the function ever being called. */
	if (IsA(plan->call, OpExpr))
	{
		rq_require_execute(((OpExpr *) plan->call)->opfuncid);
		fmgr_info(((OpExpr *) plan->call)->opfuncid, &matcher->overlaps);
		return;
	}
	rq_require_execute(castNode(FuncExpr, plan->call)->funcid);
	matcher->call = palloc(sizeof(RqCall));
	rq_begin_call(matcher->call, (FuncExpr *) plan->call, plan->build_argument,
				  estate);
	if (list_length(arguments) > 3 &&
		!DatumGetBool(lfourth_node(Const, arguments)->constvalue))
		matcher->surface = RQ_ON_SPHERE;
	if (OidIsValid(plan->shape_index) &&
		!(estate->es_top_eflags & EXEC_FLAG_EXPLAIN_ONLY))
		matcher->shapes =
			rq_stored_shapes_open(plan->shape_index, estate->es_snapshot,
								  rq_call_cache(matcher->call));
}

void
rq_matcher_end(RqMatcher *matcher)
{
	if (matcher->shapes != NULL)
		rq_stored_shapes_close(matcher->shapes);
}

void
rq_matcher_forget_rows(RqMatcher *matcher)
{
	for (uint32 i = 0; i < matcher->nholds; i++)
		rq_cache_release(matcher->holds[i]);
	matcher->nholds = matcher->holds_room = 0;
}

void
rq_matcher_describe(RqMatcher *matcher, RqJoinRow *header, Datum key)
{
	RqCall *call = matcher->call;
	RqEntry entry;

	if (call == NULL)
	{
		header->reach = rq_reach_of_overlap(key, matcher->on_sphere, RQ_BUILD);
		return;
	}
	if (matcher->shapes != NULL &&
		rq_stored_shapes_find(matcher->shapes, key, &entry))
	{
		call->question.trusts_boxes = rq_trust_boxes;
		header->box = entry.box;
		header->srid = entry.srid;
		header->shape = entry.shape;
		header->classes = entry.classes & RQ_BOXED;
		header->reach =
			rq_reach_of_entry(&call->question, entry.classes, &entry.box);
		return;
	}
	rq_call_set(call, key, header->radius, matcher->surface);

	RqValue *value = rq_call_query(call);

	if (call->is_small)
		rq_value_read(value);
	header->reach = rq_reach_of_query(call, RQ_BUILD);
	header->classes = (uint8) value->operand.classes;
	header->srid = value->operand.srid;
	if (header->classes & RQ_BOXED)
		header->box = matcher->on_sphere ? rq_rect_box(&value->operand.extent)
										 : value->geometry.cover;
}

RqBox
rq_matcher_set_probe(RqMatcher *matcher, Datum key, double radius)
{
	RqCall *call = matcher->call;

	matcher->key = key;
	matcher->has_filter = false;
	if (key == 0)
		return matcher->reach = RQ_VOID_BOX;
	if (call == NULL)
		return matcher->reach =
				   rq_reach_of_overlap(key, matcher->on_sphere, RQ_PROBE);
	rq_call_set(call, key, radius, matcher->surface);

	const RqValue *query = rq_call_query(call);
	RqBoxTest test = call->question.predicate->tests[call->question.side];

	if (test != 0 && test != RQ_OVERLAPS &&
		(query->operand.classes & RQ_BOXED) && !query->geometry.stale_box)
	{
		matcher->has_filter = true;
		matcher->filter = RQ_OPEN_FILTER;
		rq_filter_require(&matcher->filter, test, &query->geometry.box);
	}
	return matcher->reach = rq_reach_of_query(call, RQ_PROBE);
}

/* Returns the hold of a row that is kept, or now earns that; or else NULL. */
static inline RqHold *
hold_of(RqMatcher *matcher, RqJoinRow *row)
{
	MemoryContext context = matcher->table->context;

	if (row->kept > 0)
		return matcher->holds[row->kept - 1];
	if (row->classes == RQ_POINT || row->shape.item_no != 0)
		return NULL;
	if (rq_datum_is_small(rq_join_row_key(row)))
	{
		if (++row->uses < USES_TO_KEEP)
			return NULL;
		row->uses = 0;
		if (rq_cache_room(rq_call_cache(matcher->call)) <= 0)
			return NULL;
	}
	if (matcher->nholds == matcher->holds_room)
	{
		Size size = (matcher->holds_room = Max(2 * matcher->holds_room, 64)) *
					sizeof(RqHold *);

		matcher->holds = matcher->nholds > 0
							 ? repalloc_huge(matcher->holds, size)
							 : MemoryContextAlloc(context, size);
	}
	row->kept = ++matcher->nholds;
	return matcher->holds[row->kept - 1] =
			   MemoryContextAllocZero(context, sizeof(RqHold));
}

static inline RqVerdict
judge_predicate(RqMatcher *matcher, RqJoinRow *row)
{
	RqCall *call = matcher->call;
	RqQuestion *question = &call->question;
	RqHold *hold = hold_of(matcher, row);
	RqVerdict verdict = RQ_UNDECIDED;

	if (matcher->build_has_radius)
		rq_call_set_radius(call, row->radius);
	if (hold != NULL)
		return rq_call_judge_wholly(call, rq_join_row_key(row), hold);
	if (rq_call_has_terms(call))
	{
		RqOperand operand = {.classes = row->classes,
							 .srid = row->srid,
							 .extent = rq_box_rect(&row->box),
							 .store = row->shape.item_no != 0
										  ? &matcher->shapes->store.base
										  : NULL,
							 .shape = row->shape};

		verdict = rq_judge_shapes(question, &operand,
								  &rq_call_query(call)->operand, NULL);
	}
	return verdict != RQ_UNDECIDED ? verdict
								   : rq_call_judge(call, rq_join_row_key(row));
}

bool
rq_matcher_judge(RqMatcher *matcher, RqJoinRow *row)
{
	RqVerdict verdict = RQ_UNDECIDED;
	Datum arguments[2];

	if (matcher->call != NULL)
		verdict = judge_predicate(matcher, row);
	else if (!matcher->on_sphere && rq_box_is_regular(&row->reach) &&
			 rq_box_is_regular(&matcher->reach))
		verdict = RQ_HIT;
	rq_count_verdict(matcher->node, verdict);
	if (verdict != RQ_UNDECIDED)
		return verdict == RQ_HIT;
	if (matcher->call != NULL)
		return rq_call_ask(matcher->call, rq_join_row_key(row), false);
	arguments[matcher->build_argument] = rq_join_row_key(row);
	arguments[!matcher->build_argument] = matcher->key;
	return DatumGetBool(
		FunctionCall2(&matcher->overlaps, arguments[0], arguments[1]));
}
