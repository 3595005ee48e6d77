/*
 * edge.h
 *	  How two edges meet, as far as PostGIS and GEOS are bound to agree.
 *
 * GEOS finds orientations in double-double arithmetic, but rounds the points
 * where edges cross.  PostGIS finds them in plain doubles.  Both are right
 * about a vertex that is well clear of an edge, and about one that lies on it
 * so exactly that no step of the arithmetic rounds.  All that is between those
 * cases is "near", and decides nothing.
 */
#ifndef RQ_EXACT_EDGE_H
#define RQ_EXACT_EDGE_H

#include "geom/segment.h"

/* Where a point is, seen along a directed line.  Each is a bit. */
typedef enum RqHand
{
	RQ_LEFT_HAND = 1,
	RQ_RIGHT_HAND = 2,
	RQ_ON_LINE = 4,
	RQ_NEAR_LINE = 8
} RqHand;

#define RQ_EITHER_HAND (RQ_LEFT_HAND | RQ_RIGHT_HAND)

/*
 * The bits that say how edges ab and cd meet.  None is set if they are further
 * apart than the tolerance.  RQ_END(0) to RQ_END(3) say that a, b, c or d lies
 * exactly on the other edge.
 */
#define RQ_END(end) (1U << (end))
#define RQ_CROSSING 0x10U  /* they cross, with all four ends clear */
#define RQ_NEAR_MISS 0x20U /* they come too close to tell, somewhere */

/*
 * Returns the distance within which things are near, if no coordinate exceeds
 * "magnitude".  That is 4096 ulps.  The constant keeps products of such
 * distances from underflowing.
 */
static inline double
rq_tolerance(double magnitude)
{
	return magnitude * 0x1p-40 + 1e-100;
}

/* Is p on the line through a and b, with no rounding on the way to that? */
extern bool rq_is_on_line(RqPoint a, RqPoint b, RqPoint p);

static inline RqHand
rq_hand(RqPoint a, RqPoint b, RqPoint p, double tolerance)
{
	double area = rq_point_orient(a, b, p);
	double margin = tolerance * (fabs(b.x - a.x) + fabs(b.y - a.y) + tolerance);

	if (fabs(area) > margin)
		return area > 0 ? RQ_LEFT_HAND : RQ_RIGHT_HAND;
	return rq_point_same(p, a) || rq_point_same(p, b) || rq_is_on_line(a, b, p)
			   ? RQ_ON_LINE
			   : RQ_NEAR_LINE;
}

/* Is one of two edges wholly and clearly to one side of the other's line? */
extern bool rq_edges_are_parted(const RqPoint *ab, const RqPoint *cd,
								double tolerance);

/* Says how two edges meet.  An edge may be a single point, given twice. */
extern unsigned rq_edges_meet(const RqPoint *ab, const RqPoint *cd,
							  double tolerance);

#endif
