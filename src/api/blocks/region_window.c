/*
 * region_window.c
 *	  rqtree_window_blocks() of a region.
 */
#include "api/blocks/multirange.h"

#include "funcapi.h"
#include "utils/builtins.h"

#include "api/common/frame.h"
#include "api/common/stream.h"
#include "region/source.h"

PG_FUNCTION_INFO_V1(rqtree_window_blocks_of_region);
PG_FUNCTION_INFO_V1(rqtree_window_blocks_by_name);

extern PGDLLEXPORT Datum rqtree_window_blocks(PG_FUNCTION_ARGS);

typedef struct RegionRetrieval
{
	RqRegion region;
	RqRegionSource source;
	RqEnvelope frame;
	FmgrInfo *maker;
	RqBorder border;
	RqMortonBlock block;
} RegionRetrieval;

static void *
begin_region(FunctionCallInfo fcinfo)
{
	RegionRetrieval *self = palloc(sizeof(RegionRetrieval));

	self->region = rq_region_read(PG_GETARG_DATUM(0));
	self->source = rq_region_source(&self->region);
	self->frame = rq_frame_read(PG_GETARG_DATUM(2));
	self->maker = rq_rect_maker(fcinfo, 1);

	RqWindow window =
		rq_window_read(PG_GETARG_DATUM(1), &self->frame, PG_GETARG_INT32(3));

	rq_border_begin(&self->border, &self->source.source, &window);
	return self;
}

static bool
advance_region(void *state)
{
	RegionRetrieval *self = state;

	return rq_border_next(&self->border, &self->block);
}

static void
region_values(void *state, Datum *values)
{
	RegionRetrieval *self = state;

	values[0] = rq_keys_datum(rq_morton_keys(self->block));
	values[1] = rq_block_geom_datum(self->maker, &self->frame, self->block);
}

Datum
rqtree_window_blocks_of_region(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_region, advance_region,
											region_values, NULL};

	return rq_stream(fcinfo, &methods);
}

/*
 * rqtree_window_blocks() has one signature that takes an index (regclass) and
 * one that takes a region, and a quoted index name would fit both.  So there is
 * a third that takes text, which the parser prefers to either.  Such calls
 * arrive here, and the name is resolved as an index.
 */
Datum
rqtree_window_blocks_by_name(PG_FUNCTION_ARGS)
{
	Datum name = PG_GETARG_DATUM(0);

	if (SRF_IS_FIRSTCALL())
		fcinfo->args[0].value = DirectFunctionCall1(text_regclass, name);

	Datum row = rqtree_window_blocks(fcinfo);

	fcinfo->args[0].value = name;
	return row;
}
