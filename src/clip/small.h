/*
 * small.h
 *	  Rounds a short ring by itself, as ST_AsMVTGeom does.
 *
 * Its vertices are rounded.  Each edge is then bent through every vertex whose
 * pixel it touches, so that slivers close, and what is left without area goes.
 * Most rows of a town are one such ring, and come out simple.  Snap rounding
 *(see rounding.h) would take several times as long, to mend crossings that they
 * seldom have.
 */
#ifndef RQ_CLIP_SMALL_H
#define RQ_CLIP_SMALL_H

#include "clip/cut.h"

/* A short ring has no more vertices.  Each is tested with each edge. */
#define RQ_SMALL_RING 128

typedef struct RqSmallRing
{
	RqCell *nodes;	/* in "room"; the last is the first again */
	uint32_t count; /* 0 if the ring has collapsed */
	RqCell room[2 * RQ_SMALL_RING];
} RqSmallRing;

/*
 * Rounds a closed ring, whose coordinates must fit the grid of grid.h.  Returns
 * false if it is too long.
 */
extern bool rq_small_round(RqSmallRing *ring, const RqCutPath *source);

/* Is a ring that has not collapsed clear of itself? */
extern bool rq_small_is_simple(const RqSmallRing *ring);

/* Writes such a ring as a polygon.  If it is simple, it runs anticlockwise. */
extern void rq_small_write(const RqSmallRing *ring, RqWriter *writer);

#endif
