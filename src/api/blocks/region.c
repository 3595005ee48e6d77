/*
 * region.c
 *	  The SQL functions on regions.
 */
#include "api/blocks/multirange.h"

#include "libpq/pqformat.h"
#include "port/pg_bswap.h"
#include "utils/lsyscache.h"

#include "api/common/frame.h"
#include "api/common/stream.h"
#include "call/datum.h"
#include "region/components.h"
#include "region/rasterize.h"
#include "region/rings.h"
#include "region/transform.h"

PG_FUNCTION_INFO_V1(rqtree_region);
PG_FUNCTION_INFO_V1(rqtree_region_blocks);
PG_FUNCTION_INFO_V1(rqtree_region_geom);
PG_FUNCTION_INFO_V1(rqtree_region_area);
PG_FUNCTION_INFO_V1(rqtree_shared_area);
PG_FUNCTION_INFO_V1(rqtree_translate);
PG_FUNCTION_INFO_V1(rqtree_rotate);
PG_FUNCTION_INFO_V1(rqtree_components);

/* Extended well-known binary, in the byte order of pqformat.h. */
#define WKB_BIG_ENDIAN 0
#define WKB_POLYGON 3
#define WKB_MULTIPOLYGON 6
#define WKB_HAS_SRID 0x20000000

/*
 * Returns a newly made region as a datum, or raises an error if making it was
 * abandoned because it had too many ranges.
 */
static Datum
finish_region(bool fits, const RqRegion *region)
{
	if (!fits)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("region would have more than %d ranges",
							   RQ_REGION_MAX_RANGES),
						errhint("Use a smaller depth.")));
	return rq_region_datum(region);
}

static void
require_distinct_cells(const RqEnvelope *frame, int depth)
{
	int limit = rq_frame_depth_limit(&frame->rect);

	if (depth > limit)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("depth %d is too great for the frame", depth),
			 errdetail(
				 "Past depth %d, its cells are too small for double precision to tell apart.",
				 limit)));
}

Datum
rqtree_region(PG_FUNCTION_ARGS)
{
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(1));
	int32 depth = PG_GETARG_INT32(2);
	RqRegion region = {0};
	RqGeometry geometry;

	rq_require_depth(depth);
	require_distinct_cells(&frame, depth);
	rq_datum_read(&geometry, PG_GETARG_DATUM(0));

	RqEnvelope envelope = rq_envelope_of(&geometry, "geometry");

	if (!rq_geometry_is_straight(&geometry))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot make a region of a curved geometry"),
						errhint("Convert it with ST_CurveToLine.")));
	rq_require_in_frame(&frame, &envelope);

	int limit = rq_rasterize_depth_limit(&geometry, &frame.rect);

	if (depth > limit)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("depth %d is too great for the geometry", depth),
						errdetail("Its edges would cross more than %.0f cells.",
								  RQ_RASTERIZE_MAX_CROSSINGS),
						errhint("Use a depth of %d or less.", limit)));
	return finish_region(
		rq_region_rasterize(&geometry, &frame.rect, depth, &region), &region);
}

Datum
rqtree_translate(PG_FUNCTION_ARGS)
{
	RqRegion region = rq_region_read(PG_GETARG_DATUM(0));
	int64 dx = PG_GETARG_INT64(1);
	int64 dy = PG_GETARG_INT64(2);
	int32 depth = PG_GETARG_INT32(3);
	RqRegion moved = {0};

	rq_require_depth(depth);
	if (region.count == 0)
		return rq_region_datum(&region);

	/*
	 * Find how far the region can move each way.  This is counted in cells of
	 * the given depth, since scaling an unchecked dx or dy could overflow.
	 */
	int64 cell = RQ_MORTON_SIDE >> depth;
	RqWindow bounds = rq_region_bounds(&region);
	RqWindow room = {-bounds.xmin / cell, (RQ_MORTON_SIDE - bounds.xmax) / cell,
					 -bounds.ymin / cell,
					 (RQ_MORTON_SIDE - bounds.ymax) / cell};

	if (dx < room.xmin || dx > room.xmax || dy < room.ymin || dy > room.ymax)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("translation moves the region out of the frame"),
			 errdetail(
				 "At depth %d, dx must be between %d and %d, and dy between %d and %d.",
				 depth, (int) room.xmin, (int) room.xmax, (int) room.ymin,
				 (int) room.ymax)));
	return finish_region(
		rq_region_translate(&region, dx * cell, dy * cell, &moved), &moved);
}

Datum
rqtree_rotate(PG_FUNCTION_ARGS)
{
	RqRegion region = rq_region_read(PG_GETARG_DATUM(0));
	RqRegion turned = {0};

	return finish_region(rq_region_rotate(&region, PG_GETARG_INT32(1), &turned),
						 &turned);
}

static Datum
area_datum(int64 keys, Datum frame)
{
	RqRect rect = rq_frame_read(frame).rect;

	return Float8GetDatum((double) keys / (double) RQ_MORTON_END *
						  (rect.xmax - rect.xmin) * (rect.ymax - rect.ymin));
}

Datum
rqtree_region_area(PG_FUNCTION_ARGS)
{
	RqRegion region = rq_region_read(PG_GETARG_DATUM(0));

	return area_datum(rq_region_size(&region), PG_GETARG_DATUM(1));
}

Datum
rqtree_shared_area(PG_FUNCTION_ARGS)
{
	RqRegion a = rq_region_read(PG_GETARG_DATUM(0));
	RqRegion b = rq_region_read(PG_GETARG_DATUM(1));

	return area_datum(rq_region_shared_size(&a, &b), PG_GETARG_DATUM(2));
}

typedef struct Blocks
{
	RqRegion region;
	RqRegionCursor cursor;
	RqMortonBlock block;
} Blocks;

static void *
begin_blocks(FunctionCallInfo fcinfo)
{
	Blocks *blocks = palloc0(sizeof(Blocks));

	blocks->region = rq_region_read(PG_GETARG_DATUM(0));
	blocks->cursor.region = &blocks->region;
	return blocks;
}

static bool
advance_blocks(void *state)
{
	Blocks *blocks = state;

	return rq_region_next(&blocks->cursor, &blocks->block);
}

static void
block_values(void *state, Datum *values)
{
	values[0] = rq_keys_datum(rq_morton_keys(((Blocks *) state)->block));
}

Datum
rqtree_region_blocks(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_blocks, advance_blocks,
											block_values, NULL};

	return rq_stream(fcinfo, &methods);
}

typedef struct Components
{
	RqComponents components;
	RqRegion component;
	int depth; /* of the whole region */
} Components;

static void *
begin_components(FunctionCallInfo fcinfo)
{
	RqRegion region = rq_region_read(PG_GETARG_DATUM(0));
	Components *self = palloc0(sizeof(Components));

	if (!rq_components_begin(&self->components, &region))
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("region has more than %d blocks",
							   RQ_COMPONENTS_MAX_BLOCKS),
						errhint("Use a smaller depth.")));
	self->depth = rq_region_depth(&region);
	return self;
}

static bool
advance_components(void *state)
{
	Components *self = state;

	return rq_components_next(&self->components, &self->component);
}

static void
component_values(void *state, Datum *values)
{
	values[0] = rq_region_datum(&((Components *) state)->component);
}

Datum
rqtree_components(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {
		begin_components, advance_components, component_values, NULL};

	return rq_stream(fcinfo, &methods);
}

/* Writes a count of zero, and returns its offset for increment_count(). */
static int
begin_count(StringInfo wkb)
{
	pq_sendint32(wkb, 0);
	return wkb->len - (int) sizeof(uint32);
}

static void
increment_count(StringInfo wkb, int at)
{
	uint32 count;

	memcpy(&count, wkb->data + at, sizeof(count));
	count = pg_hton32(pg_ntoh32(count) + 1);
	memcpy(wkb->data + at, &count, sizeof(count));
}

static void
write_polygon(StringInfo wkb, const RqRegion *component, const RqRect *frame)
{
	RqRings rings;

	pq_sendbyte(wkb, WKB_BIG_ENDIAN);
	pq_sendint32(wkb, WKB_POLYGON);

	int ring_count = begin_count(wkb);

	rq_rings_begin(&rings, component);
	while (rq_rings_next(&rings))
	{
		increment_count(wkb, ring_count);
		pq_sendint32(wkb, (uint32) rings.corner_count + 1);
		for (size_t i = 0; i <= rings.corner_count; i++)
		{
			RqCorner at = rings.corners[i < rings.corner_count ? i : 0];

			pq_sendfloat8(wkb, rq_frame_line(frame->xmin, frame->xmax, at.x));
			pq_sendfloat8(wkb, rq_frame_line(frame->ymin, frame->ymax, at.y));
		}
	}
}

Datum
rqtree_region_geom(PG_FUNCTION_ARGS)
{
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(1));
	Components *self = begin_components(fcinfo);
	StringInfo wkb = makeStringInfo();
	Oid receive, parameter;

	require_distinct_cells(&frame, self->depth);
	pq_sendbyte(wkb, WKB_BIG_ENDIAN);
	pq_sendint32(wkb, WKB_MULTIPOLYGON | WKB_HAS_SRID);
	pq_sendint32(wkb, (uint32) frame.srid);

	int polygon_count = begin_count(wkb);

	while (advance_components(self))
	{
		increment_count(wkb, polygon_count);
		write_polygon(wkb, &self->component, &frame.rect);
	}
	getTypeBinaryInputInfo(get_func_rettype(fcinfo->flinfo->fn_oid), &receive,
						   &parameter);
	return OidReceiveFunctionCall(receive, wkb, parameter, -1);
}
