/*
 * selectivity.c
 *	  Estimates spatial joins by probing one of our indexes.
 */
#include "planner/cost/selectivity.h"

#include <math.h>

#include "access/xact.h"
#include "miscadmin.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/acl.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "planner/cost/call_cost.h"
#include "planner/cost/sample.h"
#include "planner/match/join_clauses.h"

/*
 * Any plan handles each row of the smaller side at least once.  To probe for
 * one in so many of them adds little to that.
 */
#define ROWS_PER_PROBE 16

/* Returns the table that has all columns of an expression, or NULL. */
static RelOptInfo *
table_of(PlannerInfo *root, Node *expression)
{
	int number;

	if (!bms_get_singleton_member(pull_varnos(root, expression), &number) ||
		planner_rt_fetch(number, root)->rtekind != RTE_RELATION)
		return NULL;
	return root->simple_rel_array[number];
}

/* The privilege of a view's owner does not count, as the view may hide rows. */
static bool
may_see_all(PlannerInfo *root, const RelOptInfo *rel)
{
	const RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);

	return rte->securityQuals == NIL &&
		   check_enable_rls(rte->relid, InvalidOid, true) != RLS_ENABLED &&
		   pg_class_aclcheck(rte->relid, GetUserId(), ACL_SELECT) ==
			   ACLCHECK_OK;
}

/* Lists a table, or those of its descendants that are to be read. */
static List *
add_parts(PlannerInfo *root, List *parts, RelOptInfo *rel, Node *geometry,
		  Node *radius)
{
	ListCell *cell;

	if (rel == NULL || IS_DUMMY_REL(rel))
		return parts;
	if (!planner_rt_fetch(rel->relid, root)->inh)
	{
		RqSamplePart *part = palloc(sizeof(RqSamplePart));

		*part = (RqSamplePart){rel, planner_rt_fetch(rel->relid, root)->relid,
							   (Expr *) geometry, (Expr *) radius};
		return rel->tuples > 0 ? lappend(parts, part) : parts;
	}
	foreach(cell, root->append_rel_list)
	{
		AppendRelInfo *link = lfirst(cell);

		if (link->parent_relid == rel->relid)
			parts = add_parts(root, parts,
							  root->simple_rel_array[link->child_relid],
							  adjust_appendrel_attrs(root, geometry, 1, &link),
							  adjust_appendrel_attrs(root, radius, 1, &link));
	}
	return parts;
}

/*
 * In a semijoin or an antijoin, the selectivity is the share of the left side's
 * rows that have a match.
 */
static void
remember(PlannerInfo *root, RestrictInfo *condition, RelOptInfo *const *rels,
		 Selectivity share)
{
	ListCell *cell;

	condition->norm_selec = condition->outer_selec = share;
	foreach(cell, root->join_info_list)
	{
		const SpecialJoinInfo *join = lfirst(cell);

		for (int right = 0; right < 2; right++)
			if ((join->jointype == JOIN_SEMI || join->jointype == JOIN_ANTI) &&
				bms_is_subset(rels[right]->relids, join->syn_righthand) &&
				bms_is_subset(rels[!right]->relids, join->syn_lefthand))
				condition->outer_selec = -expm1(-share * rels[right]->rows);
	}
}

static void
estimate(PlannerInfo *root, RestrictInfo *condition, int test)
{
	List *arguments = rq_call_arguments(condition->clause);
	Node *radius = list_length(arguments) > 2
					   ? estimate_expression_value(root, lthird(arguments))
					   : NULL;
	RelOptInfo *rels[2];

	for (int side = 0; side < 2; side++)
		if ((rels[side] = table_of(root, list_nth(arguments, side))) == NULL)
			return;

	RqSampling sampling = {.test = test,
						   .most_probes = Min(rels[0]->rows, rels[1]->rows) /
										  ROWS_PER_PROBE};

	if (sampling.most_probes < RQ_LEAST_PROBES || rels[0] == rels[1] ||
		!may_see_all(root, rels[0]) || !may_see_all(root, rels[1]))
		return;

	/* It is cheaper to probe with the smaller values. */
	int first = rq_value_bytes(root, lsecond(arguments)) >
				rq_value_bytes(root, linitial(arguments));

	for (int i = 0; i < 2; i++)
	{
		int side = sampling.indexed_side = first ^ i;
		Selectivity share;

		sampling.indexed =
			add_parts(root, NIL, rels[side], list_nth(arguments, side), NULL);
		sampling.sampled = add_parts(root, NIL, rels[!side],
									 list_nth(arguments, !side), radius);
		if (rq_sample_join(&sampling, &share))
		{
			remember(root, condition, rels, share);
			return;
		}
	}
}

void
rq_estimate_joins(PlannerInfo *root)
{
	ListCell *cell;

	/* The probes would take predicate locks, and so cause needless failures. */
	if (!ActiveSnapshotSet() || IsolationIsSerializable())
		return;
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const RelOptInfo *rel = root->simple_rel_array[i];

		foreach(cell, rel != NULL && rel->reloptkind == RELOPT_BASEREL
						  ? rel->joininfo
						  : NIL)
		{
			RestrictInfo *condition = lfirst(cell);

			/* A condition is listed with each of its tables. */
			if (condition->norm_selec >= 0 ||
				bms_next_member(condition->clause_relids, -1) != i)
				continue;

			int test = rq_spatial_test_of(condition->clause);

			if (test != -1)
				estimate(root, condition, test);
		}
	}
}
