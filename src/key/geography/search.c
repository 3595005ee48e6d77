/*
 * search.c
 *	  Turns a scan's keys on a geography column into windows.
 *
 * Every predicate is false of an empty value, and of two values that are
 * further apart than its radius, or than 0.
 */
#include "key/geography/search.h"

#include "key/geography/select.h"

static RqSpatialSearch *
create(int nkeys)
{
	return palloc(offsetof(RqGeographySearch, overlaps) +
				  nkeys * sizeof(RqOverlapTest));
}

static void
begin_keys(RqSpatialSearch *search)
{
	for (RqContents contents = 0; contents < RQ_CONTENTS; contents++)
		((RqGeographySearch *) search)->windows[contents] = RQ_WORLD;
}

/* Takes a window for nodes of some contents, if it is the smallest so far. */
static void
offer_window(RqSpatialSearch *search, RqContents contents, RqRect window)
{
	RqRect *best = &((RqGeographySearch *) search)->windows[contents];

	if ((window.xmax - window.xmin) * (window.ymax - window.ymin) <
		(best->xmax - best->xmin) * (best->ymax - best->ymin))
		*best = window;
}

/* Narrows the classes by a query's, and returns whether that is boxed. */
static bool
narrow_classes(RqSpatialSearch *search, const RqGeography *query)
{
	search->classes &= query->class == RQ_UNBOUNDED ? RQ_NOT_NULL
					   : query->class == RQ_EMPTY	? RQ_UNBOUNDED
													: RQ_BOXED | RQ_UNBOUNDED;
	return (query->class & RQ_BOXED) != 0;
}

/*
 * Two boxes may overlap inside the sphere, far from the values in them.  So
 * only z limits where a row can be, unless it is a point.
 */
static RqDecider
add_operator(RqSpatialSearch *search, int number, StrategyNumber strategy,
			 Datum argument)
{
	RqGeography query = {.class = RQ_UNBOUNDED};

	if (strategy != RQ_OVERLAPS)
		elog(ERROR, "unrecognized strategy number: %d", strategy);

	/*
	 * The operator goes by the stored box, so a large value need not be read.
	 */
	if (rq_datum_is_toasted(argument) ||
		VARSIZE_ANY_EXHDR(DatumGetPointer(argument)) >= RQ_LARGE_GEOGRAPHY)
		rq_geography_read_datum_header(&query, argument);
	if (query.class == RQ_UNBOUNDED)
		rq_geography_read_datum(&query, argument);
	if (!narrow_classes(search, &query))
		return RQ_BY_POSTGIS;

	RqBox3 grown = rq_geography_box(&query);

	rq_overlap_test_init(&((RqGeographySearch *) search)->overlaps[number],
						 &query);
	for (int axis = 0; axis < 3; axis++)
	{
		grown.low[axis] -= RQ_OVERLAP_SLACK;
		grown.high[axis] += RQ_OVERLAP_SLACK;
	}
	if (query.ignores_z)
	{
		grown.low[2] = -1;
		grown.high[2] = 1;
	}
	offer_window(search, RQ_ONLY_POINTS, rq_box3_rect(&grown));
	offer_window(search, RQ_ANY_BOXES,
				 (RqRect){-180, 180, asin(Max(grown.low[2], -1)) / RQ_DEGREE,
						  asin(Min(grown.high[2], 1)) / RQ_DEGREE});
	return RQ_BY_KEY_TYPE;
}

static RqDecider
add_call(RqSpatialSearch *search, int number, RqCall *call)
{
	const RqQuestion *question = &call->question;
	const RqGeography *query = &rq_call_query(call)->geography;

	if (!narrow_classes(search, query) ||
		(question->relation == RQ_DWITHIN && !call->has_reach))
		return RQ_BY_POSTGIS;

	RqRect window = rq_reach_around(question, query, question->reach.miss);

	if (!question->trusts_boxes)
		search->anywhere = RQ_CURVED;

	for (RqContents contents = 0; contents < RQ_CONTENTS; contents++)
		offer_window(search, contents, window);
	return RQ_BY_ENGINE;
}

static bool
set_order(RqSpatialSearch *search, StrategyNumber strategy, RqCall *call)
{
	RqSphereOrder *order = &((RqGeographySearch *) search)->order;

	*order = rq_sphere_order(call);
	return order->radius > 0;
}

const RqBoxMethods rq_geography_boxes = {.create = create,
										 .begin_keys = begin_keys,
										 .add_operator = add_operator,
										 .add_call = add_call,
										 .set_order = set_order,
										 .select = rq_geography_select,
										 .prioritize = rq_geography_prioritize,
										 .judge_box =
											 rq_geography_judge_overlap};
