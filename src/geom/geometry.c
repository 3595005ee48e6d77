/*
 * geometry.c
 *	  Reads PostGIS's serialized geometry.
 */
#include "geom/geometry.h"

#include "geom/segment.h"
#include "geom/serialized.h"

#define TYPE(type) (1U << (type))

/* Types whose box does not follow from the vertices of shells alone. */
#define CURVED_TYPES (TYPE(CIRCULAR_STRING) | TYPE(CURVE_POLYGON))

/* Types that are made of nothing but points, lines and polygons. */
#define PLAIN_TYPES (TYPE(COLLECTION + 1) - TYPE(POINT))

/* What one pass over the vertices finds. */
typedef struct Survey
{
	/* The extent of all paths but holes, which is what PostGIS's box covers. */
	RqRect shell_extent;
	bool finite;
	bool proper;   /* lines have a length; rings close, with 3 nonzero edges */
	int dimension; /* the highest of the paths that have vertices */
	bool empty_path;
	bool empty_ring; /* some polygon has a ring without vertices */
	bool nonplanar;
	RqPathCursor cursor;
} Survey;

static inline uint32_t
read_count(const uint8_t *at)
{
	uint32_t count;

	memcpy(&count, at, sizeof(count));
	return count;
}

/* Ends the iteration because the value cannot be read.  Returns false. */
static inline bool
fail(RqPathCursor *cursor)
{
	cursor->failed = true;
	cursor->members = cursor->rings = 0;
	return false;
}

/* Consumes the next "count" vertices as a path, if the value has that many. */
static inline bool
take_path(RqPathCursor *cursor, uint32_t count, bool hole, RqPath *path)
{
	uint64_t size = (uint64_t) count * cursor->stride;

	if (size > (uint64_t) (cursor->end - cursor->at))
		return fail(cursor);
	*path =
		(RqPath){cursor->at, cursor->stride, count, hole, cursor->dimension};
	cursor->at += size;
	return true;
}

RqPathCursor
rq_geometry_paths(const RqGeometry *geometry)
{
	return (RqPathCursor){.at = geometry->body,
						  .end = geometry->end,
						  .stride = geometry->stride,
						  .members = 1};
}

/*
 * A collection's members follow it directly, so nested collections need no
 * stack: it is enough to count the geometries that are still to come.
 */
bool
rq_path_next(RqPathCursor *cursor, RqPath *path)
{
	rq_poll();
	while (cursor->rings == 0)
	{
		rq_poll_at(cursor->members);
		if (cursor->members == 0)
			return false;
		if (cursor->end - cursor->at < 8)
			return fail(cursor);

		uint32_t type = read_count(cursor->at);
		uint32_t count = read_count(cursor->at + 4);

		if (type < POINT || type > TIN || (type == POINT && count > 1))
			return fail(cursor);
		cursor->at += 8;
		cursor->members--;
		cursor->types |= TYPE(type);
		cursor->dimension =
			type == POLYGON || type == TRIANGLE ? 2 : type != POINT;
		if (type == POINT || type == LINE || type == CIRCULAR_STRING ||
			type == TRIANGLE)
			return take_path(cursor, count, false, path);

		cursor->empty_member |= count == 0;
		if (type != POLYGON)
		{
			cursor->members += count;
			continue;
		}

		uint64_t size = ((uint64_t) count + 1) / 2 * 8;

		if (size > (uint64_t) (cursor->end - cursor->at))
			return fail(cursor);
		cursor->sizes = cursor->at;
		cursor->at += size;
		cursor->rings = count;
		cursor->in_holes = false;
	}

	uint32_t count = read_count(cursor->sizes);
	bool hole = cursor->in_holes;

	cursor->sizes += 4;
	cursor->rings--;
	cursor->in_holes = true;
	return take_path(cursor, count, hole, path);
}

bool
rq_paths_are_all(const RqPathCursor *cursor, int dimension)
{
	return !cursor->failed && !cursor->empty_member &&
		   (cursor->types & ~TYPE(MULTIPOINT + dimension)) ==
			   TYPE(POINT + dimension);
}

/*
 * Adds a path, which must have vertices, to the survey, and returns its extent.
 */
static RqRect
survey_path(const RqPath *path, Survey *survey)
{
	RqPoint first = rq_path_vertex(path, 0);
	RqPoint last = first;
	RqRect extent = rq_point_rect(first);
	uint32_t edges = 0;
	double sum = first.x + first.y;

	for (uint32_t i = 1; i < path->count; i++)
	{
		RqPoint point = rq_path_vertex(path, i);
		RqRect rect = rq_point_rect(point);

		sum += point.x + point.y;
		if (edges < 3)
			edges += !rq_point_same(point, last);
		rq_rect_extend(&extent, &rect);
		last = point;
	}

	/* The extent may have dropped a NaN, but the sum has not. */
	survey->finite &= !isnan(sum) && rq_rect_magnitude(&extent) < FLT_MAX;
	survey->proper &= path->dimension < 2 ? edges >= (uint32_t) path->dimension
										  : edges >= 3 && first.x == last.x &&
												first.y == last.y;
	survey->dimension = RQ_MAX(survey->dimension, path->dimension);
	return extent;
}

static inline double
z_of(const RqPath *path, uint32_t i)
{
	double z;

	rq_poll_at(i);
	memcpy(&z, path->vertices + (size_t) i * path->stride + sizeof(RqPoint),
		   sizeof(z));
	return z;
}

/* Only a triangle and a ring of constant Z are sure to lie in a plane. */
static bool
may_be_nonplanar(const RqPath *ring)
{
	if (ring->count <= 4)
		return false;
	for (uint32_t i = 1; i < ring->count; i++)
		if (z_of(ring, i) != z_of(ring, 0))
			return true;
	return false;
}

/* Fills in the survey, and the geometry's counts, extent and hole flags. */
static void
survey_geometry(RqGeometry *geometry, Survey *survey)
{
	RqRect shell = RQ_VOID_RECT;
	RqPath path;

	survey->shell_extent = geometry->extent = RQ_VOID_RECT;
	survey->finite = survey->proper = true;
	survey->dimension = 0;
	survey->empty_path = survey->empty_ring = survey->nonplanar = false;
	survey->cursor = rq_geometry_paths(geometry);
	while (rq_path_next(&survey->cursor, &path))
	{
		RqRect extent = RQ_VOID_RECT;

		if (path.count == 0)
		{
			survey->empty_path = true;
			survey->empty_ring |=
				survey->cursor.in_holes && path.dimension == 2;
		}
		else
			extent = survey_path(&path, survey);
		if (geometry->has_z && path.dimension == 2 && may_be_nonplanar(&path))
			survey->nonplanar = true;
		geometry->paths++;
		geometry->vertices += path.count;
		rq_rect_extend(&geometry->extent, &extent);
		if (path.hole)
		{
			geometry->has_holes = true;
			geometry->stray_holes |= !rq_rect_covers(&shell, &extent);
		}
		else
		{
			shell = extent;
			rq_rect_extend(&survey->shell_extent, &extent);
		}
	}
}

/* Finds out whether the geometry is well-formed, or a collection. */
static void
judge_form(RqGeometry *geometry, const Survey *survey)
{
	uint32_t types = survey->cursor.types;

	if (!survey->proper || survey->empty_ring || (types & ~PLAIN_TYPES))
		return;
	geometry->dimension = survey->dimension;
	geometry->has_empty_member =
		survey->empty_path || survey->cursor.empty_member;
	geometry->is_collection =
		survey->empty_path ||
		!rq_paths_are_all(&survey->cursor, survey->dimension);
	geometry->well_formed = !geometry->is_collection;
}

/*
 * Returns the bytes taken by the SRID and the flags, or 0 if the flags announce
 * a layout that we cannot read, or FLAG_GEODETIC is not as in "kind".
 */
static inline size_t
flags_size(const uint8_t *data, size_t size, int kind)
{
	uint64_t extensions;

	if (size < 4 || (data[3] & (FLAG_GEODETIC | FLAG_FUTURE)) != kind)
		return 0;
	if (!(data[3] & (FLAG_EXTENDED | FLAG_RESERVED)) ||
		!(data[3] & FLAG_VERSION_2))
		return 4;
	if ((data[3] & FLAG_RESERVED) || size < 4 + sizeof(extensions))
		return 0;
	memcpy(&extensions, data + 4, sizeof(extensions));
	return (extensions & ~HARMLESS_EXTENSIONS) ? 0 : 4 + sizeof(extensions);
}

/*
 * Reads the SRID, the flags and the stored box.  Sets the class to box-only if
 * there is a regular stored box, and otherwise to unbounded.  Returns false if
 * that class is final, and true if reading the body may improve on it.  A
 * geography's box is passed over.
 */
static inline bool
read_header(RqGeometry *geometry, const uint8_t *data, size_t size, int kind)
{
	geometry->class = RQ_UNBOUNDED;
	geometry->box = geometry->cover = RQ_VOID_BOX;
	geometry->well_formed = geometry->has_holes = geometry->stray_holes = false;
	geometry->nonplanar = geometry->stale_box = geometry->is_collection = false;
	geometry->has_empty_member = false;
	geometry->vertices = geometry->paths = 0;
	geometry->srid = 0;
	geometry->deviation = 0;

	size_t at = flags_size(data, size, kind);

	if (at == 0)
		return false;

	int flags = data[3];
	int dimensions = 2 + ((flags & FLAG_Z) != 0) + ((flags & FLAG_M) != 0);
	int srid = (data[0] & 0x1f) << 16 | data[1] << 8 | data[2];
	size_t box_size =
		(flags & FLAG_BOX)
			? 2 * sizeof(float) * (kind == FLAG_GEODETIC ? 3 : dimensions)
			: 0;

	if (size < at + box_size || srid > RQ_MAX_SRID)
		return false;
	geometry->srid = srid;
	geometry->stride = dimensions * (int) sizeof(double);
	geometry->has_z = (flags & FLAG_Z) != 0;
	geometry->body = data + at + box_size;
	geometry->end = data + size;
	if (box_size > 0 && kind != FLAG_GEODETIC)
	{
		RqBox box;

		memcpy(&box, data + at, sizeof(box));
		if (!rq_box_is_regular(&box))
			return false;
		geometry->box = geometry->cover = box;
		geometry->class = RQ_BOX_ONLY;
	}
	return true;
}

/* Returns the first four vertices if the geometry is one ring of five. */
static bool
read_quadrilateral(const RqGeometry *geometry, RqPoint *corners)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath ring;

	if (!geometry->well_formed || geometry->dimension != 2 ||
		geometry->vertices != 5 || !rq_path_next(&cursor, &ring))
		return false;
	for (uint32_t i = 0; i < 4; i++)
		corners[i] = rq_path_vertex(&ring, i);
	return true;
}

/*
 * GEOS takes any ring of four edges along the axes for a rectangle, even an L
 * that goes out and back.  It then answers for the whole extent.
 */
static inline bool
may_pass_for_rectangle(const RqGeometry *geometry)
{
	RqPoint corners[4];

	return geometry->vertices == 5 && read_quadrilateral(geometry, corners) &&
		   (rq_point_same(corners[0], corners[2]) ||
			rq_point_same(corners[1], corners[3]));
}

/* Finds the class, and the box if none was stored. */
static RqClass
classify(RqGeometry *geometry)
{
	bool stored = geometry->class == RQ_BOX_ONLY;
	Survey survey;

	survey_geometry(geometry, &survey);
	if (survey.cursor.failed)
		return stored ? RQ_CURVED : RQ_UNBOUNDED; /* a later PostGIS's type */

	/*
	 * To some versions of PostGIS, a polygon whose rings have no points is not
	 * empty, but meets every point and is covered by everything.
	 */
	if (geometry->vertices == 0)
		return stored || survey.empty_ring ? RQ_UNBOUNDED : RQ_EMPTY;
	if (!survey.finite || survey.shell_extent.xmin > survey.shell_extent.xmax)
		return RQ_UNBOUNDED;

	RqBox tight = rq_rect_box(&survey.shell_extent);

	if (!stored)
	{
		if (survey.cursor.types & CURVED_TYPES)
			return RQ_UNBOUNDED;
		geometry->box = tight;
	}
	geometry->stale_box = !rq_box_covers(&geometry->box, &tight);
	rq_box_extend(&geometry->cover, &tight);
	if (!rq_box_is_regular(&geometry->cover))
		return RQ_UNBOUNDED;
	geometry->nonplanar = survey.nonplanar;
	if (survey.cursor.types & TYPE(CIRCULAR_STRING))
		return RQ_CURVED;
	if (geometry->stale_box)
		return RQ_BOX_ONLY;
	judge_form(geometry, &survey);
	if (!geometry->well_formed || geometry->stray_holes)
		return RQ_BOX_ONLY;

	/* Its box still tells as much as any linear value's. */
	geometry->well_formed = !may_pass_for_rectangle(geometry);
	return survey.cursor.types == TYPE(POINT) ? RQ_POINT : RQ_LINEAR;
}

/*
 * Reads the commonest value of all, a point without a stored box, faster than
 * classify() but with the same result.  Returns false for any other value.
 */
static inline bool
read_boxless_point(RqGeometry *geometry)
{
	RqPoint point;

	if (geometry->class == RQ_BOX_ONLY ||
		geometry->end - geometry->body != 8 + geometry->stride ||
		read_count(geometry->body) != POINT ||
		read_count(geometry->body + 4) != 1)
		return false;
	memcpy(&point, geometry->body + 8, sizeof(point));
	if (!(fabs(point.x) < FLT_MAX / 2 && fabs(point.y) < FLT_MAX / 2))
		return false;
	geometry->class = RQ_POINT;
	geometry->well_formed = true;
	geometry->dimension = 0;
	geometry->vertices = geometry->paths = 1;
	geometry->extent = rq_point_rect(point);
	geometry->box = geometry->cover = rq_rect_box(&geometry->extent);
	return true;
}

static void
read_body(RqGeometry *geometry)
{
	if (read_boxless_point(geometry))
		return;
	geometry->class = classify(geometry);
	if (!(geometry->class & RQ_BOXED))
	{
		geometry->box = geometry->cover = RQ_VOID_BOX;
		geometry->stale_box = false;
	}
}

void
rq_geometry_read(RqGeometry *geometry, const void *data, size_t size)
{
	if (read_header(geometry, data, size, 0))
		read_body(geometry);
}

void
rq_geometry_read_box(RqGeometry *geometry, const void *data, size_t size)
{
	if (read_header(geometry, data, size, 0) && geometry->class != RQ_BOX_ONLY)
		read_body(geometry);
}

bool
rq_geometry_read_point(const void *data, size_t size, RqPoint *point,
					   int32_t *srid)
{
	RqGeometry geometry;

	if (!read_header(&geometry, data, size, 0) ||
		!read_boxless_point(&geometry))
		return false;
	*point = (RqPoint){geometry.extent.xmin, geometry.extent.ymin};
	*srid = geometry.srid;
	return true;
}

void
rq_geometry_read_header(RqGeometry *geometry, const void *data, size_t size)
{
	(void) read_header(geometry, data, size, 0);
}

bool
rq_geodetic_read_header(RqGeometry *geometry, const void *data, size_t size)
{
	return read_header(geometry, data, size, FLAG_GEODETIC);
}

void
rq_geodetic_read_body(RqGeometry *geometry)
{
	read_body(geometry);
}

bool
rq_geometry_is_lines_or_polygons(const RqGeometry *geometry)
{
	uint32_t type =
		geometry->end - geometry->body >= 4 ? read_count(geometry->body) : 0;

	return type == LINE || type == POLYGON || type == MULTILINE ||
		   type == MULTIPOLYGON;
}

size_t
rq_geometry_first_vertex(const RqGeometry *geometry)
{
	const uint8_t *at = geometry->body;

	if (geometry->end - at < 20)
		return 0;
	if (read_count(at) >= MULTIPOINT && read_count(at) <= MULTIPOLYGON)
		at += 8;

	uint32_t type = read_count(at), count = read_count(at + 4);

	if (type < POINT || type > POLYGON || count == 0 ||
		(type == POLYGON && read_count(at + 8) == 0))
		return 0;
	return (size_t) (at - geometry->body) + 8 +
		   (type == POLYGON ? ((size_t) count + 1) / 2 * 8 : 0);
}

bool
rq_geometry_is_rectangle(const RqGeometry *geometry)
{
	RqPoint corners[4];

	if (!read_quadrilateral(geometry, corners))
		return false;

	RqPoint a = corners[0], b = corners[1], c = corners[2], d = corners[3];

	if (a.x == c.x || a.y == c.y)
		return false;
	return (b.x == a.x && b.y == c.y && d.x == c.x && d.y == a.y) ||
		   (b.x == c.x && b.y == a.y && d.x == a.x && d.y == c.y);
}

bool
rq_geometry_is_straight(const RqGeometry *geometry)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;

	while (rq_path_next(&cursor, &path))
		;
	return !cursor.failed && !(cursor.types & CURVED_TYPES);
}
