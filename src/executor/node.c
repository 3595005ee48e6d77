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
	return lappend(
		parts,
		make_test((RqTest){
			TEST_QUAL, .qual = ExecInitQual(conditions, &node->custom.ss.ps)}));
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

typedef struct Tally
{
	Oid function;
	int calls;
} Tally;

static bool
count_calls(Node *node, void *context)
{
	Tally *tally = context;

	if (node == NULL)
		return false;
	tally->calls +=
		IsA(node, FuncExpr) && ((FuncExpr *) node)->funcid == tally->function;
	return expression_tree_walker(node, count_calls, tally);
}

/*
 * Partitions may have different indexes, and so take over different calls.  But
 * each has all of them in its filter.
 */
static RqArgumentUser
join_pool(const RqScanNode *node, Oid function, int side)
{
	const PlanState *state = &node->custom.ss.ps;
	RqPoolName name = {0, function, side};
	Tally tally = {function};

	if (node->plan.parent_distance != 0)
	{
		name.table =
			((Scan *) state->plan)->scanrelid - node->plan.parent_distance;
		(void) count_calls((Node *) node->plan.filter, &tally);
	}
	return rq_arguments_join(state->state, name, Max(tally.calls, 1));
}

static void
begin_distance(RqScanNode *node, RqCallState *state)
{
	const OpExpr *key = linitial_node(OpExpr, node->plan.order_keys);

	*state = (RqCallState){
		.geometry = ExecInitExpr(lsecond(key->args), &node->custom.ss.ps),
		.kept = join_pool(node, key->opfuncid, 0)};
}

static void
begin_call(RqScanNode *node, int number)
{
	PlanState *parent = &node->custom.ss.ps;
	FuncExpr *expression = list_nth_node(FuncExpr, node->plan.calls, number);
	List *args = expression->args;
	int side = list_nth_int(node->plan.sides, number);
	int predicate = list_nth_int(node->plan.predicates, number);

	/* The index may answer without the function ever being called. */
	rq_require_execute(expression->funcid);
	node->calls[number] = (RqCallState){
		.call = {.predicate = predicate, .side = side, .may_give_up = true},
		.expression = expression,
		.kept = join_pool(node, expression->funcid, side),
		.value = ExecInitExpr(list_nth(args, side), parent),
		.geometry = ExecInitExpr(list_nth(args, !side), parent),
		.radius =
			list_length(args) > 2 ? ExecInitExpr(lthird(args), parent) : NULL,
		.use_spheroid =
			list_length(args) > 3 ? ExecInitExpr(lfourth(args), parent) : NULL};
}

void
rq_scan_node_begin(RqScanNode *node, EState *estate)
{
	ScanState *scan = &node->custom.ss;
	Relation table = scan->ss_currentRelation;

	/*
	 * The server has made a virtual scan slot, and compiled the projection for
	 * it. Both are made again for the table's own kind of slot, which has the
	 * system columns and needs no copying.
	 */
	scan->ps.subPlan = NIL;
	rq_init_scan_slot(estate, scan, RelationGetDescr(table),
					  table_slot_callbacks(table));
	ExecAssignScanProjectionInfo(scan);

	node->plan = rq_scan_plan_load((CustomScan *) scan->ps.plan);
	node->ncalls =
		list_length(node->plan.calls) + (node->plan.order_keys != NIL);
	node->calls = palloc(node->ncalls * sizeof(RqCallState));
	for (int i = 0; i < list_length(node->plan.calls); i++)
		begin_call(node, i);
	if (node->plan.order_keys != NIL)
		begin_distance(node, &node->calls[node->ncalls - 1]);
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
	node->scans++;
	node->had_candidate = node->reached_limit = false;
}

bool
rq_scan_node_check_places(RqScanNode *node)
{
	bool lost = false;

	for (int i = 0; i < node->ncalls; i++)
	{
		RqCallState *state = &node->calls[i];

		if (!state->evaluated || !rq_arguments_are_lost(&state->kept))
			continue;
		state->kept =
			rq_arguments_join(node->custom.ss.ps.state, (RqPoolName){0}, 1);
		state->evaluated = false;
		lost = true;
	}
	return lost;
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

static void
evaluate_surface(const RqCallState *state, RqCall *call, ExprContext *context)
{
	Datum use_spheroid =
		ExecEvalExprSwitchContext(state->use_spheroid, context, &call->isnull);

	call->surface = DatumGetBool(use_spheroid) ? RQ_ON_SPHEROID : RQ_ON_SPHERE;
}

/* Keeps a call's geometry in a place, whose recheck then serves the call. */
static void
keep_geometry(const RqScanNode *node, RqCallState *state, ExprContext *context)
{
	MemoryContext caller =
		MemoryContextSwitchTo(context->ecxt_per_tuple_memory);

	rq_arguments_keep(&state->kept, &state->call);
	if (state->expression != NULL)
	{
		RqArgumentPlace *place = state->kept.place;

		MemoryContextSwitchTo(place->argument.context);
		if (place->recheck == NULL)
			place->recheck =
				rq_recheck_create(state->expression, state->call.predicate);
		rq_recheck_restart(place->recheck, node->scans > 1);
	}
	MemoryContextSwitchTo(caller);
}

void
rq_scan_node_evaluate(RqScanNode *node, int number)
{
	ExprContext *context = node->custom.ss.ps.ps_ExprContext;
	RqCallState *state = &node->calls[number];
	RqCall *call = &state->call;

	if (state->evaluated)
		return;
	call->geometry =
		ExecEvalExprSwitchContext(state->geometry, context, &call->isnull);
	if (state->radius != NULL && !call->isnull)
		call->radius = DatumGetFloat8(
			ExecEvalExprSwitchContext(state->radius, context, &call->isnull));

	/*
	 * GiST's condition has no use_spheroid, so it is evaluated only for a row.
	 */
	if (state->use_spheroid != NULL)
	{
		call->surface = RQ_VARYING_SURFACE;
		if (!call->isnull &&
			rq_cannot_fail(state->use_spheroid->expr, node->custom.ss.ps.state))
			evaluate_surface(state, call, context);
	}
	if (!call->isnull)
		keep_geometry(node, state, context);
	else
		state->kept.place = NULL;
	state->evaluated = true;
}

/* Settles a call by the row's value. */
static bool
test_value(RqScanNode *node, RqCallState *state, ExprContext *context)
{
	NodeInstrumentation *instrument = node->custom.ss.ps.instrument;
	const TupleTableSlot *row = context->ecxt_scantuple;
	bool isnull;
	Datum value = ExecEvalExpr(state->value, context, &isnull);
	RqCall call = state->call;

	if (!call.isnull && call.surface == RQ_VARYING_SURFACE)
		evaluate_surface(state, &call, context);
	if (isnull || call.isnull)
		return false;

	RqRecheck *recheck = state->kept.place->recheck;
	RqVerdict verdict = rq_recheck_exactly(recheck, &call, row, value);
	bool follows_others = node->had_candidate;

	node->had_candidate = true;
	if (instrument != NULL)
	{
		RQ_NODE_HITS(instrument) += verdict == RQ_HIT;
		RQ_NODE_MISSES(instrument) += verdict == RQ_MISS;
		RQ_NODE_RECHECKS(instrument) += verdict == RQ_UNDECIDED;
	}
	if (verdict != RQ_UNDECIDED)
		return verdict == RQ_HIT;
	return rq_recheck(recheck, &call, row, value, follows_others);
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
			bool result = test_value(node, &node->calls[test->call], context);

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
