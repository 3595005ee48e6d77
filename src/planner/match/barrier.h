/*
 * barrier.h
 *	  Finds the conditions that a security barrier keeps from a table.
 *
 * The server plans a security_barrier view as a subquery, and pushes only
 * leakproof conditions into it.  The others stay above, and are tested there
 * whatever we do.  An index inside the view may still skip the rows that they
 * are sure to remove.
 */
#ifndef RQ_PLANNER_MATCH_BARRIER_H
#define RQ_PLANNER_MATCH_BARRIER_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Lists those of a form (executor/form.h), as new RestrictInfos on the table's
 * own columns, of the level RQ_ABOVE_BARRIER.
 */
extern List *rq_conditions_above(PlannerInfo *root, RelOptInfo *rel);

/* Is a level of the query part of a barrier, or one with a policy? */
extern bool rq_may_hide_rows(const PlannerInfo *root);

#endif
