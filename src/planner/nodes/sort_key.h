/*
 * sort_key.h
 *	  Spares an ordered scan the distances that nothing reads.
 */
#ifndef RQ_PLANNER_NODES_SORT_KEY_H
#define RQ_PLANNER_NODES_SORT_KEY_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/* Changes a query's final paths.  Nothing may be built on them afterwards. */
extern void rq_drop_unread_distance(const PlannerInfo *root, RelOptInfo *final);

#endif
