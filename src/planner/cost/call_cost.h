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

/*
 * Returns the mean size of an argument.  One that is unknown is a small
 * polygon's.
 */
extern double rq_value_bytes(PlannerInfo *root, const Node *value);

/*
 * Sets "reject" and "test" alone, for the predicate of this number, whose row
 * and query have so many bytes.  PostGIS keeps the query, but fetches each row.
 */
extern RqCallCost rq_postgis_cost(int number, double row_bytes,
								  double query_bytes);

/* Returns what it costs to fetch a value and make its shape. */
extern Cost rq_preparing_cost(double bytes);

/*
 * Returns by how much the server overcharges for making each of some calls
 * once, if they go to the engine.
 */
extern Cost rq_spared_by_engine(PlannerInfo *root, List *calls);

#endif
