/*
 * generate.h
 *	  Makes the index paths that have PostGIS's calls as conditions of our
 *	  indexes.
 */
#ifndef RQ_PLANNER_MATCH_GENERATE_H
#define RQ_PLANNER_MATCH_GENERATE_H

#include "planner/match/forms.h"

/* Paths of one table, held apart from its RelOptInfo. */
typedef struct RqPaths
{
	List *whole;
	List *partial;
} RqPaths;

/* Takes all paths away from a table. */
extern RqPaths rq_paths_take(RelOptInfo *rel);

extern void rq_paths_append(RqPaths *paths, RqPaths more);

/* Offers paths to a table.  Those that are dominated may be freed. */
extern void rq_paths_add(RelOptInfo *rel, RqPaths paths);

/*
 * Makes a table's indexes of our methods name GiST's operator family, so that
 * PostGIS offers them conditions.  The result is for rq_return_families().
 */
extern List *rq_borrow_families(RelOptInfo *rel);

extern void rq_return_families(RelOptInfo *rel, List *borrowed);

/*
 * Turns a scan of one of our indexes that is index-only, or ordered by several
 * distances, into one that we can run.  An access method has no flags that
 * would keep the server from making those.
 */
extern void rq_limit_scan(IndexPath *scan);

/*
 * The remaining functions need a table whose paths have been taken, and leave
 * it so.  The paths that they return are costed as they would be under GiST.
 */

/*
 * The paths that have some call as a condition of one of our indexes, or are
 * ordered by one of the forms.
 */
extern RqPaths rq_generate_call_paths(PlannerInfo *root, RelOptInfo *rel,
									  const RqForms *forms);

/*
 * The paths by the first of several sort keys, if that is a distance and the
 * server makes none.
 */
extern RqPaths rq_generate_ordered_paths(PlannerInfo *root, RelOptInfo *rel);

/* The bitmap paths over an index path that is not parameterized. */
extern RqPaths rq_generate_bitmap_paths(PlannerInfo *root, RelOptInfo *rel,
										IndexPath *scan);

#endif
