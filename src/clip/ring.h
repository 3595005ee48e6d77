/*
 * ring.h
 *	  Rounds one ring by itself, as ST_AsMVTGeom does.
 *
 * Its vertices are rounded.  Each edge is then bent through every vertex whose
 * pixel it touches, so that slivers close, and what is left without area goes.
 * Most features are one such ring, and come out simple.  Snap rounding (see
 * rounding.h) would take several times as long, to mend crossings that they
 * seldom have.
 */
#ifndef RQ_CLIP_RING_H
#define RQ_CLIP_RING_H

#include "clip/cut.h"

typedef struct RqNodes
{
	RqCell *items;
	size_t count, room;
} RqNodes;

/* This holds one ring at a time, and starts zeroed. */
typedef struct RqRing
{
	RqNodes corners; /* closed; there are none if the ring has collapsed */
	bool is_simple;

	/* The rest is room to work in. */
	RqNodes spare;
	RqSpan *spans;
	size_t spans_room;
	struct RqRingBend *bends;
	size_t nbends, bends_room;
	int64_t budget;
	bool finds_bends;
} RqRing;

static inline void
rq_nodes_add(RqNodes *nodes, RqCell node)
{
	nodes->items =
		rq_with_room(nodes->items, nodes->count, &nodes->room, sizeof(RqCell));
	nodes->items[nodes->count++] = node;
}

/*
 * Rounds a closed ring, whose coordinates must fit the grid of grid.h.  Returns
 * false if too many of its edges lie side by side for that to be quick.
 */
extern bool rq_ring_round(RqRing *ring, const RqCutPath *source);

/*
 * Writes a ring that has not collapsed as a polygon.  If it is simple, it runs
 * anticlockwise.
 */
extern void rq_ring_write(const RqRing *ring, RqWriter *writer);

extern void rq_ring_end(RqRing *ring);

#endif
