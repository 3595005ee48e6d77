/*
 * join_clauses.c
 *	  Finds the condition that the join node can serve, and sorts the others.
 */
#include "planner/match/join_clauses.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"

#include "planner/match/guards.h"

int
rq_spatial_test_of(const Expr *condition, RqForm *form)
{
	if (!rq_form_of(condition, form))
		return -1;
	return form->strategy == 0			   ? form->predicate
		   : form->strategy == RQ_OVERLAPS ? RQ_OVERLAP_OPERATOR
										   : -1;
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
	RqForm *form = &clauses->form;
	int test = rq_spatial_test_of(condition->clause, form);

	if (test == -1 || contain_volatile_functions((Node *) condition->clause) ||
		contain_subplans((Node *) condition->clause))
		return false;

	Expr *arguments[] = {form->arguments[0], form->arguments[1], form->radius};
	const Const *surface = (Const *) form->use_spheroid;
	int rels[3] = {-1, -1, -1};

	for (Size i = 0; i < lengthof(arguments); i++)
	{
		Relids needed = pull_varnos(root, (Node *) arguments[i]);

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

/* Might computing a relation's arguments raise an error? */
static bool
may_fail(PlannerInfo *root, const RqJoinClauses *clauses, int rel)
{
	return rq_may_fail(root, rq_join_argument(clauses, rel)) ||
		   (clauses->radius_rel == rel &&
			rq_may_fail(root, clauses->form.radius));
}

/*
 * The node computes the arguments of every row before it pairs any.  So it must
 * first test the conditions on one row that may be there to prevent an error.
 * It cannot do that for a condition on both rows, or on the other row.
 */
static bool
find_guards(PlannerInfo *root, RqJoinClauses *clauses)
{
	ListCell *cell;

	foreach(cell, clauses->before)
	{
		RestrictInfo *condition = lfirst(cell);
		int rel = rel_of(clauses, condition->clause_relids);

		if (rel < 0 && !rq_spares_no_row(root, condition) &&
			(may_fail(root, clauses, 0) || may_fail(root, clauses, 1)))
			return false;
		if (rel >= 0 && may_fail(root, clauses, !rel))
			return false;
		if (rel < 0 || !may_fail(root, clauses, rel))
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
