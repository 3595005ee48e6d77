/*
 * box.h
 *	  Rectangles: PostGIS's float32 boxes, and exact ones in doubles.
 *
 * A "box" (RqBox) has float32 coordinates, as PostGIS and the index store them.
 * A "rectangle" (RqRect) has doubles.  Both include their edges.
 */
#ifndef RQ_BOX_H
#define RQ_BOX_H

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/host.h"

/* The fields are in the order in which PostGIS stores them. */
typedef struct RqBox
{
	float xmin, xmax, ymin, ymax;
} RqBox;

typedef struct RqRect
{
	double xmin, xmax, ymin, ymax;
} RqRect;

typedef struct RqPoint
{
	double x, y;
} RqPoint;

/*
 * The void box contains no point.  Its union with another box is that box, and
 * it passes no filter.
 */
#define RQ_VOID_BOX ((RqBox){INFINITY, -INFINITY, INFINITY, -INFINITY})
#define RQ_VOID_RECT ((RqRect){INFINITY, -INFINITY, INFINITY, -INFINITY})

/*
 * A distance that PostGIS computes is off by a few units in the last place
 * (ulps) of the largest coordinate involved.  We allow for this fraction of
 * that coordinate, which is 256 times the 2^-52 of one ulp.
 */
#define RQ_DISTANCE_SLACK 0x1p-44

/*
 * Returns the next float above a finite one.  This is nextafterf(), without the
 * cost of a library call.
 */
static inline float
rq_float_next(float value)
{
	uint32_t bits;

	if (value == 0)
		return 0x1p-149f;
	memcpy(&bits, &value, sizeof(bits));
	bits = value > 0 ? bits + 1 : bits - 1;
	memcpy(&value, &bits, sizeof(bits));
	return value;
}

static inline float
rq_float_prev(float value)
{
	return -rq_float_next(-value);
}

/*
 * Rounds down to a float.  The value must be within the range of floats.  A
 * branch here would be mispredicted half the time.
 */
static inline float
rq_float_floor(double value)
{
	float nearest = (float) value;
	uint32_t bits;

	/*
	 * A float's neighbour below has the next bits if it is negative, even -0.
	 */
	memcpy(&bits, &nearest, sizeof(bits));
	bits += (uint32_t) (nearest > value) * (2 * (bits >> 31) - 1);
	memcpy(&nearest, &bits, sizeof(bits));
	return nearest;
}

/* Axis 0 is x, and axis 1 is y. */
static inline float
rq_box_low(const RqBox *box, int axis)
{
	return axis == 0 ? box->xmin : box->ymin;
}

static inline float
rq_box_high(const RqBox *box, int axis)
{
	return axis == 0 ? box->xmax : box->ymax;
}

static inline bool
rq_box_is_void(const RqBox *box)
{
	return !(box->xmin <= box->xmax);
}

/*
 * Is the box finite and not inverted?  PostGIS clamps a box's coordinates to
 * FLT_MAX, so a box that reaches that value may not cover its geometry, and
 * does not count as regular.
 */
static inline bool
rq_box_is_regular(const RqBox *box)
{
	return -FLT_MAX < box->xmin && box->xmin <= box->xmax &&
		   box->xmax < FLT_MAX && -FLT_MAX < box->ymin &&
		   box->ymin <= box->ymax && box->ymax < FLT_MAX;
}

static inline void
rq_box_extend(RqBox *box, const RqBox *other)
{
	box->xmin = RQ_MIN(box->xmin, other->xmin);
	box->xmax = RQ_MAX(box->xmax, other->xmax);
	box->ymin = RQ_MIN(box->ymin, other->ymin);
	box->ymax = RQ_MAX(box->ymax, other->ymax);
}

static inline bool
rq_box_covers(const RqBox *outer, const RqBox *inner)
{
	return outer->xmin <= inner->xmin && outer->xmax >= inner->xmax &&
		   outer->ymin <= inner->ymin && outer->ymax >= inner->ymax;
}

static inline double
rq_box_area(const RqBox *box)
{
	if (rq_box_is_void(box))
		return 0;
	return ((double) box->xmax - box->xmin) * ((double) box->ymax - box->ymin);
}

/* Returns half the perimeter, which the R*-tree uses as the "margin". */
static inline double
rq_box_margin(const RqBox *box)
{
	if (rq_box_is_void(box))
		return 0;
	return ((double) box->xmax - box->xmin) + ((double) box->ymax - box->ymin);
}

static inline bool
rq_boxes_meet(const RqBox *a, const RqBox *b)
{
	return a->xmin <= b->xmax && b->xmin <= a->xmax && a->ymin <= b->ymax &&
		   b->ymin <= a->ymax;
}

/* Do two boxes overlap by more than touching along an edge? */
static inline bool
rq_box_intrudes(const RqBox *a, const RqBox *b)
{
	return a->xmin < b->xmax && b->xmin < a->xmax && a->ymin < b->ymax &&
		   b->ymin < a->ymax;
}

/* Returns the area that two boxes share. */
static inline double
rq_box_overlap(const RqBox *a, const RqBox *b)
{
	double width = (double) RQ_MIN(a->xmax, b->xmax) - RQ_MAX(a->xmin, b->xmin);
	double height =
		(double) RQ_MIN(a->ymax, b->ymax) - RQ_MAX(a->ymin, b->ymin);

	return width > 0 && height > 0 ? width * height : 0;
}

static inline RqRect
rq_box_rect(const RqBox *box)
{
	return (RqRect){box->xmin, box->xmax, box->ymin, box->ymax};
}

/*
 * Rounds a rectangle outward to a box, as PostGIS does.  Its coordinates must
 * be within the range of floats.
 */
static inline RqBox
rq_rect_box(const RqRect *rect)
{
	return (RqBox){rq_float_floor(rect->xmin), -rq_float_floor(-rect->xmax),
				   rq_float_floor(rect->ymin), -rq_float_floor(-rect->ymax)};
}

static inline RqRect
rq_point_rect(RqPoint point)
{
	return (RqRect){point.x, point.x, point.y, point.y};
}

static inline void
rq_rect_extend(RqRect *rect, const RqRect *other)
{
	rect->xmin = RQ_MIN(rect->xmin, other->xmin);
	rect->xmax = RQ_MAX(rect->xmax, other->xmax);
	rect->ymin = RQ_MIN(rect->ymin, other->ymin);
	rect->ymax = RQ_MAX(rect->ymax, other->ymax);
}

static inline RqRect
rq_rect_grow(RqRect rect, double by)
{
	return (RqRect){rect.xmin - by, rect.xmax + by, rect.ymin - by,
					rect.ymax + by};
}

static inline bool
rq_rect_covers(const RqRect *outer, const RqRect *inner)
{
	return outer->xmin <= inner->xmin && outer->xmax >= inner->xmax &&
		   outer->ymin <= inner->ymin && outer->ymax >= inner->ymax;
}

static inline bool
rq_rect_meets(const RqRect *a, const RqRect *b)
{
	return a->xmin <= b->xmax && b->xmin <= a->xmax && a->ymin <= b->ymax &&
		   b->ymin <= a->ymax;
}

/* Returns the largest absolute coordinate. */
static inline double
rq_rect_magnitude(const RqRect *rect)
{
	double x = RQ_MAX(-rect->xmin, rect->xmax);
	double y = RQ_MAX(-rect->ymin, rect->ymax);

	return RQ_MAX(x, y);
}

/* Returns the square of the least distance between two rectangles. */
static inline double
rq_rect_distance2(const RqRect *a, const RqRect *b)
{
	double dx = RQ_MAX(a->xmin - b->xmax, b->xmin - a->xmax);
	double dy = RQ_MAX(a->ymin - b->ymax, b->ymin - a->ymax);

	dx = RQ_MAX(dx, 0);
	dy = RQ_MAX(dy, 0);
	return dx * dx + dy * dy;
}

/*
 * Returns an upper bound on the distance that PostGIS could compute between a
 * point of one rectangle and a point of the other.  The term 2^-500 covers
 * differences so small that their squares underflow.
 */
static inline double
rq_rect_span(const RqRect *a, const RqRect *b)
{
	double dx = RQ_MAX(a->xmax - b->xmin, b->xmax - a->xmin);
	double dy = RQ_MAX(a->ymax - b->ymin, b->ymax - a->ymin);

	return sqrt(dx * dx + dy * dy) + 0x1p-500 +
		   RQ_DISTANCE_SLACK * (rq_rect_magnitude(a) + rq_rect_magnitude(b));
}

#endif
