/*
 * relate.h
 *	  Decides the topological predicates between two shapes.
 *
 * Each function may leave a chunk on loan.
 */
#ifndef RQ_SHAPE_RELATE_H
#define RQ_SHAPE_RELATE_H

#include "shape/pair.h"

/*
 * What the index can say of a predicate: PostGIS would certainly return false
 * (a miss), would certainly return true (a hit), or must be asked.  The values
 * are ordered so that the verdict of a conjunction is the least of its parts.
 */
typedef enum RqVerdict
{
	RQ_MISS,
	RQ_UNDECIDED,
	RQ_HIT
} RqVerdict;

/* Judges whether the two shapes have a point in common. */
extern RqVerdict rq_relate_intersects(RqPair *pair);

/*
 * Judges whether side "outer" contains the other.  The verdict holds for
 * ST_Contains, ST_Covers and ST_ContainsProperly alike, since they differ only
 * where the boundaries touch.
 */
extern RqVerdict rq_relate_contains(RqPair *pair, int outer);

/*
 * Judges ST_Touches.  It never returns a hit, since snapped edges cannot show
 * that boundaries touch exactly.
 */
extern RqVerdict rq_relate_touches(RqPair *pair);

/*
 * Judges ST_Crosses and ST_Overlaps.  It never returns a hit, and returns a
 * miss if the shapes are apart or one is wholly inside the other.
 */
extern RqVerdict rq_relate_crosses(RqPair *pair);

#endif
