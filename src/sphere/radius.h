/*
 * radius.h
 *	  Turns a radius in metres into angles, and judges points by it.
 *
 * PostGIS finds the nearest two points on the sphere, and then measures between
 * them on the spheroid.  A path there is as long as its angle times some radius
 * of curvature, which lies between b^2/a and a^2/b.
 */
#ifndef RQ_SPHERE_RADIUS_H
#define RQ_SPHERE_RADIUS_H

#include "shape/relate.h"
#include "sphere/sphere.h"

/* The half axes, in metres.  A sphere has a = b. */
typedef struct RqSpheroid
{
	double a, b;
} RqSpheroid;

/* Returns the radius of the sphere that PostGIS takes in a spheroid's place. */
static inline double
rq_mean_radius(RqSpheroid spheroid)
{
	return (2 * spheroid.a + spheroid.b) / 3;
}

/*
 * A predicate is true if PostGIS's angle is at most "hit", and false if it is
 * above "miss".  Between the two lies a rim in which only PostGIS can say.
 */
typedef struct RqReach
{
	double hit, miss;
} RqReach;

#define RQ_NO_HIT (-1.0)

/* Returns the reach of ST_DWithin with any radius, even one that is NaN. */
extern RqReach rq_reach_of(RqSpheroid spheroid, double radius);

/* The points within a radius of a centre. */
typedef struct RqCircle
{
	RqPoint centre;

	/* Two ellipses, in degrees: dy^2 + weight * dx^2 = limit. */
	double inner_weight, inner_limit;
	double outer_weight, outer_limit;

	/* In space: the centre, and the chords that prove a hit and a miss. */
	RqSpheroid spheroid;
	RqVector position;
	double hit_chord, miss_chord;
} RqCircle;

/* No hit is found if the reach allows none. */
extern void rq_circle_init(RqCircle *circle, RqPoint centre,
						   RqSpheroid spheroid, double radius, RqReach reach);

/* Judges a point by its chord to the centre.  This leaves a far thinner rim. */
extern RqVerdict rq_circle_judge_closely(const RqCircle *circle, RqPoint point);

/*
 * Judges ST_DWithin for a point, given the lower left corner of its float32
 * box.
 */
static inline RqVerdict
rq_circle_judge(const RqCircle *circle, RqPoint corner)
{
	double dx = rq_wrap(corner.x - circle->centre.x);
	double dy = corner.y - circle->centre.y;

	if (dy * dy + circle->inner_weight * dx * dx < circle->inner_limit)
		return RQ_HIT;
	if (dy * dy + circle->outer_weight * dx * dx > circle->outer_limit)
		return RQ_MISS;
	return rq_circle_judge_closely(circle, corner);
}

#endif
