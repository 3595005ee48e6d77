/*
 * join_clauses.c
 *	  Finds the condition that the join node can serve, and sorts the others.
 */
#include "planner/match/join_clauses.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "catalog/postgis.h"
#include "geom/filter.h"
#include "key/types.h"

/* Only a superuser can add an operator to a family of GiST. */
static bool
is_overlap_operator(const OpExpr *test)
{
	if (test->opno < FirstNormalObjectId || list_length(test->args) != 2)
		return false;

	Oid type = exprType(linitial(test->args));
	const RqKeyType *key_type = rq_key_type_of(type);

	return key_type != NULL && exprType(lsecond(test->args)) == type &&
		   get_op_opfamily_strategy(
			   test->opno, rq_gist_family(type, key_type->gist_family)) ==
			   RQ_OVERLAPS;
}

int
rq_spatial_test_of(const Expr *condition)
{
	if (IsA(condition, OpExpr))
		return is_overlap_operator((const OpExpr *) condition)
				   ? RQ_OVERLAP_OPERATOR
				   : -1;
	return rq_predicate_of_call((const Node *) condition);
}

/* Returns the relation that can compute an expression, or -1 if neither can. */
static int
rel_of(const RqJoinClauses *clauses, Relids needed)
{
	for (int rel = 0; rel < 2; rel++)
		if (bms_is_subset(needed, clauses->rels[rel]->relids))
			return rel;
	return -1;
}

/* Makes a condition the spatial one, if the node can serve it. */
static bool
take_spatial(PlannerInfo *root, RestrictInfo *condition, RqJoinClauses *clauses)
{
	int test = rq_spatial_test_of(condition->clause);

	if (test == -1 || contain_volatile_functions((Node *) condition->clause) ||
		contain_subplans((Node *) condition->clause))
		return false;

	List *arguments = rq_call_arguments(condition->clause);
	const Const *surface =
		list_length(arguments) > 3 ? lfourth(arguments) : NULL;
	int rels[3] = {-1, -1, -1};

	for (int i = 0; i < Min(list_length(arguments), 3); i++)
	{
		Relids needed = pull_varnos(root, list_nth(arguments, i));

		if (!bms_is_empty(needed) && (rels[i] = rel_of(clauses, needed)) < 0)
			return false;
	}
	if (rels[0] < 0 || rels[1] != !rels[0] ||
		(surface != NULL && (!IsA(surface, Const) || surface->constisnull)))
		return false;
	clauses->spatial = condition;
	clauses->test = test;
	clauses->arguments[rels[0]] = 0;
	clauses->arguments[rels[1]] = 1;
	clauses->radius_rel = rels[2];
	return true;
}

/*
 * A join's conditions all have one security level, so only their costs count.
 */
static List *
insert_by_cost(PlannerInfo *root, List *sorted, RestrictInfo *condition)
{
	int place = list_length(sorted);
	QualCost cost, other;

	cost_qual_eval_node(&cost, (Node *) condition, root);
	for (; place > 0; place--)
	{
		cost_qual_eval_node(&other, list_nth(sorted, place - 1), root);
		if (other.per_tuple <= cost.per_tuple)
			break;
	}
	return list_insert_nth(sorted, place, condition);
}

static bool
is_computed(const Node *argument)
{
	if (IsA(argument, RelabelType))
		argument = (Node *) ((const RelabelType *) argument)->arg;
	return !IsA(argument, Var) && !IsA(argument, Const) &&
		   !IsA(argument, Param);
}

/* Might computing a relation's arguments raise an error? */
static bool
may_fail(const RqJoinClauses *clauses, int rel)
{
	List *arguments = rq_call_arguments(clauses->spatial->clause);

	return is_computed((Node *) rq_join_argument(clauses, rel)) ||
		   (clauses->radius_rel == rel && is_computed(lthird(arguments)));
}

/*
 * Does nearly every row have a partner by a condition?  That is so for <>, and
 * for a comparison such as a.id < b.id, which picks one of each pair in a
 * self-join.
 */
static bool
spares_no_row(PlannerInfo *root, const RestrictInfo *condition)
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

/*
 * The node computes the arguments of every row before it pairs any.  So it must
 * first test the conditions on one row that may be there to prevent an error.
 * It cannot do that for a condition on both rows.
 */
static bool
find_guards(PlannerInfo *root, RqJoinClauses *clauses)
{
	ListCell *cell;

	foreach(cell, clauses->before)
	{
		RestrictInfo *condition = lfirst(cell);
		int rel = rel_of(clauses, condition->clause_relids);

		if (rel < 0 && !spares_no_row(root, condition) &&
			(may_fail(clauses, 0) || may_fail(clauses, 1)))
			return false;
		if (rel < 0 || !may_fail(clauses, rel))
			continue;
		if (contain_volatile_functions((Node *) condition->clause))
			return false;
		clauses->guards[rel] = lappend(clauses->guards[rel], condition);
		clauses->before = foreach_delete_current(clauses->before, cell);
	}
	return true;
}

Selectivity
rq_share_of_pairs(PlannerInfo *root, List *conditions,
				  const JoinPathExtraData *extra)
{
	JoinType type = extra->sjinfo->jointype;

	return clauselist_selectivity(
		root, conditions, 0,
		type == JOIN_SEMI || type == JOIN_ANTI ? JOIN_INNER : type,
		extra->sjinfo);
}

bool
rq_sort_join_clauses(PlannerInfo *root, const RelOptInfo *join,
					 const JoinPathExtraData *extra, RqJoinClauses *clauses)
{
	Selectivity least = 1;
	List *conditions = NIL;
	ListCell *cell;

	foreach(cell, extra->restrictlist)
	{
		RestrictInfo *condition = lfirst(cell);

		/* The server would not put a test of these above a CustomScan. */
		if (condition->pseudoconstant)
			return false;
		if (IS_OUTER_JOIN(extra->sjinfo->jointype) &&
			RINFO_IS_PUSHED_DOWN(condition, join->relids))
			clauses->filter = insert_by_cost(root, clauses->filter, condition);
		else
			conditions = insert_by_cost(root, conditions, condition);
	}
	foreach(cell, conditions)
	{
		RqJoinClauses tried = *clauses;

		if (!take_spatial(root, lfirst(cell), &tried))
			continue;

		Selectivity share =
			rq_share_of_pairs(root, list_make1(lfirst(cell)), extra);

		if (share > least)
			continue;
		least = share;
		tried.before =
			list_truncate(list_copy(conditions), foreach_current_index(cell));
		tried.after =
			list_copy_tail(conditions, foreach_current_index(cell) + 1);
		*clauses = tried;
	}
	return clauses->spatial != NULL && find_guards(root, clauses);
}
