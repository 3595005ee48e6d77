/*
 * node.c
 *	  What our two scan nodes share: their calls, their filter and their
 *	  projection.
 */
#include "executor/node.h"

#include "access/tableam.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"

#include "am/scan/scan.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "executor/distances.h"

typedef enum TestKind
{
	TEST_ALL,
	TEST_ANY,
	TEST_CALL,
	TEST_QUAL,
	TEST_LIMIT /* is true, and notes that a row has come this far */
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

/* The number of the call that an expression is, or -1. */
static int
call_number(const RqScanNode *node, const Expr *expression)
{
	ListCell *cell;

	foreach(cell, node->plan.calls)
		if (equal(lfirst(cell), expression))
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

static RqTest *
compile_filter(RqScanNode *node)
{
	List *filter = node->plan.filter;
	int place = node->plan.limit_place;

	if (node->plan.limit == NIL)
		return filter != NIL ? compile(node, TEST_ALL, filter) : NULL;

	RqTest *before =
		compile(node, TEST_ALL, list_truncate(list_copy(filter), place));
	RqTest *after = compile(node, TEST_ALL, list_copy_tail(filter, place));

	return make_test((RqTest){
		TEST_ALL,
		.parts = list_make3(before, make_test((RqTest){TEST_LIMIT}), after)});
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

static void
begin_query(RqScanNode *node, RqCallState *state, RqQuestion question,
			Expr *query)
{
	PlanState *parent = &node->custom.ss.ps;

	rq_call_init(&state->call, question, exprType((Node *) query),
				 parent->state->es_query_cxt);
	state->call.evaluate = evaluate_again;
	state->geometry = ExecInitExpr(query, parent);
	state->context = parent->ps_ExprContext;
}

static void
begin_call(RqScanNode *node, int number)
{
	PlanState *parent = &node->custom.ss.ps;
	RqCallState *state = &node->calls[number];
	FuncExpr *expression = list_nth_node(FuncExpr, node->plan.calls, number);
	List *args = expression->args;
	int side = list_nth_int(node->plan.sides, number);
	int predicate = list_nth_int(node->plan.predicates, number);

	/* The index may answer without the function ever being called. */
	rq_require_execute(expression->funcid);
	begin_query(node, state, rq_question(rq_predicate(predicate), side),
				list_nth(args, !side));
	state->call.question.boxes_pass = true;
	state->call.function = expression->funcid;
	state->call.expression = (Node *) expression;
	state->value = ExecInitExpr(list_nth(args, side), parent);
	if (list_length(args) > 2)
		state->radius = ExecInitExpr(lthird(args), parent);
	if (list_length(args) > 3)
		state->use_spheroid = ExecInitExpr(lfourth(args), parent);
}

void
rq_scan_node_begin_distance(RqScanNode *node, bool on_sphere)
{
	const OpExpr *key = linitial_node(OpExpr, node->plan.order_keys);

	begin_query(node, &node->calls[node->ncalls - 1],
				rq_distance_question(on_sphere), lsecond(key->args));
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
	node->filter = compile_filter(node);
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
	node->had_candidate = node->reached_limit = false;
}

bool
rq_cannot_fail(const Expr *expression, const EState *estate)
{
	const Param *param = (const Param *) expression;

	if (IsA(expression, FuncExpr))
		return ((const FuncExpr *) expression)->funcid == F_FLOAT8_FLOAT4 &&
			   rq_cannot_fail(linitial(((const FuncExpr *) expression)->args),
							  estate);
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

	MemoryContext caller =
		MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	Datum query = ExecEvalExpr(state->geometry, context, isnull);
	RqSurface surface = RQ_ON_SPHEROID;
	double radius = 0;

	if (state->radius != NULL && !*isnull)
		radius = DatumGetFloat8(ExecEvalExpr(state->radius, context, isnull));

	/*
	 * GiST's condition has no use_spheroid, so one that may fail waits for a
	 * row.
	 */
	if (state->use_spheroid != NULL && !*isnull)
		surface =
			rq_cannot_fail(state->use_spheroid->expr, node->custom.ss.ps.state)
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

static bool
run_test(RqScanNode *node, const RqTest *test, ExprContext *context)
{
	ListCell *cell;

	if (test->kind == TEST_CALL)
	{
		NodeInstrumentation *instrument = node->custom.ss.ps.instrument;
		RqVerdict verdict =
			node->verdict_of(node, test->call, context->ecxt_scantuple);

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
	if (test->kind == TEST_LIMIT)
		return node->reached_limit = true;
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
