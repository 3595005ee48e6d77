/*
 * measure.h
 *	  Bounds the angle between two geographies by their own vertices.
 */
#ifndef RQ_SPHERE_MEASURE_H
#define RQ_SPHERE_MEASURE_H

#include "shape/distance.h"
#include "sphere/geography.h"

/*
 * The row's class must be linear, and the query's decidable.  The bounds hold
 * for the angle that PostGIS finds.  The upper is 0 only for a point well
 * inside a polygon, or for two values with edges that share a vertex.  Of such
 * values nothing else is found.
 */
extern RqBounds rq_measure_pair(const RqGeography *query,
								const RqGeography *row);

/* Does the same for a point. */
extern RqBounds rq_measure_from(RqPoint point, const RqGeography *geography);

/* Returns the distance between two boxes.  No angle between them is less. */
extern double rq_box_gap(RqBox3 first, RqBox3 second);

#endif
