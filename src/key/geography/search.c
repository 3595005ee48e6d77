/*
 * search.c
 *	  Turns a scan's keys on a geography column into windows and reaches.
 *
 * Every predicate is false of an empty value, and of two values that are
 * further apart than its radius, or than 0.
 */
#include "key/geography/search.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "catalog/settings.h"

RqSearch *
rq_geography_create_search(RqIndex *index, int nkeys)
{
	RqGeographySearch *search = palloc(sizeof(RqGeographySearch));

	*search = (RqGeographySearch){
		.base = {.type = index->key_type, .index = index},
		.kernel = rq_kernel(),
		.lasting = CurrentMemoryContext,
		.body = rq_body_of(index->rel->rd_opcintype[index->key_column]),
		.nconditions = nkeys,
		.conditions = palloc0(nkeys * sizeof(RqSphereCondition))};
	for (int i = 0; i < nkeys; i++)
		search->conditions[i].own.context = search->lasting;
	search->scratch = AllocSetContextCreate(CurrentMemoryContext, "rqtree keys",
											ALLOCSET_START_SMALL_SIZES);
	return &search->base;
}

static void
prepare(RqKeptGeography *kept)
{
	if (kept->query.geography.class & RQ_BOXED)
		rq_sphere_query_prepare(&kept->query, (size_t) work_mem * 1024);
}

void
rq_kept_geography_load(RqKeptGeography *kept)
{
	RqArgument *argument = kept->argument;

	rq_geography_read_datum(
		&kept->query.geography,
		rq_kept_value_get(&argument->value, argument->context));
	prepare(kept);
	kept->loaded = true;
}

/* Unless it is wanted whole, a toasted value waits for a candidate. */
static RqKeptGeography *
keep(RqArgument *argument, bool whole)
{
	bool is_stale;
	RqKeptGeography *kept =
		rq_argument_query(argument, sizeof(RqKeptGeography), &is_stale);
	RqGeography *geography = &kept->query.geography;
	Datum value = PointerGetDatum(argument->value.bytes);

	kept->query.trusts_boxes = rq_trust_boxes;
	if (!is_stale)
		return kept;
	kept->argument = argument;
	kept->loaded = false;
	geography->class = RQ_UNBOUNDED;
	if (!whole && rq_datum_is_toasted(value))
		rq_geography_read_datum_header(geography, value);
	if (geography->class == RQ_UNBOUNDED)
		rq_kept_geography_load(kept);
	else
		prepare(kept);
	return kept;
}

/* Takes a window for nodes of some contents, if it is the smallest so far. */
static void
offer_window(RqGeographySearch *search, RqContents contents, RqRect window)
{
	RqRect *best = &search->windows[contents];

	if ((window.xmax - window.xmin) * (window.ymax - window.ymin) <
		(best->xmax - best->xmin) * (best->ymax - best->ymin))
		*best = window;
}

/* Narrows the classes by a query's, and returns whether that is boxed. */
static bool
narrow_classes(RqGeographySearch *search, RqSphereCondition *condition,
			   const RqGeography *query)
{
	condition->test = RQ_BY_POSTGIS;
	search->classes &= query->class == RQ_UNBOUNDED ? RQ_NOT_NULL
					   : query->class == RQ_EMPTY	? RQ_UNBOUNDED
													: RQ_BOXED | RQ_UNBOUNDED;
	return (query->class & RQ_BOXED) != 0;
}

/*
 * Two boxes may overlap inside the sphere, far from the values in them.  So
 * only z limits where a row can be, unless it is a point.
 */
static void
add_operator(RqGeographySearch *search, RqSphereCondition *condition,
			 Datum argument)
{
	RqGeography query = {.class = RQ_UNBOUNDED};

	/*
	 * The operator goes by the stored box, so a large value need not be read.
	 */
	if (rq_datum_is_toasted(argument) ||
		VARSIZE_ANY_EXHDR(DatumGetPointer(argument)) >= RQ_LARGE_GEOGRAPHY)
		rq_geography_read_datum_header(&query, argument);
	if (query.class == RQ_UNBOUNDED)
		rq_geography_read_datum(&query, argument);
	if (!narrow_classes(search, condition, &query))
		return;
	condition->test = RQ_BY_BOXES;
	condition->box = rq_geography_box(&query);
	condition->box_is_stored = query.box_is_stored;
	condition->ignores_z = query.ignores_z;

	RqBox3 grown = condition->box;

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
}

/* Sets the reach of ST_DWithin, or returns false if that is not known. */
static bool
set_radius(RqGeographySearch *search, RqSphereCondition *condition,
		   const RqCall *call)
{
	const RqGeography *query = &condition->kept->query.geography;
	RqSpheroid spheroid;

	if (rq_body_find(&search->body, query->plane.srid) == RQ_BODY_UNKNOWN)
		return false;
	condition->reach = rq_call_reach(call, &search->body, &spheroid);
	if (query->class == RQ_POINT)
	{
		condition->test = RQ_BY_CIRCLE;
		rq_circle_init(&condition->circle, query->anchor, spheroid,
					   call->radius, condition->reach);
	}
	return true;
}

static void
add_predicate(RqGeographySearch *search, RqSphereCondition *condition,
			  const RqCall *call)
{
	if (call->isnull)
	{
		search->classes = 0;
		return;
	}
	condition->kept = keep(rq_argument_of(call, &condition->own), false);

	const RqGeography *query = &condition->kept->query.geography;

	if (!narrow_classes(search, condition, query))
		return;
	condition->test = RQ_BY_ANGLE;
	condition->relation = rq_predicate(call->predicate)->relations[call->side];
	condition->reach = (RqReach){0, 0};
	condition->comes_late = call->comes_late;
	if (condition->relation == RQ_DWITHIN &&
		!set_radius(search, condition, call))
	{
		condition->test = RQ_BY_POSTGIS;
		return;
	}

	RqRect window = rq_sphere_grow(
		&query->rect, condition->reach.miss +
						  rq_box_slack_of(&condition->kept->query, RQ_LINEAR));

	for (RqContents contents = 0; contents < RQ_CONTENTS; contents++)
		offer_window(search, contents, window);
}

static void
add_key(RqGeographySearch *search, const ScanKeyData *key, int number)
{
	RqSphereCondition *condition = &search->conditions[number];

	condition->test = RQ_BY_CLASS;
	condition->comes_late = false;
	if (key->sk_flags & SK_ISNULL)
	{
		search->classes &= rq_key_null_classes(key);
		return;
	}
	search->value_keys |= RQ_KEY_BIT(number);
	search->base.judges = true;
	if (key->sk_flags & RQ_SK_CALL)
		add_predicate(search, condition,
					  (RqCall *) DatumGetPointer(key->sk_argument));
	else if (key->sk_strategy == RQ_OVERLAPS)
		add_operator(search, condition, key->sk_argument);
	else
		elog(ERROR, "unrecognized strategy number: %d", key->sk_strategy);
}

/*
 * The operator <-> always measures on the sphere, and is NULL for an empty
 * value.
 */
static void
set_order(RqGeographySearch *search, const ScanKeyData *key)
{
	if (search->order == NULL)
	{
		search->order =
			MemoryContextAllocZero(search->lasting, sizeof(RqSphereOrder));
		search->order->own.context = search->lasting;
	}

	RqSphereOrder *order = search->order;
	RqCall call = rq_order_call(key);

	order->radius = 0;
	order->rank = RQ_RANK_NULL;
	if (call.isnull)
		return;
	order->kept = keep(rq_argument_of(&call, &order->own), true);

	const RqGeography *query = &order->kept->query.geography;

	if (query->class == RQ_EMPTY)
		return;
	order->rank = RQ_RANK_UNKNOWN;
	if (query->class == RQ_UNBOUNDED ||
		rq_body_find(&search->body, query->plane.srid) != RQ_BODY_MEASURED)
		return;
	order->radius = rq_mean_radius(search->body.spheroid);
	order->origin = rq_sphere_grow(
		&query->rect,
		rq_box_slack_of(&order->kept->query, RQ_LINEAR) + RQ_CORNER_ANGLE);
}

void
rq_geography_set_keys(RqSearch *base, const ScanKeyData *keys,
					  const ScanKeyData *order)
{
	RqGeographySearch *search = (RqGeographySearch *) base;

	MemoryContextReset(search->scratch);

	MemoryContext caller = MemoryContextSwitchTo(search->scratch);

	search->classes = RQ_ANY_CLASS;
	search->value_keys = 0;
	base->judges = false;
	for (RqContents contents = 0; contents < RQ_CONTENTS; contents++)
		search->windows[contents] = RQ_WORLD;
	for (int i = 0; i < search->nconditions; i++)
		add_key(search, &keys[i], i);
	if (order != NULL)
		set_order(search, order);
	base->can_match = search->classes != 0;
	MemoryContextSwitchTo(caller);
}
