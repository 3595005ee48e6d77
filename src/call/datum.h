/*
 * datum.h
 *	  Reads PostGIS's datums.
 *
 * These functions may fetch from a TOAST table, so their callers hold no buffer
 * lock.  What they read may point into a detoasted copy in the current context.
 */
#ifndef RQ_CALL_DATUM_H
#define RQ_CALL_DATUM_H

#include "base/compat.h"

#include "fmgr.h"

#include "geom/writer.h"
#include "sphere/geography.h"

/*
 * A line of two vertices takes this many bytes with a short header, and a
 * smaller value is a point.
 */
#define RQ_LINE_BYTES 45

static inline bool
rq_datum_is_toasted(Datum value)
{
	return VARATT_IS_EXTERNAL(DatumGetPointer(value)) ||
		   VARATT_IS_COMPRESSED(DatumGetPointer(value));
}

/* Returns a copy of a toasted value's first bytes, which hold its box. */
extern struct varlena *rq_datum_header(Datum value);

static inline void
rq_datum_read(RqGeometry *geometry, Datum value)
{
	struct varlena *bytes = PG_DETOAST_DATUM_PACKED(value);

	rq_geometry_read(geometry, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
}

/*
 * Reads only what a stored box says, if there is one, as rq_geometry_read_box()
 * does.  Of a toasted value it then fetches just the header.
 */
extern void rq_datum_read_box(RqGeometry *geometry, Datum value);

/*
 * Fetches the first vertex of a toasted geometry, and no later one.  Returns
 * false if it has no stored box, or is of an unusual type.
 */
extern bool rq_datum_first_vertex(Datum value, RqPoint *vertex, int32 *srid);

static inline void
rq_geography_read_datum(RqGeography *geography, Datum value)
{
	struct varlena *bytes = PG_DETOAST_DATUM_PACKED(value);

	rq_geography_read(geography, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
}

/* Does rq_geography_read_header(), and fetches no more of a toasted value. */
extern void rq_geography_read_datum_header(RqGeography *geography, Datum value);

/*
 * Completes what a writer has, which is one part or more.  The datum points
 * into its bytes.
 */
static inline Datum
rq_written_datum(RqWriter *writer, int32 srid)
{
	size_t size;
	uint8 *datum = rq_writer_finish(writer, srid, &size) - VARHDRSZ;

	SET_VARSIZE(datum, VARHDRSZ + size);
	return PointerGetDatum(datum);
}

#endif
