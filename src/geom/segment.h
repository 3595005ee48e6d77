/*
 * segment.h
 *	  Points and line segments, in ordinary floating-point arithmetic.
 *
 * All of these round.  Their callers allow for that with a tolerance.
 */
#ifndef RQ_GEOM_SEGMENT_H
#define RQ_GEOM_SEGMENT_H

#include "geom/box.h"

/*
 * PostGIS's cached point-in-polygon test skips edges under 1e-12 long.  We take
 * an edge for one of those if it is shorter than this along both axes.
 */
#define RQ_TINY_EDGE 2e-12

/* The place on an edge that is nearest to some point. */
typedef struct RqFoot
{
	double distance;

	/* It is 0 or 1 if that place is this end of the edge whatever the rounding.
	 */
	int end;
} RqFoot;

#define RQ_NO_END (-1)

/* Both coordinates of a point, so that one instruction compares them. */
typedef double RqLanes __attribute__((vector_size(16), aligned(8), may_alias));
typedef int64_t RqLaneMask __attribute__((vector_size(16)));

static inline bool
rq_point_same(RqPoint a, RqPoint b)
{
	return a.x == b.x && a.y == b.y;
}

static inline bool
rq_segment_is_tiny(RqPoint a, RqPoint b)
{
	return fabs(a.y - b.y) < RQ_TINY_EDGE && fabs(a.x - b.x) < RQ_TINY_EDGE;
}

static inline RqRect
rq_segment_rect(RqPoint a, RqPoint b)
{
	return (RqRect){RQ_MIN(a.x, b.x), RQ_MAX(a.x, b.x), RQ_MIN(a.y, b.y),
					RQ_MAX(a.y, b.y)};
}

static inline bool
rq_rect_has_point(const RqRect *rect, RqPoint point)
{
	return rect->xmin <= point.x && point.x <= rect->xmax &&
		   rect->ymin <= point.y && point.y <= rect->ymax;
}

static inline double
rq_point_distance(RqPoint a, RqPoint b)
{
	return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

static inline RqPoint
rq_point_between(RqPoint a, RqPoint b, double share)
{
	return (RqPoint){a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

/*
 * Returns the signed distance of p to the left of the line from a to b,
 * multiplied by the length of ab.  Unlike rq_orient(), it is subject to
 * rounding.
 */
static inline double
rq_point_orient(RqPoint a, RqPoint b, RqPoint p)
{
	return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
}

/*
 * Might the infinite line through a and b come within "reach" of the rectangle?
 * It returns false only if the line certainly does not.
 */
static inline bool
rq_line_nears(RqPoint a, RqPoint b, const RqRect *rect, double reach)
{
	RqPoint centre = {(rect->xmin + rect->xmax) / 2,
					  (rect->ymin + rect->ymax) / 2};

	return !(fabs(rq_point_orient(a, b, centre)) >
			 fabs(b.y - a.y) * ((rect->xmax - rect->xmin) / 2 + reach) +
				 fabs(b.x - a.x) * ((rect->ymax - rect->ymin) / 2 + reach));
}

/* Returns the point of the segment from a to b that is nearest to p. */
static inline RqPoint
rq_segment_nearest(RqPoint a, RqPoint b, RqPoint p)
{
	double dx = b.x - a.x;
	double dy = b.y - a.y;
	double along = (p.x - a.x) * dx + (p.y - a.y) * dy;
	double length2 = dx * dx + dy * dy;

	return along <= 0		  ? a
		   : along >= length2 ? b
							  : rq_point_between(a, b, along / length2);
}

#endif
