/*
 * recheck.c
 *	  Settles the rows that the index leaves undecided: by an exact test of
 *	  our own where that can, and otherwise by PostGIS.
 *
 * PostGIS keeps a cache in the FmgrInfo that it is called with.  Once an
 * argument has come twice in a row, it is "prepared": detoasted, converted and
 * indexed for all further calls.  Under GiST every candidate goes through that
 * cache, and so keeps it warm.  Our rechecks are rare and scattered, which has
 * two consequences that this file makes up for: large rows would be converted
 * again and again, and invalid polygons would get errors or answers that the
 * prepared algorithms do not give.
 */
#include "executor/recheck.h"

#include "access/detoast.h"
#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "executor/nodeHash.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "pgstat.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "catalog/settings.h"
#include "key/geography/value.h"
#include "key/geometry/operand.h"

/*
 * A row gets a cache of its own if it has this many bytes, and is so many times
 * the size of the query.  Otherwise it is better for the query to be prepared.
 */
#define LARGE_ROW_BYTES 1024
#define LARGE_ROW_RATIO 4

/*
 * Exact tests are wasted where they decide nothing, as on rows that nearly
 * touch. So each failure costs some credit, each verdict earns more, and each
 * row that goes untested earns 1.
 */
#define FAILURE_COST 32
#define VERDICT_GAIN (4 * FAILURE_COST)
#define FIRST_CREDIT (16 * FAILURE_COST)
#define MAX_CREDIT (64 * FAILURE_COST)

/*
 * Once the credit has run out, a failure that had to prepare its query also
 * costs 1 for so many of the query's bytes.
 */
#define QUERY_BYTES_A_CREDIT 512

/* What is kept of one argument.  PostGIS frees its part with the context. */
typedef struct Cache
{
	MemoryContext context;
	FmgrInfo function; /* set when it is first needed */
	RqOperand operand;
} Cache;

/*
 * The partitions of a table share a recheck.  A hash key must have no padding.
 */
typedef struct RowName
{
	Oid table;
	uint32 blkno, offset;
} RowName;

typedef struct RowCache
{
	RowName name;
	dlist_node age;
	Size bytes; /* of the context, when it was last measured */
	Cache cache;
} RowCache;

struct RqRecheck
{
	FuncExpr *expression;
	Cache of_query; /* serves all rows that have no cache of their own */
	bool may_catch; /* see try_invoke() */
	bool rescanned;
	uint64 queries;		   /* how many sets of arguments there have been */
	uint64 prepared_query; /* which of them of_query.operand has */
	uint64 asked_query;	   /* and which of_query.function has last been given */
	RqExactTest test;
	RqOperand row; /* the latest that has no cache of its own */
	int credit;
	RqBody body; /* for geography; its type is invalid if values are not to be
					judged */

	HTAB *rows;		   /* of RowCache; or NULL */
	dlist_head by_age; /* the most recently used first */
	Size bytes;		   /* of all their contexts */
};

/*
 * Is it a C function that the server calls directly?  Around one that has been
 * made SECURITY DEFINER or given a SET clause, the server changes the user or
 * the settings, and after an error only an abort changes them back.
 */
static bool
is_plain_c_function(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);

	Form_pg_proc form = (Form_pg_proc) GETSTRUCT(tuple);
	bool plain = form->prolang == ClanguageId && !form->prosecdef &&
				 heap_attisnull(tuple, Anum_pg_proc_proconfig, NULL);

	ReleaseSysCache(tuple);
	return plain;
}

RqRecheck *
rq_recheck_create(FuncExpr *expression, int predicate)
{
	RqRecheck *recheck = palloc0(sizeof(RqRecheck));

	recheck->of_query.context = recheck->of_query.operand.context =
		recheck->row.context = CurrentMemoryContext;
	recheck->test = rq_exact_test_of(predicate);
	recheck->credit = FIRST_CREDIT;
	if (rq_predicate(predicate)->on_sphere && rq_exact_tests)
		recheck->body = rq_body_of(exprType(linitial(expression->args)));
	recheck->expression = expression;
	dlist_init(&recheck->by_age);
	return recheck;
}

void
rq_recheck_restart(RqRecheck *recheck, bool is_rescan)
{
	recheck->rescanned |= is_rescan;
	recheck->queries++;
}

static void
look_up_function(RqRecheck *recheck, Cache *cache)
{
	FmgrInfo *function = &cache->function;

	fmgr_info_cxt(recheck->expression->funcid, function, cache->context);
	fmgr_info_set_expr((Node *) recheck->expression, function);

	/* Predicates with a radius have no prepared algorithm to fall back on. */
	recheck->may_catch =
		function->fn_nargs == 2 && is_plain_c_function(function->fn_oid);
}

static void
evict_oldest_row(RqRecheck *recheck)
{
	RowCache *row = dlist_tail_element(RowCache, age, &recheck->by_age);

	dlist_delete(&row->age);
	recheck->bytes -= row->bytes;
	MemoryContextDelete(row->cache.context);
	(void) hash_search(recheck->rows, &row->name, HASH_REMOVE, NULL);
}

/*
 * Measures the cache that was used last, and evicts others to keep to hash_mem.
 * A cache can be 30 times the size of its row, so the row's size is no guide.
 * What GEOS allocates cannot be measured, and comes on top.
 */
static void
trim_rows(RqRecheck *recheck)
{
	if (dlist_is_empty(&recheck->by_age))
		return;

	RowCache *latest = dlist_head_element(RowCache, age, &recheck->by_age);

	recheck->bytes -= latest->bytes;
	latest->bytes = MemoryContextMemAllocated(latest->cache.context, true);
	recheck->bytes += latest->bytes;
	while (recheck->bytes > Max(get_hash_memory_limit(), latest->bytes))
		evict_oldest_row(recheck);
}

/*
 * Finds or makes a row's own cache.  The name only chooses it: its users
 * compare the values, so a wrong choice could cost time but no answer.
 */
static Cache *
cache_for_row(RqRecheck *recheck, const TupleTableSlot *slot)
{
	RowName name = {slot->tts_tableOid,
					ItemPointerGetBlockNumberNoCheck(&slot->tts_tid),
					ItemPointerGetOffsetNumberNoCheck(&slot->tts_tid)};
	bool found;

	if (recheck->rows == NULL)
	{
		HASHCTL control = {.keysize = sizeof(RowName),
						   .entrysize = sizeof(RowCache),
						   .hcxt = recheck->of_query.context};

		recheck->rows = hash_create("rqtree rechecked rows", 16, &control,
									HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}
	trim_rows(recheck);

	RowCache *row = hash_search(recheck->rows, &name, HASH_ENTER, &found);

	if (found)
	{
		dlist_move_head(&recheck->by_age, &row->age);
		return &row->cache;
	}
	row->bytes = 0;
	row->cache = (Cache){AllocSetContextCreate(recheck->of_query.context,
											   "rqtree rechecked row",
											   ALLOCSET_SMALL_SIZES)};
	row->cache.operand.context = row->cache.context;
	dlist_push_head(&recheck->by_age, &row->age);
	return &row->cache;
}

/* A row can come back only once the scan is being repeated, as in a join. */
static Cache *
choose_cache(RqRecheck *recheck, const RqCall *call, const TupleTableSlot *slot,
			 Datum value)
{
	if (!recheck->rescanned ||
		(!rq_datum_is_toasted(value) &&
		 VARSIZE_ANY(DatumGetPointer(value)) < LARGE_ROW_BYTES))
		return &recheck->of_query;

	Size bytes = toast_raw_datum_size(value);

	if (bytes >= LARGE_ROW_BYTES && bytes <= get_hash_memory_limit() &&
		bytes / LARGE_ROW_RATIO >= toast_raw_datum_size(call->geometry))
		return cache_for_row(recheck, slot);
	return &recheck->of_query;
}

static RqVerdict
test_exactly(RqRecheck *recheck, const RqCall *call, const TupleTableSlot *slot,
			 Datum value)
{
	RqOperand *query = &recheck->of_query.operand;

	if (recheck->prepared_query != recheck->queries)
		(void) rq_operand_keep(query, recheck->test, call->geometry);
	recheck->prepared_query = recheck->queries;
	if (!query->usable)
		return RQ_UNDECIDED;

	Cache *cache = choose_cache(recheck, call, slot, value);
	RqOperand *row =
		cache == &recheck->of_query ? &recheck->row : &cache->operand;
	RqPrepared *args[2];

	if (!(row == &recheck->row ? rq_operand_set
							   : rq_operand_keep)(row, recheck->test, value))
		return RQ_UNDECIDED;
	args[call->side] = &row->prepared;
	args[!call->side] = &query->prepared;
	return rq_exact_judge(recheck->test, args[0], args[1], call->radius);
}

RqVerdict
rq_recheck_exactly(RqRecheck *recheck, const RqCall *call,
				   const TupleTableSlot *slot, Datum value)
{
	if (OidIsValid(recheck->body.type))
		return rq_geography_judge_value(call, &recheck->body, value);
	if (recheck->test == RQ_TEST_NONE)
		return RQ_UNDECIDED;
	if (recheck->credit < FAILURE_COST)
	{
		recheck->credit++;
		return RQ_UNDECIDED;
	}

	RqVerdict verdict = rq_judge_by_point(call, value);
	uint64 prepared = recheck->prepared_query;

	if (verdict == RQ_UNDECIDED)
		verdict = test_exactly(recheck, call, slot, value);
	recheck->credit += verdict == RQ_UNDECIDED ? -FAILURE_COST : VERDICT_GAIN;
	recheck->credit = Min(recheck->credit, MAX_CREDIT);
	if (recheck->credit < FAILURE_COST && recheck->prepared_query != prepared)
		recheck->credit -=
			(int) (toast_raw_datum_size(call->geometry) / QUERY_BYTES_A_CREDIT);
	return verdict;
}

static bool
invoke(FmgrInfo *function, Datum first, Datum second, double radius,
	   RqSurface surface)
{
	LOCAL_FCINFO(call, 4);
	PgStat_FunctionCallUsage usage;

	InitFunctionCallInfoData(*call, function, function->fn_nargs, InvalidOid,
							 NULL, NULL);
	call->args[0] = (NullableDatum){first, false};
	call->args[1] = (NullableDatum){second, false};
	call->args[2] = (NullableDatum){Float8GetDatum(radius), false};
	call->args[3] =
		(NullableDatum){BoolGetDatum(surface == RQ_ON_SPHEROID), false};

	pgstat_init_function_usage(call, &usage);

	Datum result = FunctionCallInvoke(call);

	pgstat_end_function_usage(&usage, true);
	return !call->isnull && DatumGetBool(result);
}

/*
 * Makes a call without a radius.  Returns NULL, or the error if GEOS threw an
 * exception; any other error is raised.
 *
 * Catching an error without a subtransaction is safe only if its source held
 * nothing but memory.  That is so for a plain C function of PostGIS: it reports
 * an exception after GEOS has returned, and its arguments were detoasted before
 * GEOS was entered.  As in the server, a call that fails is not counted in the
 * function's statistics.
 */
static ErrorData *
try_invoke(FmgrInfo *function, Datum first, Datum second, bool *result)
{
	MemoryContext context = CurrentMemoryContext;
	uint32 holdoff = InterruptHoldoffCount;
	uint32 cancel_holdoff = QueryCancelHoldoffCount;
	ErrorData *volatile error = NULL;

	PG_TRY();
	{
		*result = invoke(function, first, second, 0, RQ_ON_SPHEROID);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		if (error->sqlerrcode != ERRCODE_INTERNAL_ERROR ||
			error->message == NULL ||
			strstr(error->message, "Exception: ") == NULL)
			PG_RE_THROW();
		FlushErrorState();
		InterruptHoldoffCount = holdoff;
		QueryCancelHoldoffCount = cancel_holdoff;
	}
	PG_END_TRY();
	return error;
}

/*
 * Makes PostGIS prepare argument "kept" in the next call, as if another
 * candidate had come before.  That one is the same, but for some bytes after
 * its end, which PostGIS compares and does not read.  The call is left out of
 * the statistics.
 */
static void
warm_up(FmgrInfo *function, const Datum *args, int kept)
{
	struct varlena *other = PG_DETOAST_DATUM(args[!kept]);
	Size size = VARSIZE(other) + sizeof(double);
	struct varlena *padded = palloc0(size);
	unsigned char tracked = function->fn_stats;
	Datum pair[2];
	bool result;

	memcpy(padded, other, VARSIZE(other));
	SET_VARSIZE(padded, size);
	pair[kept] = args[kept];
	pair[!kept] = PointerGetDatum(padded);
	function->fn_stats = TRACK_FUNC_ALL;
	(void) try_invoke(function, pair[0], pair[1], &result);
	function->fn_stats = tracked;
}

/*
 * Repeats a call that has failed, with the query prepared, as it is for all but
 * the first row of a scan, and then with the row prepared, as it can be in a
 * join.
 */
static bool
retry_prepared(FmgrInfo *function, const Datum *args, int side,
			   ErrorData *error)
{
	const int prepared[] = {!side, side};
	bool result;

	for (int i = 0; i < 2; i++)
	{
		warm_up(function, args, prepared[i]);
		if (try_invoke(function, args[0], args[1], &result) == NULL)
			return result;
	}
	ReThrowError(error);
}

/*
 * Should the query be prepared for its first recheck, which follows candidates
 * that the index has decided?  Under GiST it would be, if every version of
 * PostGIS can prepare it.  That must not mean converting a large row twice.
 */
static bool
is_worth_warming(const RqCall *call, Datum value)
{
	RqRelation relation = rq_predicate(call->predicate)->relations[call->side];
	Size query_bytes = toast_raw_datum_size(call->geometry);

	return (relation == RQ_INTERSECTS || relation == RQ_ROW_WITHIN) &&
		   query_bytes >= RQ_LINE_BYTES &&
		   toast_raw_datum_size(value) <= Max(query_bytes, BLCKSZ);
}

bool
rq_recheck(RqRecheck *recheck, const RqCall *call, const TupleTableSlot *slot,
		   Datum value, bool follows_others)
{
	Cache *cache = choose_cache(recheck, call, slot, value);
	FmgrInfo *function = &cache->function;
	Datum args[2];
	bool result;

	if (!OidIsValid(function->fn_oid))
		look_up_function(recheck, cache);
	args[call->side] = value;
	args[!call->side] = call->geometry;

	/* Geography has no use for GEOS. */
	if (!recheck->may_catch || rq_predicate(call->predicate)->on_sphere)
		return invoke(function, args[0], args[1], call->radius, call->surface);

	if (cache == &recheck->of_query && recheck->asked_query != recheck->queries)
	{
		recheck->asked_query = recheck->queries;
		if (follows_others && is_worth_warming(call, value))
			warm_up(function, args, !call->side);
	}

	ErrorData *error = try_invoke(function, args[0], args[1], &result);

	return error == NULL ? result
						 : retry_prepared(function, args, call->side, error);
}
