/*
 * call_cost.h
 *	  What a call of a PostGIS predicate really costs, and how often the index
 *	  spares it.
 *
 * PostGIS declares one cost for all its predicates, that of some 100
 * microseconds.  The truth runs from a tenth of a microsecond to a second, with
 * the geometries' sizes.
 */
#ifndef RQ_PLANNER_COST_CALL_COST_H
#define RQ_PLANNER_COST_CALL_COST_H

#include "planner/match/calls.h"

typedef struct RqCallCost
{
	Cost declared; /* what the server charges for each row */

	/*
	 * What PostGIS spends on a row that the boxes rule out, and on any other.
	 */
	Cost reject, test;

	Cost prepare;	  /* what the index spends on the query, once a scan */
	double undecided; /* the share of our candidates whose values are needed */
	Cost candidate;	  /* what judging one costs, with its chance of a recheck */
} RqCallCost;

extern RqCallCost rq_call_cost(PlannerInfo *root, const RqIndexedCall *call);

#endif
