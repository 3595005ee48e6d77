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
 * Returns the position of the middle of a ring's first edge among the other
 * rings: those of its own polygon if it is a hole, and otherwise all.
 */
extern unsigned rq_ring_position(const RqPrepared *prepared, uint32_t ring,
								 RqEffort *effort);

extern unsigned rq_point_position(const RqPrepared *prepared, RqPoint point,
								  RqEffort *effort);

/*
 * In the plane, PostGIS measures to a polygon's shell alone, unless the first
 * vertex of the other geometry is in a hole, and then to that hole.  Given that
 * vertex, is it sure to measure to this path, or else to find a distance of 0?
 */
extern bool rq_path_is_measured(const RqPrepared *prepared,
								const RqPreparedPath *path, RqPoint anchor,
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
