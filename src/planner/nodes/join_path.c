/*
 * join_path.c
 *	  The path of the join node, and making its plan.
 */
#include "planner/nodes/join_path.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "catalog/postgis.h"
#include "executor/join/join.h"
#include "planner/match/calls.h"

/*
 * Finds a column in a target list.  Since version 16, a column's Var or
 * PlaceHolderVar says which outer joins have been done, so equal() would take
 * it for another above this join.
 */
static TargetEntry *
find_column(List *columns, const Node *node)
{
	const Var *var = (const Var *) node;
	ListCell *cell;

	foreach(cell, IsA(node, Var) || IsA(node, PlaceHolderVar) ? columns : NIL)
	{
		const Node *other = (Node *) lfirst_node(TargetEntry, cell)->expr;

		if (nodeTag(other) == nodeTag(node) &&
			(IsA(node, Var)
				 ? var->varno == ((const Var *) other)->varno &&
					   var->varattno == ((const Var *) other)->varattno
				 : ((const PlaceHolderVar *) node)->phid ==
					   ((const PlaceHolderVar *) other)->phid))
			return lfirst(cell);
	}
	return NULL;
}

/*
 * Gives the scan tuple's columns the form that they have in the join's output.
 */
static bool
take_forms(Node *node, void *columns)
{
	TargetEntry *column = node != NULL ? find_column(columns, node) : NULL;

	if (column == NULL)
		return expression_tree_walker(node, take_forms, columns);
	column->expr = (Expr *) node;
	return false;
}

/* Writes an expression with those forms, so that the server can resolve it. */
static Node *
in_scan_terms(Node *node, void *columns)
{
	TargetEntry *column = node != NULL ? find_column(columns, node) : NULL;

	return column != NULL
			   ? (Node *) copyObject(column->expr)
			   : expression_tree_mutator(node, in_scan_terms, columns);
}

static List *
conditions_of(List *clauses, List *columns)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach(cell, clauses)
		conditions = lappend(
			conditions,
			in_scan_terms((Node *) lfirst_node(RestrictInfo, cell)->clause,
						  columns));
	return conditions;
}

static List *
scan_columns(const RqJoinPath *path, List *children)
{
	List *columns = NIL;
	ListCell *child, *cell;

	foreach(child, children)
		foreach(cell, ((Plan *) lfirst(child))->targetlist)
			columns =
				lappend(columns,
						makeTargetEntry(lfirst_node(TargetEntry, cell)->expr,
										(AttrNumber) (list_length(columns) + 1),
										NULL, false));
	(void) take_forms((Node *) path->outputs, columns);
	return copyObject(columns);
}

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *custom, List *tlist,
		  List *unused, List *children)
{
	const RqJoinPath *path = (RqJoinPath *) custom;
	const RqJoinClauses *clauses = &path->clauses;
	List *columns = scan_columns(path, children);
	CustomScan *node = makeNode(CustomScan);
	int build = path->build;
	List *conditions =
		list_make4(clauses->before, clauses->after, clauses->filter,
				   clauses->form.is_distance ? clauses->spatial : NULL);
	RqJoinPlan plan = {
		.sides = {{clauses->types[!build],
				   conditions_of(clauses->guards[!build], columns)},
				  {clauses->types[build],
				   conditions_of(clauses->guards[build], columns)}},
		.call =
			(Expr *) in_scan_terms((Node *) clauses->spatial->clause, columns),
		.build_argument = clauses->arguments[build],
		.radius_side = clauses->radius_rel == build ? RQ_BUILD : RQ_PROBE,
		.before = conditions_of(clauses->before, columns),
		.after = conditions_of(clauses->after, columns),
		.filter = conditions_of(clauses->filter, columns),
		.shape_index = path->shape_index,
		.shape_indexes = rq_shape_indexes_of(
			root, list_concat(rq_predicate_calls(conditions),
							  rq_distance_calls(list_make2(
								  conditions, root->processed_tlist))))};

	node->scan.plan.targetlist = tlist;
	node->flags = custom->flags;
	node->custom_plans = children;
	node->custom_scan_tlist = columns;
	node->methods = &rq_join_methods;
	rq_join_plan_store(node, &plan);
	return &node->scan.plan;
}

static const CustomPathMethods methods = {.CustomName = "RQTreeJoin",
										  .PlanCustomPath = make_plan};

RqJoinPath *
rq_as_join_path(Path *path)
{
	return IsA(path, CustomPath) && ((CustomPath *) path)->methods == &methods
			   ? (RqJoinPath *) path
			   : NULL;
}

RqJoinPath *
rq_join_path_make(RelOptInfo *join, const RqJoinClauses *clauses, Path *probe,
				  Path *build)
{
	RqJoinPath *result =
		(RqJoinPath *) newNode(sizeof(RqJoinPath), T_CustomPath);
	Path *path = &result->custom.path;

	result->clauses = *clauses;
	result->build = build->parent == clauses->rels[1];
	result->outputs = join->reltarget->exprs;
	result->custom.flags = CUSTOMPATH_SUPPORT_PROJECTION;
	result->custom.custom_paths = list_make2(probe, build);
	result->custom.methods = &methods;
	path->pathtype = T_CustomScan;
	path->parent = join;
	path->pathtarget = join->reltarget;
	path->parallel_safe =
		join->consider_parallel && probe->parallel_safe && build->parallel_safe;
	path->rows = join->rows;
	if (list_member_ptr(probe->parent->partial_pathlist, probe))
	{
		path->parallel_workers = probe->parallel_workers;
		path->parallel_aware = clauses->types[result->build] != JOIN_INNER;
		path->rows = clamp_row_est(join->rows / rq_processes(path));
	}
	return result;
}
