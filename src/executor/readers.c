/*
 * readers.c
 *	  Finds out from the finished plan what is done with a scan's rows.
 */
#include "executor/readers.h"

#include "nodes/nodeFuncs.h"
#include "tcop/pquery.h"

/*
 * Returns whether a plan has the scan.  If so, it lists the nodes from the scan
 * up to itself.  It does not look into every kind of node.
 */
static bool
find_ancestry(const Plan *plan, const Plan *scan, List **ancestry)
{
	bool found = plan == scan;
	ListCell *cell;

	if (plan == NULL)
		return false;
	if (IsA(plan, SubqueryScan))
		found = find_ancestry(((const SubqueryScan *) plan)->subplan, scan,
							  ancestry);
	else if (IsA(plan, Append))
		foreach(cell, ((const Append *) plan)->appendplans)
		{
			found = find_ancestry(lfirst(cell), scan, ancestry);
			if (found)
				break;
		}
	else if (!found && outerPlan(plan) != NULL)
		found = find_ancestry(outerPlan(plan), scan, ancestry) ||
				find_ancestry(innerPlan(plan), scan, ancestry);
	if (found)
		*ancestry = lappend(*ancestry, unconstify(Plan *, plan));
	return found;
}

/*
 * A cursor is any portal that has a name and is listed in pg_cursors.  The
 * server seeks its row through just these kinds of node, in search_plan_tree().
 */
bool
rq_serves_cursor(const PlanState *scan)
{
	List *ancestry = NIL;
	ListCell *cell;

	if (ActivePortal == NULL || ActivePortal->status != PORTAL_DEFINED ||
		!ActivePortal->visible || ActivePortal->name[0] == '\0' ||
		!find_ancestry(scan->state->es_plannedstmt->planTree, scan->plan,
					   &ancestry))
		return false;
	for_each_from(cell, ancestry, 1)
	{
		const Plan *plan = lfirst(cell);

		if (!IsA(plan, Result) && !IsA(plan, Limit) &&
			!IsA(plan, SubqueryScan) && !IsA(plan, Append))
			return false;
	}
	return true;
}

/* Some columns of a node's input, as its Vars name them. */
typedef struct Columns
{
	int varno;
	List *numbers;
} Columns;

static bool
is_among(const Node *node, const Columns *columns)
{
	const Var *var = (const Var *) node;

	return IsA(node, Var) && var->varno == columns->varno &&
		   list_member_int(columns->numbers, var->varattno);
}

static bool
reads(Node *node, void *columns)
{
	return node != NULL && (is_among(node, columns) ||
							expression_tree_walker(node, reads, columns));
}

/*
 * Returns false if a target list computes with the columns.  Otherwise it
 * replaces them by the positions at which it passes them on.
 */
static bool
pass_on(const List *targets, Columns *columns)
{
	List *positions = NIL;
	ListCell *cell;

	foreach(cell, targets)
	{
		const TargetEntry *target = lfirst(cell);

		if (is_among((Node *) target->expr, columns))
			positions = lappend_int(positions, target->resno);
		else if (reads((Node *) target->expr, columns))
			return false;
	}
	columns->numbers = positions;
	return true;
}

/* Might a node read the columns for anything but its target list? */
static bool
may_read(const Plan *plan, Columns *columns)
{
	const Join *join = (const Join *) plan;
	ListCell *cell;

	if (reads((Node *) plan->qual, columns))
		return true;
	switch (nodeTag(plan))
	{
		case T_Append:
		case T_Material:
		case T_Memoize:
		case T_Result:
			return false;
		case T_Hash:
			return reads((Node *) ((const Hash *) plan)->hashkeys, columns);
		case T_HashJoin:
			return reads((Node *) join->joinqual, columns) ||
				   reads((Node *) ((const HashJoin *) plan)->hashclauses,
						 columns);
		case T_NestLoop:
			foreach(cell, ((const NestLoop *) plan)->nestParams)
				if (reads((Node *) lfirst_node(NestLoopParam, cell)->paramval,
						  columns))
					return true;
			return reads((Node *) join->joinqual, columns);
		default:
			return true;
	}
}

bool
rq_are_unread(const PlanState *scan, const List *attributes)
{
	const PlannedStmt *statement = scan->state->es_plannedstmt;
	Columns columns = {(int) ((const Scan *) scan->plan)->scanrelid,
					   unconstify(List *, attributes)};
	List *ancestry = NIL;
	ListCell *cell;

	if (attributes == NIL)
		return true;
	if (!pass_on(scan->plan->targetlist, &columns))
		return false;
	if (!find_ancestry(statement->planTree, scan->plan, &ancestry))
		foreach(cell, statement->subplans)
			if (find_ancestry(lfirst(cell), scan->plan, &ancestry))
				break;
	for (int i = 1; i < list_length(ancestry) && columns.numbers != NIL; i++)
	{
		const Plan *plan = list_nth(ancestry, i);

		columns.varno = innerPlan(plan) == list_nth(ancestry, i - 1)
							? INNER_VAR
							: OUTER_VAR;
		if (may_read(plan, &columns) || !pass_on(plan->targetlist, &columns))
			return false;
	}
	return columns.numbers == NIL;
}
