/*
 * append.h
 *	  Lets an Append over our scan nodes be the inner side of a nested loop.
 */
#ifndef RQ_PLANNER_NODES_APPEND_H
#define RQ_PLANNER_NODES_APPEND_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Adds the parameterized paths that the server could not make for a parent
 * relation.  Its children have their final paths.
 */
extern void rq_append_complete(PlannerInfo *root, RelOptInfo *parent);

#endif
