/*
 * conditions.c
 *	  Hands the engine every call of a predicate among a node's conditions.
 */
#include "executor/conditions.h"

#include "access/detoast.h"
#include "executor/executor.h"
#include "jit/jit.h"
#include "nodes/nodeFuncs.h"

#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "executor/distances.h"

/* The state of one step.  Either argument may turn out to be the row. */
typedef struct TakenCall
{
	PlanState *node;
	RqShapeIndexes *indexes;
	RqForm form;
	bool on_sphere;
	RqCall *by_side[2]; /* NULL until it is needed */
} TakenCall;

/*
 * The larger argument is taken for the row if it has a stored shape.  Otherwise
 * it is taken for the query, since that is kept prepared.
 */
static Datum
judge_call(PG_FUNCTION_ARGS)
{
	TakenCall *taken = fcinfo->flinfo->fn_extra;
	int larger = toast_raw_datum_size(PG_GETARG_DATUM(1)) >=
				 toast_raw_datum_size(PG_GETARG_DATUM(0));
	RqOperand stored;
	bool is_stored = rq_stored_operand(taken->indexes, PG_GETARG_DATUM(larger),
									   taken->on_sphere, &stored);
	int side = is_stored ? larger : !larger;
	RqCall *call = taken->by_side[side];

	if (call == NULL)
	{
		MemoryContext statement = taken->node->state->es_query_cxt;

		call = MemoryContextAlloc(statement, sizeof(RqCall));
		rq_begin_call(call, &taken->form, side, statement);
		taken->by_side[side] = call;
	}
	rq_call_set(
		call, PG_GETARG_DATUM(!side), PG_NARGS() > 2 ? PG_GETARG_FLOAT8(2) : 0,
		PG_NARGS() > 3 && !PG_GETARG_BOOL(3) ? RQ_ON_SPHERE : RQ_ON_SPHEROID);

	/* Under NOT, a pair that was left out would add a row to the result. */
	call->question.trusts_boxes = false;

	RqVerdict verdict = RQ_UNDECIDED;
	const RqOperand *query = &rq_call_query(call)->operand;

	if (is_stored && (query->classes & RQ_BOXED) &&
		query->srid == stored.srid && rq_call_has_terms(call))
		verdict = rq_judge_shapes(&call->question, &stored, query, NULL);
	if (verdict == RQ_UNDECIDED)
		verdict = rq_call_judge_wholly(call, PG_GETARG_DATUM(side), NULL);

	rq_count_verdict(taken->node, verdict);
	PG_RETURN_BOOL(verdict == RQ_UNDECIDED
					   ? rq_call_ask(call, PG_GETARG_DATUM(side), false)
					   : verdict == RQ_HIT);
}

static void
take_over(ExprState *state, ExprEvalStep *step, PlanState *node,
		  RqShapeIndexes *indexes)
{
	const FmgrInfo *function = rq_function_of_step(state, step);
	RqForm form;

	if (function == NULL || !IsA(function->fn_expr, FuncExpr) ||
		!rq_form_of((Expr *) function->fn_expr, &form) ||
		!rq_predicate_may_be_judged(rq_predicate(form.predicate)))
		return;

	TakenCall *taken = palloc(sizeof(TakenCall));

	*taken = (TakenCall){node, indexes, form,
						 rq_predicate(form.predicate)->on_sphere};
	rq_redirect_step(state, step, judge_call, taken);
}

ExprState *
rq_init_conditions(List *conditions, PlanState *node, RqShapeIndexes *indexes)
{
	bool has_predicate = rq_predicate_calls(conditions) != NIL;
	EState *estate = node->state;
	int jit_flags = estate->es_jit_flags;

	/* What the JIT compiler made of these would be thrown away. */
	if (has_predicate)
		estate->es_jit_flags = PGJIT_NONE;

	ExprState *state = ExecInitQual(conditions, node);

	estate->es_jit_flags = jit_flags;
	rq_take_distances(state, indexes);
	for (int i = 0; has_predicate && i < state->steps_len; i++)
		take_over(state, &state->steps[i], node, indexes);
	return state;
}
