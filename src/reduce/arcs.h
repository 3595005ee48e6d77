/*
 * arcs.h
 *	  Bounds the angle between two geographies by their exact edges.
 *
 * A geography is prepared as if its longitudes and latitudes lay in a plane,
 * and the rectangles of its tree are then grown to hold its arcs.  So only the
 * few edges that a search comes to need any trigonometry.
 */
#ifndef RQ_REDUCE_ARCS_H
#define RQ_REDUCE_ARCS_H

#include "reduce/nearest.h"
#include "shape/distance.h"
#include "sphere/geography.h"
#include "sphere/radius.h"

/* A well-formed geography of a decidable class, and its edges. */
typedef struct RqArcs
{
	const RqGeography *geography;
	RqPrepared *prepared;
} RqArcs;

/*
 * Makes a prepared geometry that of a geography.  Nothing of exact/ but
 * prepared.h's accessors may then be used on it.
 */
extern void rq_bend_tree(RqPrepared *prepared);

/*
 * The bounds hold for the angle that PostGIS finds.  The upper is 0 only for a
 * vertex that is well inside a polygon, or for edges that touch.  The work
 * stops once the bounds settle the reach.  If it is infinite and the lower
 * bound is above 0, PostGIS's angle is that of one of the candidates in
 * *nearest.
 */
extern RqBounds rq_measure_arcs(const RqArcs *sides, RqReach reach,
								RqBudget *budget, RqNearest *nearest);

#endif
