/*
 * reduced.c
 *	  A distance or an overlay, as a statement computes it of many pairs.
 */
#include "call/reduced.h"

#include "access/detoast.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "call/postgis_call.h"
#include "call/value.h"
#include "judge/judge.h"
#include "reduce/distance.h"

/*
 * PostGIS measures so many pairs of vertices in the time that it takes to
 * prepare two small values and search them.
 */
#define FEW_PAIRS_IN_PLANE 400
#define FEW_PAIRS_ON_SPHERE 32

/*
 * Fetching a value of so many bytes takes several times as long as finding its
 * stored shape.
 */
#define DEAR_BYTES 16384

/* Preparing a geography so often costs a fraction of PostGIS's first calls. */
#define MOST_REPEATS 4

/* A point's bytes hold this many, beside the vertex. */
#define POINT_OVERHEAD 16

/*
 * The two geometries of one call.  Each value is the cache's, or else is in
 * "passing".
 */
typedef struct Pair
{
	RqDatumValue *values[2];
	RqDatumValue passing[2];
	RqPrepared *prepared[2];
} Pair;

typedef struct Measurer
{
	RqMeasurer base;
	FmgrInfo *function;
	Datum arguments[RQ_MAX_ARGUMENTS];
	int32 srid;
} Measurer;

RqReducedCall *
rq_reduced_call(Oid function, MemoryContext statement)
{
	RqReducedCall *call = MemoryContextAlloc(statement, sizeof(RqReducedCall));

	*call = (RqReducedCall){.cache = rq_cache_of(statement),
							.memory = get_hash_memory_limit()};
	fmgr_info_cxt(function, &call->whole, statement);
	fmgr_info_copy(
		&call->parts, &call->whole,
		AllocSetContextCreate(statement, "rqtree parts", ALLOCSET_SMALL_SIZES));
	call->parts.fn_stats = TRACK_FUNC_ALL;
	return call;
}

/*
 * PostGIS loses some memory whenever it caches another value.  Parts change all
 * the time, so its cache of them is dropped.
 */
static NullableDatum
invoke_on_parts(FmgrInfo *parts, const Datum *arguments)
{
	MemoryContextReset(parts->fn_mcxt);
	parts->fn_extra = NULL;
	return rq_postgis_invoke(parts, arguments);
}

/*
 * Sets up the values, and fetches nothing.  "at_once" is as for
 * rq_recurring_value().
 */
static void
take_pair(RqReducedCall *call, const Datum *arguments, bool on_sphere,
		  bool at_once, Pair *pair)
{
	bool is_small[] = {rq_datum_is_small(arguments[0]),
					   rq_datum_is_small(arguments[1])};

	if (!is_small[0] || !is_small[1])
		rq_cache_trim(call->cache);
	for (int side = 0; side < 2; side++)
	{
		pair->values[side] =
			is_small[side]
				? NULL
				: rq_recurring_value(call->cache, arguments[side], on_sphere,
									 call->memory / RQ_PREPARED_GROWTH,
									 at_once);
		if (pair->values[side] != NULL)
			continue;
		pair->values[side] = &pair->passing[side];
		rq_datum_value_begin(pair->values[side], arguments[side], on_sphere,
							 CurrentMemoryContext, call->memory);
	}
}

/*
 * Returns false if the values are not such as reduce/ can take.  The smaller is
 * read first.
 */
static bool
prepare_pair(Pair *pair)
{
	RqValue *values[] = {&pair->values[0]->base, &pair->values[1]->base};
	int smaller = values[1]->size < values[0]->size;

	for (int i = 0; i < 2; i++)
	{
		rq_value_read(values[smaller ^ i]);
		if (!rq_value_is_plain(values[smaller ^ i]))
			return false;
	}
	if (values[0]->operand.srid != values[1]->operand.srid)
		return false;
	for (int side = 0; side < 2; side++)
		pair->prepared[side] = rq_value_prepared(values[side]);
	return true;
}

/*
 * Puts values that have been fetched in place of their datums, so that PostGIS
 * need not fetch them again.
 */
static void
pass_fetched(const Pair *pair, Datum *arguments)
{
	for (int side = 0; side < 2; side++)
	{
		const RqDatumValue *value = pair->values[side];

		if (value->base.data != NULL && rq_datum_is_toasted(value->datum))
			arguments[side] =
				PointerGetDatum((const char *) value->base.data - VARHDRSZ);
	}
}

static double
measure_parts(RqMeasurer *base, RqWriter *sides)
{
	Measurer *measurer = (Measurer *) base;
	Datum arguments[RQ_MAX_ARGUMENTS] = {
		rq_written_datum(&sides[0], measurer->srid),
		rq_written_datum(&sides[1], measurer->srid), measurer->arguments[2]};
	NullableDatum distance = invoke_on_parts(measurer->function, arguments);

	for (int side = 0; side < 2; side++)
		rq_free(sides[side].bytes);
	return distance.isnull ? NAN : DatumGetFloat8(distance.value);
}

static bool
measure_pair(Pair *pair, bool on_sphere, Measurer *measurer, double *distance)
{
	RqBudget budget = {rq_postgis_steps(pair->prepared[0]->count,
										pair->prepared[1]->count, true),
					   false};
	RqArcs arcs[2];

	measurer->srid = pair->values[0]->base.operand.srid;
	if (!on_sphere)
		return rq_distance_in_plane(pair->prepared, &measurer->base, &budget,
									distance);
	for (int side = 0; side < 2; side++)
		arcs[side] =
			(RqArcs){&pair->values[side]->base.geography, pair->prepared[side]};
	return rq_distance_on_sphere(arcs, &measurer->base, &budget, distance);
}

/*
 * Finds the stored shape of a value that would be dear to fetch, if that can be
 * held against the other value, which it then reads.
 */
static bool
find_stored(const Pair *pair, int large, RqShapeFinder *finder,
			RqOperand *stored)
{
	const RqDatumValue *own = pair->values[large];
	RqValue *other = &pair->values[!large]->base;

	if (own->base.data != NULL || own->base.size < DEAR_BYTES ||
		own->base.size < other->size ||
		!finder->find(finder, own->datum, other->on_sphere, stored))
		return false;
	rq_value_read(other);
	return rq_value_is_plain(other) && other->operand.srid == stored->srid;
}

/* Does a stored shape show that the distance is 0? */
static bool
meets_stored(const Pair *pair, int large, RqShapeFinder *finder)
{
	RqValue *other = &pair->values[!large]->base;
	RqQuestion question = rq_distance_question(other->on_sphere);
	RqOperand stored;

	return find_stored(pair, large, finder, &stored) &&
		   rq_measure(&question, &stored, &other->operand).high == 0;
}

static inline double
vertices_in(Datum datum)
{
	Size size = toast_raw_datum_size(datum);

	return size < RQ_LINE_BYTES
			   ? 1
			   : (double) (size - POINT_OVERHEAD) / sizeof(RqPoint);
}

/* Notes a large value that the cache lacks.  Has it come many times running? */
static bool
keeps_coming(RqReducedCall *call, Datum value)
{
	uint64 hash = rq_datum_name(value, true).words[0];

	call->repeats =
		hash == call->last_hash ? Min(call->repeats + 1, MOST_REPEATS) : 0;
	call->last_hash = hash;
	return call->repeats == MOST_REPEATS;
}

NullableDatum
rq_reduced_distance(RqReducedCall *call, RqDistanceKind kind,
					const Datum *arguments, RqShapeFinder *finder)
{
	bool on_sphere = kind != RQ_PLANE_DISTANCE;
	double vertices[] = {vertices_in(arguments[0]), vertices_in(arguments[1])};
	int larger = vertices[1] > vertices[0];

	if (vertices[0] * vertices[1] <
			(on_sphere ? FEW_PAIRS_ON_SPHERE : FEW_PAIRS_IN_PLANE) &&
		rq_datum_is_small(arguments[larger]))
		return rq_postgis_invoke(&call->whole, arguments);

	Measurer measurer = {{measure_parts, kind == RQ_GEODESIC_DISTANCE},
						 &call->parts};
	double distance;
	Pair pair;

	memcpy(measurer.arguments, arguments, call->whole.fn_nargs * sizeof(Datum));
	take_pair(call, arguments, on_sphere, false, &pair);
	if (meets_stored(&pair, larger, finder))
		return (NullableDatum){Float8GetDatum(0), false};

	bool is_cached = pair.values[larger] != &pair.passing[larger];

	/* From a point, PostGIS's one pass costs less than our preparing. */
	if (!is_cached && !on_sphere && vertices[!larger] == 1)
		return rq_postgis_invoke(&call->whole, arguments);

	/*
	 * Its ST_Distance keeps the tree of a geography that recurs, even of one
	 * that is too large for our cache.
	 */
	if (!is_cached && kind == RQ_GEODESIC_DISTANCE &&
		!rq_datum_is_small(arguments[larger]) &&
		keeps_coming(call, arguments[larger]))
		return rq_postgis_invoke(&call->whole, arguments);
	if (prepare_pair(&pair) &&
		measure_pair(&pair, on_sphere, &measurer, &distance) &&
		!isnan(distance))
		return (NullableDatum){Float8GetDatum(distance), false};

	/*
	 * That function keeps a tree of a value, which it knows again by its TOAST
	 * pointer.
	 */
	if (kind != RQ_GEODESIC_DISTANCE)
		pass_fetched(&pair, measurer.arguments);
	return rq_postgis_invoke(&call->whole, measurer.arguments);
}

static RqVerdict
judge_by_shapes(const char *predicate, const RqOperand *first,
				const RqOperand *second)
{
	RqQuestion question =
		rq_question(&rq_predicates[rq_predicate_find(predicate, false)], 0);

	return rq_judge_shapes(&question, first, second, NULL);
}

/*
 * Writes the result if a stored shape shows where the other value is, and
 * returns whether it has.
 */
static bool
overlay_stored(const Pair *pair, RqOverlay overlay, RqShapeFinder *finder,
			   RqWriter *writer)
{
	int large = rq_reduced_side(overlay, pair->values[0]->base.size,
								pair->values[1]->base.size);
	RqValue *small = &pair->values[!large]->base;
	RqOperand stored;

	if (!find_stored(pair, large, finder, &stored) ||
		stored.classes != RQ_LINEAR)
		return false;

	bool is_inside = judge_by_shapes("st_containsproperly", &stored,
									 &small->operand) == RQ_HIT;

	if (!is_inside &&
		(overlay == RQ_INTERSECTION ||
		 judge_by_shapes("st_intersects", &stored, &small->operand) != RQ_MISS))
		return false;
	return rq_datum_value_read_header(pair->values[large]) &&
		   rq_is_flat(&pair->values[large]->base.geometry) &&
		   rq_keep_or_drop(rq_value_prepared(small),
						   is_inside == (overlay == RQ_INTERSECTION), writer);
}

NullableDatum
rq_reduced_overlay(RqReducedCall *call, RqOverlay overlay,
				   const Datum *arguments, RqShapeFinder *finder)
{
	Datum passed[RQ_MAX_ARGUMENTS];
	RqWriter writer = {0};
	Pair pair;

	memcpy(passed, arguments, call->whole.fn_nargs * sizeof(Datum));
	take_pair(call, arguments, false, true, &pair);

	RqReduction reduction =
		overlay_stored(&pair, overlay, finder, &writer) ? RQ_WROTE_RESULT
		: prepare_pair(&pair)
			? rq_reduce_overlay(overlay, pair.prepared, &writer)
			: RQ_WROTE_NOTHING;

	pass_fetched(&pair, passed);
	if (reduction != RQ_WROTE_NOTHING)
	{
		Datum written =
			rq_written_datum(&writer, pair.values[0]->base.operand.srid);

		/*
		 * A caller may free the result, so that must begin its own allocation.
		 */
		if (reduction == RQ_WROTE_RESULT)
			return (NullableDatum){datumCopy(written, false, -1), false};
		passed[reduction] = written;
	}

	NullableDatum result = reduction == RQ_WROTE_NOTHING
							   ? rq_postgis_invoke(&call->whole, passed)
							   : invoke_on_parts(&call->parts, passed);

	/* The result must outlast the cache's entries. */
	if (!result.isnull &&
		(result.value == passed[0] || result.value == passed[1]))
		result.value = datumCopy(result.value, false, -1);
	return result;
}
