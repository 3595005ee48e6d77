/*
 * plan.c
 *	  Stores our part of a plan in a CustomScan.
 */
#include "executor/plan.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"

#include "catalog/predicate.h"

List *
rq_terms_store(const RqKeyTerms *terms)
{
	return list_concat(list_make4_int(terms->side, terms->is_cast,
									  terms->to_srid, terms->strategy),
					   list_make3_int(terms->radius_column, terms->is_below,
									  terms->only_selects));
}

RqKeyTerms
rq_terms_load(const List *stored)
{
	return (RqKeyTerms){.side = list_nth_int(stored, 0),
						.is_cast = list_nth_int(stored, 1),
						.to_srid = list_nth_int(stored, 2),
						.strategy = list_nth_int(stored, 3),
						.radius_column = list_nth_int(stored, 4),
						.is_below = list_nth_int(stored, 5),
						.only_selects = list_nth_int(stored, 6)};
}

/* The server adjusts the expressions in custom_exprs, and no others. */
void
rq_scan_plan_store(CustomScan *node, const RqScanPlan *plan)
{
	node->custom_exprs =
		list_concat(list_make5(plan->calls, plan->filter, plan->keys,
							   plan->rechecks, plan->order_keys),
					list_make2(plan->distances, plan->guards));
	node->custom_private =
		list_concat(list_make3(plan->terms, list_make1_oid(plan->index),
							   makeBoolean(plan->filter_first)),
					list_make3(makeBoolean(plan->may_skip_heap),
							   plan->idle_columns, plan->shape_indexes));
}

RqScanPlan
rq_scan_plan_load(const CustomScan *node)
{
	List *exprs = node->custom_exprs;
	List *rest = node->custom_private;
	RqScanPlan plan = {.calls = list_nth(exprs, 0),
					   .filter = list_nth(exprs, 1),
					   .keys = list_nth(exprs, 2),
					   .rechecks = list_nth(exprs, 3),
					   .order_keys = list_nth(exprs, 4),
					   .distances = list_nth(exprs, 5),
					   .guards = list_nth(exprs, 6),
					   .terms = list_nth(rest, 0),
					   .index = linitial_oid(list_nth(rest, 1)),
					   .filter_first = boolVal(list_nth(rest, 2)),
					   .may_skip_heap = boolVal(list_nth(rest, 3)),
					   .idle_columns = list_nth(rest, 4),
					   .shape_indexes = list_nth(rest, 5)};
	ListCell *call, *terms;

	forboth(call, plan.calls, terms, plan.terms)
		if (!rq_terms_load(lfirst(terms)).only_selects)
			plan.judged_calls = lappend(plan.judged_calls, lfirst(call));
	return plan;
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
