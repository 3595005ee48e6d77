/*
 * search.c
 *	  Turns a scan's keys on a geometry column into tests of boxes.
 *
 * Rows and queries without a trustworthy box are PostGIS's to decide, since
 * its answers for them are odd, and differ between its versions.
 */
#include "key/geometry/search.h"

#include "catalog/predicate.h"
#include "catalog/settings.h"
#include "key/geometry/select.h"

static RqSpatialSearch *
create(int nkeys)
{
	return palloc(offsetof(RqGeometrySearch, distances) +
				  nkeys * sizeof(RqDistanceTest));
}

static void
begin_keys(RqSpatialSearch *base)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;

	search->filter = RQ_OPEN_FILTER;
	search->has_filter = false;
	search->ndistances = 0;
}

static void
require_box(RqSpatialSearch *base, RqBoxTest test, const RqBox *box)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;

	search->has_filter = true;
	rq_filter_require(&search->filter, test, box);
}

/* Makes all entries of these classes, and the unbounded ones, undecided. */
static RqDecider
leave_to_postgis(RqSpatialSearch *search, int classes)
{
	search->classes &= classes | RQ_UNBOUNDED;
	return RQ_BY_POSTGIS;
}

static RqDecider
add_operator(RqSpatialSearch *search, int number, StrategyNumber strategy,
			 Datum argument)
{
	RqBoxTest test = strategy;
	RqGeometry query;

	if (strategy < RQ_LEFT || strategy > RQ_OVERABOVE)
		elog(ERROR, "unrecognized strategy number: %d", strategy);
	rq_datum_read_box(&query, argument);

	/* To some versions an empty geometry holds, and is within, any other. */
	bool nests = test == RQ_COVERS || test == RQ_COVERED_BY;

	if (query.class & RQ_BOXED)
	{
		search->classes &= RQ_BOXED | RQ_UNBOUNDED | (nests ? RQ_EMPTY : 0);
		require_box(search, test, &query.box);
		return RQ_BY_SELECTION;
	}
	if (query.class == RQ_UNBOUNDED || nests)
		return leave_to_postgis(search, RQ_NOT_NULL);
	return leave_to_postgis(search, test == RQ_SAME ? RQ_EMPTY : 0);
}

/* Requires a candidate's box to be within a call's reach of the query. */
static void
require_distance(RqGeometrySearch *search, const RqQuestion *question,
				 const RqGeometry *query)
{
	const RqPredicate *predicate = question->predicate;
	RqDistanceTest *test = &search->distances[search->ndistances++];
	double reach =
		question->radius * predicate->reach * (1 + RQ_DISTANCE_SLACK);

	test->source = rq_distance_source(query, predicate->in_space ? RQ_IN_SPACE
																 : RQ_IN_PLANE);
	if (predicate->buffers_first && question->side == 0 && !rq_trust_boxes)
		test->source.unbounded |= RQ_BOX_ONLY | RQ_CURVED;
	test->reach2 = reach * reach;

	/* A test of boxes is far quicker, and leaves few distances to find. */
	RqRect around = rq_rect_grow(test->source.origin.rect, reach);

	if (test->source.unbounded == 0 && rq_rect_magnitude(&around) < FLT_MAX / 2)
	{
		RqBox box = rq_rect_box(&around);

		require_box(&search->base, RQ_OVERLAPS, &box);
	}
}

static RqDecider
add_call(RqSpatialSearch *search, int number, RqCall *call)
{
	const RqQuestion *question = &call->question;
	const RqGeometry *query = &rq_call_query(call)->geometry;
	RqBoxTest test = question->predicate->tests[question->side];

	if (query->class == RQ_UNBOUNDED || !rq_is_usable_radius(question->radius))
		return leave_to_postgis(search, RQ_NOT_NULL);
	if (query->class == RQ_EMPTY)
		return leave_to_postgis(
			search, question->predicate->is_equality ? RQ_EMPTY : 0);

	search->classes &= RQ_BOXED | RQ_UNBOUNDED;
	if (test == 0)
		require_distance((RqGeometrySearch *) search, question, query);
	else if (query->stale_box)
		require_box(search, test == RQ_COVERED_BY ? RQ_COVERED_BY : RQ_OVERLAPS,
					&query->cover);
	else
		require_box(search, test, &query->box);
	return question->relation != RQ_OPAQUE ? RQ_BY_ENGINE : RQ_BY_POSTGIS;
}

static void
end_keys(RqSpatialSearch *base)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;

	search->node_filter = rq_filter_for_nodes(&search->filter);
	search->point_filter = rq_filter_for_points(&search->filter);
}

static bool
set_order(RqSpatialSearch *search, StrategyNumber strategy, RqCall *call)
{
	RqOrder *order = &((RqGeometrySearch *) search)->order;
	bool by_box = strategy == RQ_STRATEGY_BOX_DISTANCE;

	order->has_box = false;
	order->boxed = order->empty = order->unbounded = RQ_PRIORITY_NULL;
	if (call->isnull)
		return false;

	const RqGeometry *query = &rq_call_query(call)->geometry;

	order->unbounded = RQ_PRIORITY_UNKNOWN;

	/* If either side is empty, <#> gives FLT_MAX and <-> gives NULL. */
	if (by_box)
		order->empty = (double) FLT_MAX * FLT_MAX;
	if (query->class == RQ_EMPTY)
		order->boxed = order->empty;
	else if (query->class == RQ_UNBOUNDED)
		order->boxed = order->empty = RQ_PRIORITY_UNKNOWN;
	else
	{
		order->has_box = true;
		order->source =
			rq_distance_source(query, by_box ? RQ_OF_BOXES : RQ_IN_PLANE);
	}
	return !by_box && rq_geometry_has_sound_parts(query);
}

const RqBoxMethods rq_geometry_boxes = {.create = create,
										.begin_keys = begin_keys,
										.add_operator = add_operator,
										.add_call = add_call,
										.end_keys = end_keys,
										.set_order = set_order,
										.select = rq_geometry_select,
										.prioritize = rq_geometry_prioritize};
