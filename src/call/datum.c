/*
 * datum.c
 *	  Reads PostGIS's datums.
 */
#include "call/datum.h"

#include "utils/memutils.h"

/*
 * The longest header has the SRID and flags, more flags, and a 4D box.  Five
 * words of the body are fetched with it.
 */
#define HEADER_BYTES (4 + 8 + 8 * sizeof(float) + 5 * sizeof(uint32))

struct varlena *
rq_datum_header(Datum value)
{
	return PG_DETOAST_DATUM_SLICE(value, 0, HEADER_BYTES);
}

void
rq_datum_read_box(RqGeometry *geometry, Datum value)
{
	struct varlena *bytes;

	if (rq_datum_is_toasted(value))
	{
		bytes = rq_datum_header(value);
		rq_geometry_read_box(geometry, VARDATA_ANY(bytes),
							 VARSIZE_ANY_EXHDR(bytes));
		pfree(bytes);
		if (geometry->class == RQ_BOX_ONLY)
			return;
	}
	bytes = PG_DETOAST_DATUM_PACKED(value);
	rq_geometry_read_box(geometry, VARDATA_ANY(bytes),
						 VARSIZE_ANY_EXHDR(bytes));
}

void
rq_geography_read_datum_header(RqGeography *geography, Datum value)
{
	struct varlena *bytes = rq_datum_is_toasted(value)
								? rq_datum_header(value)
								: (struct varlena *) DatumGetPointer(value);

	rq_geography_read_header(geography, VARDATA_ANY(bytes),
							 VARSIZE_ANY_EXHDR(bytes));
}

bool
rq_datum_first_vertex(Datum value, RqPoint *vertex, int32 *srid)
{
	struct varlena *bytes = rq_datum_header(value);
	RqGeometry geometry;

	rq_geometry_read_header(&geometry, VARDATA_ANY(bytes),
							VARSIZE_ANY_EXHDR(bytes));

	Size offset =
		geometry.class == RQ_BOX_ONLY ? rq_geometry_first_vertex(&geometry) : 0;

	if (offset == 0 || offset > MaxAllocSize)
		return false;
	offset += geometry.body - (uint8 *) VARDATA_ANY(bytes);
	bytes = PG_DETOAST_DATUM_SLICE(value, offset, sizeof(RqPoint));
	if (VARSIZE_ANY_EXHDR(bytes) < sizeof(RqPoint))
		return false;
	memcpy(vertex, VARDATA_ANY(bytes), sizeof(RqPoint));
	*srid = geometry.srid;
	return true;
}
