/*
 * geography.c
 *	  Reads PostGIS's geography, and finds the rectangle that it is indexed by.
 */
#include "sphere/geography.h"

#include "geom/serialized.h"

#define VOID_BOX3 ((RqBox3){{1, 1, 1}, {-1, -1, -1}})

/*
 * The cosines of the longest edge of a compact value, and of a ring's radius.
 */
#define LONGEST_EDGE (-0.9999)
#define WIDEST_RING 0.5

#define SAMPLE_DEGREES 1

/*
 * A rectangle is grown by 2^-GROWTHS radians first, and then by twice as much.
 */
#define GROWTHS 20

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

/*
 * Returns the first vertex of a path after the given one that is at least
 * "step" degrees from it, or the number of vertices if there is none.
 */
static inline uint32_t
next_sample(const RqPath *path, uint32_t i, double step)
{
	RqPoint from = rq_path_vertex(path, i);

	while (++i < path->count)
	{
		RqPoint point = rq_path_vertex(path, i);

		if (fabs(point.x - from.x) + fabs(point.y - from.y) >= step)
			break;
	}
	return i;
}

/*
 * Tests whether a path is compact.  With a step above 0 it takes the sines of
 * samples alone, and says yes only with a margin.  Each vertex is within the
 * step of a sample.  So the middle of the box moves by less than that, and if
 * it is a quarter of the radius from the origin it turns by less than 4 steps.
 */
static bool
path_is_compact(const RqPath *path, double step)
{
	RqVector last = rq_vector_of(rq_path_vertex(path, 0));
	double margin = step * RQ_DEGREE;
	RqBox3 box = VOID_BOX3;
	RqVector centre;

	for (uint32_t i = 0; i < path->count; i = next_sample(path, i, step))
	{
		RqVector next = rq_vector_of(rq_path_vertex(path, i));

		if (rq_dot(last, next) < LONGEST_EDGE + margin)
			return false;
		extend(&box, next, 0);
		last = next;
	}
	if (path->dimension < 2)
		return true;
	for (int axis = 0; axis < 3; axis++)
		centre.at[axis] = box.low[axis] + box.high[axis];

	double length = sqrt(rq_dot(centre, centre));

	if (step > 0 && length < 2 * 0.25)
		return false;
	for (uint32_t i = 0; i < path->count; i = next_sample(path, i, step))
		if (rq_dot(centre, rq_vector_of(rq_path_vertex(path, i))) <=
			(WIDEST_RING + 5 * margin) * length)
			return false;
	return true;
}

/* Is a path plainly compact, since it keeps within 30 degrees of its start? */
static bool
path_is_small(const RqPath *path)
{
	return next_sample(path, 0, 30) == path->count;
}

bool
rq_box_is_compact(const RqGeography *geography)
{
	RqVector diagonal;

	for (int axis = 0; axis < 3; axis++)
		diagonal.at[axis] =
			geography->box.high[axis] - geography->box.low[axis];
	return rq_dot(diagonal, diagonal) < 1 && geography->box_is_stored;
}

static bool
is_compact(const RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	bool has_rings = false;
	RqPath path;

	if (rq_box_is_compact(geography))
		return true;
	while (rq_path_next_filled(&cursor, &path))
	{
		if (!path_is_small(&path) && !path_is_compact(&path, SAMPLE_DEGREES) &&
			!path_is_compact(&path, 0))
			return false;
		has_rings |= path.dimension == 2;
	}
	return !has_rings || has_outside_point(&geography->box);
}

/*
 * Might a ring have an end of an axis on its smaller side?  The triangles from
 * the opposite end to its edges add up to the area of the side that lacks this
 * end.  If that is over half the sphere, this end is on the smaller side.
 */
static bool
may_surround(const RqPath *ring, int axis, double sign)
{
	int j = (axis + 1) % 3, k = (axis + 2) % 3;
	RqVector a = rq_vector_of(rq_path_vertex(ring, ring->count - 1));
	double area = 0;

	for (uint32_t i = 0; i < ring->count; i++)
	{
		RqVector b = rq_vector_of(rq_path_vertex(ring, i));

		area += 2 * atan2(a.at[j] * b.at[k] - a.at[k] * b.at[j],
						  1 + rq_dot(a, b) - sign * (a.at[axis] + b.at[axis]));
		a = b;
	}
	return fabs(area) > 2 * M_PI - 1e-3;
}

/*
 * Returns a box around PostGIS's and the value itself.  A side of a ring
 * reaches further along an axis than the ring does only if it holds that axis's
 * end.
 */
static RqBox3
hull_of(const RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	RqBox3 hull = geography->box;
	RqPath path;

	while (rq_path_next_filled(&cursor, &path))
	{
		RqVector last = rq_vector_of(
			rq_path_vertex(&path, path.dimension == 2 ? path.count - 1 : 0));

		for (uint32_t i = 0; i < path.count; i++)
		{
			RqVector next = rq_vector_of(rq_path_vertex(&path, i));

			if (rq_dot(last, next) < LONGEST_EDGE)
				return (RqBox3){{-1, -1, -1}, {1, 1, 1}};
			extend_by_arc(&hull, last, next);
			last = next;
		}
		for (int axis = 0; axis < 3 && path.dimension == 2; axis++)
		{
			if (hull.low[axis] > -1 && may_surround(&path, axis, -1))
				hull.low[axis] = -1;
			if (hull.high[axis] < 1 && may_surround(&path, axis, 1))
				hull.high[axis] = 1;
		}
	}
	return hull;
}

static bool
holds_box(const RqBox3 *box, const RqRect *rect)
{
	RqBox3 around = rq_rect_box3(rect);

	return rq_box3_covers(&around, box, RQ_BOX3_SLACK);
}

/*
 * A box may reach further than the points of the sphere in it do, as when
 * _ST_Expand() has widened it.  The rectangle is then grown until it holds
 * that.
 */
static RqRect
rect_of_box(const RqBox3 *box)
{
	RqRect tight = rq_box3_rect(box);
	RqRect rect = tight;

	if (rect.ymin <= rect.ymax && holds_box(box, &rect))
		return rect;
	rect.ymin = asin(RQ_MAX(box->low[2], -1)) / RQ_DEGREE;
	rect.ymax = asin(RQ_MIN(box->high[2], 1)) / RQ_DEGREE;
	tight = rect;
	for (int doublings = 0; doublings <= GROWTHS; doublings++)
	{
		if (holds_box(box, &rect))
			return rect;
		rect = rq_rect_normalize(
			rq_sphere_grow(&tight, ldexp(1, doublings - GROWTHS)));
	}
	return RQ_WORLD;
}

/* Returns the rectangle of a compact value whose body has been read. */
static RqRect
rect_of_value(const RqGeography *geography, size_t size)
{
	RqRect rect = geography->plane.extent;

	if (size >= RQ_LARGE_GEOGRAPHY || rect.xmax - rect.xmin > RQ_NARROW_DEGREES)
		return rect_of_box(&geography->box);
	rect = rq_with_bulge(rect);
	return holds_box(&geography->box, &rect) ? rect
											 : rect_of_box(&geography->box);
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
	geography->rect = rect_of_box(&geography->box);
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

	if (!is_compact(geography))
	{
		geography->class = RQ_CURVED;
		geography->hull = hull_of(geography);
		geography->rect = rect_of_box(&geography->hull);
		return;
	}
	geography->rect = rect_of_value(geography, size);
	geography->class =
		rq_geometry_has_sound_parts(plane) && !plane->has_empty_member
			? RQ_LINEAR
			: RQ_BOX_ONLY;
}

void
rq_geography_write_point(uint8_t *out, int32_t srid, RqPoint point)
{
	memcpy(put_body(put_header(out, srid, FLAG_GEODETIC), POINT, 1), &point,
		   sizeof(point));
}
