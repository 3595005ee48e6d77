/*
 * pixels.h
 *	  The coarser grid on which a clipped result lies, and a window on it.
 *
 * A pixel is a square of 2^shift units that is aligned with a shape's blocks.
 * Its sides are moved left by an infinitesimal, and down by a still smaller one
 * (the opposite of grid.h).  So no vertex is on a side, no edge passes through
 * a corner, and vertex (x, y) is in pixel (x >> shift, y >> shift).
 *
 * The result's vertices are "nodes".  The inner ones are the centres of those
 * pixels whose centres are in the window.  The ring of nodes around them is
 * drawn on the window's own sides:
 *
 *     #---#-------#-------#----#     # is a node of the border.
 *     |                        |
 *     #   o       o       o....#     o is an inner node.
 *     |                  /     |
 *     #...o.......o.....'      #     An edge that leaves the inner pixels
 *     |                        |     goes straight out to the border.
 *     #---#-------#-------#----#
 *
 * Between the inner nodes and the border, a polygon's fragments are thus all
 * parallel to an axis, and stretching them to the window changes no topology.
 * Two windows that share a side also agree on where each edge crosses it.
 */
#ifndef RQ_CLIP_PIXELS_H
#define RQ_CLIP_PIXELS_H

#include "clip/fragments.h"
#include "shape/encoding.h"

typedef struct RqPixels
{
	int shift;
	RqSpan inner;

	/*
	 * This is one node further out than "inner", except where a side of the
	 * window runs through the inner nodes themselves.
	 */
	RqSpan border;

	RqRect window;
	RqPoint origin;
	double unit;
} RqPixels;

/*
 * With pixels of one unit, rounding moves a point by less than this many units:
 * along each axis, half a unit to the shape's grid and one more to a node.
 */
#define RQ_CLIP_UNITS 2.2

/* Returns the greatest shift that keeps the error within a tolerance, or 0. */
extern int rq_pixels_shift(const RqFrame *frame, const RqRect *window,
						   double tolerance);

/*
 * Lays a window, which must have an area, over a frame.  Returns false if it
 * holds none of the frame's nodes.
 */
extern bool rq_pixels_init(RqPixels *pixels, const RqFrame *frame,
						   const RqRect *window, int shift);

/* Converts a node to map coordinates.  This does not round. */
extern RqPoint rq_pixels_point(const RqPixels *pixels, RqCell node);

/*
 * Returns the node at which edge ab starts within the window: the pixel of "a",
 * or the node of the border by which the edge comes in.  The edge must pass
 * through some inner pixel.  Only the first three fields of "pixels" are used.
 */
extern RqCell rq_pixels_entry(const RqPixels *pixels, RqCell a, RqCell b);

/*
 * Finds the inner pixels that a block holds, or the one that holds the block.
 * Returns false if there are none.
 */
extern bool rq_pixels_of_block(const RqPixels *pixels, RqCell corner, int level,
							   RqSpan *span);

static inline RqCell
rq_pixel_of(RqCell vertex, int shift)
{
	return (RqCell){vertex.x >> shift, vertex.y >> shift};
}

static inline bool
rq_span_holds(const RqSpan *span, RqCell cell)
{
	/* A cell before the span wraps around to a large number. */
	return ((uint32_t) (cell.x - span->xmin) <=
			(uint32_t) (span->xmax - span->xmin)) &
		   ((uint32_t) (cell.y - span->ymin) <=
			(uint32_t) (span->ymax - span->ymin));
}

static inline bool
rq_spans_meet(const RqSpan *a, const RqSpan *b)
{
	/* The signs of all four differences are tested at once. */
	return ((b->xmax - a->xmin) | (a->xmax - b->xmin) | (b->ymax - a->ymin) |
			(a->ymax - b->ymin)) >= 0;
}

static inline RqSpan
rq_span_between(RqCell a, RqCell b)
{
	return (RqSpan){RQ_MIN(a.x, b.x), RQ_MAX(a.x, b.x), RQ_MIN(a.y, b.y),
					RQ_MAX(a.y, b.y)};
}

/* Returns the cell of a span that is nearest to the given one. */
static inline RqCell
rq_span_nearest(const RqSpan *span, RqCell cell)
{
	return (RqCell){RQ_MIN(RQ_MAX(cell.x, span->xmin), span->xmax),
					RQ_MIN(RQ_MAX(cell.y, span->ymin), span->ymax)};
}

/* Does edge ab, whose ends differ, pass through some pixel of a span? */
extern bool rq_edge_meets_pixels(RqCell a, RqCell b, const RqSpan *span,
								 int shift);

#endif
