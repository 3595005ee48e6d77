/*
 * selectivity.c
 *	  Estimates spatial joins by probing one of our indexes.
 */
#include "planner/cost/selectivity.h"

#include <math.h>

#include "access/xact.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "parser/parsetree.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "catalog/settings.h"
#include "planner/cost/call_cost.h"
#include "planner/cost/pricing.h"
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

/*
 * Returns the fewest rows that a table may well have.  Without statistics, any
 * estimate of its conditions is a mere default.
 */
static double
least_rows(PlannerInfo *root, const RelOptInfo *rel, const Node *argument)
{
	if (rq_is_counted(rel))
		return rel->rows;
	if (IsA(argument, Var) && !planner_rt_fetch(rel->relid, root)->inh &&
		get_attavgwidth(planner_rt_fetch(rel->relid, root)->relid,
						((const Var *) argument)->varattno) == 0)
		return 0;
	return rel->rows / RQ_SURE_FACTOR;
}

/* A condition that is to be estimated. */
typedef struct Task
{
	RestrictInfo *condition;
	RqForm form;
	RelOptInfo *rels[2];
	RqSampling sampling;
} Task;

/* Finds a way to sample a condition, or returns false. */
static bool
prepare(PlannerInfo *root, Task *task)
{
	Node *arguments[] = {(Node *) task->form.arguments[0],
						 (Node *) task->form.arguments[1]};
	RqSampling *sampling = &task->sampling;
	RelOptInfo **rels = task->rels;

	sampling->most_probes = INFINITY;
	for (int side = 0; side < 2; side++)
	{
		if ((rels[side] = table_of(root, arguments[side])) == NULL)
			return false;
		sampling->most_probes =
			Min(sampling->most_probes,
				least_rows(root, rels[side], arguments[side]) / ROWS_PER_PROBE);
	}
	if (sampling->most_probes < RQ_LEAST_PROBES || rels[0] == rels[1] ||
		!may_see_all(root, rels[0]) || !may_see_all(root, rels[1]))
		return false;

	/* It is cheaper to probe with the smaller values. */
	int first =
		rq_value_bytes(root, arguments[1]) > rq_value_bytes(root, arguments[0]);
	Node *radius = estimate_expression_value(root, (Node *) task->form.radius);

	for (int i = 0; i < 2; i++)
	{
		int side = sampling->indexed_side = first ^ i;

		sampling->indexed =
			add_parts(root, NIL, rels[side], arguments[side], NULL);
		sampling->sampled =
			add_parts(root, NIL, rels[!side], arguments[!side], radius);
		if (rq_can_sample(sampling))
			return true;
	}
	return false;
}

static List *
list_tasks(PlannerInfo *root)
{
	List *tasks = NIL;
	ListCell *cell;

	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const RelOptInfo *rel = root->simple_rel_array[i];

		foreach(cell, rel != NULL && rel->reloptkind == RELOPT_BASEREL
						  ? rel->joininfo
						  : NIL)
		{
			RestrictInfo *condition = lfirst(cell);
			Task task = {condition};

			/* A condition is listed with each of its tables. */
			if (condition->norm_selec >= 0 ||
				bms_next_member(condition->clause_relids, -1) != i)
				continue;
			task.sampling.test =
				rq_spatial_test_of(condition->clause, &task.form);
			if (task.sampling.test != -1)
				tasks = lappend(
					tasks, memcpy(palloc(sizeof(task)), &task, sizeof(task)));
		}
	}
	return tasks;
}

/*
 * The server takes a third of all pairs to pass a comparison.  One of a
 * distance gets the estimate that PostGIS has for ST_DWithin, unless our joins
 * are off.
 */
static void
estimate_as_predicate(PlannerInfo *root, Task *task)
{
	const RqForm *form = &task->form;
	Oid function = rq_postgis_function(
		getBaseType(exprType((Node *) form->arguments[0])), form->predicate);

	for (int side = 0; side < 2; side++)
		if ((task->rels[side] =
				 table_of(root, (Node *) form->arguments[side])) == NULL)
			return;
	if (task->rels[0] != task->rels[1])
		remember(
			root, task->condition, task->rels,
			function_selectivity(root, function,
								 list_make3(form->arguments[0],
											form->arguments[1], form->radius),
								 InvalidOid, true, 0, JOIN_INNER, NULL));
}

static bool
may_end_early(const PlannerInfo *root)
{
	const Query *query = root->parse;

	return root->tuple_fraction >= 1 && query->sortClause == NIL &&
		   query->groupClause == NIL && !query->hasAggs;
}

void
rq_estimate_joins(PlannerInfo *root)
{
	List *tasks = list_tasks(root);
	ListCell *cell;

	/*
	 * A query with a LIMIT may well end before the sample would.  In a
	 * serializable transaction, the probes' predicate locks would cause
	 * needless failures.
	 */
	bool samples = !may_end_early(root) && ActiveSnapshotSet() &&
				   !IsolationIsSerializable();

	/*
	 * A level's spatial joins are all sampled, or none is.  PostGIS's estimates
	 * are mostly far too high, so a mixture would put ours first for no good
	 * reason.
	 */
	foreach(cell, tasks)
		samples = samples && prepare(root, lfirst(cell));
	foreach(cell, tasks)
	{
		Task *task = lfirst(cell);
		Selectivity share;

		if (samples && rq_sample_join(&task->sampling, &share))
			remember(root, task->condition, task->rels, share);
		else if (task->form.is_distance && rq_enable_join)
			estimate_as_predicate(root, task);
	}
}
