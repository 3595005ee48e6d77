/*
 * reach.h
 *	  Gives an operand a box that those of its matches must meet.
 *
 * This is its "reach".  It is the geometry's box, grown by the radius if the
 * operand's side has that, and by all that PostGIS may err.  Odd values need no
 * rule of their own.  One that only PostGIS can judge reaches everywhere, an
 * empty one sits in a far corner, and NULL has the void box.
 */
#ifndef RQ_CALL_REACH_H
#define RQ_CALL_REACH_H

#include "call/call.h"

#define RQ_EVERYWHERE ((RqBox){-FLT_MAX, FLT_MAX, -FLT_MAX, FLT_MAX})

/*
 * Returns the reach of a call's query, with the call's radius.  The two sides
 * of a join are numbered 0 and 1.
 */
extern RqBox rq_reach_of_query(RqCall *call, int side);

/* The same for an index entry, which has no radius. */
extern RqBox rq_reach_of_entry(const RqQuestion *question, int classes,
							   const RqBox *box);

/* The same for all points of a rectangle, which have this radius. */
extern RqBox rq_reach_of_points(const RqQuestion *question, const RqRect *rect,
								double radius);

/* The same for an operand of &&.  In the plane it is the value's own box. */
extern RqBox rq_reach_of_overlap(Datum value, bool on_sphere, int side);

#endif
