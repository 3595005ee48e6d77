/*
 * arc.h
 *	  One edge of a geography, which is the shorter arc of a great circle.
 */
#ifndef RQ_SPHERE_ARC_H
#define RQ_SPHERE_ARC_H

#include "geom/segment.h"
#include "sphere/sphere.h"

typedef struct RqArc
{
	RqVector ends[2];

	/* It points to the arc's left, and its length is the sine of the arc's. */
	RqVector normal;
	double sine;
} RqArc;

/* The ends may be the same, but not antipodes. */
extern RqArc rq_arc_of(RqVector from, RqVector to);

/* Finds the angle from a point to an arc, to within about 1e-15. */
extern RqFoot rq_arc_foot(const RqArc *arc, RqVector point);

/* Do two arcs cross, with each end clear of the other's circle by this angle?
 */
extern bool rq_arcs_cross(const RqArc *a, const RqArc *b, double clearance);

/* Returns the greatest latitude of an arc of this width whose ends reach this.
 */
extern double rq_arc_peak(double latitude, double width);

/* Returns a rectangle around an arc.  It may go on past 180 degrees east. */
static inline RqRect
rq_arc_rect(RqPoint a, RqPoint b)
{
	RqRect rect = rq_segment_rect(a, b);

	if (rect.xmax - rect.xmin > 180)
		rect = (RqRect){rect.xmax, rect.xmin + 360, rect.ymin, rect.ymax};

	double width = rect.xmax - rect.xmin;

	if (width > RQ_NARROW_DEGREES)
		return (RqRect){rect.xmin, rect.xmax, -rq_arc_peak(-rect.ymin, width),
						rq_arc_peak(rect.ymax, width)};
	return rq_with_bulge(rect);
}

#endif
