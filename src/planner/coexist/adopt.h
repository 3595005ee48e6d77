/*
 * adopt.h
 *	  Takes over the index paths that other extensions have the server make.
 *
 * Another extension's hook may make a table's paths again.  pg_hint_plan throws
 * all away, and makes new ones under settings that it then resets, so we cannot
 * repeat its work.  Instead, our indexes pass for GiST's while other hooks run,
 * and the paths that result go to our scan nodes afterwards.  They keep their
 * costs, which are GiST's or those that the extension has forced on them.
 */
#ifndef RQ_PLANNER_COEXIST_ADOPT_H
#define RQ_PLANNER_COEXIST_ADOPT_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Prepares a table that has one of our indexes for the other hooks.  The result
 * is for rq_adopt_end().
 */
extern List *rq_adopt_begin(PlannerInfo *root, RelOptInfo *rel);

extern void rq_adopt_end(PlannerInfo *root, RelOptInfo *rel, List *borrowed);

#endif
