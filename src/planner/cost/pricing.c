/*
 * pricing.c
 *	  Corrects the costs that the server has given to paths with calls.
 */
#include "planner/cost/pricing.h"

#include <float.h>
#include <math.h>

#include "access/sysattr.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "planner/cost/call_cost.h"
#include "planner/cost/heap_skip.h"

/* These are times with a warm cache, in units of cpu_operator_cost. */
#define OUR_SCAN_COST 50	 /* starting a scan and descending the tree */
#define OUR_ROW_COST 20		 /* judging an entry and fetching its row */
#define RIVAL_ROW_COST 5	 /* fetching a row in about the table's order */
#define REVISIT_COST 10		 /* pinning and locking a page once more */
#define BITMAP_SCAN_COST 400 /* setting up a bitmap scan */
#define BITMAP_ROW_COST 2	 /* recording and looking up a verdict */

/* With so few rows on its inner side, a join may do better without an index. */
#define FEW_ROWS 32

/* A sequential scan can beat an index scan of this share of the table. */
#define WIDE_SHARE 0.25

/* An estimate is relied on only if it leads by this factor. */
#define SURE_FACTOR 4

/* The server takes costs that are within 1% of each other to be equal. */
#define FUZZ 1.02

typedef struct KnownCall
{
	FuncExpr *call;
	const IndexOptInfo *index;
	RqCallCost cost;

	/*
	 * The shares of rows that pass the test of boxes, and the cheaper filters.
	 */
	Selectivity candidates, reaching;
} KnownCall;

static bool
is_join_call(const RqPricing *pricing, const RqIndexedCall *call)
{
	return !bms_is_subset(call->clause->rinfo->clause_relids,
						  pricing->rel->relids);
}

static Selectivity
restrict_selectivity(const RqPricing *pricing, List *clauses)
{
	return clauselist_selectivity(pricing->root, clauses,
								  (int) pricing->rel->relid, JOIN_INNER, NULL);
}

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
	known->reaching = restrict_selectivity(pricing, cheaper);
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
		FuncExpr *call = ((RqIndexedCall *) lfirst(cell))->call;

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
	double processes = Max(path->parallel_workers, 1);

	if (path->parallel_workers > 0 && parallel_leader_participation)
		processes += Max(1 - 0.3 * path->parallel_workers, 0);
	path->total_cost =
		Max(path->total_cost + cost / processes, path->startup_cost);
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
recheck_cost(RqPricing *pricing, Path *path, const RqIndexedCall *call)
{
	const KnownCall *known = know(pricing, call);
	double candidates =
		Min(rows_selected(&call->scan->path), rows_selected(path));

	return candidates * known->reaching * known->cost.remaining *
		   known->cost.test;
}

/* Returns the share of a plain scan's rows that it reads from the table, and
 * charges for no more. */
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

void
rq_price_truly(RqPricing *pricing, Path *path)
{
	List *calls = distinct_calls(rq_path_calls(path));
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

		/*
		 * We charge for fetching and preparing the query geometry.  A
		 * sequential scan has to do that too, but the server charges it
		 * nothing. So the charge is capped at what that scan pays for half of
		 * its calls, or a tiny table would always be scanned in full.
		 */
		charge_at_start(path, Min(known->cost.prepare,
								  known->cost.declared *
									  Max(pricing->rel->tuples - 1, 0) / 2));
		change += recheck_cost(pricing, path, lfirst(cell)) -
				  fetched * known->cost.declared;
	}
	charge(path, change);
}

/* The mean cost of a call on a row that the index has not selected. */
static Cost
filter_cost(const KnownCall *known)
{
	return known->cost.reject +
		   known->candidates * (known->cost.test - known->cost.reject);
}

/*
 * What must be added to a truly priced path to weigh it against rivals that are
 * charged the declared costs.  The widest of them fetches "rival_share" of the
 * table.
 */
static Cost
surcharge(RqPricing *pricing, Path *path, Selectivity rival_share)
{
	double fetched = rq_rows_fetched(pricing->root, path);
	Cost sum = 0;
	ListCell *cell;

	foreach(cell, distinct_calls(rq_path_calls(path)))
	{
		const KnownCall *known = know(pricing, lfirst(cell));
		Cost rechecks = recheck_cost(pricing, path, lfirst(cell));
		Cost our_row = OUR_ROW_COST * cpu_operator_cost + rechecks / fetched;
		Cost rival_row =
			RIVAL_ROW_COST * cpu_operator_cost +
			Min(known->reaching / rival_share, 1) * filter_cost(known);
		double share = our_row < rival_row ? our_row / rival_row : 1;

		sum += Max(fetched * known->cost.declared * share - rechecks, 0);
	}
	return sum;
}

/*
 * The rows of the table that a join's call is true of, for each row of its
 * other side.
 */
static double
rows_joined(const RqPricing *pricing, const RqIndexedCall *call)
{
	RestrictInfo *clause = call->clause->rinfo;
	Relids outer = bms_difference(clause->clause_relids, pricing->rel->relids);
	SpecialJoinInfo join = {.type = T_SpecialJoinInfo,
							.min_lefthand = outer,
							.min_righthand = pricing->rel->relids,
							.syn_lefthand = outer,
							.syn_righthand = pricing->rel->relids,
							.jointype = JOIN_INNER};

	/*
	 * The result is cached in the clause, where sizing the join will find it.
	 */
	return pricing->rel->tuples * clause_selectivity(pricing->root,
													 (Node *) clause, 0,
													 JOIN_INNER, &join);
}

/*
 * Would a join be faster with the call as its filter, on the pairs that its
 * other clauses leave, than with this parameterized path?
 */
static bool
join_filter_is_faster(RqPricing *pricing, Path *path, const RqIndexedCall *call)
{
	const RqCallCost *cost = &know(pricing, call)->cost;
	RelOptInfo *rel = pricing->rel;
	List *others = NIL;
	ListCell *cell;

	foreach(cell, path->param_info->ppi_clauses)
		if (!rq_clauses_have_call(rel, lfirst(cell)))
			others = lappend(others, lfirst(cell));

	double pairs = rel->rows * restrict_selectivity(pricing, others);

	if (pairs > FEW_ROWS && pairs > rel->tuples / 2)
		return false;

	/* Only a table's sole row is sure to stay in PostGIS's cache. */
	Cost reject = rel->rows > 1 ? cost->reject : cost->cached_reject;
	Cost test = rel->rows > 1 ? cost->test : cost->cached_test;
	double candidates = rows_joined(pricing, call);
	double tested = others != NIL ? Min(pairs, candidates)
								  : candidates * pairs / Max(rel->tuples, 1);

	return pairs * (RIVAL_ROW_COST * cpu_operator_cost + reject) +
			   tested * (1 - cost->remaining) * test <
		   (OUR_SCAN_COST + candidates * OUR_ROW_COST) * cpu_operator_cost;
}

/* Charges a parameterized path as under GiST if a join filter would beat it. */
static bool
yield_to_join_filter(RqPricing *pricing, Path *path)
{
	List *calls = distinct_calls(rq_path_calls(path));
	bool yields = false;
	Cost declared = 0;
	ListCell *cell;

	foreach(cell, calls)
	{
		const RqIndexedCall *call = lfirst(cell);

		declared += know(pricing, call)->cost.declared;
		yields |= is_join_call(pricing, call) &&
				  join_filter_is_faster(pricing, path, call);
	}
	if (yields)
		charge(path, declared * rq_rows_fetched(pricing->root, path));
	return yields;
}

/* Is it a path on another index, and not one that our new paths improve on? */
static bool
is_rival(const RqPricing *pricing, Path *path)
{
	List *scans = rq_path_index_scans(path);
	ListCell *cell;

	if (list_length(scans) != 1)
		return true;
	foreach(cell, pricing->known)
		if (((KnownCall *) lfirst(cell))->index ==
			linitial_node(IndexPath, scans)->indexinfo)
			return false;
	return true;
}

/* What a rival costs if its order lets the query stop early. */
static Cost
least_cost(const RqPricing *pricing, const Path *rival)
{
	double fraction = pricing->root->tuple_fraction;

	if (rival->pathkeys == NIL || fraction <= 0)
		return rival->total_cost;
	if (fraction >= 1)
		fraction = Min(fraction / rival->rows, 1);
	return rival->startup_cost +
		   fraction * (rival->total_cost - rival->startup_cost);
}

/*
 * Might some rival beat our best path on equal terms?  If none can, true costs
 * only widen our lead.  How often a parameterized one would run is not known
 * yet.
 */
static bool
is_contested(RqPricing *pricing, List *ours, List *rivals,
			 Selectivity rival_share)
{
	Cost best = -1;
	ListCell *cell;

	foreach(cell, ours)
	{
		Path *path = lfirst(cell);

		if (bms_equal(PATH_REQ_OUTER(path), pricing->rel->lateral_relids))
		{
			Cost cost =
				path->total_cost + surcharge(pricing, path, rival_share);

			best = best < 0 ? cost : Min(best, cost);
		}
	}
	foreach(cell, rivals)
	{
		Path *rival = lfirst(cell);

		if (!bms_equal(PATH_REQ_OUTER(rival), pricing->rel->lateral_relids) ||
			least_cost(pricing, rival) < best)
			return true;
	}
	return false;
}

/*
 * What the server has overcharged a sequential scan for the calls that we know.
 */
static Cost
sequential_excess(const RqPricing *pricing)
{
	List *seen = NIL;
	Cost excess = 0;
	ListCell *cell;

	foreach(cell, pricing->known)
	{
		const KnownCall *known = lfirst(cell);

		/* The calls of join clauses are no part of the table's filter. */
		if (list_member_ptr(seen, known->call) ||
			!rq_clauses_contain((Node *) pricing->rel->baserestrictinfo,
								known->call))
			continue;
		seen = lappend(seen, known->call);
		excess += known->cost.declared - known->reaching * filter_cost(known);
	}
	return excess * pricing->rel->tuples;
}

/*
 * The server takes an index's pages to be read from disk, so true costs alone
 * would favour a sequential scan where an index that is in memory is many times
 * faster.  Below WIDE_SHARE the index is the safe choice in either case.
 */
static bool
all_are_wide(const RqPricing *pricing, List *paths)
{
	ListCell *cell;

	foreach(cell, paths)
		if (bms_equal(PATH_REQ_OUTER((Path *) lfirst(cell)),
					  pricing->rel->lateral_relids) &&
			rows_selected(lfirst(cell)) < WIDE_SHARE * pricing->rel->tuples)
			return false;
	return true;
}

/* Does a table have an index, not ours, on a column that a join of its needs?
 */
static bool
has_other_way_in(PlannerInfo *root, const RelOptInfo *rel)
{
	Bitmapset *columns = NULL;
	ListCell *cell, *member;

	foreach(cell, rel->joininfo)
		if (!IsA(lfirst_node(RestrictInfo, cell)->clause, FuncExpr))
			pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause,
						   rel->relid, &columns);
	foreach(cell, rel->has_eclass_joins ? root->eq_classes : NIL)
		foreach(member, lfirst_node(EquivalenceClass, cell)->ec_members)
			if (!lfirst_node(EquivalenceClass, cell)->ec_has_const)
				pull_varattnos(
					(Node *) lfirst_node(EquivalenceMember, member)->em_expr,
					rel->relid, &columns);
	if (bms_is_empty(columns))
		return false;
	foreach(cell, rel->indexlist)
	{
		const IndexOptInfo *index = lfirst(cell);

		if (!rq_is_our_index(index) &&
			(index->indexkeys[0] == 0 ||
			 bms_is_member(index->indexkeys[0] -
							   FirstLowInvalidHeapAttributeNumber,
						   columns)))
			return true;
	}
	return planner_rt_fetch(rel->relid, root)->inh;
}

/*
 * A join may also be driven from this table into the call's other one.  If that
 * has rivals, its paths are on the scale of the declared costs.  So must these
 * be, or this table would be the inner one for no other reason.
 */
static bool
other_side_is_contested(const RqPricing *pricing)
{
	ListCell *cell;

	foreach(cell, pricing->known)
	{
		Relids relids = pull_varnos(
			pricing->root, (Node *) ((KnownCall *) lfirst(cell))->call);

		for (int i = -1; (i = bms_next_member(relids, i)) >= 0;)
		{
			const RelOptInfo *other = i < pricing->root->simple_rel_array_size
										  ? pricing->root->simple_rel_array[i]
										  : NULL;

			if (other != NULL && other != pricing->rel &&
				has_other_way_in(pricing->root, other))
				return true;
		}
	}
	return false;
}

static bool
is_bitmap_and(const Path *path)
{
	return IsA(path, BitmapHeapPath) &&
		   IsA(((const BitmapHeapPath *) path)->bitmapqual, BitmapAndPath);
}

static bool
has_bitmap_and(List *paths)
{
	ListCell *cell;

	foreach(cell, paths)
		if (is_bitmap_and(lfirst(cell)))
			return true;
	return false;
}

/*
 * Where the server has chosen to AND indexes, it has found that cheaper than a
 * scan of one.  A scan of ours alone then takes its place only if it is surely
 * cheaper, since the number of its candidates is little more than a guess.
 */
static void
defer_to_bitmap_ands(List *paths)
{
	ListCell *cell, *other;

	foreach(cell, paths)
	{
		const Path *combined = lfirst(cell);

		foreach(other, is_bitmap_and(combined) ? paths : NIL)
		{
			Path *alone = lfirst(other);

			if (!is_bitmap_and(alone) && alone->pathkeys == NIL &&
				bms_equal(PATH_REQ_OUTER(alone), PATH_REQ_OUTER(combined)) &&
				SURE_FACTOR * alone->total_cost > combined->total_cost)
				alone->total_cost =
					Max(alone->total_cost, FUZZ * combined->total_cost);
		}
	}
}

/*
 * The server ANDs an index into a bitmap if that costs less than the declared
 * cost of the calls that it spares.  That can be hundreds of times too often.
 */
bool
rq_bitmap_is_wasteful(RqPricing *pricing, Path *path)
{
	double rows = rows_selected(path);
	ListCell *cell;

	foreach(cell, rq_path_calls(path))
	{
		const RqIndexedCall *call = lfirst(cell);
		double entries = rows_selected(&call->scan->path);
		double spared =
			rows * (1 / Max(call->scan->indexselectivity, 1e-10) - 1);

		if (!call->under_or && entries * BITMAP_ROW_COST * cpu_operator_cost >
								   SURE_FACTOR * spared *
									   (OUR_ROW_COST * cpu_operator_cost +
										know(pricing, call)->cost.test))
			return true;
	}
	return false;
}

void
rq_price_against_rivals(RqPricing *pricing, RqPaths ours, RqPaths sequential,
						List *others)
{
	Selectivity rival_share = DBL_MIN;
	List *rivals = NIL;
	ListCell *cell;

	foreach(cell, others)
	{
		Path *path = lfirst(cell);

		if (!is_rival(pricing, path))
			continue;
		rivals = lappend(rivals, path);
		rival_share = Max(rival_share,
						  rows_selected(path) / Max(pricing->rel->tuples, 1));
	}

	bool contested = (rivals != NIL && (has_bitmap_and(ours.whole) ||
										is_contested(pricing, ours.whole,
													 rivals, rival_share))) ||
					 other_side_is_contested(pricing);

	foreach(cell, list_concat_copy(ours.whole, ours.partial))
	{
		Path *path = lfirst(cell);

		if (!(path->param_info != NULL &&
			  yield_to_join_filter(pricing, path)) &&
			contested)
			charge(path, surcharge(pricing, path, rival_share));
	}
	defer_to_bitmap_ands(ours.whole);
	defer_to_bitmap_ands(ours.partial);
	if (contested || !all_are_wide(pricing, ours.whole))
		return;

	Cost excess = sequential_excess(pricing);

	foreach(cell, list_concat_copy(sequential.whole, sequential.partial))
		charge(lfirst(cell), -excess);
}
