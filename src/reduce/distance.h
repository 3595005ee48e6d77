/*
 * distance.h
 *	  Finds PostGIS's distance between two geometries, bit for bit, by asking it
 *	  about their nearest parts alone.
 */
#ifndef RQ_REDUCE_DISTANCE_H
#define RQ_REDUCE_DISTANCE_H

#include "geom/writer.h"
#include "reduce/arcs.h"

/* Stands for one of PostGIS's functions. */
typedef struct RqMeasurer
{
	/*
	 * Returns the distance between what two writers have, and frees their
	 * bytes.
	 */
	double (*measure)(struct RqMeasurer *measurer, RqWriter *sides);

	/*
	 * It is ST_Distance of geography.  That finds the nearest two points on the
	 * sphere by a tree of its own, and then measures between those.
	 */
	bool has_tree;
} RqMeasurer;

/*
 * These return false if only the whole geometries can tell.  Both sides must be
 * well-formed, and of a decidable class.
 */
extern bool rq_distance_in_plane(RqPrepared *const *sides, RqMeasurer *measurer,
								 RqBudget *budget, double *distance);
extern bool rq_distance_on_sphere(const RqArcs *sides, RqMeasurer *measurer,
								  RqBudget *budget, double *distance);

#endif
