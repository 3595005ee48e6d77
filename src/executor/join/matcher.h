/*
 * matcher.h
 *	  Finds the build rows that may match a probe row, and judges each pair.
 *
 * The probe row is the query of an RqCall, and a build row is what an index's
 * entry is to a scan.  A build row that is large, or comes often, is kept
 *prepared in the statement's cache.
 *
 * These functions may read TOAST, so their callers hold no buffer lock.  They
 * leave allocations in the current context.
 */
#ifndef RQ_EXECUTOR_JOIN_MATCHER_H
#define RQ_EXECUTOR_JOIN_MATCHER_H

#include "executor/join/plan.h"

#include "executor/conditions.h"
#include "executor/join/table.h"
#include "executor/stored_shapes.h"

typedef struct RqMatcher
{
	PlanState *node;
	RqJoinTable *table;
	bool on_sphere;
	bool build_has_radius;
	int build_argument;

	/* For a predicate. */
	RqCall *call; /* NULL for && */
	RqSurface surface;
	RqStoredShapes *shapes; /* NULL if there is no index to take them from */
	RqHold **holds;			/* of the table's rows that are kept */
	uint32 nholds, holds_room;

	FmgrInfo overlaps; /* for && */

	/* The current probe row. */
	Datum key;
	RqBox reach;
	bool
		has_filter; /* the predicate asks more of a box than that it overlaps */
	RqFilter filter;
	RqBoxSearch search;
} RqMatcher;

extern void rq_matcher_begin(RqMatcher *matcher, PlanState *node,
							 const RqJoinPlan *plan, RqJoinTable *table);
extern void rq_matcher_end(RqMatcher *matcher);

/* This must be called before the table is cleared. */
extern void rq_matcher_forget_rows(RqMatcher *matcher);

/* Completes the header of a build row, whose geometry is not NULL. */
extern void rq_matcher_describe(RqMatcher *matcher, RqJoinRow *header,
								Datum key);

/*
 * Makes a geometry the current probe's, and returns its reach.  It must stay
 * valid until the next.  It is 0 for a row that can match nothing.
 */
extern RqBox rq_matcher_set_probe(RqMatcher *matcher, Datum key, double radius);

/* Starts on the probe's candidates.  The table must have been finished. */
static inline void
rq_matcher_search(RqMatcher *matcher)
{
	rq_box_search_begin(&matcher->search, &matcher->table->tree,
						matcher->reach);
}

/* Returns the next candidate, or NULL. */
static inline RqJoinRow *
rq_matcher_next(RqMatcher *matcher)
{
	uint32 number;

	while (rq_box_search_next(&matcher->search, &number))
	{
		RqJoinRow *row = matcher->table->rows[number];

		/* Only the box of a decidable row is surely PostGIS's own. */
		if (!matcher->has_filter || !(row->classes & RQ_DECIDABLE) ||
			rq_filter_passes(&matcher->filter, &row->box))
			return row;
	}
	return NULL;
}

/* Returns the call's value for the probe and a candidate. */
extern bool rq_matcher_judge(RqMatcher *matcher, RqJoinRow *row);

#endif
