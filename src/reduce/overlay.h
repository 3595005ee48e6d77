/*
 * overlay.h
 *	  Finds the intersection or difference of two geometries at once, or else a
 * small stand-in for the larger that gives GEOS the same result.
 */
#ifndef RQ_REDUCE_OVERLAY_H
#define RQ_REDUCE_OVERLAY_H

#include "exact/prepared.h"
#include "geom/writer.h"

typedef enum RqOverlay
{
	RQ_INTERSECTION,
	RQ_DIFFERENCE /* the first side, less the second */
} RqOverlay;

/* What has been written.  A stand-in has the number of its side. */
typedef enum RqReduction
{
	RQ_WROTE_FIRST,
	RQ_WROTE_SECOND,
	RQ_WROTE_RESULT,
	RQ_WROTE_NOTHING /* of use; GEOS must have both sides whole */
} RqReduction;

/*
 * Both sides must be well-formed, and of a decidable class.  The writer starts
 * zeroed.
 */
extern RqReduction rq_reduce_overlay(RqOverlay overlay,
									 RqPrepared *const *sides,
									 RqWriter *writer);

/*
 * Returns the side that may get a stand-in, given any measure of their sizes.
 */
static inline int
rq_reduced_side(RqOverlay overlay, size_t first, size_t second)
{
	return overlay == RQ_DIFFERENCE || second >= first;
}

/* Has a geometry neither Z nor M?  Its header is enough. */
static inline bool
rq_is_flat(const RqGeometry *geometry)
{
	return geometry->stride == sizeof(RqPoint);
}

/*
 * Writes the result for a side that is kept whole or else dropped, as it lies
 * wholly inside or outside a flat one.  Returns false if only GEOS can.
 */
extern bool rq_keep_or_drop(RqPrepared *side, bool is_kept, RqWriter *writer);

#endif
