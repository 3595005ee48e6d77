/*
 * heap_skip.h
 *	  Finds the scans that can do without the table, and what that saves.
 *
 * The server's index-only scan is of no use to us.  It cannot visit the table
 * for an undecided row, and it wants the spatial column from the index whenever
 * a condition names it.
 */
#ifndef RQ_PLANNER_COST_HEAP_SKIP_H
#define RQ_PLANNER_COST_HEAP_SKIP_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Lists the numbers of the columns that a scan's table must put out only for
 * join clauses which the scan has taken over.  This is an estimate, since a
 * join may test such a clause again, and a child lacks some of its parent's.
 */
extern List *rq_idle_columns(PlannerInfo *root, const IndexPath *scan);

/*
 * Is a plain scan of one of our indexes expected to need the table for only
 * some of its rows?
 */
extern bool rq_can_skip_heap(PlannerInfo *root, const IndexPath *scan);

/*
 * Costs such a scan anew, given the share of its rows that the index leaves
 * undecided.  Returns the share for which it visits the table.
 */
extern double rq_cost_heap_skip(PlannerInfo *root, IndexPath *scan,
								double undecided);

#endif
