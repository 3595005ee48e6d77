/*
 * measure.c
 *	  Bounds the angle from a point to a geography, in one pass over that.
 *
 * To measure from a point, vertices are projected from the sphere's centre onto
 * the plane that touches it at that point.  Edges are straight there, and a
 * distance from the origin is the tangent of an angle.
 */
#include "sphere/measure.h"

#include "sphere/arc.h"

/* The cosine of the angle to the furthest vertex that is projected. */
#define LEAST_COSINE 0.1

typedef struct Projection
{
	RqPoint origin;
	double sine, cosine; /* of its latitude */
	bool failed;
} Projection;

static RqPoint
project(Projection *projection, RqPoint vertex)
{
	RqVector turned =
		rq_vector_of((RqPoint){vertex.x - projection->origin.x, vertex.y});
	double ahead =
		projection->cosine * turned.at[0] + projection->sine * turned.at[2];
	double north =
		projection->cosine * turned.at[2] - projection->sine * turned.at[0];

	projection->failed |= !(ahead > LEAST_COSINE);
	ahead = RQ_MAX(ahead, LEAST_COSINE);
	return (RqPoint){turned.at[1] / ahead, north / ahead};
}

static double
square_to_origin(RqPoint a, RqPoint b)
{
	double dx = b.x - a.x, dy = b.y - a.y;
	double along = -(a.x * dx + a.y * dy), length = dx * dx + dy * dy;
	RqPoint nearest = along <= 0 ? a
					  : along >= length
						  ? b
						  : rq_point_between(a, b, along / length);

	return nearest.x * nearest.x + nearest.y * nearest.y;
}

/*
 * Lowers the least squared distance by a path, and returns whether that
 * surrounds the origin.
 */
static bool
measure_path(Projection *projection, const RqPath *path, double *least)
{
	RqPoint a = project(projection, rq_path_vertex(path, 0));
	bool inside = false;

	*least = RQ_MIN(*least, a.x * a.x + a.y * a.y);
	for (uint32_t i = 1; i < path->count; i++)
	{
		RqPoint b = project(projection, rq_path_vertex(path, i));
		double square = square_to_origin(a, b);

		*least = RQ_MIN(*least, square);
		if ((a.y > 0) != (b.y > 0))
			inside ^= a.x + (b.x - a.x) * (a.y / (a.y - b.y)) > 0;
		a = b;
	}
	return inside && path->dimension == 2;
}

static RqBounds
measure_from(RqPoint point, const RqGeography *geography)
{
	Projection projection = {point, sin(point.y * RQ_DEGREE),
							 cos(point.y * RQ_DEGREE), false};
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	double least = INFINITY;
	int shells = 0, holes = 0; /* that surround the point */
	bool in_shell = false, stray = false;
	RqPath path;

	while (!projection.failed && rq_path_next_filled(&cursor, &path))
	{
		bool inside = measure_path(&projection, &path, &least);

		in_shell = path.hole ? in_shell : inside;
		stray |= inside && !in_shell;
		*(path.hole ? &holes : &shells) += inside;
	}
	if (projection.failed)
		return RQ_NO_BOUNDS;

	double angle = atan(sqrt(least));

	/* Where rings overlap, PostGIS's algorithms differ on what is inside. */
	if (angle <= RQ_POINT_SLACK || stray || shells > 1 || holes > 1)
		return (RqBounds){0, angle + RQ_POINT_SLACK};
	if (shells > holes)
		return (RqBounds){0, 0};
	return (RqBounds){angle - RQ_POINT_SLACK, angle + RQ_POINT_SLACK};
}

/* Measures to points and lines that reach too far to be projected. */
static RqBounds
measure_from_afar(RqPoint point, const RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	RqVector p = rq_vector_of(point);
	double least = M_PI;
	RqPath path;

	while (rq_path_next_filled(&cursor, &path))
	{
		RqVector a = rq_vector_of(rq_path_vertex(&path, 0));

		for (uint32_t i = 0; i < path.count; i++)
		{
			RqVector b = rq_vector_of(rq_path_vertex(&path, i));
			RqArc arc = rq_arc_of(a, b);
			double angle = rq_arc_foot(&arc, p).distance;

			least = RQ_MIN(least, angle);
			a = b;
		}
	}
	return (RqBounds){RQ_MAX(least - RQ_POINT_SLACK, 0),
					  least + RQ_POINT_SLACK};
}

RqBounds
rq_measure_from(RqPoint point, const RqGeography *geography)
{
	RqBounds bounds = measure_from(point, geography);

	return bounds.high == INFINITY && geography->plane.dimension < 2
			   ? measure_from_afar(point, geography)
			   : bounds;
}

double
rq_box_gap(RqBox3 first, RqBox3 second)
{
	RqVector gap;

	for (int axis = 0; axis < 3; axis++)
		gap.at[axis] = RQ_MAX(0, RQ_MAX(first.low[axis] - second.high[axis],
										second.low[axis] - first.high[axis]));
	return sqrt(rq_dot(gap, gap));
}
