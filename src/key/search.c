/*
 * search.c
 *	  A search of an index's spatial column, whichever type that has.
 */
#include "key/search.h"

#include "utils/memutils.h"

#include "catalog/predicate.h"

/* Gives a key that brings no RqCall one of the search's own. */
static RqCall *
own_call(RqSpatialSearch *search, RqCondition *condition, RqQuestion question)
{
	const RqIndex *index = search->base.index;
	RqCall *call = condition->own;

	if (call == NULL)
	{
		call = MemoryContextAlloc(search->lasting, sizeof(RqCall));
		rq_call_init(call, question,
					 index->rel->rd_opcintype[index->key_column],
					 search->lasting);
	}
	else if (call->question.predicate != question.predicate ||
			 call->question.side != question.side)
		call->question = question;
	return condition->own = call;
}

static RqCall *
call_of_key(RqSpatialSearch *search, RqCondition *condition,
			const ScanKeyData *key)
{
	RqCall *call;

	if (key->sk_flags & RQ_SK_CALL)
		call = (RqCall *) DatumGetPointer(key->sk_argument);
	else if (key->sk_flags & SK_ORDER_BY)
	{
		call = own_call(
			search, condition,
			rq_distance_question(search->base.index->key_type->on_sphere));
		call->isnull = (key->sk_flags & SK_ISNULL) != 0;
		if (!call->isnull)
			rq_call_set(call, key->sk_argument, 0, RQ_ON_SPHERE);
	}
	else
	{
		const RqPackedCall *packed =
			(RqPackedCall *) PG_DETOAST_DATUM(key->sk_argument);

		call = own_call(search, condition, rq_packed_question(packed));
		rq_call_set(call, PointerGetDatum(packed->geometry), packed->radius,
					RQ_ON_SPHEROID);
	}

	/* A single scan meets each row once. */
	if (search->is_rescan && search->store.cache == NULL)
		search->store.cache = call->cache;
	return condition->call = call;
}

static RqDecider
add_key(RqSpatialSearch *search, int number, const ScanKeyData *key)
{
	RqCondition *condition = &search->conditions[number];

	condition->entrywise.call = NULL;
	if (key->sk_flags & SK_ISNULL)
	{
		search->classes &= rq_key_null_classes(key);
		return RQ_BY_SELECTION;
	}
	search->value_keys |= RQ_KEY_BIT(number);
	if (key->sk_strategy != RQ_STRATEGY_PREDICATE)
		return search->boxes->add_operator(search, number, key->sk_strategy,
										   key->sk_argument);

	RqCall *call = call_of_key(search, condition, key);

	if (call->isnull)
	{
		search->classes = 0;
		return RQ_BY_SELECTION;
	}

	if (rq_is_entrywise(&call->terms))
	{
		search->classes &=
			rq_entrywise_begin(&condition->entrywise, search->base.index, call);
		search->judges_downlinks = true;
		return call->terms.only_selects ? RQ_BY_POSTGIS : RQ_BY_ENTRY;
	}
	if (call->terms.strategy != 0)
		return search->boxes->add_operator(
			search, number, call->terms.strategy,
			((RqDatumValue *) rq_call_query(call))->datum);

	/* No box that holds a point is apart from it, or inside it. */
	search->judges_downlinks |=
		call->question.relation == RQ_DWITHIN ||
		rq_call_query(call)->operand.classes != RQ_POINT;

	RqDecider decider = search->boxes->add_call(search, number, call);

	return call->terms.only_selects ? RQ_BY_POSTGIS : decider;
}

static bool
set_order(RqSpatialSearch *search, const ScanKeyData *key)
{
	RqCall *call = call_of_key(search, &search->order, key);

	if (!call->terms.is_cast)
		return search->boxes->set_order(search, key->sk_strategy, call);
	search->order.entrywise.call = call;
	if (!call->isnull)
		(void) rq_entrywise_begin(&search->order.entrywise, search->base.index,
								  call);
	search->cast_order = rq_sphere_order(call);
	return search->cast_order.radius > 0;
}

static void
set_keys(RqSearch *base, const ScanKeyData *keys, const ScanKeyData *order)
{
	RqSpatialSearch *search = (RqSpatialSearch *) base;

	if (!search->scratch->isReset)
		MemoryContextReset(search->scratch);

	MemoryContext caller = MemoryContextSwitchTo(search->scratch);

	search->classes = RQ_ANY_CLASS;
	search->anywhere = 0;
	search->value_keys = search->candidates = 0;
	base->judges = false;
	search->judges_downlinks = base->index->key_type->on_sphere;
	search->boxes->begin_keys(search);
	for (int i = 0; i < search->nconditions; i++)
	{
		search->conditions[i].decider = add_key(search, i, &keys[i]);
		base->judges |= search->conditions[i].decider != RQ_BY_SELECTION;
	}
	if (search->boxes->end_keys != NULL)
		search->boxes->end_keys(search);
	if (order != NULL)
		search->measures = set_order(search, order);
	base->can_match = search->classes != 0;
	search->is_rescan = true;
	MemoryContextSwitchTo(caller);
}

static int
select_entries(RqSearch *base, const RqNode *node, uint16 *selected)
{
	RqSpatialSearch *search = (RqSpatialSearch *) base;
	int count = (search->classes & RQ_BOXED)
					? search->boxes->select(search, node, selected)
					: 0;
	int boxless = search->classes & node->trailer->classes &
				  (RQ_BOXLESS | search->anywhere);

	for (int c = 0; c < search->nconditions; c++)
		if (search->conditions[c].entrywise.call != NULL)
			count = rq_entrywise_select(&search->conditions[c].entrywise, node,
										selected, count);
	if (node->trailer->level == 0 && search->candidates < 2)
	{
		search->candidates += count;
		for (int c = 0; c < search->nconditions; c++)
			if (search->conditions[c].decider >= RQ_BY_ENGINE)
				search->conditions[c].call->question.expects_more =
					search->candidates > 1;
	}
	if (boxless == 0)
		return count;

	/* An entry may be selected for its box and for its classes. */
	bool taken[RQ_MAX_ENTRIES] = {0};

	for (int i = 0; i < count; i++)
		taken[selected[i]] = true;
	for (int i = 0; i < node->trailer->count; i++)
		if ((rq_node_classes(node, i) & boxless) && !taken[i])
			selected[count++] = (uint16) i;
	return count;
}

static void
prioritize(RqSearch *base, const RqNode *node, double *priorities)
{
	const RqSpatialSearch *search = (RqSpatialSearch *) base;
	uint16 selected[RQ_MAX_ENTRIES];

	if (search->order.entrywise.call == NULL)
		search->boxes->prioritize(base, node, priorities);
	else
		rq_entrywise_prioritize(
			&search->order.entrywise, &search->cast_order, node, selected,
			select_entries(base, node, selected), priorities);
}

static inline RqOperand
operand_of(RqSpatialSearch *search, const RqEntry *entry, bool is_downlink)
{
	return (RqOperand){.classes = entry->classes & RQ_BOXED,
					   .srid = entry->srid,
					   .extent = rq_box_rect(&entry->box),
					   .is_group = is_downlink,
					   .store = !is_downlink && rq_entry_has_shape(entry)
									? &search->store.base
									: NULL,
					   .shape = entry->shape};
}

/*
 * Gives the verdict of some keys on an entry that has a box, and adds those
 * that leave it undecided to a set.  With "may_postpone", a call that comes
 * late gets a quick judgement.
 */
static pg_attribute_always_inline RqVerdict
judge_by_keys(RqSpatialSearch *search, const RqEntry *entry, bool is_downlink,
			  RqKeySet keys, bool may_postpone, RqKeySet *undecided)
{
	RqOperand operand = operand_of(search, entry, is_downlink);
	RqVerdict all = RQ_HIT;

	for (int c = 0; c < search->nconditions && all != RQ_MISS; c++)
	{
		const RqCondition *condition = &search->conditions[c];
		RqVerdict verdict = RQ_UNDECIDED;
		bool postponed = false;

		if (condition->decider == RQ_BY_SELECTION || !(keys & RQ_KEY_BIT(c)))
			continue;
		if (condition->decider == RQ_BY_ENGINE)
		{
			RqCall *call = condition->call;

			verdict = rq_judge_shapes(
				&call->question, &operand, &rq_call_query(call)->operand,
				may_postpone && call->comes_late &&
						(operand.store != NULL || !call->only_shapes_wait ||
						 !call->is_small || call->question.on_sphere)
					? &postponed
					: NULL);
		}
		else if (condition->decider == RQ_BY_KEY_TYPE)
			verdict = search->boxes->judge_box(search, c, entry);
		else if (condition->decider == RQ_BY_ENTRY)
			verdict = rq_entrywise_judge(&condition->entrywise, entry, operand);
		if (verdict == RQ_UNDECIDED)
			*undecided |= RQ_KEY_BIT(c);
		if (postponed && !is_downlink)
			search->base.postponed |= RQ_KEY_BIT(c);
		all = Min(all, verdict);
	}
	return all;
}

static RqVerdict
judge_downlink(RqSearch *base, const RqEntry *downlink)
{
	RqSpatialSearch *search = (RqSpatialSearch *) base;
	RqKeySet undecided = 0;

	if (!search->judges_downlinks)
		return RQ_UNDECIDED;

	/* A verdict would hold for the candidates without a box below it too. */
	if (!(downlink->classes & RQ_BOXED) ||
		(downlink->classes & search->classes & RQ_BOXLESS))
		return RQ_UNDECIDED;
	return judge_by_keys(search, downlink, true, RQ_ALL_KEYS, true, &undecided);
}

static RqVerdict
judge_entry(RqSearch *base, const RqEntry *entry, RqKeySet *undecided)
{
	RqSpatialSearch *search = (RqSpatialSearch *) base;

	*undecided = base->postponed = 0;

	/* Without PostGIS's own box, being selected has proved nothing. */
	if (!(entry->classes & RQ_BOXED) ||
		rq_classes_have_stale_box(entry->classes))
	{
		*undecided = search->value_keys;
		return *undecided != 0 ? RQ_UNDECIDED : RQ_HIT;
	}
	if (!base->judges)
		return RQ_HIT;
	return judge_by_keys(search, entry, false, RQ_ALL_KEYS, true, undecided);
}

static RqVerdict
judge_postponed(RqSearch *base, const RqEntry *entry, RqKeySet keys)
{
	RqKeySet undecided = 0;

	return judge_by_keys((RqSpatialSearch *) base, entry, false, keys, false,
						 &undecided);
}

static RqBounds
measure(RqSearch *base, const RqEntry *entry)
{
	RqSpatialSearch *search = (RqSpatialSearch *) base;
	RqCall *call = search->order.call;

	if (!search->measures || !(entry->classes & RQ_BOXED))
		return RQ_NO_BOUNDS;

	RqOperand operand = operand_of(search, entry, false);

	if (call->terms.is_cast &&
		!rq_entrywise_convert(&search->order.entrywise, &operand))
		return RQ_NO_BOUNDS;

	RqBounds scale = rq_call_scale(call);
	RqBounds bounds =
		rq_measure(&call->question, &operand, &rq_call_query(call)->operand);

	return (RqBounds){bounds.low * scale.low, bounds.high * scale.high};
}

RqSearch *
rq_spatial_search_create(RqIndex *index, int nkeys)
{
	static const RqSearchMethods methods = {.set_keys = set_keys,
											.select = select_entries,
											.prioritize = prioritize,
											.judge_downlink = judge_downlink,
											.judge_entry = judge_entry,
											.judge_postponed = judge_postponed,
											.measure = measure};
	RqSpatialSearch *search = index->key_type->boxes->create(nkeys);

	*search =
		(RqSpatialSearch){.base = {&methods, index},
						  .boxes = index->key_type->boxes,
						  .kernel = rq_kernel(),
						  .lasting = CurrentMemoryContext,
						  .nconditions = nkeys,
						  .conditions = palloc0(nkeys * sizeof(RqCondition)),
						  .store = rq_index_store(index)};
	search->scratch = AllocSetContextCreate(CurrentMemoryContext, "rqtree keys",
											ALLOCSET_START_SMALL_SIZES);
	return &search->base;
}
