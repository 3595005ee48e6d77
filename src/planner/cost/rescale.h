/*
 * rescale.h
 *	  Gives a query level's scans and joins their true costs.
 *
 * They have been chosen by our paths' bids (pricing.h), at which a query of a
 * millisecond would be compiled by JIT and be given parallel workers.  So once
 * the relation that joins all tables of the level has its paths, each of their
 * costs is multiplied by the true cost of the cheapest over its bid.  As the
 * factor is the same for all, it changes no choice among them.
 */
#ifndef RQ_PLANNER_COST_RESCALE_H
#define RQ_PLANNER_COST_RESCALE_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/* "rel" is that relation or, if there is no join, one of its children. */
extern void rq_rescale(RelOptInfo *rel);

/* Returns the total cost that this would give a path. */
extern Cost rq_true_cost(Path *path);

#endif
