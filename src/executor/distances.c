/*
 * distances.c
 *	  Has the distances in a node's expressions measured by their nearest edges.
 */
#include "executor/distances.h"

#include "pgstat.h"

#include "call/postgis_call.h"
#include "call/reduced.h"
#include "catalog/settings.h"

typedef struct TakenDistance
{
	RqShapeFinder finder;
	RqShapeIndexes *indexes;
	RqDistanceKind kind;
	const RqKnownDistance *known; /* may be NULL */
	RqReducedCall *call;		  /* NULL until it is needed */
} TakenDistance;

FmgrInfo *
rq_function_of_step(ExprState *state, ExprEvalStep *step)
{
	ExprEvalOp opcode = ExecEvalStepOp(state, step);

	if (opcode != EEOP_FUNCEXPR_STRICT && opcode != RQ_STRICT_CALL_OF_TWO &&
		opcode != EEOP_FUNCEXPR_STRICT_FUSAGE)
		return NULL;
	return step->d.func.finfo->fn_expr != NULL ? step->d.func.finfo : NULL;
}

void
rq_redirect_step(ExprState *state, ExprEvalStep *step, PGFunction function,
				 void *extra)
{
	step->d.func.fn_addr = function;
	step->d.func.finfo->fn_extra = extra;
	step->d.func.finfo->fn_stats = TRACK_FUNC_ALL;

	/*
	 * Code from the JIT compiler would call PostGIS's function by its name.  An
	 * expression must be readied for the interpreter only once.
	 */
	if (!(state->flags & EEO_FLAG_INTERPRETER_INITIALIZED))
		ExecReadyInterpretedExpr(state);
}

static bool
find_shape(RqShapeFinder *finder, Datum value, bool on_sphere,
		   RqOperand *operand)
{
	return rq_stored_operand(((TakenDistance *) finder)->indexes, value,
							 on_sphere, operand);
}

static Datum
measure(PG_FUNCTION_ARGS)
{
	TakenDistance *taken = fcinfo->flinfo->fn_extra;
	Datum arguments[RQ_MAX_ARGUMENTS] = {PG_GETARG_DATUM(0), PG_GETARG_DATUM(1),
										 PG_NARGS() > 2 ? PG_GETARG_DATUM(2)
														: 0};

	if (taken->known != NULL && taken->known->is_known)
	{
		fcinfo->isnull = taken->known->distance.isnull;
		PG_RETURN_FLOAT8(taken->known->distance.value);
	}
	if (taken->call == NULL)
		taken->call = rq_reduced_call(fcinfo->flinfo->fn_oid,
									  taken->indexes->estate->es_query_cxt);

	NullableDatum distance = rq_reduced_distance(taken->call, taken->kind,
												 arguments, &taken->finder);

	fcinfo->isnull = distance.isnull;
	return distance.value;
}

void
rq_take_distances(ExprState *state, RqShapeIndexes *indexes)
{
	for (int i = 0; state != NULL && rq_exact_tests && i < state->steps_len;
		 i++)
	{
		const FmgrInfo *function = rq_function_of_step(state, &state->steps[i]);
		RqDistanceKind kind = function != NULL
								  ? rq_distance_of_call(function->fn_expr)
								  : RQ_NO_DISTANCE;

		if (kind == RQ_NO_DISTANCE || state->steps[i].d.func.fn_addr == measure)
			continue;

		TakenDistance *taken = palloc(sizeof(TakenDistance));

		*taken = (TakenDistance){{find_shape}, indexes, kind};
		rq_redirect_step(state, &state->steps[i], measure, taken);
	}
}

void
rq_reuse_distance(ExprState *state, const Expr *distance,
				  const RqKnownDistance *known)
{
	for (int i = 0; state != NULL && i < state->steps_len; i++)
	{
		const FmgrInfo *function = rq_function_of_step(state, &state->steps[i]);

		if (function != NULL && state->steps[i].d.func.fn_addr == measure &&
			equal(function->fn_expr, distance))
			((TakenDistance *) function->fn_extra)->known = known;
	}
}
