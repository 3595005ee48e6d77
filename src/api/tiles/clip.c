/*
 * clip.c
 *	  rqtree_clip(), rqtree_clip_bound() and rqtree_tile().
 */
#include "api/tiles/clipping.h"

#include "api/common/snapshot.h"
#include "api/common/stream.h"
#include "clip/from_value.h"

PG_FUNCTION_INFO_V1(rqtree_clip);
PG_FUNCTION_INFO_V1(rqtree_clip_bound);
PG_FUNCTION_INFO_V1(rqtree_tile);

enum
{
	ARG_INDEX,
	ARG_WINDOW,
	ARG_TOLERANCE,
	ARG_EXTENT = ARG_TOLERANCE,
	ARG_BUFFER
};

static void
begin_rows(RqWindowRows *rows, FunctionCallInfo fcinfo, Datum window)
{
	RqOpened opened = rq_open_index(PG_GETARG_OID(ARG_INDEX), AccessShareLock);

	rq_window_rows_begin(rows, opened, rq_begin_reading(&opened), window);
}

static void *
begin_clipping(FunctionCallInfo fcinfo)
{
	RqClipping *self = palloc0(sizeof(RqClipping));
	double tolerance = PG_GETARG_FLOAT8(ARG_TOLERANCE);

	if (!(tolerance >= 0) || isinf(tolerance))
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("tolerance must be a finite number of 0 or more, not %g",
					tolerance)));
	begin_rows(&self->rows, fcinfo, PG_GETARG_DATUM(ARG_WINDOW));
	self->clip.tolerance = tolerance;
	rq_clipping_begin(self, rq_argument_type(fcinfo, ARG_WINDOW));
	return self;
}

static void *
begin_tile(FunctionCallInfo fcinfo)
{
	RqClipping *self = palloc0(sizeof(RqClipping));
	RqEnvelope bounds = rq_envelope_read(PG_GETARG_DATUM(ARG_WINDOW), "tile");

	self->for_tile = true;
	self->tile = rq_tile_of(&bounds.rect, PG_GETARG_INT32(ARG_EXTENT),
							PG_GETARG_INT32(ARG_BUFFER));
	bounds.rect = self->tile.window;
	begin_rows(&self->rows, fcinfo, rq_envelope_datum(&bounds));
	rq_clipping_begin(self, rq_argument_type(fcinfo, ARG_WINDOW));
	return self;
}

static bool
advance_clipping(void *state)
{
	return rq_clipping_next(state);
}

static void
clipping_values(void *state, Datum *values)
{
	RqClipping *self = state;

	values[0] = PointerGetDatum(&self->row);
	values[1] = self->result;
}

static void
end_clipping(void *state)
{
	RqWindowRows *rows = &((RqClipping *) state)->rows;

	rq_end_reading(&rows->opened, rows->snapshot);
}

Datum
rqtree_clip(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_clipping, advance_clipping,
											clipping_values, end_clipping};

	return rq_stream(fcinfo, &methods);
}

Datum
rqtree_tile(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_tile, advance_clipping,
											clipping_values, end_clipping};

	return rq_stream(fcinfo, &methods);
}

/* Returns the unit of the grid to which a row would be snapped. */
static double
unit_of(RqWindowRows *rows, const RqEntry *entry)
{
	const RqShape *shape = rq_window_rows_shape(rows, entry);

	if (shape != NULL)
		return shape->unit;
	return entry->classes & RQ_POINT ? 0 : rq_clip_value_unit(&entry->box);
}

Datum
rqtree_clip_bound(PG_FUNCTION_ARGS)
{
	RqWindowRows *rows = palloc0(sizeof(RqWindowRows));
	const RqEntry *entry;
	ItemPointerData row;
	double unit = 0;

	begin_rows(rows, fcinfo,
			   PG_NARGS() > ARG_WINDOW ? PG_GETARG_DATUM(ARG_WINDOW) : 0);
	while ((entry = rq_window_rows_next(rows, RQ_BOXED, &row)) != NULL)
		unit = fmax(unit, unit_of(rows, entry));
	rq_end_reading(&rows->opened, rows->snapshot);
	PG_RETURN_FLOAT8(RQ_CLIP_UNITS * unit);
}
