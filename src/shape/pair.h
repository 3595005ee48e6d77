/*
 * pair.h
 *	  Walks two shapes together, to find where their boundaries come close, and
 *	  on which side of each the paths of the other lie.
 *
 * The two shapes of a pair are its "sides", numbered 0 and 1.  If either is
 * stored, they must be each other's partners.  The functions that read a pair,
 * here and in relate.h and distance.h, may return with a chunk on loan and its
 * page locked (see shape.h).  They are quickest with the smaller shape as
 * side 1.
 */
#ifndef RQ_SHAPE_PAIR_H
#define RQ_SHAPE_PAIR_H

#include "geom/segment.h"
#include "shape/locate.h"

/* A snapped edge, in map coordinates. */
typedef struct RqSegment
{
	RqPoint from, to;
	bool hole; /* it belongs to a hole of a polygon */
} RqSegment;

/* The closest approach of two segments, one from each side. */
typedef struct RqApproach
{
	const RqSegment *segments[2];
	RqPoint points[2]; /* the nearest point of each */
	double distance;   /* between the snapped segments */
	bool crossing;	   /* the true edges cross too, away from their ends */
} RqApproach;

/* The edges of one boundary block.  A pair caches one leaf for each side. */
typedef struct RqLeaf
{
	RqBlock block;
	RqRect bounds; /* of the edges, clipped to the block */
	int count;
	RqSegment segments[RQ_BLOCK_MAX_EDGES];
} RqLeaf;

typedef struct RqPair
{
	RqShape *shapes[2];

	/*
	 * A distance between the snapped boundaries differs by less than this from
	 * the true one, and from what PostGIS would compute.  Boundaries that are
	 * further apart than the tolerance certainly do not meet.  Closer ones may
	 * touch, cross or miss, and we can seldom tell which.
	 */
	double tolerance;

	/* The current walk.  The visitor may lower "reach", and set "stop". */
	void (*visit)(struct RqPair *pair, const RqApproach *approach);
	void *state;
	double reach;
	bool stop;

	/*
	 * A lower bound on the distance between the boundaries in places where the
	 * walk could not compare edges, because a block was CROWDED or unreadable
	 * or the budget ran out.  It is infinite if the walk met no such place.
	 */
	double unread_distance;

	RqLeaf leaves[2];
} RqPair;

/*
 * The findings of rq_pair_anchors(): where one shape's paths lie in the other.
 * A hole's anchor that is inside is reported separately.  It proves less,
 * because a hole of an invalid polygon may lie outside its own shell.
 */
#define RQ_SOME_INSIDE 0x01
#define RQ_HOLE_INSIDE 0x02
#define RQ_SOME_OUTSIDE 0x04
#define RQ_SOME_UNSURE 0x08

/* Sets up a pair of open shapes, and computes its tolerance. */
extern void rq_pair_init(RqPair *pair, RqShape *first, RqShape *second);

/*
 * Calls "visit" for every two edges, one from each side, that are within
 * "reach" of each other.  Nearer blocks are visited first.  Two edges may be
 * visited more than once, since an edge can be in several blocks.  The visitor
 * finds "state" in pair->state.  Afterwards the caller must allow for
 * pair->unread_distance.
 */
extern void rq_pair_walk(RqPair *pair, double reach,
						 void (*visit)(RqPair *, const RqApproach *),
						 void *state);

/*
 * May be called by a visitor for a crossing.  Returns true if this side's edge
 * is certainly its only edge at that point, and so is not doubled by another.
 */
extern bool rq_pair_crosses_alone(const RqPair *pair, int side,
								  const RqApproach *approach);

/*
 * Locates the anchors of side "from" in the other shape.  An anchor is the
 * first vertex of a path.  If the two boundaries do not meet, each path lies
 * wholly on one side of the other shape, so its anchor tells where all of it
 * is.  A boundary block beyond the other shape's extent counts as
 * RQ_SOME_OUTSIDE without being read.
 *
 * Returns the findings, ORed together.  It stops early once one of the findings
 * in "enough" has been made.
 */
extern unsigned rq_pair_anchors(RqPair *pair, int from, unsigned enough);

/*
 * Locates a point of the snapped boundary of side "from" in the other shape.
 * The point is grown by a unit, so the answer holds for the true point too.
 */
extern RqSide rq_pair_locate(RqPair *pair, int from, RqPoint point);

static inline bool
rq_pair_is_area(const RqPair *pair, int side)
{
	return pair->shapes[side]->frame.dimension == 2;
}

static inline bool
rq_pair_has_flag(const RqPair *pair, int side, int flag)
{
	return (pair->shapes[side]->frame.flags & flag) != 0;
}

#endif
