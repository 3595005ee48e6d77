/*
 * probe.h
 *	  Bounds the angle from a flattened shape to a rectangle or a shape.
 *
 * The bounds hold for the angle that PostGIS finds.  The upper is 0 only if
 * that is proved to be 0.  The work stops once the bounds settle the reach, or
 * are within 0.1% of each other, or the shape's budget runs out.  Each function
 * may leave a chunk on loan (see shape/shape.h).
 */
#ifndef RQ_SPHERE_PROBE_H
#define RQ_SPHERE_PROBE_H

#include "shape/distance.h"
#include "sphere/radius.h"

/* This reach is never settled, so it asks for the best bounds. */
#define RQ_ANY_REACH ((RqReach){RQ_NO_HIT, INFINITY})

static inline RqBounds
rq_tighter_bounds(RqBounds a, RqBounds b)
{
	return (RqBounds){RQ_MAX(a.low, b.low), RQ_MIN(a.high, b.high)};
}

static inline RqVerdict
rq_bounds_verdict(RqBounds bounds, RqReach reach)
{
	return bounds.high <= reach.hit	 ? RQ_HIT
		   : bounds.low > reach.miss ? RQ_MISS
									 : RQ_UNDECIDED;
}

/*
 * Bounds the angle to any compact value that lies in a rectangle.  The slack is
 * RQ_EDGE_SLACK if both may have edges, and otherwise RQ_POINT_SLACK.
 */
extern RqBounds rq_probe_rect(RqShape *shape, const RqRect *rect, RqReach reach,
							  double slack);

/*
 * The shapes must be fit for a pair (see shape/pair.h), and the reach finite.
 */
extern RqBounds rq_probe_shape(RqShape *first, RqShape *second, RqReach reach);

#endif
