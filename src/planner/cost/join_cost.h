/*
 * join_cost.h
 *	  What a spatial join truly costs, by our node and by the server's.
 *
 * These are times with a warm cache.  They leave out what all ways have in
 * common, such as putting out the rows.
 */
#ifndef RQ_PLANNER_COST_JOIN_COST_H
#define RQ_PLANNER_COST_JOIN_COST_H

#include "planner/nodes/join_path.h"

/* What is known or supposed of a join.  Arrays go by the clauses' relations. */
typedef struct RqJoinFacts
{
	PlannerInfo *root;
	const RqJoinClauses *clauses;
	double rows[2];
	double bytes[2]; /* of a geometry, on average */
	Cost argument_costs[2];

	/*
	 * The shares of pairs whose boxes meet, and that pass the conditions
	 * before.
	 */
	Selectivity candidates, reaching;
	Selectivity others; /* that pass all conditions but the spatial one */
	Cost before_cost;	/* of the conditions before, for a pair */
} RqJoinFacts;

extern RqJoinFacts rq_join_facts(PlannerInfo *root,
								 const RqJoinClauses *clauses,
								 const JoinPathExtraData *extra);

/* Sets the path's own true costs, and the index that it takes shapes from. */
extern void rq_cost_join_path(const RqJoinFacts *facts, RqJoinPath *path);

/*
 * Is our path cheaper than a join of the same two relations by the server, even
 * if the estimates that favour ours are far out?  Sets *cost to the rival's.
 */
extern bool rq_surely_beats(const RqJoinFacts *facts, RqJoinPath *path,
							JoinPath *rival, Cost *cost);

#endif
