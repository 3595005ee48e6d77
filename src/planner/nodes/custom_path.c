/*
 * custom_path.c
 *	  Turns the server's index paths into those of our scan nodes.
 *
 * The CustomPath has the original as its child, so the server reparameterizes
 * that for partitionwise joins, and makes its plan: which conditions go to the
 * index, which to the filter, and in what order.  Our plan is then put together
 * from the child's.
 */
#include "planner/nodes/custom_path.h"

#include "access/sysattr.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/paramassign.h"
#include "optimizer/paths.h"
#include "optimizer/placeholder.h"
#include "optimizer/restrictinfo.h"

#include "catalog/postgis.h"
#include "executor/bitmap_scan.h"
#include "executor/index_scan.h"
#include "executor/plan.h"
#include "planner/cost/heap_skip.h"
#include "planner/match/calls.h"
#include "planner/match/guards.h"
#include "planner/match/stand_in.h"

/* A plan that is being made. */
typedef struct Making
{
	PlannerInfo *root;
	RelOptInfo *rel;
	List *clauses; /* all of the scan's, in the order of testing */
	List *calls;   /* the RqIndexedCalls that have no number yet */
	RqScanPlan plan;
} Making;

/* Returns what a plan's "guards" has for a condition, or for a sort key. */
static List *
guards_of(const Making *making, const RqForm *form, const RqKeyTerms *terms,
		  RestrictInfo *condition)
{
	List *arguments =
		rq_guarded_arguments(making->root, making->rel, form, terms, condition);

	return arguments != NIL
			   ? rq_guards_of(making->clauses, condition, arguments)
			   : NIL;
}

/*
 * ALTER INDEX invalidates only the index, which the server's plans do not
 * depend on.  One that relies on the option "leakproof" must.
 */
static void
depend_on(PlannerInfo *root, const IndexOptInfo *index)
{
	root->glob->relationOids =
		lappend_oid(root->glob->relationOids, index->indexoid);
}

/*
 * Adds a call to the plan unless it has an equal one, and returns its number.
 */
static int
add_call(Making *making, const RqIndexedCall *call)
{
	RqScanPlan *plan = &making->plan;
	List *terms = rq_terms_store(&call->terms);
	ListCell *cell;

	if (call->terms.only_selects)
		depend_on(making->root, call->scan->indexinfo);
	foreach(cell, plan->calls)
		if (equal(lfirst(cell), call->call) &&
			equal(list_nth(plan->terms, foreach_current_index(cell)), terms))
			return foreach_current_index(cell);
	plan->calls = lappend(plan->calls, call->call);
	plan->terms = lappend(plan->terms, terms);
	plan->guards =
		lappend(plan->guards, guards_of(making, &call->form, &call->terms,
										call->clause->rinfo));
	return list_length(plan->calls) - 1;
}

/*
 * Replaces outer tables' columns by the parameters of nested loops, as the
 * server's replace_nestloop_params() does.  A PlaceHolderVar is a parameter
 * only if the outer tables alone can compute it.
 */
static Node *
as_parameters(Node *node, void *context)
{
	PlannerInfo *root = context;

	if (node != NULL && IsA(node, Var) &&
		bms_is_member(((Var *) node)->varno, root->curOuterRels))
		return (Node *) replace_nestloop_param_var(root, (Var *) node);
	if (node != NULL && IsA(node, PlaceHolderVar) &&
		bms_is_subset(
			rq_placeholder_info(root, (PlaceHolderVar *) node)->ph_eval_at,
			root->curOuterRels))
		return (Node *) replace_nestloop_param_placeholdervar(
			root, (PlaceHolderVar *) node);
	return expression_tree_mutator(node, as_parameters, root);
}

/*
 * Numbers the placeholders among one scan's keys, whose calls are the next
 * ones.
 */
static void
number_placeholders(Making *making, List *keys)
{
	ListCell *key;

	foreach(key, keys)
	{
		if (rq_placeholder_call(lfirst(key)) < 0)
			continue;
		if (making->calls == NIL)
			elog(ERROR, "rqtree placeholder has no call");
		lfirst(key) = rq_placeholder_make(
			lfirst(key), add_call(making, linitial(making->calls)));
		making->calls = list_delete_first(making->calls);
	}
}

/*
 * Puts the calls in place of their placeholders, in what EXPLAIN shows.  The
 * server makes parameters in our own node's expressions, but it has finished
 * with those of the children.
 */
static void
show_calls(PlannerInfo *root, const RqScanPlan *plan, BitmapIndexScan *scan)
{
	ListCell *key, *original;

	forboth(key, scan->indexqual, original, scan->indexqualorig)
	{
		int number = rq_placeholder_call(lfirst(key));

		if (number >= 0 && plan->calls != NIL)
			lfirst(original) =
				as_parameters(list_nth(plan->calls, number), root);
	}
}

static void
plan_index_scan(Making *making, IndexScan *child)
{
	RqScanPlan *plan = &making->plan;
	ListCell *cell;

	foreach(cell, child->indexqualorig)
		if (rq_placeholder_call(lfirst(cell)) < 0)
			plan->rechecks = lappend(plan->rechecks, lfirst(cell));
	number_placeholders(making, child->indexqual);
	plan->filter = child->scan.plan.qual;
	plan->index = child->indexid;
	plan->keys = child->indexqual;
	plan->order_keys = child->indexorderby;
	plan->distances = child->indexorderbyorig;

	/*
	 * Computing a distance can raise an error, which the filter may be there to
	 * prevent.  GiST computes it first, but does not meet the same rows before
	 * a LIMIT.  Only a volatile filter waits for a row's turn, since it may
	 * have effects; and not even that if an error could show a hidden row.
	 */
	plan->filter_first = plan->distances != NIL &&
						 (making->root->qual_security_level > 0 ||
						  !contain_volatile_functions((Node *) plan->filter));
}

static void
plan_bitmap_index_scans(Making *making, Plan *child)
{
	ListCell *cell;

	if (IsA(child, BitmapIndexScan))
	{
		BitmapIndexScan *scan = (BitmapIndexScan *) child;

		number_placeholders(making, scan->indexqual);
		show_calls(making->root, &making->plan, scan);
		return;
	}
	foreach(cell, IsA(child, BitmapAnd)
					  ? ((BitmapAnd *) child)->bitmapplans
					  : castNode(BitmapOr, child)->bitmapplans)
		plan_bitmap_index_scans(making, lfirst(cell));
}

static void
plan_bitmap_scan(Making *making, BitmapHeapScan *child)
{
	RqScanPlan *plan = &making->plan;
	Var *tid =
		makeVar((int) child->scan.scanrelid, SelfItemPointerAttributeNumber,
				TIDOID, -1, InvalidOid, 0);
	ListCell *cell;

	plan->filter = child->scan.plan.qual;

	/*
	 * The server leaves the filter's conditions out of the Recheck Cond by
	 * their addresses, and so overlooks the copies in a partitionwise join.
	 */
	child->bitmapqualorig =
		list_difference(child->bitmapqualorig, plan->filter);

	/*
	 * The child's Recheck Cond would evaluate a call under an OR, and before
	 * the filter.  It is dropped, and the filter gets all conditions to make up
	 * for that.
	 */
	foreach(cell, making->calls)
	{
		if (((RqIndexedCall *) lfirst(cell))->under_or)
		{
			child->bitmapqualorig = NIL;
			plan->filter = extract_actual_clauses(making->clauses, false);
			break;
		}
	}
	plan_bitmap_index_scans(making, outerPlan(child));

	/*
	 * With neither a filter nor a column, the child might not fetch rows at
	 * all.
	 */
	child->scan.plan.qual = NIL;
	child->scan.plan.targetlist =
		list_make1(makeTargetEntry((Expr *) tid, 1, NULL, false));
}

/*
 * Did the query write "q <-> column", which the server has turned round for the
 * index?  The sort key has the operator as written, though under UNION ALL only
 * a child's member of its class does.
 */
static bool
is_turned_round(const IndexPath *scan)
{
	const OpExpr *turned = linitial(scan->indexorderbys);
	EquivalenceMember *member;

	if (scan->path.pathkeys == NIL)
		return false;

	EquivalenceClass *order =
		linitial_node(PathKey, scan->path.pathkeys)->pk_eclass;

	/* Only q is compared, since a partition has a column of its own. */
	rq_foreach_member(member, order, scan->path.parent->relids)
	{
		const OpExpr *written = (OpExpr *) member->em_expr;

		if (IsA(written, OpExpr) && written->opno == turned->opno &&
			(bms_overlap(member->em_relids, scan->path.parent->relids) ||
			 !member->em_is_child) &&
			list_member(written->args, lsecond(turned->args)))
			return equal(linitial(written->args), lsecond(turned->args));
	}
	return false;
}

/*
 * Turns the distance back, since PostGIS 3.3 can find another one the other way
 * round for a collection with an empty member.
 */
static void
restore_distance(RqScanPlan *plan)
{
	OpExpr *distance = copyObject(linitial_node(OpExpr, plan->distances));

	distance->args =
		list_make2(lsecond(distance->args), linitial(distance->args));
	plan->distances = list_make1(distance);
}

/*
 * Gives an ordered scan the distance as it was written.  If that had a
 * stand-in, the order key gets its query.
 */
static void
plan_order(Making *making, const IndexPath *scan)
{
	RqScanPlan *plan = &making->plan;
	Expr *written = rq_written_distance(linitial(scan->indexorderbys));
	OpExpr *key = linitial(plan->order_keys);
	List *guards = NIL;
	RqKeyTerms terms;
	RqForm form;

	if (written != NULL)
	{
		if (!rq_form_of_distance(written, &form) ||
			!rq_find_terms(scan->indexinfo, &form, NULL, &terms))
			elog(ERROR, "sort key of an rqtree scan has no known form");
		guards = guards_of(making, &form, &terms, NULL);
		plan->distances = list_make1(written);

		/* GiST's plan filters all rows before it computes any distance. */
		plan->filter_first = true;
		lsecond(key->args) = form.arguments[!terms.side];
		depend_on(making->root, scan->indexinfo);
	}
	else if (is_turned_round(scan))
		restore_distance(plan);
	plan->guards = lappend(plan->guards, guards);
}

/* Lists the distances that a scan will test, or may put out. */
static List *
distances_of(const PlannerInfo *root, const Path *path)
{
	return rq_distance_calls(list_make3(
		path->parent->baserestrictinfo,
		path->param_info != NULL ? path->param_info->ppi_clauses : NIL,
		bms_membership(root->all_baserels) == BMS_SINGLETON
			? root->processed_tlist
			: NIL));
}

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist,
		  List *clauses, List *children)
{
	Path *original = linitial(path->custom_paths);
	CustomScan *node = makeNode(CustomScan);
	Plan *child = linitial(children);
	Making making = {root, rel, clauses, rq_path_calls(original)};
	RqScanPlan *plan = &making.plan;

	plan->shape_indexes =
		rq_shape_indexes_of(root, list_concat(rq_path_other_calls(original),
											  distances_of(root, &path->path)));

	/*
	 * This tests the conditions without a column.  Our node will get its own.
	 */
	if (IsA(child, Result))
		child = outerPlan(child);

	if (IsA(child, IndexScan))
	{
		const IndexPath *scan = castNode(IndexPath, original);

		plan_index_scan(&making, (IndexScan *) child);
		if (plan->distances != NIL)
			plan_order(&making, scan);
		plan->may_skip_heap =
			rq_allows_index_only(rel) && plan->distances == NIL;
		plan->idle_columns = rq_idle_columns(root, scan);
		node->methods = &rq_index_scan_methods;
	}
	else if (IsA(child, BitmapHeapScan))
	{
		plan_bitmap_scan(&making, (BitmapHeapScan *) child);
		node->methods = &rq_bitmap_scan_methods;
		node->custom_plans = list_make1(child);
	}
	else
		elog(ERROR, "rqtree cannot run a plan node of type %d",
			 (int) nodeTag(child));
	node->scan.scanrelid = rel->relid;
	node->scan.plan.targetlist = tlist;
	node->flags = path->flags;
	rq_scan_plan_store(node, plan);
	return &node->scan.plan;
}

bool
rq_path_needs_node(PlannerInfo *root, Path *path)
{
	const IndexPath *scan = (IndexPath *) path;

	return (IsA(path, IndexPath) && rq_is_our_index(scan->indexinfo) &&
			(scan->indexorderbys != NIL || rq_can_skip_heap(root, scan))) ||
		   rq_path_calls(path) != NIL ||
		   (rq_path_is_ours(path) && (rq_path_other_calls(path) != NIL ||
									  distances_of(root, path) != NIL));
}

static const CustomPathMethods methods = {.CustomName = "RQTreeScan",
										  .PlanCustomPath = make_plan};

Path *
rq_path_unwrap(Path *path)
{
	const CustomPath *custom = (CustomPath *) path;

	return IsA(path, CustomPath) && custom->methods == &methods
			   ? linitial(custom->custom_paths)
			   : NULL;
}

Path *
rq_path_wrap(Path *path)
{
	CustomPath *custom = makeNode(CustomPath);
	ListCell *cell;

	/*
	 * The scan will not apply the operator that PostGIS derived from a call, so
	 * the server must not conclude from it that some other condition needs no
	 * testing.
	 */
	foreach(cell, rq_path_calls(path))
	{
		RestrictInfo *derived =
			linitial(((RqIndexedCall *) lfirst(cell))->clause->indexquals);

		derived->clause = rq_placeholder_make(derived->clause, 0);
	}

	custom->path = *path;
	custom->path.type = T_CustomPath;
	custom->path.pathtype = T_CustomScan;
	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->custom_paths = list_make1(path);
	custom->methods = &methods;
	return &custom->path;
}
