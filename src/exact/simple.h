/*
 * simple.h
 *	  Proves that a geometry is valid and simple, with room to spare.
 */
#ifndef RQ_EXACT_SIMPLE_H
#define RQ_EXACT_SIMPLE_H

#include "exact/prepared.h"

/*
 * Returns true if no edge comes near another, except where one follows the
 * other in a path, and if every hole lies in its own polygon and no polygon in
 * another.  That is stricter than ST_IsValid and ST_IsSimple together, which
 * let paths touch at a point.  Points alone always pass.
 *
 * The answer is kept, and so is the side on which each ring has the interior.
 */
extern bool rq_is_simple(RqPrepared *prepared);

/*
 * Says whether the edges that meet a window are as GEOS needs them, with room
 * to spare.  Lines may meet in any clear way.  Two rings may touch at a vertex
 * of both.  But if they are of one polygon, one of them must lie within the
 * window, so that cutting along the window's border leaves no ring that touches
 * itself.  If the window is NULL, all edges are tested, and none may meet.
 */
extern bool rq_is_sound_within(const RqPrepared *prepared, const RqRect *window,
							   RqEffort *effort);

/*
 * Finds the side on which a ring has its polygon.  Returns false if that is not
 * clear.
 */
extern bool rq_orient_ring(const RqPrepared *prepared, RqPreparedPath *ring,
						   double tolerance);

/*
 * Is a hole within its own polygon, or a shell outside all others?  This tests
 * one point of the ring.
 */
extern bool rq_is_nested_rightly(const RqPrepared *prepared, uint32_t ring,
								 RqEffort *effort);

#endif
