/*
 * writer.h
 *	  Writes a two-dimensional geometry in PostGIS's serialized form.
 */
#ifndef RQ_GEOM_WRITER_H
#define RQ_GEOM_WRITER_H

#include "geom/geometry.h"

/*
 * Collects parts, which are single points, lines and polygons.  It starts
 * zeroed.
 */
typedef struct RqWriter
{
	uint8_t *bytes;
	size_t size, room;
	size_t next_count; /* where the next path's vertex count goes */
	uint32_t parts;
	unsigned dimensions; /* bit n is set if a part has dimension n */
	RqRect extent;

	/*
	 * The caller sets this if polygons may overlap, which is valid only in a
	 * GEOMETRYCOLLECTION.
	 */
	bool may_overlap;
	bool on_sphere; /* and this to make a geography, which gets no box */
} RqWriter;

/*
 * Starts a part.  A point or a line has one path; a polygon's shell is first.
 */
extern void rq_writer_part(RqWriter *writer, int dimension, uint32_t paths);

/* Writes a part without vertices, which must be the only one. */
static inline void
rq_writer_empty(RqWriter *writer, int dimension)
{
	rq_writer_part(writer, dimension, 0);
}

/* Starts the part's next path.  Exactly so many vertices must follow. */
extern void rq_writer_path(RqWriter *writer, uint32_t vertices);

static inline void
rq_writer_vertex(RqWriter *writer, RqPoint vertex)
{
	RqRect rect = rq_point_rect(vertex);

	memcpy(writer->bytes + writer->size, &vertex, sizeof(vertex));
	writer->size += sizeof(vertex);
	rq_rect_extend(&writer->extent, &rect);
}

/* Writes the next path from an array. */
extern void rq_writer_vertices(RqWriter *writer, const RqPoint *vertices,
							   uint32_t count);

/* A copied vertex has the origin subtracted, and is then multiplied. */
typedef struct RqScaling
{
	RqPoint origin, factor;
} RqScaling;

#define RQ_UNSCALED ((RqScaling){{0, 0}, {1, 1}})
#define RQ_ANY_DIMENSION (-1)

/* Adding 0 turns a negative zero into a plain one. */
static inline RqPoint
rq_scaled(RqPoint vertex, const RqScaling *scaling)
{
	return (RqPoint){(vertex.x - scaling->origin.x) * scaling->factor.x + 0,
					 (vertex.y - scaling->origin.y) * scaling->factor.y + 0};
}

/*
 * Copies the next member of a dimension at a cursor, and closes any ring that
 * is open.  Returns false if there is none.  It passes over paths without
 * vertices, and their holes.
 */
extern bool rq_writer_copy_member(RqWriter *writer, RqPathCursor *cursor,
								  int dimension, const RqScaling *scaling);

/* Copies all members of a dimension in that way. */
extern void rq_writer_copy(RqWriter *writer, const RqGeometry *geometry,
						   int dimension, const RqScaling *scaling);

/*
 * Completes a value of one part or more, as the simplest type that holds them.
 * Returns what follows the varlena header, and sets its size.  The four bytes
 * before it are free for that header, and are aligned as a double is.
 */
extern uint8_t *rq_writer_finish(RqWriter *writer, int32_t srid, size_t *size);

/*
 * Completes such a value, and reads it.  It points into the writer's bytes. Its
 * dimension is always set.
 */
extern void rq_writer_read(RqWriter *writer, RqGeometry *geometry);

#endif
