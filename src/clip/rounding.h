/*
 * rounding.h
 *	  Rounds edges to fragments between nodes, one block at a time.
 *
 * Rounding a polygon's vertices alone could make its edges cross.  So we use
 * the technique known as snap rounding.  A pixel is "hot" if an
 * edge ends in it, two edges cross in it, or an edge leaves the window from it.
 * Each edge is bent through the centre of every hot pixel that it passes.  Any
 * two of the resulting fragments are then the same, or meet at most at their
 * ends.  That holds whether or not the polygon was valid.
 *
 * Lines and points have no such needs, and are simply rounded.
 */
#ifndef RQ_CLIP_ROUNDING_H
#define RQ_CLIP_ROUNDING_H

#include "clip/pixels.h"

typedef struct RqClipLimits
{
	size_t memory; /* for the arrays of array.h, in bytes */

	/* Edges that all cross each other make fragments in the square of their
	 * number. */
	size_t fragments;
} RqClipLimits;

typedef struct RqRounding
{
	RqPixels pixels;
	int dimension;
	bool is_rough; /* the caller may set this, to have no edge bent */
	RqPool pool;

	/*
	 * The result.  A polygon's fragments have no direction, a line's keep its
	 * direction, and a point is a fragment from a node to itself.
	 */
	RqArray fragments;
	size_t compact_at; /* the count at which repeats should be removed */
	size_t most;
	bool too_large; /* there are more, so no further block is taken */
	bool saw_edges;

	/* The inner pixels of the current block, and what is in them. */
	RqSpan block;
	RqArray hot;
	size_t merge_hot_at; /* the count at which repeats are removed from that */
	struct RqBlockEdge *edges;
	size_t nedges, edges_room;

	/* The bends of edges that lie in several blocks. */
	RqArray bends;
} RqRounding;

/* The rounding must not be moved from here on. */
extern void rq_rounding_begin(RqRounding *rounding, const RqPixels *pixels,
							  int dimension, RqClipLimits limits);

/*
 * Starts a block of a pixel's size or more, or returns false if it has no inner
 * pixel.  The caller then adds every edge that touches it, and ends it.
 */
extern bool rq_rounding_begin_block(RqRounding *rounding, RqCell corner,
									int level);
extern void rq_rounding_add(RqRounding *rounding, const RqCell *vertices,
							size_t edges);
extern void rq_rounding_end_block(RqRounding *rounding);

/*
 * Says that the current block, which is one pixel, holds vertices.  The caller
 * may then leave out the edges that are wholly within it.
 */
extern void rq_rounding_add_pixel(RqRounding *rounding);

/* Is it time for rq_rounding_compact(), which may take long? */
static inline bool
rq_rounding_is_full(const RqRounding *rounding)
{
	return rounding->fragments.count >= rounding->compact_at;
}

/* Sorts the fragments, and removes the repeated ones. */
extern void rq_rounding_compact(RqRounding *rounding);

/* Completes the fragments, and frees all but their array. */
extern void rq_rounding_end(RqRounding *rounding);

#endif
