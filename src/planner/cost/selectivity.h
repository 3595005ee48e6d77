/*
 * selectivity.h
 *	  Estimates spatial joins by probing one of our indexes.
 *
 * PostGIS estimates a join from two coarse histograms, and ignores the radius.
 * It can be out by a factor of a million.  So a few dozen random rows of one
 * table are looked up in an index of ours on the other.  The result goes where
 * the server caches a condition's selectivity.
 *
 * Only rows that the user could select are read, and PostGIS is not called.
 * The sample is seeded, so the same data get the same plan.
 */
#ifndef RQ_PLANNER_COST_SELECTIVITY_H
#define RQ_PLANNER_COST_SELECTIVITY_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/* Call this once the tables have their sizes, and before they are joined. */
extern void rq_estimate_joins(PlannerInfo *root);

#endif
