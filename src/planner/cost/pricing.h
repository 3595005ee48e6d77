/*
 * pricing.h
 *	  Corrects the costs that the server has given to paths with calls.
 *
 * The server charges a call's declared cost for every row that a path fetches.
 * That is hundreds of times too much for small geometries, but it is charged to
 * all paths alike, so under GiST the planner in effect takes the path that
 * fetches the fewest rows.
 *
 * Where our index competes only with a sequential scan, both get their true
 * costs.  That also keeps quick queries clear of JIT compilation and parallel
 * workers.  But another index's path, or a join that uses the call as its
 * filter, is still charged the declared cost, and against such a rival a true
 * cost would win far too often.  There our path gets a share of the declared
 * cost: the time that it takes for a row, over the time that the rival takes.
 * For small rows that share is 1, and the planner chooses as under GiST; for
 * large ones it is near 0.
 */
#ifndef RQ_PLANNER_COST_PRICING_H
#define RQ_PLANNER_COST_PRICING_H

#include "planner/match/generate.h"

/* What is known of one table's calls. */
typedef struct RqPricing
{
	PlannerInfo *root;
	RelOptInfo *rel;
	List *known; /* the calls that have been costed */
} RqPricing;

/* The rows that the server has assumed a scan path to fetch from the table. */
extern double rq_rows_fetched(PlannerInfo *root, Path *path);

/*
 * Gives an index or bitmap path the true cost of its calls and, if it is a
 * plain scan, of the heap pages that it skips or returns to.  Call this once
 * for a path.
 */
extern void rq_price_truly(RqPricing *pricing, Path *path);

/* Would a bitmap path that combines indexes surely be faster without ours? */
extern bool rq_bitmap_is_wasteful(RqPricing *pricing, Path *path);

/*
 * Settles the costs of "ours", which have been priced truly, and of
 * "sequential", which have not, given the table's other paths.
 */
extern void rq_price_against_rivals(RqPricing *pricing, RqPaths ours,
									RqPaths sequential, List *others);

#endif
