/*
 * pricing.c
 *	  Gives a path on our indexes its true cost, and the cost that it bids.
 */
#include "planner/cost/pricing.h"

#include <math.h>

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"

#include "planner/cost/call_cost.h"
#include "planner/cost/heap_skip.h"

/* These are times with a warm cache, in units of cpu_operator_cost. */
#define OUR_ROW_COST 20		 /* judging an entry and fetching its row */
#define RIVAL_ROW_COST 5	 /* fetching a row in about the table's order */
#define REVISIT_COST 10		 /* pinning and locking a page once more */
#define BITMAP_SCAN_COST 400 /* setting up a bitmap scan */
#define BITMAP_ROW_COST 2	 /* recording and looking up a verdict */

typedef struct KnownCall
{
	Expr *call;
	const IndexOptInfo *index;
	RqCallCost cost;

	/*
	 * The shares of rows that pass the test of boxes, and the cheaper filters.
	 */
	Selectivity candidates, reaching;
} KnownCall;

static const KnownCall *
know(RqPricing *pricing, const RqIndexedCall *call)
{
	List *cheaper = NIL;
	ListCell *cell;

	foreach(cell, pricing->known)
	{
		const KnownCall *known = lfirst(cell);

		if (known->call == call->call && known->index == call->scan->indexinfo)
			return known;
	}

	KnownCall *known = palloc(sizeof(KnownCall));

	known->call = call->call;
	known->index = call->scan->indexinfo;
	known->candidates = call->scan->indexselectivity;
	known->cost = rq_call_cost(pricing->root, call);
	foreach(cell, pricing->rel->baserestrictinfo)
		if (lfirst_node(RestrictInfo, cell)->eval_cost.per_tuple <
			known->cost.declared)
			cheaper = lappend(cheaper, lfirst(cell));
	known->reaching = clauselist_selectivity(
		pricing->root, cheaper, (int) pricing->rel->relid, JOIN_INNER, NULL);
	pricing->known = lappend(pricing->known, known);
	return known;
}

/*
 * Drops the later ones of calls that are the same: the server charges each
 * once.
 */
static List *
distinct_calls(List *calls)
{
	List *seen = NIL;
	ListCell *cell;

	foreach(cell, calls)
	{
		Expr *call = ((RqIndexedCall *) lfirst(cell))->call;

		if (list_member_ptr(seen, call))
			calls = foreach_delete_current(calls, cell);
		else
			seen = lappend(seen, call);
	}
	return calls;
}

/* The rows of a table that a path's index conditions select. */
static double
rows_selected(Path *path)
{
	Selectivity selectivity = 1;
	Cost unused;

	if (IsA(path, IndexPath))
		selectivity = ((IndexPath *) path)->indexselectivity;
	else if (IsA(path, BitmapHeapPath))
		cost_bitmap_tree_node(((BitmapHeapPath *) path)->bitmapqual, &unused,
							  &selectivity);
	else if (path->pathtype != T_SeqScan)
		return path->rows;
	return clamp_row_est(selectivity * path->parent->tuples);
}

/* A bitmap that outgrows work_mem fetches all rows of some pages. */
double
rq_rows_fetched(PlannerInfo *root, Path *path)
{
	double rows = rows_selected(path);

	if (IsA(path, BitmapHeapPath))
		(void) compute_bitmap_pages(root, path->parent,
									((BitmapHeapPath *) path)->bitmapqual, 1,
									NULL, &rows);
	return rows;
}

/*
 * Adds to a path's run cost an amount that its processes share, as the server
 * does.
 */
static void
charge(Path *path, Cost cost)
{
	path->total_cost =
		Max(path->total_cost + cost / rq_processes(path), path->startup_cost);
}

static void
charge_at_start(Path *path, Cost cost)
{
	path->startup_cost += cost;
	path->total_cost += cost;
}

/*
 * The server charges for reading a page once, however often a scan returns to
 * it.
 */
static Cost
revisit_cost(const Path *path, double rows)
{
	double pages = Max(path->parent->pages, 1);

	return Max(rows + pages * expm1(-rows / pages), 0) * REVISIT_COST *
		   cpu_operator_cost;
}

static Cost
judging_cost(RqPricing *pricing, Path *path, const RqIndexedCall *call)
{
	const KnownCall *known = know(pricing, call);
	double candidates =
		Min(rows_selected(&call->scan->path), rows_selected(path));

	return candidates * known->reaching * known->cost.candidate;
}

/*
 * Returns the share of a plain scan's rows that it reads from the table, and
 * charges for no more.
 */
static double
share_visited(RqPricing *pricing, IndexPath *scan, List *calls)
{
	double decided = 1;
	ListCell *cell;

	if (!rq_can_skip_heap(pricing->root, scan))
		return 1;
	foreach(cell, calls)
		decided *= 1 - know(pricing, lfirst(cell))->cost.undecided;
	return rq_cost_heap_skip(pricing->root, scan, 1 - decided);
}

Path *
rq_with_true_rows(PlannerInfo *root, Path *path)
{
	bool was_guessed = false;
	ListCell *cell;

	if (!IsA(path, IndexPath) || path->param_info != NULL)
		return path;
	foreach(cell, rq_path_calls(path))
	{
		const IndexClause *clause = ((RqIndexedCall *) lfirst(cell))->clause;
		RestrictInfo *derived = linitial(clause->indexquals);

		if (!IsA(get_rightop(derived->clause), Const) ||
			!rq_is_guessed(derived))
			continue;

		/* This is the server's cache of the condition's selectivity. */
		derived->norm_selec =
			clause_selectivity(root, (Node *) clause->rinfo,
							   (int) path->parent->relid, JOIN_INNER, NULL);
		was_guessed = true;
	}
	if (!was_guessed)
		return path;

	IndexPath *copy = makeNode(IndexPath);

	*copy = *(IndexPath *) path;
	cost_index(copy, root, 1, false);
	return &copy->path;
}

void
rq_price_truly(RqPricing *pricing, Path *path)
{
	List *calls = distinct_calls(rq_path_judged_calls(path));
	double fetched = rq_rows_fetched(pricing->root, path);
	Cost change = 0;
	ListCell *cell;

	if (IsA(path, IndexPath))
	{
		double visited = share_visited(pricing, (IndexPath *) path, calls);

		if (path->param_info == NULL)
			change = revisit_cost(path, fetched * visited);
	}
	else if (IsA(path, BitmapHeapPath) && calls != NIL)
	{
		charge_at_start(path, BITMAP_SCAN_COST * cpu_operator_cost);
		change = fetched * BITMAP_ROW_COST * cpu_operator_cost;
	}
	foreach(cell, calls)
	{
		const KnownCall *known = know(pricing, lfirst(cell));

		charge_at_start(path, known->cost.prepare);
		change += judging_cost(pricing, path, lfirst(cell)) -
				  fetched * known->cost.declared;
	}
	charge(path,
		   change - fetched * rq_spared_by_engine(pricing->root,
												  rq_path_other_calls(path)));
}

RqPricing
rq_pricing_begin(PlannerInfo *root, RelOptInfo *rel, List *paths)
{
	RqPricing pricing = {root, rel, rel->rows};
	ListCell *cell;

	foreach(cell, paths)
		if (rq_path_index_scans(lfirst(cell)) != NIL &&
			!rq_path_is_ours(lfirst(cell)))
			pricing.rival_rows =
				Max(pricing.rival_rows, rows_selected(lfirst(cell)));
	return pricing;
}

/*
 * A rival pays the declared cost for each of its rows, and we pay a share of
 * that for each of ours: the time that we take for one over the time that the
 * rival takes.  Its rows come to the call unless a cheaper filter removes them,
 * and most are then ruled out by their boxes.
 */
static double
share_to_pay(RqPricing *pricing, const KnownCall *known)
{
	const RqCallCost *cost = &known->cost;
	double reaching =
		known->reaching * pricing->rel->tuples / Max(pricing->rival_rows, 1);
	Cost ours = OUR_ROW_COST * cpu_operator_cost + cost->candidate;
	Cost rival =
		RIVAL_ROW_COST * cpu_operator_cost +
		Min(reaching, 1) *
			(cost->reject + known->candidates * (cost->test - cost->reject));

	return Min(RQ_SURE_FACTOR * ours / rival, 1);
}

/* Has a table, or else the first of its children, an index of ours? */
static bool
has_our_index(PlannerInfo *root, Index table)
{
	const RelOptInfo *rel = root->simple_rel_array[table];
	ListCell *cell;

	foreach(cell, rel != NULL ? rel->indexlist : NIL)
		if (rq_is_our_index(lfirst(cell)))
			return true;
	foreach(cell,
			root->simple_rte_array[table]->inh ? root->append_rel_list : NIL)
		if (lfirst_node(AppendRelInfo, cell)->parent_relid == table)
			return has_our_index(root,
								 lfirst_node(AppendRelInfo, cell)->child_relid);
	return false;
}

/*
 * Might a join be turned round, and still use an index of ours?  The rival is
 * then not PostGIS, and neither order is surely the faster.
 */
static bool
has_mirror(const RqPricing *pricing, const RqIndexedCall *call)
{
	int other;

	return bms_get_singleton_member(
			   bms_difference(call->clause->rinfo->clause_relids,
							  pricing->rel->relids),
			   &other) &&
		   has_our_index(pricing->root, other);
}

Cost
rq_bid(RqPricing *pricing, Path *path)
{
	Path bid = *path;
	ListCell *cell;

	foreach(cell, distinct_calls(rq_path_judged_calls(path)))
	{
		const KnownCall *known = know(pricing, lfirst(cell));
		double share = share_to_pay(pricing, known);

		if (share < 1 && !has_mirror(pricing, lfirst(cell)))
			charge(&bid, (share - 1) * known->cost.declared *
							 rq_rows_fetched(pricing->root, path));
	}
	return bid.total_cost;
}
