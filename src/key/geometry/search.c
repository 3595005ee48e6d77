/*
 * search.c
 *	  Turns a scan's keys into tests of boxes, and queries to judge shapes by.
 *
 * Rows and queries without a trustworthy box are PostGIS's to decide, since
 * its answers for them are odd, and differ between its versions.
 */
#include "key/geometry/search.h"

#include "utils/memutils.h"

#include "catalog/settings.h"
#include "key/geometry/value.h"

RqSearch *
rq_geometry_create_search(RqIndex *index, int nkeys)
{
	RqGeometrySearch *search = palloc(sizeof(RqGeometrySearch));

	search->base = (RqSearch){.type = index->key_type, .index = index};
	search->kernel = rq_kernel();
	search->lasting = CurrentMemoryContext;
	search->scratch = AllocSetContextCreate(CurrentMemoryContext, "rqtree keys",
											ALLOCSET_START_SMALL_SIZES);
	search->nconditions = nkeys;
	search->conditions = palloc0(nkeys * sizeof(RqCondition));
	for (int i = 0; i < nkeys; i++)
		search->conditions[i].own.context = search->lasting;
	search->order = NULL;
	return &search->base;
}

static void
require_box(RqGeometrySearch *search, RqBoxTest test, const RqBox *box)
{
	search->has_filter = true;
	rq_filter_require(&search->filter, test, box);
}

/* Makes all entries of these classes, and the unbounded ones, undecided. */
static void
leave_to_postgis(RqGeometrySearch *search, RqCondition *condition, int classes)
{
	search->classes &= classes | RQ_UNBOUNDED;
	condition->active = true;
	condition->judges = false;
}

static void
add_operator(RqGeometrySearch *search, RqCondition *condition, RqBoxTest test,
			 Datum argument)
{
	RqGeometry query;

	rq_datum_read_box(&query, argument);

	/* To some versions an empty geometry holds, and is within, any other. */
	bool nests = test == RQ_COVERS || test == RQ_COVERED_BY;

	if (query.class & RQ_BOXED)
	{
		search->classes &= RQ_BOXED | RQ_UNBOUNDED | (nests ? RQ_EMPTY : 0);
		require_box(search, test, &query.box);
	}
	else if (query.class == RQ_UNBOUNDED || nests)
		leave_to_postgis(search, condition, RQ_NOT_NULL);
	else
		leave_to_postgis(search, condition, test == RQ_SAME ? RQ_EMPTY : 0);
}

static void
add_predicate(RqGeometrySearch *search, RqCondition *condition,
			  const RqCall *call)
{
	const RqPredicate *predicate = rq_predicate(call->predicate);

	if (call->isnull)
	{
		search->classes = 0;
		return;
	}

	/*
	 * If PostGIS begins by testing the stored boxes, so can the search,
	 * whatever the vertices turn out to be.
	 */
	condition->kept = rq_kept_query_of(rq_argument_of(call, &condition->own),
									   rq_predicate_tests_boxes(predicate));
	condition->radius = call->radius;

	RqQuery *query = &condition->kept->query;
	const RqGeometry *geometry = &query->geometry;

	query->relation = predicate->relations[call->side];

	/*
	 * PostGIS raises its own error for a bad radius, and some of its functions
	 * take an empty geometry to be FLT_MAX away.
	 */
	if (geometry->class == RQ_UNBOUNDED ||
		!(call->radius >= 0 && call->radius < FLT_MAX))
	{
		leave_to_postgis(search, condition, RQ_NOT_NULL);
		return;
	}
	if (geometry->class == RQ_EMPTY)
	{
		leave_to_postgis(search, condition,
						 predicate->is_equality ? RQ_EMPTY : 0);
		return;
	}

	search->classes &= RQ_BOXED | RQ_UNBOUNDED;
	condition->active = true;
	condition->judges = query->relation != RQ_OPAQUE;
	condition->may_give_up = call->may_give_up;
	condition->comes_late = call->comes_late;
	condition->by_distance = predicate->tests[call->side] == 0;
	if (condition->by_distance)
	{
		double reach =
			call->radius * predicate->reach * (1 + RQ_DISTANCE_SLACK);

		condition->source = rq_distance_source(
			geometry, predicate->in_space ? RQ_IN_SPACE : RQ_IN_PLANE);
		if (predicate->buffers_first && call->side == 0 && !rq_trust_boxes)
			condition->source.unbounded |= RQ_BOX_ONLY | RQ_CURVED;
		condition->reach2 = reach * reach;

		/* A test of boxes is far quicker, and leaves few distances to find. */
		RqRect around = rq_rect_grow(condition->source.origin.rect, reach);

		if (condition->source.unbounded == 0 &&
			rq_rect_magnitude(&around) < FLT_MAX / 2)
		{
			RqBox box = rq_rect_box(&around);

			require_box(search, RQ_OVERLAPS, &box);
		}
	}
	else if (geometry->stale_box)
		require_box(search,
					predicate->tests[call->side] == RQ_COVERED_BY
						? RQ_COVERED_BY
						: RQ_OVERLAPS,
					&geometry->cover);
	else
		require_box(search, predicate->tests[call->side], &geometry->box);
}

static void
add_key(RqGeometrySearch *search, const ScanKeyData *keys, int number)
{
	RqCondition *condition = &search->conditions[number];
	const ScanKeyData *key = &keys[number];

	condition->active = condition->by_distance = false;
	if (key->sk_flags & SK_ISNULL)
	{
		search->classes &= rq_key_null_classes(key);
		return;
	}

	search->value_keys |= RQ_KEY_BIT(number);
	if (key->sk_flags & RQ_SK_CALL)
		add_predicate(search, condition,
					  (RqCall *) DatumGetPointer(key->sk_argument));
	else if (key->sk_strategy == RQ_STRATEGY_PREDICATE)
	{
		RqCall call = rq_call_unpack(key->sk_argument);

		add_predicate(search, condition, &call);
	}
	else if (key->sk_strategy >= RQ_LEFT && key->sk_strategy <= RQ_OVERABOVE)
		add_operator(search, condition, key->sk_strategy, key->sk_argument);
	else
		elog(ERROR, "unrecognized strategy number: %d", key->sk_strategy);
	search->base.judges |= condition->active;
}

static void
set_order(RqGeometrySearch *search, const ScanKeyData *key)
{
	if (search->order == NULL)
	{
		search->order =
			MemoryContextAllocZero(search->lasting, sizeof(RqOrder));
		search->order->own.context = search->lasting;
	}

	RqOrder *order = search->order;
	RqCall call = rq_order_call(key);
	bool by_box = key->sk_strategy == RQ_STRATEGY_BOX_DISTANCE;

	order->has_box = order->measures = false;
	order->boxed_rank = order->empty_rank = order->unbounded_rank =
		RQ_RANK_NULL;
	if (call.isnull)
		return;
	order->kept = rq_kept_query_of(rq_argument_of(&call, &order->own), false);

	const RqGeometry *geometry = &order->kept->query.geometry;

	order->unbounded_rank = RQ_RANK_UNKNOWN;

	/* If either side is empty, <#> gives FLT_MAX and <-> gives NULL. */
	if (by_box)
		order->empty_rank = (double) FLT_MAX * FLT_MAX;
	if (geometry->class == RQ_EMPTY)
		order->boxed_rank = order->empty_rank;
	else if (geometry->class == RQ_UNBOUNDED)
		order->boxed_rank = order->empty_rank = RQ_RANK_UNKNOWN;
	else
	{
		order->has_box = true;
		order->source =
			rq_distance_source(geometry, by_box ? RQ_OF_BOXES : RQ_IN_PLANE);
		order->measures = !by_box && rq_geometry_has_sound_parts(geometry);
	}
}

void
rq_geometry_set_keys(RqSearch *base, const ScanKeyData *keys,
					 const ScanKeyData *order)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;

	MemoryContextReset(search->scratch);

	MemoryContext caller = MemoryContextSwitchTo(search->scratch);

	search->classes = RQ_ANY_CLASS;
	search->filter = RQ_OPEN_FILTER;
	search->has_filter = base->judges = false;
	search->value_keys = search->candidates = 0;
	for (int i = 0; i < search->nconditions; i++)
		add_key(search, keys, i);
	if (order != NULL)
		set_order(search, order);
	base->can_match = search->classes != 0;
	search->node_filter = rq_filter_for_nodes(&search->filter);
	search->point_filter = rq_filter_for_points(&search->filter);
	MemoryContextSwitchTo(caller);
}
