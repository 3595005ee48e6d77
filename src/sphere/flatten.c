/*
 * flatten.c
 *	  Draws a geography in the plane of longitude and latitude.
 */
#include "sphere/flatten.h"

#include "geom/serialized.h"

#define MAX_LATITUDE 89.9

/* This is 10 cm.  A finer shape would be lost in PostGIS's own slack. */
#define LEAST_DEVIATION 0x1p-20

/* A piece that is wider than this, in degrees, is always halved. */
#define WIDEST_PIECE 2

typedef struct Writer
{
	uint8_t *bytes;
	size_t size, room, limit;
	double
		deviation; /* the most that a piece may be from its arc, in degrees */
	bool failed;
} Writer;

/* Returns the place for more bytes, or NULL after a failure. */
static uint8_t *
reserve(Writer *writer, size_t size)
{
	writer->failed |= writer->size + size > writer->limit;
	if (writer->failed)
		return NULL;
	if (writer->size + size > writer->room)
	{
		writer->room = RQ_MIN(RQ_MAX(writer->room * 3 / 2, writer->size + size),
							  writer->limit);
		writer->bytes = rq_realloc(writer->bytes, writer->room);
	}
	rq_poll();
	writer->size += size;
	return writer->bytes + writer->size - size;
}

static void
put_vertex(Writer *writer, RqPoint point)
{
	uint8_t *out = reserve(writer, sizeof(point));

	if (out != NULL)
		memcpy(out, &point, sizeof(point));
	writer->failed |=
		!(fabs(point.y) <= MAX_LATITUDE && fabs(point.x) <= RQ_MAX_LONGITUDE);
}

/*
 * Along a great circle x'' = 2 x' y' tan y, and |y''| is at most x'^2 / 2.  A
 * curve leaves its chord by an eighth of that.  We double this, which covers
 * the change in x' and y' along a piece that is short beside its distance from
 * the pole.
 */
static bool
is_straight(const Writer *writer, RqPoint a, RqPoint b)
{
	double dx = fabs(b.x - a.x), dy = fabs(b.y - a.y);
	double to_pole = 90 - RQ_MAX(fabs(a.y), fabs(b.y));

	return dx == 0 ||
		   (dx <= WIDEST_PIECE && 8 * dy <= to_pole &&
			RQ_MAX(2 * dx * dy / to_pole, dx * dx * (RQ_DEGREE / 2)) <=
				4 * writer->deviation);
}

/* Gives a point the one of its longitudes that is nearest to "near". */
static inline RqPoint
unwrap(RqPoint point, double near)
{
	return (RqPoint){point.x + 360 * round((near - point.x) / 360), point.y};
}

/* Writes the pieces of an arc, but not its start. */
static void
put_arc(Writer *writer, RqPoint a, RqPoint b)
{
	writer->failed |= fabs(b.y) > MAX_LATITUDE;
	while (!writer->failed && !is_straight(writer, a, b))
	{
		RqVector sum = rq_vector_of(a);
		RqVector other = rq_vector_of(b);

		for (int axis = 0; axis < 3; axis++)
			sum.at[axis] += other.at[axis];

		RqPoint middle = unwrap(rq_vector_point(sum), (a.x + b.x) / 2);

		put_arc(writer, a, middle);
		a = middle;
	}
	put_vertex(writer, b);
}

/*
 * Writes a path that starts as near as it can to a longitude, and stores the
 * number of its vertices at "count_at".  Returns the middle of its longitudes.
 */
static double
put_path(Writer *writer, const RqPath *path, double near, size_t count_at)
{
	size_t start = writer->size;
	RqPoint first = unwrap(rq_path_vertex(path, 0), near);
	RqPoint last = first;
	double west = first.x, east = first.x;

	put_vertex(writer, first);
	for (uint32_t i = 1; i < path->count && !writer->failed; i++)
	{
		RqPoint next = unwrap(rq_path_vertex(path, i), last.x);

		put_arc(writer, last, next);
		west = RQ_MIN(west, next.x);
		east = RQ_MAX(east, next.x);
		last = next;
	}
	writer->failed |= path->dimension == 2 && last.x != first.x;

	uint32_t count = (uint32_t) ((writer->size - start) / sizeof(RqPoint));

	if (!writer->failed)
		memcpy(writer->bytes + count_at, &count, sizeof(count));
	return (west + east) / 2;
}

/* Writes all members, and returns their number. */
static uint32_t
put_members(Writer *writer, const RqGeometry *plane)
{
	RqPathCursor cursor = rq_geometry_paths(plane);
	uint32_t members = 0;
	size_t count_at = 0;
	double shell = 0;
	RqPath path;

	while (!writer->failed && rq_path_next_filled(&cursor, &path))
	{
		if (path.hole)
		{
			count_at += sizeof(uint32_t);
			(void) put_path(writer, &path, shell, count_at);
			continue;
		}

		/* A polygon has the counts of its rings after its own, padded. */
		uint32_t rings = path.dimension == 2 ? cursor.rings + 1 : 0;
		size_t size = 8 + ((size_t) rings + 1) / 2 * 8;
		uint8_t *out = reserve(writer, size);

		if (out == NULL)
			break;
		(void) put_body(memset(out, 0, size), POINT + path.dimension, rings);
		count_at = (size_t) (out - writer->bytes) + (rings > 0 ? 8 : 4);
		shell = put_path(writer, &path, 0, count_at);
		members++;
	}
	return members;
}

static double
mean_edge(const RqGeometry *plane)
{
	RqPathCursor cursor = rq_geometry_paths(plane);
	double length = 0;
	RqPath path;

	while (rq_path_next_filled(&cursor, &path))
	{
		for (uint32_t i = 1; i < path.count; i++)
		{
			RqPoint a = rq_path_vertex(&path, i - 1);
			RqPoint b = rq_path_vertex(&path, i);

			length += fabs(rq_wrap(b.x - a.x)) + fabs(b.y - a.y);
		}
	}
	return length / plane->vertices;
}

void *
rq_flatten(const RqGeography *geography, int precision, size_t memory,
		   RqGeometry *flat)
{
	const RqGeometry *plane = &geography->plane;
	double wanted =
		RQ_MAX(ldexp(mean_edge(plane), -precision - 2), LEAST_DEVIATION);

	/* The unit is a power of two, and at least four times the deviation. */
	Writer writer = {.limit = memory,
					 .deviation = ldexp(0.999, ilogb(wanted) + 1)};

	if ((size_t) plane->vertices * sizeof(RqPoint) > memory ||
		reserve(&writer, 12) == NULL)
		return NULL;

	uint32_t members = put_members(&writer, plane);

	if (!writer.failed)
	{
		(void) put_body(put_header(writer.bytes, plane->srid, 0),
						plane->is_collection ? COLLECTION
											 : MULTIPOINT + plane->dimension,
						members);
		rq_geometry_read(flat, writer.bytes, writer.size);
		flat->deviation = writer.deviation;
		if (rq_geometry_has_sound_parts(flat))
			return writer.bytes;
	}
	rq_free(writer.bytes);
	return NULL;
}
