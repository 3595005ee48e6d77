/*
 * grid.h
 *	  Exact geometry on the integer grid that a shape is snapped to.
 *
 * Coordinates lie from -1 to 2^30, so every product here fits in 63 bits.
 *
 * A winding number is not defined for a point on an edge, and counting
 * crossings needs special cases where a walk passes through a vertex.  We avoid
 * both by taking winding numbers at a "moved" grid point: one that is shifted
 * right by an infinitesimal, and up by a still smaller one.  A moved point is
 * on no edge, and shares neither its x nor its y with any vertex.
 */
#ifndef RQ_SHAPE_GRID_H
#define RQ_SHAPE_GRID_H

#include "base/host.h"

#define RQ_GRID_BITS 30

/* A point of the grid. */
typedef struct RqCell
{
	int32_t x, y;
} RqCell;

/* A closed rectangle of the grid. */
typedef struct RqSpan
{
	int32_t xmin, xmax, ymin, ymax;
} RqSpan;

/* Returns a positive number if p is to the left of the line from a to b. */
static inline int64_t
rq_grid_orient(RqCell a, RqCell b, RqCell p)
{
	return (int64_t) (b.x - a.x) * (p.y - a.y) -
		   (int64_t) (b.y - a.y) * (p.x - a.x);
}

/*
 * Is the moved p to the left of the line from a to b?  The two must differ.  If
 * p itself is on the line, the shift to the right decides, or for a horizontal
 * line the shift upward.
 */
static inline bool
rq_grid_left_of(RqCell a, RqCell b, RqCell p)
{
	int64_t orient = rq_grid_orient(a, b, p);

	if (orient != 0)
		return orient > 0;
	return b.y != a.y ? b.y < a.y : b.x > a.x;
}

/*
 * Returns how edge ab changes the winding number on a horizontal or vertical
 * walk from "from" to "to": 1 if the walk crosses to the edge's left, -1 if it
 * crosses to its right, and otherwise 0.  The caller has checked that a and b
 * are on opposite sides of the walk's line.
 */
static inline int
rq_grid_crossing(RqCell a, RqCell b, RqCell from, RqCell to)
{
	return (int) rq_grid_left_of(a, b, to) - (int) rq_grid_left_of(a, b, from);
}

/* Returns edge ab's change to the winding number from "from" rightward to x. */
static inline int
rq_grid_walk_right(RqCell a, RqCell b, RqCell from, int32_t x)
{
	if ((a.y <= from.y) == (b.y <= from.y))
		return 0;
	return rq_grid_crossing(a, b, from, (RqCell){x, from.y});
}

/* Returns edge ab's change to the winding number from "from" upward to y. */
static inline int
rq_grid_walk_up(RqCell a, RqCell b, RqCell from, int32_t y)
{
	if ((a.x <= from.x) == (b.x <= from.x))
		return 0;
	return rq_grid_crossing(a, b, from, (RqCell){from.x, y});
}

/* Returns the corner of a span that is furthest to the left of the line from a
 * to b. */
static inline RqCell
rq_grid_leftmost(RqCell a, RqCell b, const RqSpan *span)
{
	return (RqCell){b.y > a.y ? span->xmin : span->xmax,
					b.x > a.x ? span->ymax : span->ymin};
}

static inline RqCell
rq_grid_rightmost(RqCell a, RqCell b, const RqSpan *span)
{
	return (RqCell){b.y > a.y ? span->xmax : span->xmin,
					b.x > a.x ? span->ymin : span->ymax};
}

/* Does edge ab have a point in the span? */
static inline bool
rq_grid_touches(RqCell a, RqCell b, const RqSpan *span)
{
	if ((RQ_MAX(a.x, b.x) < span->xmin) | (RQ_MIN(a.x, b.x) > span->xmax) |
		(RQ_MAX(a.y, b.y) < span->ymin) | (RQ_MIN(a.y, b.y) > span->ymax))
		return false;
	return rq_grid_orient(a, b, rq_grid_leftmost(a, b, span)) >= 0 &&
		   rq_grid_orient(a, b, rq_grid_rightmost(a, b, span)) <= 0;
}

/* Returns the closed square of the block of side 2^level at a corner. */
static inline RqSpan
rq_grid_square(RqCell corner, int level)
{
	return (RqSpan){corner.x, corner.x + (1 << level), corner.y,
					corner.y + (1 << level)};
}

/*
 * Returns the corner of a block's quadrant.  Quadrants are numbered in Morton
 * order, with x as the higher bit.
 */
static inline RqCell
rq_grid_quadrant(RqCell corner, int level, int quadrant)
{
	return (RqCell){corner.x + ((quadrant >> 1) << (level - 1)),
					corner.y + ((quadrant & 1) << (level - 1))};
}

#endif
