/*
 * postgis_call.c
 *	  Calls a predicate's own function in PostGIS.
 *
 * PostGIS keeps a cache in the FmgrInfo that it is called with.  Once an
 * argument has come twice in a row, it is "prepared": detoasted, converted and
 * indexed for all further calls.  Under GiST every candidate goes through that
 * cache, and so keeps it warm.  Our calls are rare and scattered, so invalid
 * polygons would get errors or answers that the prepared algorithms do not
 * give.  This file makes up for that, and in doing so relies on two things that
 * PostGIS does not promise; docs/design/reliances.md lists them.
 */
#include "call/postgis_call.h"

#include "miscadmin.h"
#include "pgstat.h"

#include "catalog/postgis.h"

/* Before PostGIS 3.7, predicates with a radius have no prepared algorithm. */
bool
rq_postgis_may_catch(const FmgrInfo *function)
{
	return function->fn_nargs == 2 && rq_is_plain_c_function(function->fn_oid);
}

NullableDatum
rq_postgis_invoke(FmgrInfo *function, const Datum *arguments)
{
	LOCAL_FCINFO(call, RQ_MAX_ARGUMENTS);
	PgStat_FunctionCallUsage usage;

	InitFunctionCallInfoData(*call, function, function->fn_nargs, InvalidOid,
							 NULL, NULL);
	for (int i = 0; i < function->fn_nargs; i++)
		call->args[i] = (NullableDatum){arguments[i], false};
	pgstat_init_function_usage(call, &usage);

	Datum result = FunctionCallInvoke(call);

	pgstat_end_function_usage(&usage, true);

	/* Later versions of PostGIS return NULL if GEOS has been interrupted. */
	if (call->isnull)
		CHECK_FOR_INTERRUPTS();
	return (NullableDatum){result, call->isnull};
}

bool
rq_postgis_call(FmgrInfo *function, const RqArguments *arguments)
{
	Datum all[RQ_MAX_ARGUMENTS] = {arguments->values[0], arguments->values[1],
								   Float8GetDatum(arguments->radius),
								   BoolGetDatum(arguments->use_spheroid)};
	NullableDatum result = rq_postgis_invoke(function, all);

	return !result.isnull && DatumGetBool(result.value);
}

/*
 * Makes a call.  Returns NULL, or the error if GEOS threw an
 * exception; any other error is raised.
 *
 * Catching an error without a subtransaction is safe only if its source held
 * nothing but memory.  That is so for a plain C function of PostGIS: it reports
 * an exception after GEOS has returned, and its arguments were detoasted before
 * GEOS was entered.  As in the server, a call that fails is not counted in the
 * function's statistics.
 */
static ErrorData *
try_call(FmgrInfo *function, const RqArguments *arguments, bool *result)
{
	MemoryContext context = CurrentMemoryContext;
	uint32 holdoff = InterruptHoldoffCount;
	uint32 cancel_holdoff = QueryCancelHoldoffCount;
	ErrorData *volatile error = NULL;

	PG_TRY();
	{
		*result = rq_postgis_call(function, arguments);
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

void
rq_postgis_call_uncounted(FmgrInfo *function, const RqArguments *arguments)
{
	unsigned char tracked = function->fn_stats;
	bool result;

	function->fn_stats = TRACK_FUNC_ALL;
	(void) try_call(function, arguments, &result);
	function->fn_stats = tracked;
}

/*
 * This makes a call as if for an earlier candidate.  That one is the same, but
 * for some bytes after its end, which PostGIS compares and does not read.
 */
void
rq_postgis_warm_up(FmgrInfo *function, const RqArguments *arguments, int kept)
{
	RqArguments earlier = *arguments;
	struct varlena *other = PG_DETOAST_DATUM(arguments->values[!kept]);
	Size size = VARSIZE(other) + sizeof(double);
	struct varlena *padded = palloc0(size);

	memcpy(padded, other, VARSIZE(other));
	SET_VARSIZE(padded, size);
	earlier.values[!kept] = PointerGetDatum(padded);
	rq_postgis_call_uncounted(function, &earlier);
}

/*
 * Under GiST the query is prepared for all but the first row of a scan, and in
 * a join the row can be.
 */
bool
rq_postgis_call_with_retries(FmgrInfo *function, const RqArguments *arguments,
							 int likely)
{
	bool result;
	ErrorData *error = try_call(function, arguments, &result);

	if (error == NULL)
		return result;
	for (int i = 0; i < 2; i++)
	{
		rq_postgis_warm_up(function, arguments, likely ^ i);
		if (try_call(function, arguments, &result) == NULL)
			return result;
	}
	ReThrowError(error);
}
