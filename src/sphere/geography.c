/*
 * geography.c
 *	  Reads PostGIS's geography, and finds the rectangle that it is indexed by.
 */
#include "sphere/geography.h"

#include "geom/serialized.h"

#define VOID_BOX3 ((RqBox3){{1, 1, 1}, {-1, -1, -1}})

/* The cosines of the longest edge of a compact value, and of a ring's radius.
 */
#define LONGEST_EDGE (-0.9999)
#define WIDEST_RING 0.5

/* A small value of at most this width is bounded by its own vertices. */
#define NARROW_DEGREES 2

static void
extend(RqBox3 *box, RqVector vector, double margin)
{
	for (int axis = 0; axis < 3; axis++)
	{
		box->low[axis] = RQ_MIN(box->low[axis], vector.at[axis] - margin);
		box->high[axis] = RQ_MAX(box->high[axis], vector.at[axis] + margin);
	}
}

/*
 * Extends a box by an arc, and by what PostGIS's rounding adds to a short one.
 */
static void
extend_by_arc(RqBox3 *box, RqVector a, RqVector b)
{
	double cosine = rq_dot(a, b);
	RqVector normal;

	for (int i = 0; i < 3; i++)
	{
		int j = (i + 1) % 3, k = (i + 2) % 3;

		normal.at[i] =
			a.at[j] * (b.at[k] - a.at[k]) - a.at[k] * (b.at[j] - a.at[j]);
	}

	double sine = sqrt(rq_dot(normal, normal));
	double margin = sine > 0 ? RQ_MIN(4e-15 / sine, 1e-3) : 0;

	extend(box, a, margin);
	extend(box, b, margin);
	for (int i = 0; i < 3 && sine > 1e-12; i++)
	{
		double peak =
			hypot(normal.at[(i + 1) % 3], normal.at[(i + 2) % 3]) / sine;
		double leaving = b.at[i] - cosine * a.at[i];
		double arriving = cosine * b.at[i] - a.at[i];

		if (leaving > 0 && arriving < 0)
			box->high[i] = RQ_MAX(box->high[i], peak + margin);
		if (leaving < 0 && arriving > 0)
			box->low[i] = RQ_MIN(box->low[i], -peak - margin);
	}
}

/* PostGIS stores no box for a single point or edge, in whatever container. */
static bool
compute_box(RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	RqPath path;

	if (geography->plane.vertices > 2 || !rq_path_next_filled(&cursor, &path) ||
		path.count != geography->plane.vertices || path.dimension == 2)
		return false;

	RqVector from = rq_vector_of(rq_path_vertex(&path, 0));
	RqVector to = rq_vector_of(rq_path_vertex(&path, path.count - 1));

	/* Between near antipodes, rounding decides which way the edge goes. */
	if (rq_dot(from, to) < LONGEST_EDGE)
		return false;
	geography->box = VOID_BOX3;
	extend_by_arc(&geography->box, from, to);
	return true;
}

/*
 * Will PostGIS find a point of the sphere outside this box?  It tries the
 * corners of the box, grown by a minute of arc and then by twice as much each
 * time, but not on a side that has reached the sphere's own box.
 */
static bool
has_outside_point(const RqBox3 *box)
{
	for (int doublings = 13; doublings >= 0; doublings--)
	{
		double growth = RQ_DEGREE / 60 * (1 << doublings);

		for (int number = 0; number < 8; number++)
		{
			RqBox3 tried = VOID_BOX3;
			RqVector corner;

			for (int axis = 0; axis < 3; axis++)
			{
				double sign = number >> axis & 1 ? 1 : -1;
				double end = sign > 0 ? box->high[axis] : box->low[axis];

				corner.at[axis] = end + (sign * end < 1 ? sign * growth : 0);
			}

			double length = sqrt(rq_dot(corner, corner));

			for (int axis = 0; axis < 3; axis++)
				corner.at[axis] /= length;
			extend(&tried, corner, 0);
			if (length > 0 && !rq_box3_covers(box, &tried, RQ_POINT_SLACK))
				return true;
		}
	}
	return false;
}

static bool
path_is_compact(const RqPath *path)
{
	RqVector last = rq_vector_of(rq_path_vertex(path, 0));
	RqBox3 box = VOID_BOX3;
	RqVector centre;

	for (uint32_t i = 0; i < path->count; i++)
	{
		RqVector next = rq_vector_of(rq_path_vertex(path, i));

		if (rq_dot(last, next) < LONGEST_EDGE)
			return false;
		extend(&box, next, 0);
		last = next;
	}
	for (int axis = 0; axis < 3; axis++)
		centre.at[axis] = box.low[axis] + box.high[axis];

	double least = WIDEST_RING * sqrt(rq_dot(centre, centre));

	for (uint32_t i = 0; i < path->count && path->dimension == 2; i++)
		if (rq_dot(centre, rq_vector_of(rq_path_vertex(path, i))) <= least)
			return false;
	return true;
}

/* Is a path plainly compact, since it keeps within 30 degrees of its start? */
static bool
path_is_small(const RqPath *path)
{
	RqPoint first = rq_path_vertex(path, 0);

	for (uint32_t i = 1; i < path->count; i++)
	{
		RqPoint point = rq_path_vertex(path, i);

		if (fabs(point.x - first.x) + fabs(point.y - first.y) > 30)
			return false;
	}
	return true;
}

static bool
is_compact(const RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	const RqBox3 *box = &geography->box;
	bool has_rings = false;
	RqVector diagonal;
	RqPath path;

	for (int axis = 0; axis < 3; axis++)
		diagonal.at[axis] = box->high[axis] - box->low[axis];
	if (rq_dot(diagonal, diagonal) < 1 && geography->box_is_stored)
		return true;
	while (rq_path_next_filled(&cursor, &path))
	{
		if (!path_is_small(&path) && !path_is_compact(&path))
			return false;
		has_rings |= path.dimension == 2;
	}
	return !has_rings || has_outside_point(box);
}

static bool
holds_box(const RqGeography *geography, const RqRect *rect)
{
	RqBox3 around = rq_rect_box3(rect);

	return rq_box3_covers(&around, &geography->box, RQ_BOX3_SLACK);
}

/* PostGIS's box may reach further than the points of the sphere in it do. */
static RqRect
rect_of_box(const RqGeography *geography)
{
	RqRect rect = rq_box3_rect(&geography->box);

	if (rect.ymin <= rect.ymax && holds_box(geography, &rect))
		return rect;
	rect.ymin = asin(RQ_MAX(geography->box.low[2], -1)) / RQ_DEGREE;
	rect.ymax = asin(RQ_MIN(geography->box.high[2], 1)) / RQ_DEGREE;
	if (holds_box(geography, &rect))
		return rect;
	rect.xmin = -180;
	rect.xmax = 180;
	return holds_box(geography, &rect) ? rect : RQ_WORLD;
}

/* Returns the rectangle of a compact value whose body has been read. */
static RqRect
rect_of_value(const RqGeography *geography, size_t size)
{
	RqRect rect = geography->plane.extent;
	double width = rect.xmax - rect.xmin;

	if (size >= RQ_LARGE_GEOGRAPHY || width > NARROW_DEGREES)
		return rect_of_box(geography);

	/* An edge bulges toward the pole, by about half of this at most. */
	double bulge = width * width * (RQ_DEGREE / 8);

	rect.ymin = RQ_MAX(rect.ymin - bulge, -90);
	rect.ymax = RQ_MIN(rect.ymax + bulge, 90);
	return holds_box(geography, &rect) ? rect : rect_of_box(geography);
}

/* Returns false if the header, or the box in it, makes no sense. */
static bool
read_header(RqGeography *geography, const uint8_t *data, size_t size)
{
	float stored[3][2];

	geography->class = RQ_UNBOUNDED;
	geography->box_is_stored = geography->ignores_z = false;
	if (!rq_geodetic_read_header(&geography->plane, data, size))
		return false;
	if (!(data[3] & FLAG_BOX))
		return true;
	memcpy(stored, geography->plane.body - sizeof(stored), sizeof(stored));
	for (int axis = 0; axis < 3; axis++)
	{
		double low = geography->box.low[axis] = stored[axis][0];
		double high = geography->box.high[axis] = stored[axis][1];

		/* PostGIS's && passes over an axis that reaches FLT_MAX. */
		if (!(low <= high && low <= 1 && high >= -1 && high < FLT_MAX))
			return false;
	}
	geography->box_is_stored = true;
	geography->ignores_z = (data[3] & (FLAG_Z | FLAG_M)) == FLAG_M;
	return true;
}

void
rq_geography_read_header(RqGeography *geography, const void *data, size_t size)
{
	if (!read_header(geography, data, size) || !geography->box_is_stored)
		return;
	geography->class = RQ_BOX_ONLY;
	geography->rect = rect_of_box(geography);
}

/* Sets the anchor, and returns whether the box holds it, as it should. */
static bool
find_anchor(RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	RqBox3 around = VOID_BOX3;
	RqPath path;

	if (!rq_path_next_filled(&cursor, &path))
		return false;
	geography->anchor = rq_path_vertex(&path, 0);
	extend(&around, rq_vector_of(geography->anchor), 0);
	return rq_box3_covers(&geography->box, &around, 1e-14);
}

void
rq_geography_read(RqGeography *geography, const void *data, size_t size)
{
	const RqGeometry *plane = &geography->plane;

	if (!read_header(geography, data, size))
		return;
	rq_geodetic_read_body(&geography->plane);
	if (plane->class == RQ_EMPTY && !geography->box_is_stored)
		geography->class = RQ_EMPTY;
	if (!(plane->class & (RQ_DECIDABLE | RQ_BOX_ONLY)) ||
		!rq_rect_covers(&RQ_WORLD, &plane->extent))
		return;
	if (plane->class == RQ_POINT && !geography->box_is_stored)
	{
		geography->class = RQ_POINT;
		geography->rect = plane->extent;
		geography->anchor = (RqPoint){plane->extent.xmin, plane->extent.ymin};
		return;
	}
	if (!(geography->box_is_stored || compute_box(geography)) ||
		!find_anchor(geography))
		return;

	bool compact = is_compact(geography);

	geography->rect = compact ? rect_of_value(geography, size) : RQ_WORLD;
	geography->class = compact && rq_geometry_has_sound_parts(plane) &&
							   !plane->has_empty_member
						   ? RQ_LINEAR
						   : RQ_BOX_ONLY;
}

void
rq_geography_write_point(uint8_t *out, int32_t srid, RqPoint point)
{
	memcpy(put_body(put_header(out, srid, FLAG_GEODETIC), POINT, 1), &point,
		   sizeof(point));
}
