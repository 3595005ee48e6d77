/*
 * writer.c
 *	  Writes a two-dimensional geometry in PostGIS's serialized form.
 *
 * The headers depend on the parts.  So room is left for the longest, and at the
 * end they are written backward from the first part.
 */
#include "geom/writer.h"

#include "geom/serialized.h"

#define WORD sizeof(uint32_t)

/* The varlena header, the SRID and flags, a box, and a type with its count. */
#define HEADERS_SIZE (2 * WORD + sizeof(RqBox) + 2 * WORD)

static void
reserve(RqWriter *writer, size_t size)
{
	if (writer->size + size > writer->room)
	{
		writer->room = RQ_MAX(writer->size + size, writer->room * 3 / 2 + 256);
		writer->bytes = rq_realloc(writer->bytes, writer->room);
	}
}

void
rq_writer_part(RqWriter *writer, int dimension, uint32_t paths)
{
	size_t counts = dimension == 2 ? ((size_t) paths + 1) / 2 * 2 * WORD : 0;

	if (writer->parts++ == 0)
	{
		writer->size = HEADERS_SIZE;
		writer->extent = RQ_VOID_RECT;
	}
	writer->dimensions |= 1U << dimension;
	reserve(writer, 2 * WORD + counts);
	memset(put_body(writer->bytes + writer->size, POINT + dimension, paths), 0,
		   counts);
	writer->next_count = writer->size + (dimension == 2 ? 2 : 1) * WORD;
	writer->size += 2 * WORD + counts;
}

void
rq_writer_path(RqWriter *writer, uint32_t vertices)
{
	memcpy(writer->bytes + writer->next_count, &vertices, WORD);
	writer->next_count += WORD;
	reserve(writer, vertices * sizeof(RqPoint));
}

void
rq_writer_vertices(RqWriter *writer, const RqPoint *vertices, uint32_t count)
{
	rq_writer_path(writer, count);
	for (uint32_t i = 0; i < count; i++)
	{
		rq_poll_at(i);
		rq_writer_vertex(writer, vertices[i]);
	}
	rq_poll();
}

bool
rq_writer_copy_member(RqWriter *writer, RqPathCursor *cursor, int dimension,
					  const RqScaling *scaling)
{
	RqPath path, hole;
	uint32_t paths = 1;

	do
	{
		if (!rq_path_next_filled(cursor, &path))
			return false;
	} while (path.hole ||
			 (dimension != RQ_ANY_DIMENSION && path.dimension != dimension));
	for (RqPathCursor ahead = *cursor;
		 rq_path_next(&ahead, &hole) && hole.hole;)
		paths += hole.count > 0;
	rq_writer_part(writer, path.dimension, paths);
	do
	{
		RqPoint start = rq_path_vertex(&path, 0);
		RqPoint end = rq_path_vertex(&path, path.count - 1);
		bool open =
			path.dimension == 2 && (start.x != end.x || start.y != end.y);

		rq_writer_path(writer, path.count + open);
		for (uint32_t i = 0; i < path.count; i++)
			rq_writer_vertex(writer,
							 rq_scaled(rq_path_vertex(&path, i), scaling));
		if (open)
			rq_writer_vertex(writer, rq_scaled(start, scaling));
	} while (--paths > 0 && rq_path_next_filled(cursor, &path));
	return true;
}

void
rq_writer_copy(RqWriter *writer, const RqGeometry *geometry, int dimension,
			   const RqScaling *scaling)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);

	while (rq_writer_copy_member(writer, &cursor, dimension, scaling))
		;
}

static uint32_t
collection_type(const RqWriter *writer)
{
	if (writer->dimensions == 1)
		return MULTIPOINT;
	if (writer->dimensions == 2)
		return MULTILINE;
	return writer->dimensions == 4 && !writer->may_overlap ? MULTIPOLYGON
														   : COLLECTION;
}

uint8_t *
rq_writer_finish(RqWriter *writer, int32_t srid, size_t *size)
{
	uint8_t *start = writer->bytes + HEADERS_SIZE;
	bool has_box = (writer->parts > 1 || writer->dimensions != 1) &&
				   writer->extent.xmin <= writer->extent.xmax &&
				   !writer->on_sphere;

	if (writer->parts > 1)
	{
		start -= 2 * WORD;
		(void) put_body(start, collection_type(writer), writer->parts);
	}
	if (has_box)
	{
		RqBox box = rq_rect_box(&writer->extent);

		start -= sizeof(box);
		memcpy(start, &box, sizeof(box));
	}
	start -= WORD;
	(void) put_header(start, srid,
					  FLAG_VERSION_2 | (has_box ? FLAG_BOX : 0) |
						  (writer->on_sphere ? FLAG_GEODETIC : 0));
	*size = (size_t) (writer->bytes + writer->size - start);
	return start;
}

void
rq_writer_read(RqWriter *writer, RqGeometry *geometry)
{
	size_t size;
	const uint8_t *bytes = rq_writer_finish(writer, 0, &size);

	rq_geometry_read(geometry, bytes, size);

	/* Reading leaves this unset if some member has collapsed. */
	geometry->dimension = writer->dimensions >= 4 ? 2 : writer->dimensions >= 2;
}
