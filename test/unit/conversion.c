/*
 * conversion.c
 *	  Checks the bounds on a cast and a projection, by converting points.
 */
#include "sphere/conversion.h"
#include "support/harness.h"

#define ROUNDS 20000
#define RADIUS 6378137.0

/* The sides are from a metre to half the globe long. */
static RqRect
random_rect(void)
{
	double x = random_between(-180, 180), y = random_between(-89, 89);

	return (RqRect){x, fmin(x + pow(10, random_between(-5, 2.3)), 180), y,
					fmin(y + pow(10, random_between(-5, 2.3)), 89)};
}

/* Corners are the hardest case, so half of the coordinates are on a side. */
static double
random_coordinate(double low, double high)
{
	return random_below(2)	 ? random_between(low, high)
		   : random_below(2) ? low
							 : high;
}

static RqPoint
random_point(const RqRect *rect)
{
	return (RqPoint){random_coordinate(rect->xmin, rect->xmax),
					 random_coordinate(rect->ymin, rect->ymax)};
}

static bool
holds(const RqRect *rect, RqPoint point)
{
	return rq_rect_covers(rect, &(RqRect){point.x, point.x, point.y, point.y});
}

/* This is another formula for Mercator's projection than the one under test. */
static RqPoint
project(RqPoint point)
{
	return (RqPoint){RADIUS * point.x * RQ_DEGREE,
					 RADIUS * log(tan(M_PI / 4 + point.y * RQ_DEGREE / 2))};
}

static void
test_projections(void)
{
	int wrong = 0, loose = 0;

	for (int round = 0; round < ROUNDS; round++)
	{
		RqRect degrees = random_rect(), metres = degrees;
		RqPoint point = random_point(&degrees);
		RqRect around = rq_unproject_window(RQ_FROM_MERCATOR, degrees);

		wrong += !rq_project_rect(RQ_TO_MERCATOR, &metres) ||
				 !holds(&metres, project(point)) ||
				 !holds(&around, project(point));

		RqRect back = rq_unproject_window(RQ_TO_MERCATOR, metres);
		RqRect limit = rq_rect_grow(degrees, 1e-6);

		wrong += !rq_rect_covers(&back, &degrees);
		loose += !rq_rect_covers(&limit, &back);
	}
	test_ok(wrong == 0, "a projected rectangle holds its projected points");
	test_ok(loose == 0, "and is no more than 0.1 m too large");
	test_ok(
		!rq_project_rect(RQ_TO_MERCATOR, &(RqRect){0, 1, 80, 90}) &&
			!rq_project_rect(RQ_TO_MERCATOR, &(RqRect){179, 181, 0, 1}) &&
			!rq_project_rect(rq_projection_between(4326, 27700),
							 &(RqRect){0, 1, 0, 1}),
		"nothing is promised at a pole, past 180 degrees or in another SRID");
}

/* Returns the latitude of a point of the arc between two others. */
static double
latitude_along(RqPoint from, RqPoint to, double share)
{
	RqVector a = rq_vector_of(from), b = rq_vector_of(to), sum;

	for (int axis = 0; axis < 3; axis++)
		sum.at[axis] = a.at[axis] * (1 - share) + b.at[axis] * share;
	return atan2(sum.at[2], hypot(sum.at[0], sum.at[1])) / RQ_DEGREE;
}

static void
test_casts(void)
{
	int wrong = 0, bounded = 0;

	for (int round = 0; round < ROUNDS; round++)
	{
		RqRect rect = random_rect();
		double latitude =
			latitude_along(random_point(&rect), random_point(&rect),
						   random_below(2) ? 0.5 : random_between(0, 1));

		if (!rq_bound_cast(&rect, true, true))
			continue;
		bounded++;
		wrong += latitude < rect.ymin - 1e-12 || latitude > rect.ymax + 1e-12;
	}
	test_ok(wrong == 0 && bounded > 0.9 * ROUNDS,
			"a cast's rectangle holds its arcs, in %d cases", bounded);
	test_ok(
		!rq_bound_cast(&(RqRect){-100, 100, 0, 1}, true, true) &&
			!rq_bound_cast(&(RqRect){0, 0, 91, 91}, false, true),
		"an edge that may turn back, or a latitude that folds, may be anywhere");
}

int
main(void)
{
	test_begin();
	test_projections();
	test_casts();
	return test_end();
}
