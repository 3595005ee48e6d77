/*
 * matcher.h
 *	  Finds the build rows that may match a probe row, and judges each pair.
 *
 * The probe row is the query of an RqCall, and a build row is what an index's
 * entry is to a scan.  A build row that is large, or comes often, is kept
 * prepared in the statement's cache.
 *
 * These functions may read TOAST, so their callers hold no buffer lock.  They
 * leave allocations in the current context.
 */
#ifndef RQ_EXECUTOR_JOIN_MATCHER_H
#define RQ_EXECUTOR_JOIN_MATCHER_H

#include "executor/join/plan.h"

#include "executor/conditions.h"
#include "executor/join/cells.h"
#include "executor/stored_shapes.h"

typedef struct RqMatcher
{
	PlanState *node;
	RqJoinTable *table;
	bool on_sphere;
	bool build_has_radius;
	int build_argument;
	bool compares; /* the condition is a distance's */

	/* For a predicate. */
	RqCall *call; /* NULL for && */
	RqSurface surface;
	RqShapeIndexes shape_index; /* one or none; the node must close it */
	RqHold **holds;				/* of the table's rows that are kept */
	uint32 nholds, holds_room;

	/*
	 * The cells serve the points that have the SRID and the radius of the
	 * first.
	 */
	RqCells cells;
	bool has_cell_terms;
	int32 cell_srid;
	double cell_radius;

	FmgrInfo overlaps; /* for && */

	/* The current probe row. */
	Datum key;
	RqBox reach;
	bool has_filter; /* a box must do more than overlap the probe's */
	RqFilter filter;

	/*
	 * Its candidates come from a cell's list or, if that is NULL, from a
	 * search.
	 */
	const uint32 *listed, *list_end;
	RqBoxSearch search;
	bool is_hit; /* the last one is known to be */
} RqMatcher;

extern void rq_matcher_begin(RqMatcher *matcher, PlanState *node,
							 const RqJoinPlan *plan, const RqForm *form,
							 RqJoinTable *table);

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

/*
 * The same, and starts on its candidates.  The table must have been finished.
 */
extern void rq_matcher_search(RqMatcher *matcher, Datum key, double radius);

/* Returns the next candidate, or NULL. */
static inline RqJoinRow *
rq_matcher_next(RqMatcher *matcher)
{
	for (;;)
	{
		uint32 number;

		if (matcher->listed != NULL
				? matcher->listed == matcher->list_end
				: !rq_box_search_next(&matcher->search, &number))
			return NULL;
		matcher->is_hit =
			matcher->listed != NULL && RQ_CELL_IS_HIT(*matcher->listed);
		if (matcher->listed != NULL)
			number = RQ_CELL_ROW(*matcher->listed++);

		RqJoinRow *row = matcher->table->rows[number];

		if (matcher->is_hit)
			return row;

		/* Only the box of a decidable row is surely PostGIS's own. */
		if ((matcher->listed == NULL ||
			 rq_boxes_meet(&row->reach, &matcher->reach)) &&
			(!matcher->has_filter || !(row->classes & RQ_DECIDABLE) ||
			 rq_filter_passes(&matcher->filter, &row->box)))
			return row;
	}
}

/*
 * Gives the verdict on the probe and a candidate.  Only a distance's comparison
 * can be left undecided.
 */
extern RqVerdict rq_matcher_judge(RqMatcher *matcher, RqJoinRow *row);

#endif
