/*
 * pricing.h
 *	  Gives a path on our indexes its true cost, and the cost that it bids.
 *
 * The server charges a call's declared cost for every row that a path fetches.
 * That is hundreds of times too much for small geometries, but it is charged to
 * all paths and join filters alike, so under GiST the planner in effect takes
 * the plan that makes the fewest calls.  A path that competed at its true cost
 * would win far too often, and every wrong estimate of its rows would become a
 * query that is slower than under GiST.
 *
 * So a path has two costs.  It competes with its "bid", which is what the
 * server has estimated for its counterpart under GiST.  The planner therefore
 * chooses the indexes, the join order and the join methods as it would there.
 * The bid is lowered only where the rows are so large that we are surely faster
 * than PostGIS in a filter.  The true cost chooses between a plain and a bitmap
 * scan of the same rows, and later decides on JIT compilation and on parallel
 * workers (rescale.h).
 */
#ifndef RQ_PLANNER_COST_PRICING_H
#define RQ_PLANNER_COST_PRICING_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * In a join, estimates of rows are little more than guesses.  A path of ours is
 * "surely" cheaper if it would be so with those out by this factor.
 */
#define RQ_SURE_FACTOR 16

/* Are a relation's rows known, rather than estimated from conditions? */
static inline bool
rq_is_counted(const RelOptInfo *rel)
{
	return IS_SIMPLE_REL(rel) && rel->rtekind == RTE_RELATION &&
		   rel->baserestrictinfo == NIL;
}

/* What is known of one table's calls. */
typedef struct RqPricing
{
	PlannerInfo *root;
	RelOptInfo *rel;
	double rival_rows; /* the most that a path on another index fetches */
	List *known;	   /* the calls that have been costed */
} RqPricing;

/* "paths" are those that the server has made for the table. */
extern RqPricing rq_pricing_begin(PlannerInfo *root, RelOptInfo *rel,
								  List *paths);

/* The rows that the server has assumed a scan path to fetch from the table. */
extern double rq_rows_fetched(PlannerInfo *root, Path *path);

/* Returns the bid of an index or bitmap path that has the server's costs. */
extern Cost rq_bid(RqPricing *pricing, Path *path);

/*
 * Returns a path as it is or, if it is a plain scan whose rows the server has
 * guessed although the statistics can tell them, a copy that is costed by
 * those.
 */
extern Path *rq_with_true_rows(PlannerInfo *root, Path *path);

/*
 * Gives such a path the true cost of its calls and, if it is a plain scan, of
 * the heap pages that it skips or returns to.  Call this once for a path.
 */
extern void rq_price_truly(RqPricing *pricing, Path *path);

#endif
