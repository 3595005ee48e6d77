/*
 * frame.h
 *	  Frames, windows and blocks, to and from SQL values.
 *
 * region/frame.h has the arithmetic, and says who owns a point on an edge.
 */
#ifndef RQ_API_COMMON_FRAME_H
#define RQ_API_COMMON_FRAME_H

#include "base/compat.h"

#include "fmgr.h"

#include "geom/geometry.h"
#include "region/frame.h"

typedef struct RqEnvelope
{
	RqRect rect; /* void for an empty geometry */
	int32 srid;
} RqEnvelope;

/*
 * Returns a geometry's envelope.  It is exact, except that a geometry with arcs
 * or of an unknown type gets its float32 box.  Raises an error if the geometry
 * is not finite; "what" names it in the message.
 */
extern RqEnvelope rq_envelope_of(const RqGeometry *geometry, const char *what);

/* Like rq_envelope_of(), for a geometry datum. */
extern RqEnvelope rq_envelope_read(Datum value, const char *what);

/* Reads a frame, and raises an error unless it has a width and a height. */
extern RqEnvelope rq_frame_read(Datum value);

/* Raises an error if two SRIDs differ.  The strings name their owners. */
extern void rq_require_same_srid(const char *what, int32 srid,
								 const char *other, int32 other_srid);

/* Raises an error unless the geometry has the frame's SRID and lies in it. */
extern void rq_require_in_frame(const RqEnvelope *frame,
								const RqEnvelope *geometry);

/* Raises an error unless the depth is from 0 to RQ_MORTON_BITS. */
extern void rq_require_depth(int32 depth);

/*
 * Reads a geometry as a window: the frame's cells, at the given depth, that its
 * envelope touches.  Raises an error for a bad depth or another SRID.
 */
extern RqWindow rq_window_read(Datum value, const RqEnvelope *frame,
							   int32 depth);

/* Reads an int8range, and raises an error if it is not the keys of a block. */
extern RqMortonBlock rq_block_read(Datum value);

/* Returns a range of keys as an int8range. */
extern Datum rq_keys_datum(RqMortonRange keys);

/* Returns the declared type of an argument of the function being called. */
extern Oid rq_argument_type(FunctionCallInfo fcinfo, int argument);

/*
 * Looks up ST_MakeEnvelope.  PostGIS may be in any schema, so it is found by
 * way of the geometry type, which is the type of argument number
 * "geometry_argument" of the function being called.  The result is allocated in
 * the current memory context.
 */
extern FmgrInfo *rq_rect_maker(FunctionCallInfo fcinfo, int geometry_argument);

/* Returns a rectangle as a geometry.  "maker" comes from rq_rect_maker(). */
extern Datum rq_rect_datum(FmgrInfo *maker, const RqRect *rect, int32 srid);

/* Returns a block's rectangle within the frame as a geometry. */
extern Datum rq_block_geom_datum(FmgrInfo *maker, const RqEnvelope *frame,
								 RqMortonBlock block);

#endif
