/*
 * cost.h
 *	  What it costs to read one of our indexes.
 */
#ifndef RQ_PLANNER_COST_COST_H
#define RQ_PLANNER_COST_COST_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

#include "format/page.h"

/* The amcostestimate callback, by which our indexes are also recognised. */
extern void rq_cost_estimate(PlannerInfo *root, IndexPath *path,
							 double loop_count, Cost *startup, Cost *total,
							 Selectivity *selectivity, double *correlation,
							 double *pages);

static inline bool
rq_is_our_index(const IndexOptInfo *index)
{
	return (void (*)(void)) index->amcostestimate ==
		   (void (*)(void)) rq_cost_estimate;
}

/*
 * Has a condition that PostGIS has derived from a call a fixed selectivity?
 * Its operators of containment do, however large the window.
 */
extern bool rq_is_guessed(const RestrictInfo *derived);

/* Returns how many processes share a path's rows, as the server counts them. */
extern double rq_processes(const Path *path);

/* Returns the spatial column of one of our indexes, from 0. */
extern int rq_spatial_column(const IndexOptInfo *index);

/* Opens one of our indexes for the planner, which has it locked already. */
extern void rq_planner_open_index(RqIndex *open, const IndexOptInfo *index);

/* Do most of the index's entries have a shape? */
extern bool rq_index_has_shapes(const RqIndex *open, const IndexOptInfo *index);

#endif
