/*
 * subplan.c
 *	  Keeps a correlated subquery in its place among the conditions.
 *
 * Conditions are tested in the order of their costs.  Under GiST, a subquery
 * with a predicate costs at least what PostGIS declares for that, and so comes
 * after a guard such as ST_IsValid.  At our true costs it would come first.  So
 * its finished paths are charged for one call, which changes no choice within
 * it.
 */
#include "planner/cost/subplan.h"

#include "optimizer/plancat.h"

#include "planner/match/calls.h"

/*
 * Is this level in a subquery of an expression, and does it refer to the query
 * around that?  Such subqueries are planned before that query has any
 * relations.
 */
static bool
is_correlated(const PlannerInfo *root)
{
	while ((root = root->parent_root) != NULL)
		if (root->plan_params != NIL && root->simple_rel_array == NULL)
			return true;
	return false;
}

/*
 * The greatest declared cost among the calls that a relation's indexes may take
 * over.  Its paths cannot tell any more, as upper relations have freed some.
 */
static Cost
declared_cost(PlannerInfo *root, const RelOptInfo *rel)
{
	Cost greatest = 0;
	ListCell *cell;

	foreach(cell, rq_table_calls(rel))
	{
		QualCost cost = {0};

		add_function_cost(root, lfirst_node(FuncExpr, cell)->funcid,
						  lfirst(cell), &cost);
		greatest = Max(greatest, cost.per_tuple);
	}
	return greatest;
}

void
rq_charge_subplan(PlannerInfo *root, RelOptInfo *final)
{
	Cost charge = 0;
	ListCell *cell;

	if (!is_correlated(root))
		return;
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const RelOptInfo *rel = root->simple_rel_array[i];
		Cost cost = rel != NULL ? declared_cost(root, rel) : 0;

		charge = Max(charge, cost);
	}
	foreach(cell, final->pathlist)
	{
		((Path *) lfirst(cell))->startup_cost += charge;
		((Path *) lfirst(cell))->total_cost += charge;
	}
}
