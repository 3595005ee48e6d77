/*
 * body.h
 *	  What an SRID means to PostGIS.
 *
 * PostGIS looks an SRID up in spatial_ref_sys, and raises an error if the user
 * may not read that table or the SRID is not in it.  GiST needs no spheroid, so
 * there that error waits for a candidate.  It must wait as long for us.
 */
#ifndef RQ_CALL_BODY_H
#define RQ_CALL_BODY_H

#include "base/compat.h"

#include "sphere/radius.h"

typedef enum RqBodyState
{
	RQ_BODY_UNKNOWN, /* nothing can be said of distances */
	RQ_BODY_ASSUMED, /* PostGIS would fail; the Earth stands in, as in GiST */
	RQ_BODY_MEASURED /* it is a sphere or an oblate spheroid */
} RqBodyState;

/*
 * The body that an SRID describes.  It keeps the last one that was asked for.
 */
typedef struct RqBody
{
	Oid type; /* geography's */
	int32 srid;
	RqBodyState state;
	RqSpheroid spheroid;
} RqBody;

static inline RqBody
rq_body_of(Oid type)
{
	return (RqBody){.type = type, .srid = -1};
}

/*
 * Finds the body of an SRID, and returns its state.  This may read
 * spatial_ref_sys, so the caller holds no buffer lock.
 */
extern RqBodyState rq_body_find(RqBody *body, int32 srid);

/*
 * Do the SRIDs 4326 and 3857 mean what sphere/conversion.h takes them to?  This
 * may read spatial_ref_sys too.
 */
extern bool rq_knows_mercator(Oid type);

/* Makes a geography in the current context. */
extern Datum rq_point_on_equator(int32 srid, double longitude);

#endif
