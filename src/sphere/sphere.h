/*
 * sphere.h
 *	  Ranges of longitude and latitude, and angles between them on the sphere.
 *
 * In this folder a rectangle's x is longitude and its y latitude, in degrees.
 * Longitudes are taken modulo 360, so a rectangle across the antimeridian may
 * run from 170 to 190.  An "angle" is a distance on the unit sphere, and its
 * "haversine" is the square of the sine of half of it.
 */
#ifndef RQ_SPHERE_SPHERE_H
#define RQ_SPHERE_SPHERE_H

#include "geom/box.h"

#define RQ_DEGREE (M_PI / 180)
#define RQ_WORLD ((RqRect){-180, 180, -90, 90})

/*
 * PostGIS's angle from a point to an edge is off by up to 3e-8, since it tells
 * the ends of the edge by their cosines.  Ours are off by less.  On the earth
 * this is 64 cm.
 */
#define RQ_POINT_SLACK 1e-7

/*
 * PostGIS 3.3 takes two edges to meet if they overlap in length, and their
 * planes are within 1.5e-6 of each other.  This is 13 m.
 */
#define RQ_EDGE_SLACK 2e-6

/* A point's float32 box is at most this many degrees wide, and half as high. */
#define RQ_FLOAT_DEGREES 0x1p-16

/* So the point is within this angle of the box's lower left corner. */
#define RQ_CORNER_ANGLE (1.2 * RQ_FLOAT_DEGREES * RQ_DEGREE)

/*
 * A point of the unit sphere.  The axes lead to 0 0, to 90 0 and to the north.
 */
typedef struct RqVector
{
	double at[3];
} RqVector;

/* A box around the unit sphere, as PostGIS has for a geography. */
typedef struct RqBox3
{
	double low[3], high[3];
} RqBox3;

/* All points within an angle of a centre. */
typedef struct RqCap
{
	RqPoint centre;
	double radius;
} RqCap;

static inline double
rq_dot(RqVector a, RqVector b)
{
	return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline RqVector
rq_vector_of(RqPoint point)
{
	double x = point.x * RQ_DEGREE, y = point.y * RQ_DEGREE;

	return (RqVector){{cos(y) * cos(x), cos(y) * sin(x), sin(y)}};
}

/* The inverse, for a vector of any length but 0. */
extern RqPoint rq_vector_point(RqVector vector);

/*
 * Returns the sine of 0 to 90 degrees, or up to 6e-8 less.  The series ends on
 * a negative term.
 */
static inline double
rq_sine_below(double degrees)
{
	double x = degrees * RQ_DEGREE, xx = x * x, x4 = xx * xx;

	return x * ((1 - xx * (1.0 / 6)) +
				x4 * ((1.0 / 120 - xx * (1.0 / 5040)) +
					  x4 * (1.0 / 362880 - xx * (1.0 / 39916800))));
}

/* Brings a difference of longitudes into the range from -180 to 180. */
static inline double
rq_wrap(double degrees)
{
	const double rounder = 0x1.8p52;

	return degrees - 360 * ((degrees * (1.0 / 360) + rounder) - rounder);
}

/* Returns the greatest absolute latitude. */
static inline double
rq_rect_latitude(const RqRect *rect)
{
	return RQ_MAX(-rect->ymin, rect->ymax);
}

/* Returns a lower bound on the cosine of every latitude in a rectangle. */
static inline double
rq_least_cosine(const RqRect *rect)
{
	double to_pole = 90 - rq_rect_latitude(rect);

	return rq_sine_below(RQ_MAX(to_pole, 0));
}

/*
 * Returns a lower bound on the haversine between two rectangles, given the
 * least cosine of the first.  It is close if both are small.
 */
static RQ_ALWAYS_INLINE double
rq_haversine_below(const RqRect *a, double cosine, const RqRect *b)
{
	double dx = fabs(rq_wrap((a->xmin + a->xmax - b->xmin - b->xmax) / 2)) -
				(a->xmax - a->xmin + b->xmax - b->xmin) / 2;
	double dy = RQ_MAX(a->ymin - b->ymax, b->ymin - a->ymax);
	double across = rq_sine_below(RQ_MAX(dx, 0) / 2);
	double along = rq_sine_below(RQ_MAX(dy, 0) / 2);

	return along * along + cosine * rq_least_cosine(b) * across * across;
}

static inline double
rq_haversine_of(double angle)
{
	double sine = sin(RQ_MIN(angle, M_PI) / 2);

	return sine * sine;
}

static inline double
rq_angle_of(double haversine)
{
	return 2 * asin(sqrt(RQ_MIN(haversine, 1)));
}

extern double rq_angle_between(RqPoint a, RqPoint b);

/*
 * Grows a rectangle of at most RQ_NARROW_DEGREES in width so that it holds all
 * arcs between its points.  Those bulge toward the pole, by about half as much.
 */
#define RQ_NARROW_DEGREES 2

static inline RqRect
rq_with_bulge(RqRect rect)
{
	double width = rect.xmax - rect.xmin;
	double bulge = width * width * (RQ_DEGREE / 8);

	return (RqRect){rect.xmin, rect.xmax, RQ_MAX(rect.ymin - bulge, -90),
					RQ_MIN(rect.ymax + bulge, 90)};
}

/*
 * PostGIS takes two edges to touch if an end of one is opposite a point of the
 * other.  Might that be so of edges in these rectangles?
 */
static inline bool
rq_may_face_each_other(const RqRect *a, const RqRect *b)
{
	RqRect opposite = {a->xmin + 180, a->xmax + 180, -a->ymax, -a->ymin};

	return rq_haversine_below(&opposite, rq_least_cosine(a), b) <=
		   RQ_EDGE_SLACK * RQ_EDGE_SLACK;
}

/* Returns a cap that holds a rectangle. */
extern RqCap rq_rect_cap(const RqRect *rect);

/* Returns a rectangle that holds all points within an angle of another. */
extern RqRect rq_sphere_grow(const RqRect *rect, double angle);

/*
 * Moves a rectangle by whole turns until it starts between -180 and 180.  One
 * that would then end past 360 gets all longitudes.
 */
extern RqRect rq_rect_normalize(RqRect rect);

/* Returns the box around a rectangle's part of the sphere. */
extern RqBox3 rq_rect_box3(const RqRect *rect);

/* Returns a normalized rectangle that holds a box's part of the sphere. */
extern RqRect rq_box3_rect(const RqBox3 *box);

/* Is "inner" within "outer", once that has been grown by the margin? */
extern bool rq_box3_covers(const RqBox3 *outer, const RqBox3 *inner,
						   double margin);

#endif
