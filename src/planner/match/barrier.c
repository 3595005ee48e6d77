/*
 * barrier.c
 *	  Finds the conditions that a security barrier keeps from a table.
 *
 * Every form is strict, so an outer join in the view does no harm.  A row that
 * it adds in place of a skipped one has NULL for the column, and is removed
 * too.
 */
#include "planner/match/barrier.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"

#include "planner/match/terms.h"

/* Returns the first subquery at or below a relation that has no plan yet. */
static RelOptInfo *
first_unplanned(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	if (rel == NULL || IS_DUMMY_REL(rel))
		return NULL;
	if (!planner_rt_fetch(rel->relid, root)->inh)
		return rel->rtekind == RTE_SUBQUERY && rel->subroot == NULL ? rel
																	: NULL;
	foreach(cell, root->append_rel_list)
	{
		const AppendRelInfo *link = lfirst(cell);
		RelOptInfo *found =
			link->parent_relid == rel->relid
				? first_unplanned(root,
								  root->simple_rel_array[link->child_relid])
				: NULL;

		if (found != NULL)
			return found;
	}
	return NULL;
}

/*
 * Returns the barrier whose subquery a level is, or NULL.  The server links the
 * two only afterwards.  But set_base_rel_sizes() plans subqueries in the order
 * of the range table, and an append relation's in that of its members.  Every
 * other kind of subquery is planned before its parent has sized any relation,
 * or is an arm of a set operation, where no relation has conditions.
 */
static RelOptInfo *
barrier_of(const PlannerInfo *root)
{
	PlannerInfo *parent = root->parent_root;

	if (parent == NULL || parent->all_baserels == NULL ||
		parent->simple_rel_array == NULL)
		return NULL;
	for (int i = 1; i < parent->simple_rel_array_size; i++)
	{
		RelOptInfo *rel = parent->simple_rel_array[i];

		if (rel != NULL && rel->reloptkind == RELOPT_BASEREL &&
			(rel = first_unplanned(parent, rel)) != NULL)
			return planner_rt_fetch(rel->relid, parent)->security_barrier
					   ? rel
					   : NULL;
	}
	return NULL;
}

/*
 * Does each row of a query's result depend on its own rows of the tables alone?
 */
static bool
passes_rows_on(const Query *query)
{
	return !query->hasAggs && !query->hasWindowFuncs && !query->hasTargetSRFs &&
		   query->groupClause == NIL && query->groupingSets == NIL &&
		   query->havingQual == NULL && query->distinctClause == NIL &&
		   query->limitCount == NULL && query->limitOffset == NULL &&
		   query->setOperations == NULL;
}

typedef struct Translation
{
	List *outputs; /* of the view */
	int view, table;
	bool failed;
} Translation;

/* Puts the table's columns in place of the view's. */
static Node *
translate(Node *node, void *context)
{
	Translation *translation = context;

	if (node == NULL || !(IsA(node, Var) || IsA(node, PlaceHolderVar)))
		return expression_tree_mutator(node, translate, context);

	const Var *column = (Var *) node;
	const TargetEntry *output =
		IsA(node, Var) && column->varno == translation->view
			? get_tle_by_resno(translation->outputs, column->varattno)
			: NULL;

	if (output != NULL && IsA(output->expr, Var) &&
		((Var *) output->expr)->varno == translation->table)
		return (Node *) copyObject(output->expr);
	translation->failed = true;
	return node;
}

/* Lists the conditions as bare expressions. */
static List *
expressions_above(PlannerInfo *root, const RelOptInfo *rel)
{
	if (rel->reloptkind == RELOPT_OTHER_MEMBER_REL)
	{
		AppendRelInfo *link = root->append_rel_array[rel->relid];

		return (List *) adjust_appendrel_attrs(
			root,
			(Node *) expressions_above(
				root, root->simple_rel_array[link->parent_relid]),
			1, &link);
	}

	const RelOptInfo *view = barrier_of(root);
	List *found = NIL;
	ListCell *cell;

	if (view == NULL || !passes_rows_on(root->parse))
		return NIL;
	foreach(cell,
			list_concat(extract_actual_clauses(view->baserestrictinfo, false),
						expressions_above(root->parent_root, view)))
	{
		Translation translation = {root->parse->targetList, (int) view->relid,
								   (int) rel->relid};
		RqForm form;

		if (!rq_form_of(lfirst(cell), &form))
			continue;

		Node *condition = translate(lfirst(cell), &translation);

		if (!translation.failed)
			found = lappend(found, condition);
	}
	return found;
}

List *
rq_conditions_above(PlannerInfo *root, RelOptInfo *rel)
{
	List *conditions =
		root->parent_root != NULL ? expressions_above(root, rel) : NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *condition = make_simple_restrictinfo(root, lfirst(cell));

		condition->security_level = RQ_ABOVE_BARRIER;
		lfirst(cell) = condition;
	}
	return conditions;
}

bool
rq_may_hide_rows(const PlannerInfo *root)
{
	for (; root != NULL; root = root->parent_root)
		if (root->qual_security_level > 0 || barrier_of(root) != NULL)
			return true;
	return false;
}
