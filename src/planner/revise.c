/*
 * revise.c
 *	  Revises the paths that the server has made for a table.
 */
#include "planner/revise.h"

#include "optimizer/clauses.h"
#include "optimizer/pathnode.h"

#include "planner/cost/form_rows.h"
#include "planner/cost/heap_skip.h"
#include "planner/cost/pricing.h"
#include "planner/match/calls.h"
#include "planner/match/generate.h"
#include "planner/nodes/custom_path.h"

/*
 * A scan of fewer rows, which a leaf could hold, gains nothing from a bitmap.
 */
#define WIDE_SCAN_ROWS 256

/* A path that has its true costs, and the costs that it competes with. */
typedef struct Offer
{
	Path *path;
	bool is_partial;
	Cost startup, total;
} Offer;

/* The path as a scan of one of our indexes, or NULL if it is anything else. */
static IndexPath *
as_our_scan(Path *path)
{
	return IsA(path, IndexPath) &&
				   rq_is_our_index(((IndexPath *) path)->indexinfo)
			   ? (IndexPath *) path
			   : NULL;
}

static bool
is_wide_scan(PlannerInfo *root, Path *path)
{
	IndexPath *scan = as_our_scan(path);

	return scan != NULL && scan->indexclauses != NIL &&
		   path->param_info == NULL &&
		   rq_rows_fetched(root, path) > WIDE_SCAN_ROWS &&
		   !rq_path_waits_for_policy(path);
}

/* Returns the scan of one of our indexes that is a path or all its bitmap. */
static IndexPath *
sole_scan(Path *path)
{
	return as_our_scan(IsA(path, BitmapHeapPath)
						   ? ((BitmapHeapPath *) path)->bitmapqual
						   : path);
}

/* Returns the plain scan that could take a bitmap path's place, or NULL. */
static IndexPath *
plain_kind(Path *path)
{
	IndexPath *scan = IsA(path, BitmapHeapPath) ? sole_scan(path) : NULL;
	ListCell *cell;

	/* Only a bitmap scan can take a condition with ANY. */
	foreach(cell, scan != NULL ? scan->indexclauses : NIL)
		if (IsA(lfirst_node(IndexClause, cell)->rinfo->clause,
				ScalarArrayOpExpr))
			return NULL;
	return scan;
}

/*
 * Limits the scans of our indexes to what we can run, and drops parallel
 * ordered ones, of which one process would do all.
 */
static void
apply_limits(RqPaths *paths)
{
	ListCell *cell;

	foreach(cell, paths->partial)
		if (as_our_scan(lfirst(cell)) != NULL &&
			lfirst_node(IndexPath, cell)->indexorderbys != NIL)
			paths->partial = foreach_delete_current(paths->partial, cell);
	foreach(cell, list_concat_copy(paths->whole, paths->partial))
		if (as_our_scan(lfirst(cell)) != NULL)
			rq_limit_scan(lfirst(cell));
}

/* Drops each scan that one of ours repeats with calls as further conditions. */
static List *
drop_improved(List *paths, List *ours)
{
	ListCell *cell, *other;

	foreach(cell, paths)
	{
		IndexPath *scan = sole_scan(lfirst(cell));

		foreach(other, scan != NULL ? ours : NIL)
		{
			IndexPath *better = sole_scan(lfirst(other));

			if (better != NULL && better->indexinfo == scan->indexinfo &&
				rq_path_calls(&better->path) != NIL &&
				(((Path *) lfirst(cell))->pathkeys == NIL ||
				 IsA(lfirst(other), IndexPath)) &&
				bms_equal(PATH_REQ_OUTER(&better->path),
						  PATH_REQ_OUTER(&scan->path)))
			{
				paths = foreach_delete_current(paths, cell);
				break;
			}
		}
	}
	return paths;
}

/*
 * The server has chosen between a plain and a bitmap scan by costs that are
 * about to change.  This returns a path together with the other kind, where
 * that could win.
 */
static RqPaths
kinds_of(PlannerInfo *root, RelOptInfo *rel, Path *path)
{
	RqPaths kinds = {NIL, NIL};
	IndexPath *scan = plain_kind(path);

	if (is_wide_scan(root, path))
		kinds = rq_generate_bitmap_paths(root, rel, (IndexPath *) path);
	else if (scan != NULL &&
			 (rq_path_calls(path) != NIL || rq_can_skip_heap(root, scan)))
	{
		/* The original may be one of the table's paths too. */
		IndexPath *plain = makeNode(IndexPath);

		*plain = *scan;
		rq_limit_scan(plain);
		kinds.whole = list_make1(plain);
	}
	kinds.whole = lappend(kinds.whole, path);
	return kinds;
}

/*
 * Prices a path truly, and returns its offer at a share of the bid that it had
 * before.
 */
static Offer
make_offer(RqPricing *pricing, Path *path, bool is_partial, double share)
{
	Offer offer = {path, is_partial, share * path->startup_cost,
				   share * rq_bid(pricing, path)};

	rq_price_truly(pricing, path);

	/* Without a call or a join nothing is guessed, so the truth can be bid. */
	if (rq_path_calls(path) == NIL && path->param_info == NULL &&
		rq_path_other_calls(path) == NIL)
		offer.total = Min(offer.total, path->total_cost);
	return offer;
}

static List *
add_offer(List *offers, Offer offer)
{
	return lappend(offers,
				   memcpy(palloc(sizeof(offer)), &offer, sizeof(offer)));
}

/*
 * Adds the offers of a path's kinds.  The one that is truly the cheapest makes
 * the lowest of their bids.  A plain scan stays beside a cheaper bitmap scan if
 * it has an order, or if the query may stop early.
 */
static List *
offer_kinds(RqPricing *pricing, List *offers, Path *path)
{
	Path *informed = rq_with_true_rows(pricing->root, path);
	double share = informed == path
					   ? 1
					   : rq_bid(pricing, path) / rq_bid(pricing, informed);
	RqPaths kinds = kinds_of(pricing->root, pricing->rel, informed);
	Offer best = make_offer(pricing, linitial(kinds.whole), false, share);
	ListCell *cell;

	if (list_length(kinds.whole) > 1)
	{
		Offer other = make_offer(pricing, lsecond(kinds.whole), false, share);
		Offer first = best;

		if (compare_path_costs(other.path, first.path, TOTAL_COST) < 0)
		{
			best = other;
			other = first;
		}
		best.total = Min(best.total, other.total);
		if (IsA(other.path, IndexPath) &&
			(other.path->pathkeys != NIL || pricing->rel->consider_startup ||
			 pricing->rel->consider_param_startup))
			offers = add_offer(offers, other);
	}
	foreach(cell, kinds.partial)
		offers =
			add_offer(offers, make_offer(pricing, lfirst(cell), true, share));
	return add_offer(offers, best);
}

/* The server has not seen the conditions from above a barrier. */
static bool
has_parallel_safe_calls(PlannerInfo *root, Path *path)
{
	ListCell *cell;

	foreach(cell, root->parent_root != NULL ? rq_path_calls(path) : NIL)
	{
		const RqIndexedCall *call = lfirst(cell);

		if (call->clause->rinfo->security_level == RQ_ABOVE_BARRIER &&
			!is_parallel_safe(root, (Node *) call->call))
			return false;
	}
	return true;
}

static void
submit(PlannerInfo *root, RelOptInfo *rel, const Offer *offer)
{
	if (!has_parallel_safe_calls(root, offer->path))
	{
		if (offer->is_partial)
			return;
		offer->path->parallel_safe = false;
	}

	Path *path = rq_path_needs_node(root, offer->path)
					 ? rq_path_wrap(offer->path)
					 : offer->path;
	List *list = list_make1(path);

	path->total_cost = offer->total;
	path->startup_cost = Min(offer->startup, offer->total);
	rq_paths_add(rel, offer->is_partial ? (RqPaths){NIL, list}
										: (RqPaths){list, NIL});
}

/* Moves the paths that are on our indexes from one list to another. */
static void
move_ours(List **from, List **to)
{
	ListCell *cell;

	foreach(cell, *from)
	{
		if (!rq_path_is_ours(lfirst(cell)))
			continue;
		*to = lappend(*to, lfirst(cell));
		*from = foreach_delete_current(*from, cell);
	}
}

void
rq_revise_paths(PlannerInfo *root, RelOptInfo *rel)
{
	RqPaths others = rq_paths_take(rel);
	List *all = list_concat_copy(others.whole, others.partial);
	RqForms forms = rq_find_forms(root, rel, all);

	rq_estimate_forms(root, rel, &forms, all);

	RqPaths ours = rq_generate_ordered_paths(root, rel);
	RqPricing pricing = rq_pricing_begin(root, rel, others.whole);
	List *offers = NIL;
	ListCell *cell;

	move_ours(&others.whole, &ours.whole);
	move_ours(&others.partial, &ours.partial);
	if (forms.conditions != NIL || forms.order != NULL ||
		rq_table_has_call(rel))
	{
		RqPaths with_calls = rq_generate_call_paths(root, rel, &forms);

		ours.whole = drop_improved(ours.whole, with_calls.whole);
		ours.partial = drop_improved(ours.partial, with_calls.partial);
		rq_paths_append(&ours, with_calls);
	}
	apply_limits(&ours);
	foreach(cell, ours.whole)
		offers = offer_kinds(&pricing, offers, lfirst(cell));
	foreach(cell, ours.partial)
		offers = add_offer(offers, make_offer(&pricing, lfirst(cell), true, 1));

	/* Wrapping a path changes conditions that it shares, so it comes last. */
	rel->pathlist = others.whole;
	rel->partial_pathlist = others.partial;
	foreach(cell, offers)
		submit(root, rel, lfirst(cell));
}
