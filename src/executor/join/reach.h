/*
 * reach.h
 *	  Gives each row of a join a box that those of its matches must meet.
 *
 * This is the row's "reach".  It is the geometry's box, grown by the radius if
 * the row's side has that, and by all that PostGIS may err.  Odd values need no
 * rule of their own.  One that only PostGIS can judge reaches everywhere, an
 * empty one sits in a far corner, and NULL has the void box.
 */
#ifndef RQ_EXECUTOR_JOIN_REACH_H
#define RQ_EXECUTOR_JOIN_REACH_H

#include "executor/join/plan.h"

#include "call/call.h"

#define RQ_EVERYWHERE ((RqBox){-FLT_MAX, FLT_MAX, -FLT_MAX, FLT_MAX})

/*
 * Returns the reach of a call's query, which is of the given side, with the
 * call's radius.
 */
extern RqBox rq_reach_of_query(RqCall *call, RqJoinSideNumber side);

/* The same for an index entry of the build side, which has no radius. */
extern RqBox rq_reach_of_entry(const RqQuestion *question, int classes,
							   const RqBox *box);

/* The same for all points of a rectangle, which have this radius. */
extern RqBox rq_reach_of_points(const RqQuestion *question, const RqRect *rect,
								double radius);

/* The same for an operand of &&.  In the plane it is the value's own box. */
extern RqBox rq_reach_of_overlap(Datum value, bool on_sphere,
								 RqJoinSideNumber side);

#endif
