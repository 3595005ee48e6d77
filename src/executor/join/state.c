/*
 * state.c
 *	  Sets up the join node.
 *
 * The plan's expressions refer to one scan tuple.  To fill that for each pair
 * would take longer than most judgements, so they are rewritten to read the two
 * sides' own slots, as those of the server's joins do.
 */
#include "executor/join/state.h"

#include "executor/executor.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/memutils.h"

#include "executor/distances.h"

typedef struct Rewriting
{
	int probe_columns;
	Bitmapset *read[2]; /* the positions in each side's slot */
	bool has_parameters;
	List *subplans; /* each copy, followed by its original */
} Rewriting;

static Node *
rewrite(Node *node, void *context)
{
	Rewriting *rewriting = context;

	if (node == NULL)
		return NULL;
	rewriting->has_parameters |= IsA(node, Param) || IsA(node, SubPlan);
	if (!IsA(node, Var))
	{
		Node *copy = expression_tree_mutator(node, rewrite, context);

		if (IsA(node, SubPlan))
			rewriting->subplans =
				lappend(lappend(rewriting->subplans, copy), node);
		return copy;
	}

	Var *var = copyObject((Var *) node);
	int side = var->varattno > rewriting->probe_columns ? RQ_BUILD : RQ_PROBE;

	Assert(var->varno == INDEX_VAR);
	var->varno = side == RQ_BUILD ? INNER_VAR : OUTER_VAR;
	if (side == RQ_BUILD)
		var->varattno = (AttrNumber) (var->varattno - rewriting->probe_columns);
	rewriting->read[side] =
		bms_add_member(rewriting->read[side], var->varattno - 1);
	return (Node *) var;
}

/*
 * EXPLAIN resolves a subquery's arguments by the plan's scan tuple.  They have
 * been compiled by now, so it can be shown the originals.
 */
static void
restore_subplans(PlanState *parent, const Rewriting *rewriting)
{
	ListCell *cell;

	foreach(cell, parent->subPlan)
	{
		SubPlanState *state = lfirst(cell);

		for (int i = 0; i < list_length(rewriting->subplans); i += 2)
			if (state->subplan == list_nth(rewriting->subplans, i))
				state->subplan = list_nth(rewriting->subplans, i + 1);
	}
}

static ExprState *
init_conditions(RqJoinState *join, List *conditions, Rewriting *rewriting)
{
	return rq_init_conditions((List *) rewrite((Node *) conditions, rewriting),
							  &join->custom.ss.ps, &join->shape_indexes);
}

static TupleTableSlot *
null_slot(PlanState *child)
{
	return ExecInitNullTupleSlot(child->state, ExecGetResultType(child),
								 &TTSOpsVirtual);
}

/* "columns" are those that are read once a row has been stored. */
static void
begin_side(RqJoinState *join, RqJoinSideNumber number, int probe_columns,
		   const Bitmapset *columns)
{
	const RqJoinPlan *plan = &join->plan;
	PlanState *parent = &join->custom.ss.ps;
	RqJoinSide *side = &join->sides[number];
	RqRowFormat *format = &side->format;
	const RqForm *form = &join->form;
	Rewriting rewriting = {probe_columns};
	Node *key = rewrite(
		(Node *) form->arguments[plan->build_argument ^ (number == RQ_PROBE)],
		&rewriting);

	side->type = plan->sides[number].type;
	side->guards =
		init_conditions(join, plan->sides[number].guards, &rewriting);
	side->key = ExecInitExpr((Expr *) key, parent);
	if (form->radius != NULL && plan->radius_side == number)
		side->radius = ExecInitExpr(
			(Expr *) rewrite((Node *) form->radius, &rewriting), parent);
	restore_subplans(parent, &rewriting);
	if (number == RQ_BUILD)
		join->build_has_parameters = rewriting.has_parameters;
	side->nulls = null_slot(side->child);
	format->slot = null_slot(side->child);
	format->key_column = IsA(key, Var) ? ((Var *) key)->varattno - 1 : -1;
	format->columns = palloc(bms_num_members(columns) * sizeof(int));
	for (int column = -1; (column = bms_next_member(columns, column)) >= 0;)
		format->columns[format->ncolumns++] = column;
}

void
rq_join_begin(CustomScanState *state, EState *estate, int eflags)
{
	RqJoinState *join = (RqJoinState *) state;
	PlanState *parent = &state->ss.ps;
	const CustomScan *node = (CustomScan *) parent->plan;

	join->plan = rq_join_plan_load(node);
	if (!rq_form_of(join->plan.call, &join->form))
		elog(ERROR, "condition of an rqtree join has no known form");
	join->shape_indexes = (RqShapeIndexes){estate, join->plan.shape_indexes};
	for (int side = RQ_PROBE; side <= RQ_BUILD; side++)
	{
		join->sides[side].child =
			ExecInitNode(list_nth(node->custom_plans, side), estate, eflags);
		state->custom_ps = lappend(state->custom_ps, join->sides[side].child);
	}

	Rewriting rewriting = {
		ExecGetResultType(join->sides[RQ_PROBE].child)->natts};

	/*
	 * The server has compiled a projection of the scan tuple, which is dropped.
	 */
	parent->subPlan = NIL;
	join->projection = ExecBuildProjectionInfo(
		(List *) rewrite((Node *) parent->plan->targetlist, &rewriting),
		parent->ps_ExprContext, parent->ps_ResultTupleSlot, parent, NULL);
	rq_take_distances(&join->projection->pi_state, &join->shape_indexes);
	join->before = init_conditions(join, join->plan.before, &rewriting);
	if (join->form.is_distance)
		join->comparison =
			init_conditions(join, list_make1(join->plan.call), &rewriting);
	join->after = init_conditions(join, join->plan.after, &rewriting);
	join->filter = init_conditions(join, join->plan.filter, &rewriting);
	for (int side = RQ_PROBE; side <= RQ_BUILD; side++)
		begin_side(join, side, rewriting.probe_columns, rewriting.read[side]);
	restore_subplans(parent, &rewriting);
	join->key_context = CreateExprContext(estate);
	join->buffer.context = estate->es_query_cxt;
	join->table = (RqJoinTable){
		AllocSetContextCreate(estate->es_query_cxt, "rqtree join table",
							  ALLOCSET_SMALL_SIZES),
		get_hash_memory_limit(), join->form.strategy == 0};
	rq_matcher_begin(&join->matcher, parent, &join->plan, &join->form,
					 &join->table);
}
