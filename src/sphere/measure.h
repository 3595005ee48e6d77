/*
 * measure.h
 *	  Bounds the angle from a point to a geography, in one pass over that.
 */
#ifndef RQ_SPHERE_MEASURE_H
#define RQ_SPHERE_MEASURE_H

#include "shape/distance.h"
#include "sphere/geography.h"

/*
 * The class must be linear.  The bounds hold for the angle that PostGIS finds.
 * The upper is 0 only for a point well inside a polygon.
 */
extern RqBounds rq_measure_from(RqPoint point, const RqGeography *geography);

/* Returns the distance between two boxes.  No angle between them is less. */
extern double rq_box_gap(RqBox3 first, RqBox3 second);

#endif
