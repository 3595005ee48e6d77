/*
 * distance.h
 *	  Bounds the distance that PostGIS would find between two shapes.
 *
 * A lower bound or a miss holds unless PostGIS sees a crossing that is not
 * there; see judge/false_crossing.c.  Each function may leave a chunk on loan.
 */
#ifndef RQ_SHAPE_DISTANCE_H
#define RQ_SHAPE_DISTANCE_H

#include "shape/relate.h"

typedef struct RqBounds
{
	double low, high;
} RqBounds;

#define RQ_NO_BOUNDS ((RqBounds){0, INFINITY})

/*
 * Returns bounds on ST_Distance.  The lower is 0, and the upper infinite, where
 * nothing better can be proved.
 */
extern RqBounds rq_distance_bounds(RqPair *pair);

/* Judges ST_DWithin.  This is Zhou's fixed-radius search, for one candidate. */
extern RqVerdict rq_distance_within(RqPair *pair, double radius);

/* Might an edge of the shape lie on the line through a and b? */
extern bool rq_shape_has_collinear(RqShape *shape, RqPoint a, RqPoint b,
								   double tolerance);

#endif
