/*
 * cut.h
 *	  Scales a path to a tile's pixels, and cuts it to a box in floating point.
 *
 * This comes before any rounding, and leaves few and small coordinates however
 * large the geometry is.  It makes nothing valid.
 */
#ifndef RQ_CLIP_CUT_H
#define RQ_CLIP_CUT_H

#include "geom/writer.h"
#include "shape/grid.h"

/* This holds one path at a time, and starts zeroed. */
typedef struct RqCutPath
{
	RqPoint *vertices;
	size_t count, room;
	RqPoint *spare;
	size_t spare_room;
} RqCutPath;

/* Rounds as rint() does, without a call.  From 2^51 on it may be an ulp out. */
static inline double
rq_whole(double number)
{
	return number + 0x1.8p52 - 0x1.8p52;
}

static inline RqCell
rq_node_of(RqPoint vertex)
{
	return (RqCell){(int32_t) rq_whole(vertex.x), (int32_t) rq_whole(vertex.y)};
}

/*
 * Takes a line or a ring, scaled.  Of a run of vertices that are beyond one
 * side of the box, or in one pixel, only the first and the last are kept.
 * Nothing is if all are beyond one side.
 */
extern void rq_cut_take(RqCutPath *path, const RqPath *source,
						const RqScaling *scaling, const RqRect *box);

/* Rounds the vertices that have been taken. */
extern void rq_cut_round(RqCutPath *path);

/*
 * Cuts a ring to a box, and leaves it closed.  Where it was outside, it runs
 * along the box's sides, so no point inside changes its winding number.
 */
extern void rq_cut_ring(RqCutPath *path, const RqRect *box);

/* Cuts an edge to a box, or returns false if it has no point there. */
extern bool rq_cut_edge(RqPoint *from, RqPoint *to, const RqRect *box);

extern void rq_cut_end(RqCutPath *path);

#endif
