/*
 * plan.h
 *	  What the planner tells the join node, and how a CustomScan carries it.
 *
 * The node has two children, which are its "sides".  It keeps the rows of the
 * build side in memory, and streams those of the probe side past them.  The
 * plan's scan tuple has the columns of the probe side, and then the other's.
 */
#ifndef RQ_EXECUTOR_JOIN_PLAN_H
#define RQ_EXECUTOR_JOIN_PLAN_H

#include "catalog/postgis.h"

#include "nodes/plannodes.h"

typedef enum RqJoinSideNumber
{
	RQ_PROBE,
	RQ_BUILD
} RqJoinSideNumber;

typedef struct RqJoinSidePlan
{
	/*
	 * What the join is if this side is taken for the left one: JOIN_LEFT,
	 * JOIN_SEMI or JOIN_ANTI, or else JOIN_INNER.
	 */
	JoinType type;

	/* Conditions on this side alone, which come before its arguments. */
	List *guards;
} RqJoinSidePlan;

typedef struct RqJoinPlan
{
	RqJoinSidePlan sides[2];
	Expr *call;			/* the spatial condition; see executor/form.h */
	int build_argument; /* which of its two geometries is the build side's */
	RqJoinSideNumber radius_side; /* computes its radius, if it has one */
	List *before, *after; /* the join's conditions on either side of it */
	List *filter;		  /* conditions on the rows of an outer join's result */
	Oid shape_index; /* may have shapes of the build side's values; or none */
	List *shape_indexes; /* the same for the arguments of other calls */
} RqJoinPlan;

extern void rq_join_plan_store(CustomScan *node, const RqJoinPlan *plan);
extern RqJoinPlan rq_join_plan_load(const CustomScan *node);

#endif
