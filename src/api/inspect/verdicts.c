/*
 * verdicts.c
 *	  rqtree_verdicts(): how many of a query's candidates need no PostGIS.
 *
 * It locks one page at a time, so it blocks no writer.  It counts entries,
 * whether or not their rows are live.
 */
#include "base/compat.h"

#include "access/tableam.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/index.h"
#include "am/scan/walk.h"
#include "api/common/frame.h"
#include "api/common/owner.h"
#include "api/common/record.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "catalog/settings.h"
#include "key/search.h"

PG_FUNCTION_INFO_V1(rqtree_verdicts);

/* Judges a candidate by its row's value, as a scan would. */
static RqVerdict
judge_row(const RqOpened *opened, int column, RqCall *call,
		  const RqEntry *entry)
{
	ItemPointerData row = rq_entry_tid(entry);
	Datum value;

	/* The first fetch follows a HOT chain to the visible row. */
	if (rq_exact_tests &&
		table_index_fetch_tuple_check(opened->heap, &row, GetActiveSnapshot(),
									  NULL) &&
		rq_read_indexed_value(opened, column, GetActiveSnapshot(), row, &value))
		return rq_call_judge(call, value);
	return RQ_UNDECIDED;
}

static void
count_verdicts(const RqOpened *opened, RqIndex *index, RqCall *call,
			   int64 *counts)
{
	ScanKeyData key = {.sk_flags = RQ_SK_CALL,
					   .sk_strategy = RQ_STRATEGY_PREDICATE,
					   .sk_argument = PointerGetDatum(call)};
	RqWalk *walk = palloc(sizeof(RqWalk));
	RqSearch *search = rq_spatial_search_create(index, 1);
	MemoryContext row_context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree verdicts row", ALLOCSET_DEFAULT_SIZES);
	RqCandidate candidate;

	search->methods->set_keys(search, &key, NULL);
	rq_walk_init(walk, search);
	walk->keep_misses = true;
	rq_walk_start(walk);
	while (rq_walk_next(walk, &candidate))
	{
		MemoryContext caller = MemoryContextSwitchTo(row_context);

		counts[candidate.verdict == RQ_UNDECIDED
				   ? judge_row(opened, index->key_column, call, candidate.entry)
				   : candidate.verdict]++;
		MemoryContextSwitchTo(caller);
		MemoryContextReset(row_context);
	}
}

/*
 * Casts a geometry, whose type is that of the function's second argument.  A
 * second function for geography would make calls with a literal ambiguous.
 */
static Datum
as_geography(FunctionCallInfo fcinfo, Datum geometry)
{
	Oid type = rq_argument_type(fcinfo, 1);

	return OidFunctionCall1(rq_function_beside(type, "geography", 1, &type),
							geometry);
}

Datum
rqtree_verdicts(PG_FUNCTION_ARGS)
{
	RqOpened opened = rq_open_index(PG_GETARG_OID(0), AccessShareLock);
	int64 counts[RQ_HIT + 1] = {0};
	RqIndex index;

	rq_index_open(&index, opened.rel);

	bool on_sphere = index.key_type->on_sphere;
	int predicate = rq_predicate_parse(PG_GETARG_TEXT_PP(2), on_sphere);
	int position = PG_GETARG_INT32(3);
	double radius = PG_GETARG_FLOAT8(4);
	Datum query = on_sphere ? as_geography(fcinfo, PG_GETARG_DATUM(1))
							: PG_GETARG_DATUM(1);

	rq_check_call(predicate, position, radius);

	/* The call's cache must not outlive it. */
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree verdicts", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	RqCall *call = palloc(sizeof(RqCall));

	rq_call_init(call, rq_question(rq_predicate(predicate), position - 1),
				 index.rel->rd_opcintype[index.key_column], context);
	rq_call_set(call, query, radius, RQ_ON_SPHEROID);
	count_verdicts(&opened, &index, call, counts);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	rq_close_index(&opened);

	Datum values[] = {
		Int64GetDatum(counts[RQ_HIT] + counts[RQ_MISS] + counts[RQ_UNDECIDED]),
		Int64GetDatum(counts[RQ_HIT]), Int64GetDatum(counts[RQ_MISS]),
		Int64GetDatum(counts[RQ_UNDECIDED])};
	bool nulls[lengthof(values)] = {0};

	return rq_make_record(fcinfo, values, nulls);
}
