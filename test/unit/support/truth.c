/*
 * truth.c
 *	  Random polygons, and what brute force finds of points among them.
 */
#include "support/truth.h"

#include "geom/segment.h"
#include "support/harness.h"

Serial
random_area(RqPoint centre, double radius, int size, bool tidy)
{
	Serial serial = serial_begin(0, NULL);
	uint32_t parts = tidy ? 1 : 1 + random_below(3);

	serial_head(&serial, WKB_MULTIPOLYGON, parts);
	for (uint32_t part = 0; part < parts; part++)
	{
		uint32_t counts[] = {8 + random_below(size),
							 4 + random_below(size / 4)};
		RqPoint *points = rq_alloc((counts[0] + counts[1]) * sizeof(RqPoint));
		RqPoint aside = {centre.x +
							 (tidy ? 0 : radius * random_between(-0.5, 0.5)),
						 centre.y};

		random_ring(points, counts[0], centre, radius, tidy || random_below(2));
		random_ring(points + counts[0], counts[1], aside, radius * 0.3, true);
		serial_polygon(&serial, points, counts, 1 + random_below(2));
		rq_free(points);
	}
	return serial;
}

static int
winding_of(const RqPath *ring, RqPoint p)
{
	int winding = 0;

	for (uint32_t i = 1; i < ring->count; i++)
	{
		RqPoint a = rq_path_vertex(ring, i - 1);
		RqPoint b = rq_path_vertex(ring, i);

		if ((a.y <= p.y) != (b.y <= p.y) &&
			(rq_point_orient(a, b, p) > 0) == (b.y > a.y))
			winding += b.y > a.y ? 1 : -1;
	}
	return winding;
}

RqSide
true_side(const RqGeometry *geometry, RqPoint p)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	bool in_part[2] = {false, false};
	bool inside[2] = {false, false};
	bool parity = false;
	bool more;

	do
	{
		RqPath ring = {0};

		more = rq_path_next(&cursor, &ring);

		int winding = winding_of(&ring, p);
		bool within[] = {winding != 0, winding % 2 != 0};

		for (int rule = 0; rule < 2; rule++)
		{
			inside[rule] |= !ring.hole && in_part[rule];
			in_part[rule] =
				ring.hole ? in_part[rule] && !within[rule] : within[rule];
		}
		parity ^= within[1];
	} while (more);
	if (inside[0] != inside[1] || inside[0] != parity)
		return RQ_UNSURE;
	return parity ? RQ_INSIDE : RQ_OUTSIDE;
}

double
boundary_distance(const RqGeometry *geometry, RqPoint p)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	double least = INFINITY;
	RqPath ring;

	while (rq_path_next(&cursor, &ring))
	{
		least = fmin(least, rq_point_distance(p, rq_path_vertex(&ring, 0)));
		for (uint32_t i = 1; i < ring.count; i++)
		{
			RqPoint a = rq_path_vertex(&ring, i - 1);
			RqPoint b = rq_path_vertex(&ring, i);
			double share =
				((p.x - a.x) * (b.x - a.x) + (p.y - a.y) * (b.y - a.y)) /
				pow(rq_point_distance(a, b), 2);
			RqPoint nearest = rq_point_between(a, b, fmin(fmax(share, 0), 1));

			least = fmin(least, rq_point_distance(p, nearest));
		}
	}
	return least;
}
