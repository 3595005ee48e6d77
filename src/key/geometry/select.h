/*
 * select.h
 *	  Selects and orders a node's entries by their boxes and classes.
 */
#ifndef RQ_KEY_GEOMETRY_SELECT_H
#define RQ_KEY_GEOMETRY_SELECT_H

#include "key/search.h"

#include "key/geometry/box_distance.h"

/* A key may ask that a candidate's squared distance be at most reach2. */
typedef struct RqDistanceTest
{
	RqDistanceSource source;
	double reach2;
} RqDistanceTest;

/* The ORDER BY key. */
typedef struct RqOrder
{
	bool has_box; /* the query has one, so "source" is set */
	RqDistanceSource source;

	/* The priorities by class; the first applies only without has_box. */
	double boxed, empty, unbounded;
} RqOrder;

typedef struct RqGeometrySearch
{
	RqSpatialSearch base;
	bool has_filter; /* some key restricts boxes */
	RqFilter filter, node_filter, point_filter;
	RqOrder order;
	int ndistances;
	RqDistanceTest distances[FLEXIBLE_ARRAY_MEMBER];
} RqGeometrySearch;

/* These are callbacks of RqBoxMethods, where they are described. */
extern int rq_geometry_select(RqSpatialSearch *base, const RqNode *node,
							  uint16 *selected);
extern void rq_geometry_prioritize(RqSearch *base, const RqNode *node,
								   double *priorities);

#endif
