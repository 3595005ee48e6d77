/*
 * explain.c
 *	  Shows our scan nodes in EXPLAIN, under the labels that the server's own
 *	  have.
 */
#define RQ_NEEDS_EXPLAIN
#include "executor/explain.h"

#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

static void
show_conditions(const char *label, List *conditions, List *context,
				ExplainState *es)
{
	if (conditions != NIL)
		ExplainPropertyText(
			label,
			deparse_expression((Node *) make_ands_explicit(conditions), context,
							   es->verbose, false),
			es);
}

static void
show_index(Oid index, ExplainState *es)
{
	const char *name = get_rel_name(index);

	if (name == NULL)
		elog(ERROR, "cache lookup failed for index %u", index);
	ExplainPropertyText(
		"Index Name",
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
	bool has_filter = list_difference(plan->filter, plan->calls) != NIL;

	if (OidIsValid(plan->index))
	{
		show_index(plan->index, es);
		show_conditions("Index Cond",
						list_concat_copy(plan->calls, plan->rechecks), context,
						es);
		show_conditions("Order By", plan->distances, context, es);
		show_conditions("Distance Limit", plan->limit, context, es);
	}
	if (has_filter)
		show_conditions("Filter", plan->filter, context, es);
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
	if (plan->calls != NIL)
		show_verdicts(instrument, es);
}
