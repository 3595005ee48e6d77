/*
 * call.c
 *	  A call of a predicate or a distance, as a statement makes it of many rows.
 */
#include "call/call.h"

#include "access/detoast.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "call/postgis_call.h"
#include "catalog/settings.h"

/*
 * PostGIS can keep only one argument prepared.  That is to be a row that recurs
 * if it is so many times the size of the query.
 */
#define LARGE_ROW_RATIO 4

/*
 * So many pairs of edges on the sphere take PostGIS about half a millisecond.
 */
#define PAIRS_TO_PREPARE 400

void
rq_call_init(RqCall *call, RqQuestion question, Oid type,
			 MemoryContext statement)
{
	*call = (RqCall){.question = question,
					 .statement = statement,
					 .body = rq_body_of(type),
					 .cache = rq_cache_of(statement),
					 .memory = get_hash_memory_limit()};
}

/*
 * What has been derived from a small query is kept if it comes twice in a row.
 */
static RqDatumValue *
keep_small(RqCall *call, Datum query)
{
	RqDatumValue *value = &call->small;
	MemoryContext arena = value->base.arena;
	Size size = VARSIZE_ANY(DatumGetPointer(query));

	if (call->is_small && size == VARSIZE_ANY(call->small_bytes) &&
		memcmp(call->small_bytes, DatumGetPointer(query), size) == 0)
		return value;
	call->is_small = false;
	if (call->hold.entry != NULL)
		rq_cache_release(&call->hold);
	if (arena == NULL)
		arena = AllocSetContextCreate(call->statement, "rqtree query",
									  ALLOCSET_DEFAULT_SIZES);
	else if (!arena->isReset)
		MemoryContextReset(arena);
	if (size > call->small_room)
	{
		call->small_bytes = MemoryContextAlloc(call->statement, 2 * size);
		call->small_room = 2 * size;
	}
	memcpy(call->small_bytes, DatumGetPointer(query), size);
	rq_datum_value_begin(value, PointerGetDatum(call->small_bytes),
						 call->question.on_sphere, arena, call->memory);
	call->is_small = true;
	return value;
}

static RqDatumValue *
keep_large(RqCall *call, Datum query)
{
	RqCacheName name = rq_datum_name(query, call->question.on_sphere);

	call->is_small = false;
	rq_cache_hold(call->cache, &call->hold, &name);
	return rq_cached_value(call->hold.entry, call->memory);
}

/* The query is spared, and will be measured again once it has been used. */
static inline void
trim_cache(RqCall *call)
{
	RqCacheEntry *query = call->hold.entry;

	if (query != NULL)
		rq_cache_touch(query);
	rq_cache_trim(call->cache);
	if (query != NULL)
		rq_cache_touch(query);
}

/*
 * If PostGIS begins by testing the stored boxes, so can a search, whatever the
 * vertices turn out to be.  A toasted query then waits for a candidate.
 */
static RqDatumValue *
keep_query(RqCall *call, Datum query)
{
	const RqPredicate *predicate = call->question.predicate;
	RqDatumValue *value = rq_datum_is_small(query) ? keep_small(call, query)
												   : keep_large(call, query);

	if (value->base.data == NULL && predicate != NULL &&
		(predicate->on_sphere || rq_predicate_tests_boxes(predicate)))
		rq_datum_value_read_box(value);
	else
		rq_value_read(&value->base);
	trim_cache(call);
	return value;
}

RqDatumValue *
rq_call_restore(RqCall *call)
{
	return keep_query(call, call->evaluate != NULL ? call->evaluate(call)
												   : call->given);
}

void
rq_call_set_surface(RqCall *call, RqSurface surface)
{
	RqSpheroid spheroid = call->body.spheroid;

	call->surface = surface;
	if (!call->has_reach)
		return;
	if (surface == RQ_ON_SPHERE)
		spheroid.a = spheroid.b = rq_mean_radius(spheroid);

	RqReach reach = rq_reach_of(spheroid, call->question.radius);

	/*
	 * The sphere's radius is among those of the spheroid, so a miss holds on
	 * either.  But use_spheroid may turn out NULL, and on an assumed body
	 * PostGIS would fail.
	 */
	if (surface == RQ_VARYING_SURFACE || call->body.state == RQ_BODY_ASSUMED)
		reach.hit = RQ_NO_HIT;
	rq_question_set_reach(&call->question, spheroid, reach);
}

void
rq_call_set_radius(RqCall *call, double radius)
{
	if (radius == call->question.radius)
		return;
	call->question.radius = radius;
	rq_call_set_surface(call, call->surface);
}

void
rq_call_set(RqCall *call, Datum query, double radius, RqSurface surface)
{
	RqQuestion *question = &call->question;
	const RqOperand *operand = &keep_query(call, query)->base.operand;

	call->given = query;
	call->isnull = call->has_asked = false;
	question->radius = radius;
	question->trusts_boxes = rq_trust_boxes;
	if (!question->on_sphere || question->relation != RQ_DWITHIN)
		return;
	call->has_reach =
		(operand->classes & RQ_BOXED) &&
		(rq_trust_boxes || !call->needs_trust) &&
		rq_body_find(&call->body, operand->srid) != RQ_BODY_UNKNOWN;
	rq_call_set_surface(call, surface);
}

/*
 * Returns a large row's value in the cache, unless this is its first sighting.
 */
static RqDatumValue *
find_row(RqCall *call, Datum row)
{
	RqDatumValue *value = rq_recurring_value(
		call->cache, row, call->question.on_sphere, call->memory, false);

	/* A row may be the query itself, but the engine needs two values. */
	return call->hold.entry != NULL && value == call->hold.entry->contents
			   ? NULL
			   : value;
}

/*
 * Returns a row's value, which is the cache's or else is set up in "passing".
 */
static inline RqDatumValue *
take_row(RqCall *call, Datum row, RqDatumValue *passing)
{
	bool is_small = rq_datum_is_small(row);

	if (!is_small || !call->is_small)
		trim_cache(call);
	call->cached_row = is_small ? NULL : find_row(call, row);
	if (call->cached_row != NULL)
		return call->cached_row;

	/* A row's bytes are seldom in the processor's cache, and misses overlap. */
	for (Size at = RQ_CACHE_LINE;
		 is_small && at < VARSIZE_ANY(DatumGetPointer(row)) + RQ_CACHE_LINE - 1;
		 at += RQ_CACHE_LINE)
		__builtin_prefetch((char *) DatumGetPointer(row) + at);
	rq_datum_value_begin(passing, row, call->question.on_sphere,
						 CurrentMemoryContext, call->memory);
	return passing;
}

/*
 * On the sphere, only the box of a large row is of use.  If its header has none
 * that can be relied on, the row is read only if the cache will keep it.
 */
static void
read_on_sphere(const RqCall *call, RqDatumValue *value, const RqValue *query)
{
	if (value == call->cached_row ||
		(query->operand.classes != RQ_POINT && rq_datum_is_small(value->datum)))
		rq_datum_value_read_box(value);
	else if (query->operand.classes != RQ_POINT &&
			 !rq_datum_value_read_header(value))
		rq_value_begin(&value->base);
}

RqVerdict
rq_call_judge(RqCall *call, Datum row)
{
	RqQuestion *question = &call->question;
	RqValue *query = rq_call_query(call);
	RqDatumValue passing;
	RqDatumValue *value = take_row(call, row, &passing);

	if (!rq_exact_tests || !rq_call_has_terms(call))
		return RQ_UNDECIDED;

	/* The box may be all that the engine needs to read. */
	if (question->on_sphere)
		read_on_sphere(call, value, query);
	else if (value->base.data != NULL &&
			 (!question->boxes_pass || query->operand.classes == RQ_POINT ||
			  value->base.size < RQ_LINE_BYTES))
		rq_datum_value_read_box(value);
	return rq_judge_values(question, &value->base, query);
}

RqDatumValue *
rq_call_held_row(RqCall *call, Datum row, RqHold *hold)
{
	if (hold->entry == NULL)
	{
		RqCacheName name = rq_datum_name(row, call->question.on_sphere);

		/* There may be very many of these holds, so none must insist. */
		*hold = (RqHold){0};
		rq_cache_hold(call->cache, hold, &name);
	}

	RqCacheEntry *entry = hold->entry;

	entry->was_used = true;
	trim_cache(call);
	rq_cache_touch(entry);
	call->cached_row =
		entry != call->hold.entry ? rq_cached_value(entry, call->memory) : NULL;
	return call->cached_row;
}

RqVerdict
rq_call_judge_wholly(RqCall *call, Datum row, RqHold *hold)
{
	RqQuestion *question = &call->question;
	RqValue *query = rq_call_query(call);
	RqDatumValue passing;
	RqDatumValue *value =
		hold != NULL ? rq_call_held_row(call, row, hold) : NULL;

	if (value == NULL)
		value = take_row(call, row, &passing);
	if (!rq_exact_tests || !rq_call_has_terms(call))
		return RQ_UNDECIDED;
	rq_datum_value_read_box(value);

	RqOperand *operand = &value->base.operand;
	RqOperand box_alone;

	if (!(operand->classes & RQ_BOXED) ||
		!(query->operand.classes & RQ_BOXED) ||
		operand->srid != query->operand.srid)
		return RQ_UNDECIDED;
	if (rq_boxes_fail(question, &value->base, query))
		return RQ_MISS;

	/* To prepare a small value for one judgement would not pay. */
	if (rq_datum_is_small(row))
		rq_value_read(&value->base);
	if (value == &passing && rq_datum_is_small(row))
	{
		box_alone = *operand;
		box_alone.value = NULL;
		operand = &box_alone;
	}

	RqVerdict verdict =
		rq_judge_shapes(question, operand, &query->operand, NULL);

	return verdict != RQ_UNDECIDED
			   ? verdict
			   : rq_judge_values(question, &value->base, query);
}

double
rq_call_least_distance(RqCall *call, Datum row)
{
	RqQuestion *question = &call->question;
	RqValue *query = rq_call_query(call);
	bool is_small = rq_datum_is_small(row);
	double scale = rq_call_scale(call).low;
	RqDatumValue passing;

	/* The index has done as well for a point. */
	if (!rq_exact_tests || scale == 0 || !(query->operand.classes & RQ_BOXED) ||
		(is_small && VARSIZE_ANY(DatumGetPointer(row)) < RQ_LINE_BYTES) ||
		!(question->on_sphere ||
		  (is_small && rq_is_dear_to_measure(&query->operand))))
		return 0;

	RqDatumValue *value = take_row(call, row, &passing);

	if (is_small)
		rq_value_read(&value->base);
	else
		read_on_sphere(call, value, query);
	if (!(value->base.operand.classes & RQ_BOXED))
		return 0;
	return scale *
		   rq_measure(question, &value->base.operand, &query->operand).low;
}

/* Returns the FmgrInfo in which PostGIS is to keep a cached value prepared. */
static FmgrInfo *
function_of(RqCall *call, RqDatumValue *value)
{
	ListCell *cell;

	foreach(cell, value->functions)
		if (((FmgrInfo *) lfirst(cell))->fn_oid == call->function)
			return lfirst(cell);

	MemoryContext caller = MemoryContextSwitchTo(value->base.arena);
	FmgrInfo *function = palloc(sizeof(FmgrInfo));

	fmgr_info_copy(function, &call->info, value->base.arena);
	value->functions = lappend(value->functions, function);
	MemoryContextSwitchTo(caller);
	return function;
}

/*
 * Should the query be prepared for PostGIS's first call, which follows
 * candidates that we have decided?  Under GiST it would be, if every version of
 * PostGIS can prepare it.  That must not mean converting a large row twice.
 */
static bool
is_worth_warming(const RqCall *call, const RqValue *query, Datum row)
{
	RqRelation relation = call->question.relation;
	Size query_bytes = query->size + VARHDRSZ;

	return (relation == RQ_INTERSECTS || relation == RQ_WITHIN) &&
		   query_bytes >= RQ_LINE_BYTES &&
		   toast_raw_datum_size(row) <= Max(query_bytes, BLCKSZ);
}

/*
 * Unless it has one of two geographies prepared, PostGIS measures between each
 * edge of one and each of the other.  If those are many, it is first asked
 * about the kept one and a point, which takes no time, and it then prepares
 * that one.  Between a value and itself, it stops at the first pair.
 */
static void
warm_up_on_sphere(RqCall *call, FmgrInfo *function, RqArguments arguments,
				  int kept, const RqValue *query)
{
	double pairs = 1;

	for (int side = 0; side < 2; side++)
		pairs *= (double) toast_raw_datum_size(arguments.values[side]) /
				 sizeof(RqPoint);
	call->has_asked |= kept != call->question.side;
	if (pairs < PAIRS_TO_PREPARE ||
		datumIsEqual(arguments.values[0], arguments.values[1], false, -1) ||
		!rq_relation_goes_by_member(call->question.relation) ||
		!(query->operand.classes & RQ_BOXED) ||
		Min(toast_raw_datum_size(arguments.values[0]),
			toast_raw_datum_size(arguments.values[1])) < RQ_LINE_BYTES)
		return;
	arguments.values[!kept] = rq_point_on_equator(query->operand.srid, 0);
	rq_postgis_call_uncounted(function, &arguments);
}

bool
rq_call_ask(RqCall *call, Datum row, bool follows_others)
{
	RqDatumValue *query = (RqDatumValue *) rq_call_query(call);
	int side = call->question.side;
	RqArguments arguments = {.radius = call->question.radius,
							 .use_spheroid = call->surface == RQ_ON_SPHEROID};
	bool prepares_row =
		call->cached_row != NULL &&
		call->cached_row->base.size / LARGE_ROW_RATIO >= query->base.size;

	if (!OidIsValid(call->info.fn_oid))
	{
		fmgr_info_cxt(call->function, &call->info, call->statement);
		fmgr_info_set_expr(call->expression, &call->info);

		/* Geography has no use for GEOS. */
		call->may_catch =
			!call->question.on_sphere && rq_postgis_may_catch(&call->info);
	}

	FmgrInfo *function = prepares_row	  ? function_of(call, call->cached_row)
						 : call->is_small ? &call->info
										  : function_of(call, query);

	arguments.values[side] = row;
	arguments.values[!side] = query->datum;
	if (call->question.on_sphere &&
		(prepares_row ? function->fn_extra == NULL : !call->has_asked))
		warm_up_on_sphere(call, function, arguments,
						  prepares_row ? side : !side, &query->base);
	if (!call->may_catch)
		return rq_postgis_call(function, &arguments);
	if (!prepares_row && !call->has_asked)
	{
		call->has_asked = true;
		if (follows_others && is_worth_warming(call, &query->base, row))
			rq_postgis_warm_up(function, &arguments, !side);
	}
	return rq_postgis_call_with_retries(function, &arguments, !side);
}
