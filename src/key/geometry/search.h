/*
 * search.h
 *	  A scan's keys on a geometry column, in the form that nodes are tested in.
 */
#ifndef RQ_KEY_GEOMETRY_SEARCH_H
#define RQ_KEY_GEOMETRY_SEARCH_H

#include "key/key.h"

#include "key/geometry/box_distance.h"
#include "key/geometry/query.h"

/* What one key asks beyond the search's filter of boxes. */
typedef struct RqCondition
{
	RqArgument own;	   /* for a call whose owner keeps none */
	RqKeptQuery *kept; /* this and the radius are set if it judges */
	double radius;
	bool active;				  /* if not, the filter alone decides */
	bool judges;				  /* if not, every candidate is undecided */
	bool may_give_up, comes_late; /* as in RqCall */

	/*
	 * Candidates in a row that were undecided, and how many more are to get
	 * only the quick tests.  These outlast a rescan.
	 */
	int futile, skip;

	/* With by_distance, a candidate's squared distance is at most reach2. */
	bool by_distance;
	RqDistanceSource source;
	double reach2;
} RqCondition;

/* The ORDER BY key. */
typedef struct RqOrder
{
	RqArgument own;
	RqKeptQuery *kept; /* it is loaded; set unless the key is NULL */
	bool has_box;	   /* the query has one, so "source" is set */
	bool measures;	   /* shapes and upper bounds apply to this distance */
	RqDistanceSource source;

	/* The ranks of entries by class; the first applies only without has_box. */
	double boxed_rank, empty_rank, unbounded_rank;
} RqOrder;

typedef struct RqGeometrySearch
{
	RqSearch base;
	const RqKernel *kernel;
	MemoryContext lasting; /* holds what outlasts a rescan */
	MemoryContext scratch; /* is emptied by a rescan */

	int classes;	 /* the classes that a candidate may have */
	bool has_filter; /* some key restricts boxes */
	RqFilter filter, node_filter, point_filter;
	RqKeySet value_keys; /* those that are not IS [NOT] NULL */
	uint64 candidates;	 /* leaf entries selected since the keys were set */

	int nconditions;
	RqCondition *conditions; /* one for each key */
	RqOrder *order;			 /* NULL unless the scan is ordered */
} RqGeometrySearch;

/* These are callbacks of RqKeyType, where they are described. */
extern RqSearch *rq_geometry_create_search(RqIndex *index, int nkeys);
extern void rq_geometry_set_keys(RqSearch *base, const ScanKeyData *keys,
								 const ScanKeyData *order);

#endif
