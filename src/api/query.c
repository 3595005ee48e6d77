/*
 * query.c
 *	  The type rqtree_query, and the operator @@ that tests a row against it.
 *
 * The type packs a whole call of a PostGIS predicate, less the row, into one
 * value.  With @@ that makes an ordinary index condition, even if the predicate
 * is chosen at run time.  The planner does not use either.
 */
#include "base/compat.h"

#include "fmgr.h"

#include "utils/lsyscache.h"

#include "call/call.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"

PG_FUNCTION_INFO_V1(rqtree_query_in);
PG_FUNCTION_INFO_V1(rqtree_query_out);
PG_FUNCTION_INFO_V1(rqtree_query);
PG_FUNCTION_INFO_V1(rqtree_matches);

/* The last value made at one call site, and what it was made from. */
typedef struct CallCache
{
	RqPackedCall *packed;
	text *name;
	int predicate;
	struct varlena *toasted; /* the geometry if it was toasted, else NULL */
} CallCache;

/* What one call site of @@ has been asked so far. */
typedef struct Calls
{
	RqCall *by_predicate[RQ_PREDICATES][2]; /* and by the row's side */
} Calls;

static void
refuse_text(void)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("type rqtree_query has no text form"),
					errhint("Use rqtree_query() as the right operand of @@.")));
}

Datum
rqtree_query_in(PG_FUNCTION_ARGS)
{
	refuse_text();
	PG_RETURN_NULL();
}

Datum
rqtree_query_out(PG_FUNCTION_ARGS)
{
	refuse_text();
	PG_RETURN_NULL();
}

/*
 * Returns PostGIS's function for a predicate, and raises an error unless the
 * user may call it.  Its schema is that of the geometry type, which is the type
 * of argument number "geometry_argument" of our function "own".
 */
static Oid
permitted_function(const FmgrInfo *own, int geometry_argument, int predicate)
{
	Oid *types;
	int nargs;

	(void) get_func_signature(own->fn_oid, &types, &nargs);

	Oid function = rq_postgis_function(types[geometry_argument], predicate);

	rq_require_execute(function);
	pfree(types);
	return function;
}

static bool
same_bytes(const void *a, const void *b)
{
	return VARSIZE_ANY(a) == VARSIZE_ANY(b) &&
		   memcmp(a, b, VARSIZE_ANY(a)) == 0;
}

/*
 * Returns whether the value is toasted in such a way that equal bytes mean
 * equal values.  That is not so of a pointer into memory, which may be reused.
 */
static bool
is_comparable_toasted(const struct varlena *value)
{
	return VARATT_IS_EXTENDED(value) &&
		   (!VARATT_IS_EXTERNAL(value) || VARATT_IS_EXTERNAL_ONDISK(value));
}

static void *
copy_bytes(const void *value)
{
	return memcpy(palloc(VARSIZE_ANY(value)), value, VARSIZE_ANY(value));
}

/*
 * The executor evaluates this again for every recheck, and packing a large
 * geometry is slow.  So the call site keeps its last result, and returns it
 * while the arguments stay the same.  It is freed when they change.
 */
Datum
rqtree_query(PG_FUNCTION_ARGS)
{
	text *predicate = PG_GETARG_TEXT_PP(0);
	int position = PG_GETARG_INT32(1);
	struct varlena *geometry = PG_GETARG_RAW_VARLENA_P(2);
	double radius = PG_GETARG_FLOAT8(3);
	CallCache *cache = fcinfo->flinfo->fn_extra;

	if (cache == NULL)
		cache = fcinfo->flinfo->fn_extra =
			MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(CallCache));

	bool same_predicate =
		cache->name != NULL && same_bytes(predicate, cache->name);

	if (same_predicate && cache->packed != NULL &&
		cache->packed->side + 1 == position &&
		cache->packed->radius == radius &&
		same_bytes(geometry, cache->toasted != NULL ? (char *) cache->toasted
													: cache->packed->geometry))
		PG_RETURN_POINTER(cache->packed);

	rq_free(cache->packed);
	rq_free(cache->toasted);
	cache->packed = NULL;
	cache->toasted = NULL;

	if (!same_predicate)
	{
		/* The index may answer without ever calling the function. */
		int number = rq_predicate_parse(predicate, false);

		(void) permitted_function(fcinfo->flinfo, 2, number);
		rq_free(cache->name);
		cache->name = NULL;
		cache->predicate = number;
	}

	/*
	 * Detoasting leaves allocations behind, so it happens in the caller's
	 * context.
	 */
	struct varlena *detoasted = pg_detoast_datum(geometry);
	MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);

	if (!same_predicate)
		cache->name = copy_bytes(predicate);
	if (is_comparable_toasted(geometry))
		cache->toasted = copy_bytes(geometry);
	cache->packed = rq_call_pack(cache->predicate, position,
								 PointerGetDatum(detoasted), radius);
	MemoryContextSwitchTo(caller);
	if (detoasted != geometry)
		pfree(detoasted);
	PG_RETURN_POINTER(cache->packed);
}

/* Returns the call that a call site of @@ makes for a packed one. */
static RqCall *
call_for(FmgrInfo *site, const RqPackedCall *packed)
{
	RqQuestion question = rq_packed_question(packed);
	RqCall **call = &((Calls *) site->fn_extra)
						 ->by_predicate[packed->predicate][packed->side];

	if (*call == NULL)
	{
		Oid function = permitted_function(site, 0, packed->predicate);

		*call = MemoryContextAlloc(site->fn_mcxt, sizeof(RqCall));
		rq_call_init(*call, question, InvalidOid, site->fn_mcxt);
		(*call)->function = function;
	}
	return *call;
}

Datum
rqtree_matches(PG_FUNCTION_ARGS)
{
	Datum row = PG_GETARG_DATUM(0);
	const RqPackedCall *packed =
		(RqPackedCall *) PG_DETOAST_DATUM(PG_GETARG_DATUM(1));
	FmgrInfo *site = fcinfo->flinfo;

	if (site->fn_extra == NULL)
		site->fn_extra = MemoryContextAllocZero(site->fn_mcxt, sizeof(Calls));

	RqCall *call = call_for(site, packed);

	rq_cache_enter(call->cache);
	rq_call_set(call, PointerGetDatum(packed->geometry), packed->radius,
				RQ_ON_SPHEROID);

	RqVerdict verdict = rq_call_judge(call, row);
	bool matches = verdict == RQ_UNDECIDED ? rq_call_ask(call, row, false)
										   : verdict == RQ_HIT;

	rq_cache_leave(call->cache);
	PG_RETURN_BOOL(matches);
}
