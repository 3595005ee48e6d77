/*
 * locate.h
 *	  Says on which side of a shape a point or a rectangle lies.
 */
#ifndef RQ_SHAPE_LOCATE_H
#define RQ_SHAPE_LOCATE_H

#include "shape/shape.h"

typedef enum RqSide
{
	RQ_OUTSIDE = RQ_BLOCK_OUTSIDE,
	RQ_INSIDE = RQ_BLOCK_INSIDE,
	RQ_UNSURE = RQ_BLOCK_DOUBT
} RqSide;

/*
 * Says on which side of the shape a finite rectangle lies.  The answer is
 * INSIDE or OUTSIDE only if that holds for the whole rectangle, with half a
 * unit to spare, by every rule that PostGIS may use.  Nothing is inside a shape
 * of points or lines.  May leave a chunk on loan (see shape.h).
 */
extern RqSide rq_locate(RqShape *shape, const RqRect *rect);

/*
 * Gives the same answer without opening the shape, if the rectangle is within
 * one block that has no edges and is in memory already.  Otherwise it says
 * UNSURE.
 */
extern RqSide rq_locate_at_once(RqMemoryShape *memory, const RqRect *rect);

#endif
