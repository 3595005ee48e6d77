/*
 * clip.h
 *	  Clips snapped edges to a window, wherever they are read from.
 */
#ifndef RQ_CLIP_CLIP_H
#define RQ_CLIP_CLIP_H

#include "clip/rounding.h"
#include "geom/writer.h"

/* What polygons are written as. */
typedef enum RqRingStyle
{
	RQ_CLOCKWISE, /* valid polygons, whose shells run that way */
	RQ_ANTICLOCKWISE,
	RQ_ROUGH /* the rings of rough.h, whose edges have not been bent */
} RqRingStyle;

typedef struct RqClip
{
	RqRect window; /* it has an area */
	double tolerance;
	RqClipLimits limits;
	RqWriter *writer;
	bool may_vanish; /* the tolerance holds even if nothing is then left */
	RqRingStyle style;
} RqClip;

typedef enum RqClipStatus
{
	RQ_CLIPPED,			/* the parts in the window, if any, were written */
	RQ_CLIP_INCOMPLETE, /* the source lacks edges that are needed */
	RQ_CLIP_TOO_LARGE,	/* there would be too many fragments */
	RQ_CLIP_DAMAGED		/* a polygon's edges do not close */
} RqClipStatus;

/* The callbacks return false if they lack edges.  They leave no page locked. */
typedef struct RqEdgeSource
{
	const RqFrame *frame;

	/* Gives the rounding every block that has edges and inner pixels. */
	bool (*round)(struct RqEdgeSource *source, RqRounding *rounding);

	/*
	 * Finds whether a pixel's corner (see pixels.h) is inside by the even-odd
	 * rule.  Its coordinates are above 0, and within the frame.
	 */
	bool (*locate)(struct RqEdgeSource *source, RqCell corner, bool *inside);
} RqEdgeSource;

/* Writes nothing unless it returns RQ_CLIPPED. */
extern RqClipStatus rq_clip_edges(const RqClip *clip, RqEdgeSource *source);

/*
 * Does a walk from a grid point "from", moved as in grid.h, up and then right
 * to a pixel's corner cross an odd number of these consecutive edges?
 */
extern bool rq_clip_crosses_odd(const RqCell *vertices, size_t edges,
								RqCell from, RqCell corner);

#endif
