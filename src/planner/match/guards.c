/*
 * guards.c
 *	  Keeps a condition's arguments from raising an error that a filter
 *	  would not.
 */
#include "planner/match/guards.h"

#include "nodes/makefuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "executor/form.h"

Expr *
rq_without_float_cast(Expr *expression)
{
	static const Oid casts[] = {F_FLOAT8_FLOAT4, F_FLOAT8_INT2, F_FLOAT8_INT4,
								F_FLOAT8_INT8, F_FLOAT8_NUMERIC};
	const FuncExpr *call = (FuncExpr *) expression;

	for (Size i = 0; i < lengthof(casts) && IsA(call, FuncExpr); i++)
		if (call->funcid == casts[i])
			return linitial(call->args);
	return expression;
}

/* Is a parameter the result of a subquery that runs when it is first read? */
static bool
is_from_subquery(const PlannerInfo *root, const Param *param)
{
	ListCell *cell;

	for (; root != NULL && param->paramkind == PARAM_EXEC;
		 root = root->parent_root)
		foreach(cell, root->init_plans)
			if (list_member_int(lfirst_node(SubPlan, cell)->setParam,
								param->paramid))
				return true;
	return false;
}

/* A numeric may be too large for a float8. */
bool
rq_may_fail(PlannerInfo *root, Expr *expression)
{
	if (expression == NULL)
		return false;
	if (IsA(expression, FuncExpr) &&
		((FuncExpr *) expression)->funcid != F_FLOAT8_NUMERIC)
		expression = rq_without_float_cast(expression);
	if (IsA(expression, RelabelType))
		expression = ((RelabelType *) expression)->arg;
	if (IsA(expression, Param))
		return is_from_subquery(root, (Param *) expression);
	return !IsA(expression, Var) && !IsA(expression, Const);
}

bool
rq_spares_no_row(PlannerInfo *root, const RestrictInfo *condition)
{
	const OpExpr *test = (OpExpr *) condition->clause;

	if (!IsA(test, OpExpr) || list_length(test->args) != 2 ||
		!IsA(linitial(test->args), Var) || !IsA(lsecond(test->args), Var))
		return false;

	const Var *left = linitial(test->args), *right = lsecond(test->args);
	RegProcedure estimator = get_oprjoin(test->opno);

	return estimator == F_NEQJOINSEL ||
		   ((estimator == F_SCALARLTJOINSEL ||
			 estimator == F_SCALARGTJOINSEL) &&
			left->varattno == right->varattno &&
			planner_rt_fetch(left->varno, root)->relid ==
				planner_rt_fetch(right->varno, root)->relid);
}

static RelOptInfo *
topmost(PlannerInfo *root, RelOptInfo *rel)
{
	return IS_OTHER_REL(rel)
			   ? find_base_rel(root,
							   bms_singleton_member(rel->top_parent_relids))
			   : rel;
}

static Cost
cost_of(PlannerInfo *root, const RestrictInfo *condition)
{
	QualCost cost;

	cost_qual_eval_node(&cost, (Node *) condition, root);
	return cost.per_tuple;
}

/*
 * Another condition of the same join may leave most outer rows without a
 * witness, which takes a scan of the table to find out.  One that is tested
 * above the scan would be no guard at all.
 */
static bool
has_other_join_condition(PlannerInfo *root, RelOptInfo *rel,
						 const RestrictInfo *condition)
{
	ListCell *cell;

	foreach(cell, rel->joininfo)
	{
		RestrictInfo *other = lfirst(cell);

		if (other != condition &&
			bms_is_subset(other->clause_relids, condition->clause_relids) &&
			cost_of(root, other) <= cost_of(root, condition) &&
			!(rq_spares_no_row(root, other) &&
			  join_clause_is_movable_to(other, rel)))
			return true;
	}
	for (int i = -1; (i = bms_next_member(condition->clause_relids, i)) >= 0;)
	{
		RelOptInfo *outer = root->simple_rel_array[i];

		if (outer != NULL && outer != rel && rel->has_eclass_joins &&
			have_relevant_eclass_joinclause(root, topmost(root, rel),
											topmost(root, outer)))
			return true;
	}
	return false;
}

bool
rq_can_find_witness(PlannerInfo *root, RelOptInfo *rel,
					const RestrictInfo *condition)
{
	if (contain_volatile_functions((Node *) rel->baserestrictinfo))
		return false;
	if (condition == NULL || list_member_ptr(rel->baserestrictinfo, condition))
		return true;

	/* One under an OR has guards that are no clauses of their own. */
	return list_member_ptr(rel->joininfo, condition) &&
		   !has_other_join_condition(root, rel, condition);
}

/* Does a condition compute all of these whenever it is tested? */
static bool
computes_all(const RestrictInfo *condition, List *arguments)
{
	RqForm form;

	return rq_form_of(condition->clause, &form) &&
		   list_difference(arguments,
						   list_make3(form.arguments[0], form.arguments[1],
									  form.radius)) == NIL;
}

List *
rq_guards_of(List *clauses, const RestrictInfo *condition, List *arguments)
{
	List *guards = list_make1(makeBoolConst(true, false));
	ListCell *cell;

	foreach(cell, clauses)
	{
		RestrictInfo *guard = lfirst(cell);

		if (guard->pseudoconstant)
			continue;
		if (computes_all(guard, arguments))
			break;
		if (condition != NULL
				? bms_is_subset(guard->clause_relids, condition->clause_relids)
				: bms_membership(guard->clause_relids) != BMS_MULTIPLE)
			guards = lappend(guards, guard->clause);
	}
	return guards;
}
