/*
 * revise.h
 *	  Revises the paths that the server has made for a table.
 */
#ifndef RQ_PLANNER_REVISE_H
#define RQ_PLANNER_REVISE_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Adds the paths that have calls as index conditions, prices all that are on
 * our indexes, hands them to our scan nodes, and lets them compete with the
 * rest.
 */
extern void rq_revise_paths(PlannerInfo *root, RelOptInfo *rel);

#endif
