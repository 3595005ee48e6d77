/*
 * cutting.c
 *	  The arguments, limits and results of the functions that clip.
 */
#include "api/tiles/cutting.h"

#include "catalog/pg_type.h"
#include "commands/tablespace.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "catalog/postgis.h"

/* These are ST_CurveToLine's default, and its code for such a count. */
#define SEGMENTS_PER_QUARTER 32
#define BY_SEGMENTS 0

RqClipLimits
rq_clip_limits(void)
{
	PrepareTempTablespaces();
	return (RqClipLimits){(size_t) work_mem * 1024,
						  MaxAllocSize / sizeof(RqPoint)};
}

RqTile
rq_tile_of(const RqRect *bounds, int32 extent, int32 buffer)
{
	RqTile tile;

	if (extent < 1 || buffer < 0 ||
		extent + 2 * (int64) buffer > RQ_TILE_MAX_SIDE)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("extent %d with buffer %d is out of range", extent, buffer),
			 errdetail(
				 "The extent must be above 0, the buffer 0 or more, and the whole width at most %d.",
				 RQ_TILE_MAX_SIDE)));
	if (!rq_tile_init(&tile, bounds, extent, buffer, rq_clip_limits()))
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("tile is too small"),
				 errdetail("Its coordinates cannot tell its pixels apart.")));
	return tile;
}

bool
rq_straighten(RqGeometry *geometry, Datum value, Oid type)
{
	const Oid types[] = {type, FLOAT8OID, INT4OID, INT4OID};

	if ((geometry->class & RQ_DECIDABLE) || rq_geometry_is_straight(geometry))
		return true;
	rq_datum_read(
		geometry,
		OidFunctionCall4(rq_function_beside(type, "st_curvetoline", 4, types),
						 value, Float8GetDatum(SEGMENTS_PER_QUARTER),
						 Int32GetDatum(BY_SEGMENTS), Int32GetDatum(0)));
	return (geometry->class & RQ_BOXED) && rq_geometry_is_straight(geometry);
}

void
rq_require_closed_rings(RqClipStatus status, const RqIndex *index,
						const RqEntry *entry)
{
	if (status == RQ_CLIP_DAMAGED)
		rq_corrupt(index, entry->shape.page,
				   "The rings of a shape do not close.");
}

Datum
rq_clipped_datum(RqWriter *writer, RqClipStatus status, int32 srid)
{
	if (status == RQ_CLIP_TOO_LARGE || writer->size > MaxAllocSize - BLCKSZ)
		ereport(ERROR,
				(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				 errmsg("clipped geometry is too large"),
				 errhint("Use a smaller window or a greater tolerance.")));
	if (status != RQ_CLIPPED)
		elog(ERROR, "could not clip a geometry: status %d", (int) status);
	return writer->parts > 0 ? rq_written_datum(writer, srid) : 0;
}
