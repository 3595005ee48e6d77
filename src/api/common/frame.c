/*
 * frame.c
 *	  Frames, windows and blocks, to and from SQL values.
 */
#include "api/common/frame.h"

#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"

#include "call/datum.h"
#include "catalog/postgis.h"

/* The one geometry type that can extend beyond the envelope of its vertices. */
#define CIRCULAR_STRING 8

/* Returns the envelope of a geometry that has a box but is not well-formed. */
static RqRect
vertex_envelope(const RqGeometry *geometry)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqRect rect = RQ_VOID_RECT;
	RqPath path;

	while (rq_path_next(&cursor, &path))
		for (uint32 i = 0; i < path.count; i++)
		{
			RqRect vertex = rq_point_rect(rq_path_vertex(&path, i));

			rq_rect_extend(&rect, &vertex);
		}
	if (cursor.failed || (cursor.types & 1U << CIRCULAR_STRING))
		return rq_box_rect(&geometry->cover);
	return rect;
}

RqEnvelope
rq_envelope_of(const RqGeometry *geometry, const char *what)
{
	if (geometry->class == RQ_EMPTY)
		return (RqEnvelope){RQ_VOID_RECT, geometry->srid};
	if (!(geometry->class & RQ_BOXED))
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("%s is not finite", what),
			 errdetail(
				 "Coordinates must be numbers within the range of type real.")));
	return (RqEnvelope){geometry->well_formed ? geometry->extent
											  : vertex_envelope(geometry),
						geometry->srid};
}

RqEnvelope
rq_envelope_read(Datum value, const char *what)
{
	RqGeometry geometry;

	rq_datum_read(&geometry, value);
	return rq_envelope_of(&geometry, what);
}

RqEnvelope
rq_frame_read(Datum value)
{
	RqEnvelope frame = rq_envelope_read(value, "frame");

	if (!(frame.rect.xmin < frame.rect.xmax &&
		  frame.rect.ymin < frame.rect.ymax))
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("frame is degenerate"),
				 errdetail("Its envelope must have a width and a height.")));
	return frame;
}

void
rq_require_same_srid(const char *what, int32 srid, const char *other,
					 int32 other_srid)
{
	if (srid != other_srid)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("SRID %d of the %s does not match SRID %d of the %s",
						srid, what, other_srid, other)));
}

void
rq_require_in_frame(const RqEnvelope *frame, const RqEnvelope *geometry)
{
	const RqRect *inner = &geometry->rect;
	const RqRect *outer = &frame->rect;

	rq_require_same_srid("geometry", geometry->srid, "frame", frame->srid);
	if (!rq_rect_covers(outer, inner))
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("geometry is not within the frame"),
			 errdetail(
				 "It spans (%.15g %.15g, %.15g %.15g), and the frame (%.15g %.15g, %.15g %.15g).",
				 inner->xmin, inner->ymin, inner->xmax, inner->ymax,
				 outer->xmin, outer->ymin, outer->xmax, outer->ymax)));
}

void
rq_require_depth(int32 depth)
{
	if (depth < 0 || depth > RQ_MORTON_BITS)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("depth must be between 0 and %d, not %d",
							   RQ_MORTON_BITS, depth)));
}

RqWindow
rq_window_read(Datum value, const RqEnvelope *frame, int32 depth)
{
	RqEnvelope window = rq_envelope_read(value, "window");

	rq_require_depth(depth);
	if (window.rect.xmin <= window.rect.xmax)
		rq_require_same_srid("window", window.srid, "frame", frame->srid);
	return rq_frame_window(&frame->rect, &window.rect, depth);
}

static TypeCacheEntry *
range_type(void)
{
	return lookup_type_cache(INT8RANGEOID, TYPECACHE_RANGE_INFO);
}

RqMortonBlock
rq_block_read(Datum value)
{
	RangeType *range = DatumGetRangeTypeP(value);
	RqMortonRange keys = {0};
	RangeBound lower, upper;
	bool empty;

	range_deserialize(range_type(), range, &lower, &upper, &empty);
	if (!empty && !lower.infinite && !upper.infinite)
		keys =
			(RqMortonRange){DatumGetInt64(lower.val), DatumGetInt64(upper.val)};
	if (!rq_morton_is_block(keys))
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("range %s is not a block",
					OidOutputFunctionCall(F_RANGE_OUT, value)),
			 errdetail(
				 "A block is [K, K + 4^s), where K is a multiple of 4^s, between 0 and 4^31.")));
	if ((Pointer) range != DatumGetPointer(value))
		pfree(range);
	return rq_morton_first(keys);
}

Datum
rq_keys_datum(RqMortonRange keys)
{
	RangeBound lower = {
		.val = Int64GetDatum(keys.low), .inclusive = true, .lower = true};
	RangeBound upper = {.val = Int64GetDatum(keys.high)};

	return RangeTypePGetDatum(rq_range_serialize(range_type(), &lower, &upper));
}

Oid
rq_argument_type(FunctionCallInfo fcinfo, int argument)
{
	Oid *arguments;
	int count;

	(void) get_func_signature(fcinfo->flinfo->fn_oid, &arguments, &count);
	Assert(argument < count);

	Oid type = arguments[argument];

	pfree(arguments);
	return type;
}

FmgrInfo *
rq_rect_maker(FunctionCallInfo fcinfo, int geometry_argument)
{
	const Oid types[] = {FLOAT8OID, FLOAT8OID, FLOAT8OID, FLOAT8OID, INT4OID};
	FmgrInfo *maker = palloc(sizeof(FmgrInfo));

	fmgr_info(rq_function_beside(rq_argument_type(fcinfo, geometry_argument),
								 "st_makeenvelope", lengthof(types), types),
			  maker);
	return maker;
}

Datum
rq_rect_datum(FmgrInfo *maker, const RqRect *rect, int32 srid)
{
	return FunctionCall5(maker, Float8GetDatum(rect->xmin),
						 Float8GetDatum(rect->ymin), Float8GetDatum(rect->xmax),
						 Float8GetDatum(rect->ymax), Int32GetDatum(srid));
}

Datum
rq_block_geom_datum(FmgrInfo *maker, const RqEnvelope *frame,
					RqMortonBlock block)
{
	RqRect rect = rq_frame_block_rect(&frame->rect, block);

	return rq_rect_datum(maker, &rect, frame->srid);
}
