/*
 * plan.c
 *	  Stores the join node's part of a plan in a CustomScan.
 */
#include "executor/join/plan.h"

/* The server adjusts the expressions in custom_exprs, and no others. */
void
rq_join_plan_store(CustomScan *node, const RqJoinPlan *plan)
{
	const RqJoinSidePlan *sides = plan->sides;

	node->custom_exprs = list_concat(
		list_make4(plan->call, plan->before, plan->after, plan->filter),
		list_make2(sides[RQ_PROBE].guards, sides[RQ_BUILD].guards));
	node->custom_private =
		list_make3(list_make4_int(sides[RQ_PROBE].type, sides[RQ_BUILD].type,
								  plan->build_argument, plan->radius_side),
				   list_make1_oid(plan->shape_index), plan->shape_indexes);
}

RqJoinPlan
rq_join_plan_load(const CustomScan *node)
{
	List *exprs = node->custom_exprs;
	List *numbers = linitial(node->custom_private);

	return (RqJoinPlan){
		.sides = {{list_nth_int(numbers, 0), list_nth(exprs, 4)},
				  {list_nth_int(numbers, 1), list_nth(exprs, 5)}},
		.call = list_nth(exprs, 0),
		.build_argument = list_nth_int(numbers, 2),
		.radius_side = list_nth_int(numbers, 3),
		.before = list_nth(exprs, 1),
		.after = list_nth(exprs, 2),
		.filter = list_nth(exprs, 3),
		.shape_index = linitial_oid(lsecond(node->custom_private)),
		.shape_indexes = lthird(node->custom_private)};
}
