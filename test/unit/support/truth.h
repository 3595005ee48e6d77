/*
 * truth.h
 *	  Random polygons, and what brute force finds of points among them.
 */
#ifndef RQ_TEST_TRUTH_H
#define RQ_TEST_TRUTH_H

#include "shape/locate.h"
#include "support/serial.h"

/*
 * Makes a multipolygon within "radius" of a centre.  Unless it is "tidy", it is
 * invalid.
 */
extern Serial random_area(RqPoint centre, double radius, int size, bool tidy);

/* Returns the side by PostGIS's three rules, or UNSURE if they disagree. */
extern RqSide true_side(const RqGeometry *geometry, RqPoint p);

/* Returns the distance from a point to the nearest path. */
extern double boundary_distance(const RqGeometry *geometry, RqPoint p);

#endif
