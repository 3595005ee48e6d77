/*
 * position.h
 *	  Where paths lie among a prepared geometry's rings.
 *
 * That geometry need not be valid.  Its lines and points are ignored.
 */
#ifndef RQ_EXACT_POSITION_H
#define RQ_EXACT_POSITION_H

#include "exact/prepared.h"
#include "exact/ray.h"

/* Only for anchors: a hole's anchor is inside.  See RQ_HOLE_INSIDE. */
#define RQ_AT_HOLE_INSIDE 0x20U

#define RQ_AT_ANY_INSIDE (RQ_AT_INSIDE | RQ_AT_HOLE_INSIDE)

/*
 * Returns the position of a ring's first vertex among the other rings: those of
 * its own polygon if it is a hole, and otherwise all.
 */
extern unsigned rq_ring_position(const RqPrepared *prepared, uint32_t ring,
								 RqEffort *effort);

/* Returns the position of a point in the polygon that starts with a path. */
extern unsigned rq_position_in_polygon(const RqPrepared *prepared,
									   uint32_t shell, RqPoint point,
									   RqEffort *effort);

/*
 * Returns the positions in "other" of a geometry's anchors, which are the first
 * vertices of its paths.  It leaves out the paths that are marked as touched in
 * the geometry's current comparison, of which there are "touched".
 */
extern unsigned rq_anchor_positions(const RqPrepared *prepared,
									uint32_t touched, const RqPrepared *other,
									RqEffort *effort);

#endif
