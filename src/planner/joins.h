/*
 * joins.h
 *	  Offers the join node in place of the server's best join of two relations.
 *
 * The server's joins compete at their bids (cost/pricing.h), which have little
 * to do with time.  So the node is compared with the winner by true costs, once
 * the server has made all its paths for the two relations.  Only if it is
 * surely cheaper does it get a bid, which is just under the winner's.  The
 * order of a larger join thus stays what it would be under GiST, unless the
 * gain is large.
 */
#ifndef RQ_PLANNER_JOINS_H
#define RQ_PLANNER_JOINS_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/* The arguments are those of set_join_pathlist_hook. */
extern void rq_offer_join(PlannerInfo *root, RelOptInfo *join,
						  RelOptInfo *outer, RelOptInfo *inner, JoinType type,
						  JoinPathExtraData *extra);

#endif
