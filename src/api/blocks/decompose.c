/*
 * decompose.c
 *	  rqtree_decompose() and rqtree_block_geom(), which read no table.
 */
#include "api/common/frame.h"
#include "api/common/stream.h"

PG_FUNCTION_INFO_V1(rqtree_decompose);
PG_FUNCTION_INFO_V1(rqtree_block_geom);

typedef struct Decomposition
{
	RqWindow window;
	int64_t key;
	RqMortonBlock block;
} Decomposition;

static void *
begin_decomposition(FunctionCallInfo fcinfo)
{
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(1));
	Decomposition *state = palloc0(sizeof(Decomposition));

	state->window =
		rq_window_read(PG_GETARG_DATUM(0), &frame, PG_GETARG_INT32(2));
	return state;
}

static bool
advance_decomposition(void *argument)
{
	Decomposition *state = argument;

	return rq_window_next(&state->window, &state->key, &state->block);
}

static void
decomposition_values(void *argument, Datum *values)
{
	values[0] =
		rq_keys_datum(rq_morton_keys(((Decomposition *) argument)->block));
}

Datum
rqtree_decompose(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {
		begin_decomposition, advance_decomposition, decomposition_values, NULL};

	return rq_stream(fcinfo, &methods);
}

Datum
rqtree_block_geom(PG_FUNCTION_ARGS)
{
	RqMortonBlock block = rq_block_read(PG_GETARG_DATUM(0));
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(1));

	if (fcinfo->flinfo->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);

		fcinfo->flinfo->fn_extra = rq_rect_maker(fcinfo, 1);
		MemoryContextSwitchTo(caller);
	}
	return rq_block_geom_datum(fcinfo->flinfo->fn_extra, &frame, block);
}
