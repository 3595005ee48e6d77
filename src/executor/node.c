/*
 * node.c
 *	  What our two scan nodes share: their calls, their filter and their
 *	  projection.
 */
#include "executor/node.h"

#include "access/tableam.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "am/scan/scan.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "executor/distances.h"
#include "key/entrywise.h"
#include "key/types.h"

typedef enum TestKind
{
	TEST_ALL,
	TEST_ANY,
	TEST_CALL,
	TEST_QUAL
} TestKind;

/*
 * The filter, taken apart as far as is needed to reach the calls.  They are
 * found only under AND and OR, where it makes no difference that NULL is taken
 * for false.
 */
typedef struct RqTest
{
	TestKind kind;
	int call;
	ExprState *qual;
	List *parts;
} RqTest;

Node *
rq_scan_node_create(Size size, const CustomExecMethods *methods)
{
	CustomScanState *state =
		(CustomScanState *) newNode(size, T_CustomScanState);

	state->methods = methods;
	return (Node *) state;
}

/* The number of the call that an expression is, or -1 if none is judged. */
static int
call_number(const RqScanNode *node, const Expr *expression)
{
	ListCell *cell;

	foreach(cell, node->plan.calls)
		if (equal(lfirst(cell), expression) &&
			!node->calls[foreach_current_index(cell)].call.terms.only_selects)
			return foreach_current_index(cell);
	return -1;
}

static bool
has_call(const RqScanNode *node, const Expr *expression)
{
	ListCell *cell;

	if (!is_andclause(expression) && !is_orclause(expression))
		return call_number(node, expression) >= 0;
	foreach(cell, ((const BoolExpr *) expression)->args)
		if (has_call(node, lfirst(cell)))
			return true;
	return false;
}

static RqTest *
make_test(RqTest test)
{
	return memcpy(palloc(sizeof(RqTest)), &test, sizeof(RqTest));
}

/* Adds the conjunction of some conditions without calls, if there are any. */
static List *
add_qual(RqScanNode *node, List *parts, List *conditions)
{
	if (conditions == NIL)
		return parts;
	return lappend(parts, make_test((RqTest){
							  TEST_QUAL, .qual = rq_init_conditions(
											 conditions, &node->custom.ss.ps,
											 &node->shape_indexes)}));
}

/* Compiles the conjunction or disjunction of some conditions. */
static RqTest *
compile(RqScanNode *node, TestKind kind, List *conditions)
{
	List *parts = NIL;
	List *run =
		NIL; /* the latest conditions without calls, to compile as one */
	ListCell *cell;

	foreach(cell, conditions)
	{
		Expr *condition = lfirst(cell);
		int call = call_number(node, condition);

		if (call < 0 && !has_call(node, condition))
		{
			if (kind == TEST_ALL)
				run = lappend(run, condition);
			else
				parts = add_qual(node, parts, list_make1(condition));
			continue;
		}
		parts = add_qual(node, parts, run);
		run = NIL;
		parts = lappend(
			parts,
			call >= 0
				? make_test((RqTest){TEST_CALL, call})
				: compile(node, is_orclause(condition) ? TEST_ANY : TEST_ALL,
						  ((BoolExpr *) condition)->args));
	}
	parts = add_qual(node, parts, run);
	if (list_length(parts) == 1)
		return linitial(parts);
	return make_test((RqTest){kind, .parts = parts});
}

/* This is an RqCall's "evaluate". */
static Datum
evaluate_again(RqCall *call)
{
	RqCallState *state = (RqCallState *) call;
	bool isnull;
	Datum query =
		ExecEvalExprSwitchContext(state->geometry, state->context, &isnull);

	if (isnull)
		elog(ERROR, "argument of an index condition has changed during a scan");
	return query;
}

/* Sets up what a call's arguments are computed with. */
static void
begin_arguments(RqScanNode *node, int number, Expr *query, const RqForm *form)
{
	PlanState *parent = &node->custom.ss.ps;
	RqCallState *state = &node->calls[number];
	List *guards = list_nth(node->plan.guards, number);

	state->call.evaluate = evaluate_again;
	state->geometry = ExecInitExpr(query, parent);
	state->context = parent->ps_ExprContext;
	if (state->call.terms.radius_column == 0)
		state->radius = ExecInitExpr(form->radius, parent);
	state->use_spheroid = ExecInitExpr(form->use_spheroid, parent);
	if (guards != NIL)
		state->witness = rq_witness_create(&node->custom.ss, guards);
}

static void
begin_call(RqScanNode *node, int number)
{
	PlanState *parent = &node->custom.ss.ps;
	RqCallState *state = &node->calls[number];
	Expr *condition = list_nth(node->plan.calls, number);
	RqKeyTerms terms = rq_terms_load(list_nth(node->plan.terms, number));
	RqForm form;

	if (!rq_form_of(condition, &form))
		elog(ERROR, "condition of an rqtree scan has no known form");

	/* The index may answer without the function ever being called. */
	rq_require_execute(rq_call_function(form.call));
	rq_begin_call(&state->call, &form, terms.side, parent->state->es_query_cxt);
	state->call.terms = terms;
	state->is_distance = form.is_distance;
	begin_arguments(node, number, form.arguments[!terms.side], &form);
	if (terms.only_selects)
		return;
	if (rq_is_predicate(&form) && !rq_is_entrywise(&terms))
	{
		state->call.question.boxes_pass = true;
		state->value = ExecInitExpr(form.arguments[terms.side], parent);
	}
	else
		state->condition = rq_init_conditions(list_make1(condition), parent,
											  &node->shape_indexes);
}

/* A query of geography for an index of geometry is measured from the casts. */
void
rq_scan_node_begin_distance(RqScanNode *node, bool index_on_sphere)
{
	Expr *query = lsecond(linitial_node(OpExpr, node->plan.order_keys)->args);
	Oid type = getBaseType(exprType((Node *) query));
	bool on_sphere = rq_key_type_of(type)->on_sphere;
	RqCall *call = &node->calls[node->ncalls - 1].call;
	RqForm form;

	if (!rq_form_of_distance(linitial(node->plan.distances), &form))
		form = (RqForm){0};
	rq_call_init(call, rq_distance_question(on_sphere), type,
				 node->custom.ss.ps.state->es_query_cxt);
	call->needs_trust = form.needs_trust;
	call->terms.is_cast = on_sphere && !index_on_sphere;
	begin_arguments(node, node->ncalls - 1, query, &form);
}

void
rq_scan_node_begin(RqScanNode *node, EState *estate)
{
	ScanState *scan = &node->custom.ss;
	Relation table = scan->ss_currentRelation;

	node->plan = rq_scan_plan_load((CustomScan *) scan->ps.plan);
	node->shape_indexes = (RqShapeIndexes){estate, node->plan.shape_indexes};

	/*
	 * The server has made a virtual scan slot, and compiled the projection for
	 * it.  Both are made again for the table's own kind of slot, which has the
	 * system columns and needs no copying.
	 */
	scan->ps.subPlan = NIL;
	rq_init_scan_slot(estate, scan, RelationGetDescr(table),
					  table_slot_callbacks(table));
	ExecAssignScanProjectionInfo(scan);
	rq_take_distances(rq_projection_state(scan->ps.ps_ProjInfo),
					  &node->shape_indexes);

	node->ncalls =
		list_length(node->plan.calls) + (node->plan.order_keys != NIL);
	node->calls = palloc0(node->ncalls * sizeof(RqCallState));
	for (int i = 0; i < list_length(node->plan.calls); i++)
		begin_call(node, i);
	if (node->plan.filter != NIL)
		node->filter = compile(node, TEST_ALL, node->plan.filter);
}

void
rq_scan_node_bind_keys(RqScanNode *node, List *conditions, ScanKey keys)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		ScanKey key = &keys[foreach_current_index(cell)];
		int call = rq_placeholder_call(lfirst(cell));

		if (call < 0)
			continue;
		key->sk_flags = RQ_SK_CALL;
		key->sk_strategy = RQ_STRATEGY_PREDICATE;
		key->sk_argument = PointerGetDatum(&node->calls[call].call);
	}
}

void
rq_scan_node_start(RqScanNode *node)
{
	for (int i = 0; i < node->ncalls; i++)
		node->calls[i].evaluated = false;
	node->started = true;
	node->had_candidate = false;
}

/*
 * Does an expression need no row, and can it be evaluated without an error?  If
 * not, the conditions before it may be there to prevent one.
 */
static bool
cannot_fail(const Expr *expression, const EState *estate)
{
	const Param *param = (const Param *) expression;

	if (!IsA(expression, Param))
		return IsA(expression, Const);
	return param->paramkind == PARAM_EXTERN ||
		   estate->es_param_exec_vals[param->paramid].execPlan == NULL;
}

static RqSurface
evaluate_surface(const RqCallState *state, bool *isnull)
{
	return DatumGetBool(
			   ExecEvalExpr(state->use_spheroid, state->context, isnull))
			   ? RQ_ON_SPHEROID
			   : RQ_ON_SPHERE;
}

void
rq_scan_node_evaluate(RqScanNode *node, int number)
{
	RqCallState *state = &node->calls[number];
	ExprContext *context = state->context;
	bool *isnull = &state->call.isnull;

	if (state->evaluated)
		return;
	if (state->witness != NULL && !rq_witness_exists(state->witness))
	{
		state->evaluated = *isnull = true;
		return;
	}

	MemoryContext caller =
		MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	Datum query = ExecEvalExpr(state->geometry, context, isnull);
	RqSurface surface = RQ_ON_SPHERE;
	double radius = 0;

	if (state->radius != NULL && !*isnull)
		radius = DatumGetFloat8(ExecEvalExpr(state->radius, context, isnull));
	if (state->radius != NULL && state->is_distance && !*isnull)
		*isnull = !rq_radius_of_limit(state->call.terms.is_below, &radius);

	/*
	 * GiST's condition has no use_spheroid, so one that may fail waits for a
	 * row.
	 */
	if (state->use_spheroid != NULL && !*isnull)
		surface =
			cannot_fail(state->use_spheroid->expr, node->custom.ss.ps.state)
				? evaluate_surface(state, isnull)
				: RQ_VARYING_SURFACE;
	if (!*isnull)
		rq_call_set(&state->call, query, radius, surface);
	state->evaluated = true;
	MemoryContextSwitchTo(caller);
}

/* Settles a call whose arguments are all known, and counts how. */
static bool
settle(RqScanNode *node, RqCall *call, Datum value)
{
	RqVerdict verdict = rq_call_judge(call, value);
	bool follows_others = node->had_candidate;

	node->had_candidate = true;
	rq_count_verdict(&node->custom.ss.ps, verdict);
	if (verdict != RQ_UNDECIDED)
		return verdict == RQ_HIT;
	return rq_call_ask(call, value, follows_others);
}

/* Tests a call on the row's value. */
static bool
test_value(RqScanNode *node, RqCallState *state)
{
	RqCall *call = &state->call;
	bool isnull, surface_isnull;
	Datum value = ExecEvalExpr(state->value, state->context, &isnull);

	if (call->isnull || call->surface != RQ_VARYING_SURFACE)
		return !isnull && !call->isnull && settle(node, call, value);
	rq_call_set_surface(call, evaluate_surface(state, &surface_isnull));

	bool result = !isnull && !surface_isnull && settle(node, call, value);

	rq_call_set_surface(call, RQ_VARYING_SURFACE);
	return result;
}

/* Tests a call as it was written.  A predicate counts its own verdict. */
static bool
test_condition(RqScanNode *node, int number)
{
	if (!IsA(list_nth(node->plan.calls, number), FuncExpr))
		rq_count_verdict(&node->custom.ss.ps, RQ_UNDECIDED);
	return ExecQual(node->calls[number].condition, node->calls[number].context);
}

static bool
run_test(RqScanNode *node, const RqTest *test, ExprContext *context)
{
	ListCell *cell;

	if (test->kind == TEST_CALL)
	{
		NodeInstrumentation *instrument = node->custom.ss.ps.instrument;
		RqVerdict verdict =
			node->verdict_of(node, test->call, context->ecxt_scantuple);

		if (verdict == RQ_UNDECIDED && node->calls[test->call].value == NULL)
			return test_condition(node, test->call);
		if (verdict == RQ_UNDECIDED)
		{
			rq_scan_node_evaluate(node, test->call);

			MemoryContext caller =
				MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
			bool result = test_value(node, &node->calls[test->call]);

			MemoryContextSwitchTo(caller);
			return result;
		}
		node->had_candidate = true;
		if (instrument != NULL)
			RQ_NODE_HITS(instrument) += verdict == RQ_HIT;
		return verdict == RQ_HIT;
	}
	if (test->kind == TEST_QUAL)
		return ExecQual(test->qual, context);
	foreach(cell, test->parts)
		if (run_test(node, lfirst(cell), context) == (test->kind == TEST_ANY))
			return test->kind == TEST_ANY;
	return test->kind == TEST_ALL;
}

bool
rq_scan_node_passes(RqScanNode *node, TupleTableSlot *slot)
{
	ExprContext *context = node->custom.ss.ps.ps_ExprContext;

	if (node->filter == NULL)
		return true;
	ResetExprContext(context);
	context->ecxt_scantuple = slot;
	if (run_test(node, node->filter, context))
		return true;
	node->filtered++;
	return false;
}

void
rq_scan_node_count_misses(RqScanNode *node, IndexScanDesc desc)
{
	NodeInstrumentation *instrument = node->custom.ss.ps.instrument;
	uint64 misses = rq_scan_take_misses(desc);

	node->had_candidate |= misses > 0;
	if (instrument != NULL)
		RQ_NODE_MISSES(instrument) += (double) misses;
}
