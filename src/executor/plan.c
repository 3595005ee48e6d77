/*
 * plan.c
 *	  Stores our part of a plan in a CustomScan.
 */
#include "executor/plan.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"

#include "catalog/predicate.h"

/* The server adjusts the expressions in custom_exprs, and no others. */
void
rq_scan_plan_store(CustomScan *node, const RqScanPlan *plan)
{
	node->custom_exprs =
		list_concat(list_make5(plan->calls, plan->filter, plan->keys,
							   plan->rechecks, plan->order_keys),
					list_make2(plan->distances, plan->limit));
	node->custom_private = list_concat(
		list_make4(plan->predicates, plan->sides, list_make1_oid(plan->index),
				   makeBoolean(plan->filter_first)),
		list_make4(makeBoolean(plan->may_skip_heap), plan->idle_columns,
				   makeInteger(plan->limit_place), plan->shape_indexes));
}

RqScanPlan
rq_scan_plan_load(const CustomScan *node)
{
	List *exprs = node->custom_exprs;
	List *rest = node->custom_private;

	return (RqScanPlan){.calls = list_nth(exprs, 0),
						.filter = list_nth(exprs, 1),
						.keys = list_nth(exprs, 2),
						.rechecks = list_nth(exprs, 3),
						.order_keys = list_nth(exprs, 4),
						.distances = list_nth(exprs, 5),
						.limit = list_nth(exprs, 6),
						.predicates = list_nth(rest, 0),
						.sides = list_nth(rest, 1),
						.index = linitial_oid(list_nth(rest, 2)),
						.filter_first = boolVal(list_nth(rest, 3)),
						.may_skip_heap = boolVal(list_nth(rest, 4)),
						.idle_columns = list_nth(rest, 5),
						.limit_place = intVal(list_nth(rest, 6)),
						.shape_indexes = list_nth(rest, 7)};
}

Expr *
rq_placeholder_make(const Expr *condition, int call)
{
	OpExpr *key = makeNode(OpExpr);

	*key = *castNode(OpExpr, unconstify(Expr *, condition));
	key->inputcollid = RQ_PLACEHOLDER_COLLATION;
	key->args = list_make2(linitial(key->args),
						   makeConst(INTERNALOID, -1, InvalidOid, sizeof(Datum),
									 Int32GetDatum(call), false, true));
	return (Expr *) key;
}

int
rq_placeholder_call(const Expr *key)
{
	if (!IsA(key, OpExpr))
		return -1;

	const Const *operand = llast(((const OpExpr *) key)->args);

	if (!IsA(operand, Const) || operand->consttype != INTERNALOID)
		return -1;
	return DatumGetInt32(operand->constvalue);
}
