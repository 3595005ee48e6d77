/*
 * subplan.h
 *	  Keeps a correlated subquery in its place among the conditions.
 */
#ifndef RQ_PLANNER_COST_SUBPLAN_H
#define RQ_PLANNER_COST_SUBPLAN_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Adds to the costs of a query level's final paths, if it is such a subquery.
 */
extern void rq_charge_subplan(PlannerInfo *root, RelOptInfo *final);

#endif
