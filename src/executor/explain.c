/*
 * explain.c
 *	  Shows our nodes in EXPLAIN, under the labels that the server's own
 *	  have.
 */
#define RQ_NEEDS_EXPLAIN
#include "executor/explain.h"

#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "catalog/postgis.h"
#include "executor/join/state.h"

static void
show_conditions(const char *label, List *conditions, List *context,
				bool qualified, ExplainState *es)
{
	if (conditions != NIL)
		ExplainPropertyText(
			label,
			deparse_expression((Node *) make_ands_explicit(conditions), context,
							   qualified || es->verbose, false),
			es);
}

static void
show_index(const char *label, Oid index, ExplainState *es)
{
	const char *name = get_rel_name(index);

	if (name == NULL)
		elog(ERROR, "cache lookup failed for index %u", index);
	ExplainPropertyText(
		label,
		es->format == EXPLAIN_FORMAT_TEXT ? quote_identifier(name) : name, es);
}

/* These are totals over all loops and workers. */
static void
show_verdicts(const NodeInstrumentation *instrument, ExplainState *es)
{
	ExplainPropertyFloat("Hits", NULL, RQ_NODE_HITS(instrument), 0, es);
	ExplainPropertyFloat("Misses", NULL, RQ_NODE_MISSES(instrument), 0, es);
	ExplainPropertyFloat("Rechecks", NULL, RQ_NODE_RECHECKS(instrument), 0, es);
}

void
rq_scan_node_explain(CustomScanState *state, List *ancestors, ExplainState *es)
{
	const RqScanNode *node = (RqScanNode *) state;
	const RqScanPlan *plan = &node->plan;
	const PlanState *planstate = &state->ss.ps;
	const NodeInstrumentation *instrument =
		es->analyze ? planstate->instrument : NULL;
	List *context =
		set_deparse_context_plan(es->deparse_cxt, planstate->plan, ancestors);

	/* A filter of nothing but the index's conditions would only repeat them. */
	bool has_filter = list_difference(plan->filter, plan->judged_calls) != NIL;

	if (OidIsValid(plan->index))
	{
		show_index("Index Name", plan->index, es);
		show_conditions("Index Cond",
						list_concat_copy(plan->calls, plan->rechecks), context,
						false, es);
		show_conditions("Order By", plan->distances, context, false, es);
	}
	if (has_filter)
		show_conditions("Filter", plan->filter, context, false, es);
	if (instrument == NULL || instrument->nloops == 0)
		return;

	/* The server has no further counter to carry these from workers. */
	if (has_filter && planstate->worker_instrument == NULL &&
		(node->filtered > 0 || es->format != EXPLAIN_FORMAT_TEXT))
		ExplainPropertyFloat("Rows Removed by Filter", NULL,
							 (double) node->filtered / instrument->nloops, 0,
							 es);
	if (node->skip != NULL && planstate->worker_instrument == NULL)
		ExplainPropertyUInteger("Heap Fetches", NULL, node->heap_fetches, es);
	if (rq_predicate_calls(plan->filter) != NIL || plan->judged_calls != NIL)
		show_verdicts(instrument, es);
}

/* Names the join as if its build side were the right one. */
static const char *
join_type_name(const RqJoinPlan *plan)
{
	JoinType probe = plan->sides[RQ_PROBE].type;
	JoinType build = plan->sides[RQ_BUILD].type;

	switch (build)
	{
		case JOIN_LEFT:
			return probe == JOIN_LEFT ? "Full" : "Right";
		case JOIN_SEMI:
			return "Right Semi";
		case JOIN_ANTI:
			return "Right Anti";
		default:
			return probe == JOIN_LEFT	? "Left"
				   : probe == JOIN_SEMI ? "Semi"
				   : probe == JOIN_ANTI ? "Anti"
										: "Inner";
	}
}

void
rq_join_explain(CustomScanState *state, List *ancestors, ExplainState *es)
{
	const RqJoinState *join = (RqJoinState *) state;
	const RqJoinPlan *plan = &join->plan;
	const PlanState *planstate = &state->ss.ps;
	List *context =
		set_deparse_context_plan(es->deparse_cxt, planstate->plan, ancestors);
	List *others = list_concat_copy(plan->sides[RQ_PROBE].guards,
									plan->sides[RQ_BUILD].guards);

	others = list_concat(list_concat(others, plan->before), plan->after);
	ExplainPropertyText("Join Type", join_type_name(plan), es);
	show_conditions("Spatial Cond", list_make1(plan->call), context, true, es);
	show_conditions("Join Filter", others, context, true, es);
	show_conditions("Filter", plan->filter, context, true, es);
	if (OidIsValid(plan->shape_index))
		show_index("Shapes From", plan->shape_index, es);
	if (!es->analyze || planstate->instrument == NULL ||
		planstate->instrument->nloops == 0)
		return;

	/* These two are the leader's, which may have had no row to join. */
	if (join->batches > 0)
	{
		ExplainPropertyInteger("Batches", NULL, join->batches, es);
		ExplainPropertyInteger("Memory Usage", "kB",
							   (int64) (join->peak_memory + 1023) / 1024, es);
	}
	show_verdicts(planstate->instrument, es);
}
