/*
 * stream.c
 *	  Set-returning functions that return one row per call, and clean up even if
 *	  the caller stops early.
 */
#include "api/common/stream.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"

typedef struct Stream
{
	const RqStreamMethods *methods;
	void *state;
} Stream;

static void
end_stream(Datum argument)
{
	Stream *stream = (Stream *) DatumGetPointer(argument);

	if (stream->methods->end != NULL)
		stream->methods->end(stream->state);
}

static ExprContext *
caller_of(FunctionCallInfo fcinfo)
{
	return ((ReturnSetInfo *) fcinfo->resultinfo)->econtext;
}

static void
begin_stream(FunctionCallInfo fcinfo, const RqStreamMethods *methods)
{
	FuncCallContext *call = SRF_FIRSTCALL_INIT();
	MemoryContext caller = MemoryContextSwitchTo(call->multi_call_memory_ctx);
	Stream *stream = palloc(sizeof(Stream));
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) == TYPEFUNC_COMPOSITE)
	{
		Assert(columns->natts <= RQ_STREAM_MAX_COLUMNS);
		call->tuple_desc = BlessTupleDesc(columns);
	}
	*stream = (Stream){methods, methods->begin(fcinfo)};
	call->user_fctx = stream;

	/*
	 * Callbacks run in reverse order of registration, so this one runs before
	 * the one with which funcapi.c deletes the stream's memory context.
	 */
	RegisterExprContextCallback(caller_of(fcinfo), end_stream,
								PointerGetDatum(stream));
	MemoryContextSwitchTo(caller);
}

Datum
rq_stream(FunctionCallInfo fcinfo, const RqStreamMethods *methods)
{
	if (SRF_IS_FIRSTCALL())
		begin_stream(fcinfo, methods);
	CHECK_FOR_INTERRUPTS();

	FuncCallContext *call = SRF_PERCALL_SETUP();
	Stream *stream = call->user_fctx;
	MemoryContext caller = MemoryContextSwitchTo(call->multi_call_memory_ctx);
	bool more = methods->advance(stream->state);
	Datum values[RQ_STREAM_MAX_COLUMNS];
	bool nulls[RQ_STREAM_MAX_COLUMNS] = {0};

	MemoryContextSwitchTo(caller);
	if (!more)
	{
		UnregisterExprContextCallback(caller_of(fcinfo), end_stream,
									  PointerGetDatum(stream));
		end_stream(PointerGetDatum(stream));
		SRF_RETURN_DONE(call);
	}
	methods->values(stream->state, values);
	if (call->tuple_desc == NULL)
		SRF_RETURN_NEXT(call, values[0]);
	SRF_RETURN_NEXT(call, HeapTupleGetDatum(heap_form_tuple(call->tuple_desc,
															values, nulls)));
}
