/*
 * flatten.h
 *	  Draws a geography in the plane of longitude and latitude, so that it can
 *	  have a planar shape.
 *
 * An edge is an arc of a great circle, which is a curve in that plane.  So it
 * is halved until its pieces are straight to within a small part of the shape's
 * unit.  A path that crosses the antimeridian goes on past 180 degrees.  A
 * place must therefore be looked for in the shape at each of its longitudes.
 */
#ifndef RQ_SPHERE_FLATTEN_H
#define RQ_SPHERE_FLATTEN_H

#include "sphere/geography.h"

/* No flattened path reaches beyond this longitude, east or west. */
#define RQ_MAX_LONGITUDE 1080

/* The precision of all shapes.  A finer grid needs more pieces to an edge. */
#define RQ_FLAT_PRECISION 12

/*
 * Makes the planar geometry of a geography of the class linear.  Its shape will
 * have about 2^precision units to a mean edge.  Returns the geometry's bytes,
 * which the caller frees.  Returns NULL if they would exceed "memory", or if a
 * path comes within 0.1 degrees of a pole, or a ring goes around one.
 */
extern void *rq_flatten(const RqGeography *geography, int precision,
						size_t memory, RqGeometry *flat);

#endif
