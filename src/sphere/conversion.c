/*
 * conversion.c
 *	  Bounds a geometry's cast to geography, or its projection, by its box.
 *
 * Web Mercator is x = R lon and y = R asinh(tan lat).  Each rises with its one
 * argument, and PostGIS projects only vertices.  So the box of a projection is
 * the projection of the box.
 */
#include "sphere/conversion.h"

#define MERCATOR_RADIUS 6378137.0

/* Nearer to a pole, PROJ's versions give a large y, infinity or an error. */
#define LAST_LATITUDE 89.9

/* Each is about a millimetre, which is 100 times PROJ's rounding or more. */
#define METRE_SLACK 1e-3
#define DEGREE_SLACK 1e-8

/* An edge that spans 180 degrees passes a pole, and a longer one turns back. */
#define WIDEST_DEGREES 179

RqProjection
rq_projection_between(int32_t from, int32_t to)
{
	if (from == RQ_SRID_DEGREES && to == RQ_SRID_MERCATOR)
		return RQ_TO_MERCATOR;
	if (from == RQ_SRID_MERCATOR && to == RQ_SRID_DEGREES)
		return RQ_FROM_MERCATOR;
	return from == to ? RQ_UNPROJECTED : RQ_UNKNOWN_PROJECTION;
}

static double
northing(double latitude)
{
	return MERCATOR_RADIUS * asinh(tan(latitude * RQ_DEGREE));
}

static double
latitude_of(double y)
{
	return atan(sinh(y / MERCATOR_RADIUS)) / RQ_DEGREE;
}

/* A side that is past the last latitude goes to infinity. */
static RqRect
to_metres(RqRect rect)
{
	const double scale = MERCATOR_RADIUS * RQ_DEGREE;

	return rq_rect_grow(
		(RqRect){rect.xmin * scale, rect.xmax * scale,
				 rect.ymin < -LAST_LATITUDE
					 ? -INFINITY
					 : northing(RQ_MIN(rect.ymin, LAST_LATITUDE)),
				 rect.ymax > LAST_LATITUDE
					 ? INFINITY
					 : northing(RQ_MAX(rect.ymax, -LAST_LATITUDE))},
		METRE_SLACK);
}

static RqRect
to_degrees(RqRect rect)
{
	const double scale = MERCATOR_RADIUS * RQ_DEGREE;
	double south = latitude_of(rect.ymin), north = latitude_of(rect.ymax);

	return rq_rect_grow(
		(RqRect){
			rect.xmin / scale, rect.xmax / scale,
			south < -LAST_LATITUDE ? -INFINITY : RQ_MIN(south, LAST_LATITUDE),
			north > LAST_LATITUDE ? INFINITY : RQ_MAX(north, -LAST_LATITUDE)},
		DEGREE_SLACK);
}

double
rq_projection_half_width(RqProjection projection)
{
	return projection == RQ_TO_MERCATOR		? 180
		   : projection == RQ_FROM_MERCATOR ? MERCATOR_RADIUS * M_PI
											: INFINITY;
}

bool
rq_project_rect(RqProjection projection, RqRect *rect)
{
	if (projection == RQ_UNKNOWN_PROJECTION ||
		RQ_MAX(-rect->xmin, rect->xmax) > rq_projection_half_width(projection))
		return false;
	if (projection != RQ_UNPROJECTED)
		*rect =
			projection == RQ_TO_MERCATOR ? to_metres(*rect) : to_degrees(*rect);
	return rect->ymin > -INFINITY && rect->ymax < INFINITY;
}

RqRect
rq_unproject_window(RqProjection projection, RqRect window)
{
	switch (projection)
	{
		case RQ_TO_MERCATOR:
			return to_degrees(window);
		case RQ_FROM_MERCATOR:
			return to_metres(window);
		case RQ_UNPROJECTED:
			return window;
		case RQ_UNKNOWN_PROJECTION:
			break;
	}
	return (RqRect){-INFINITY, INFINITY, -INFINITY, INFINITY};
}

/*
 * Along a great circle, tan lat = tan top * cos(lon - lon of top).  So an arc
 * rises most if both ends are at the rectangle's upper corners, and its top is
 * then half the width from each.
 */
static double
top_of_arcs(double latitude, double width)
{
	if (latitude <= 0 || latitude >= 90)
		return latitude;

	double top = atan(tan(latitude * RQ_DEGREE) / cos(width / 2 * RQ_DEGREE));

	return RQ_MIN(top / RQ_DEGREE + DEGREE_SLACK, 90);
}

/* A ring's smaller side lies within the convex hull of its vertices. */
bool
rq_bound_wide_arcs(RqRect *rect, bool trusts_boxes)
{
	double width = rect->xmax - rect->xmin;

	if (width > WIDEST_DEGREES || rect->ymax - rect->ymin > WIDEST_DEGREES)
		return false;
	rect->ymin = -top_of_arcs(-rect->ymin, width);
	rect->ymax = top_of_arcs(rect->ymax, width);
	return trusts_boxes || rq_holds_only_compact(rect);
}
