/*
 * objects.c
 *	  rqtree_block() and rqtree_window_ranges(): the quadtree of objects.
 */
#include "api/common/frame.h"
#include "api/common/stream.h"
#include "region/objects.h"

PG_FUNCTION_INFO_V1(rqtree_block);
PG_FUNCTION_INFO_V1(rqtree_window_ranges);

Datum
rqtree_block(PG_FUNCTION_ARGS)
{
	RqEnvelope object = rq_envelope_read(PG_GETARG_DATUM(0), "geometry");
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(1));

	rq_require_in_frame(&frame, &object);

	RqWindow cells = rq_frame_window(&frame.rect, &object.rect, RQ_MORTON_BITS);

	if (rq_window_is_empty(&cells))
		PG_RETURN_NULL();
	return rq_keys_datum(rq_morton_keys(rq_window_block(&cells)));
}

typedef struct Ranges
{
	RqRegion all;
	size_t returned;
} Ranges;

/*
 * The && operator compares boxes that are rounded outward to floats, so it can
 * accept a row that does not quite meet the window.  Such a row comes within
 * one float of the window's box.  Returns a rectangle that every such row
 * meets.
 */
static RqRect
widen_for_overlap(const RqRect *window)
{
	RqBox box = rq_rect_box(window);

	return (RqRect){rq_float_prev(box.xmin), rq_float_next(box.xmax),
					rq_float_prev(box.ymin), rq_float_next(box.ymax)};
}

static void *
begin_ranges(FunctionCallInfo fcinfo)
{
	RqEnvelope window = rq_envelope_read(PG_GETARG_DATUM(0), "window");
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(1));
	Ranges *ranges = palloc0(sizeof(Ranges));

	if (window.rect.xmin > window.rect.xmax)
		return ranges;
	rq_require_same_srid("window", window.srid, "frame", frame.srid);

	RqRect widened = widen_for_overlap(&window.rect);
	RqWindow cells = rq_frame_window(&frame.rect, &widened, RQ_MORTON_BITS);

	ranges->all = rq_window_ranges(&cells);
	return ranges;
}

static bool
advance_ranges(void *state)
{
	Ranges *ranges = state;

	return ranges->returned++ < ranges->all.count;
}

static void
range_values(void *state, Datum *values)
{
	Ranges *ranges = state;

	values[0] = rq_keys_datum(ranges->all.ranges[ranges->returned - 1]);
}

Datum
rqtree_window_ranges(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_ranges, advance_ranges,
											range_values, NULL};

	return rq_stream(fcinfo, &methods);
}
