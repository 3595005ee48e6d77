/*
 * orient.h
 *	  Which side of a line a point is on, exactly.
 */
#ifndef RQ_ORIENT_H
#define RQ_ORIENT_H

#include "geom/box.h"

extern int rq_orient_slowly(RqPoint a, RqPoint b, RqPoint p);

/*
 * 1 if p is to the left of the line from a to b, -1 if to its right, and 0 if
 * on it.  Coordinates must be within the range of floats.
 */
static inline int
rq_orient(RqPoint a, RqPoint b, RqPoint p)
{
	double plus = (b.x - a.x) * (p.y - a.y);
	double minus = (b.y - a.y) * (p.x - a.x);

	/* Each product is rounded thrice, by 2^-53 at most, or else underflows. */
	if (fabs(plus - minus) > 0x1p-51 * (fabs(plus) + fabs(minus)) + DBL_MIN)
		return plus > minus ? 1 : -1;
	return rq_orient_slowly(a, b, p);
}

#endif
