/*
 * sphere.c
 *	  Ranges of longitude and latitude, and angles between them on the sphere.
 */
#include "sphere/sphere.h"

/* A box is grown by this, which far exceeds the rounding of a sine. */
#define BOX_SLACK 1e-12

/* Below this angle, a bound that needs no arcsine is nearly as good. */
#define SMALL_ANGLE 0.005

RqPoint
rq_vector_point(RqVector vector)
{
	double x = vector.at[0], y = vector.at[1];

	return (RqPoint){atan2(y, x) / RQ_DEGREE,
					 atan2(vector.at[2], sqrt(x * x + y * y)) / RQ_DEGREE};
}

double
rq_angle_between(RqPoint a, RqPoint b)
{
	double across = sin((a.x - b.x) * (RQ_DEGREE / 2));
	double along = sin((a.y - b.y) * (RQ_DEGREE / 2));

	return rq_angle_of(along * along +
					   fabs(cos(a.y * RQ_DEGREE) * cos(b.y * RQ_DEGREE)) *
						   across * across);
}

RqCap
rq_rect_cap(const RqRect *rect)
{
	double to_equator = RQ_MAX(rect->ymin, -rect->ymax);
	double cosine = to_equator > 0 ? rq_sine_below(90 - to_equator) + 1e-7 : 1;
	double width = (rect->xmax - rect->xmin) * cosine;
	double height = rect->ymax - rect->ymin;

	return (RqCap){
		{(rect->xmin + rect->xmax) / 2, (rect->ymin + rect->ymax) / 2},
		sqrt(width * width + height * height) * (RQ_DEGREE / 2)};
}

RqRect
rq_sphere_grow(const RqRect *rect, double angle)
{
	RqRect grown = {-180, 180, rect->ymin - angle / RQ_DEGREE,
					rect->ymax + angle / RQ_DEGREE};

	if (!(rq_rect_latitude(&grown) < 90))
		return (RqRect){-180, 180, RQ_MAX(grown.ymin, -90),
						RQ_MIN(grown.ymax, 90)};

	double across = angle < SMALL_ANGLE
						? angle / rq_least_cosine(&grown)
						: asin(RQ_MIN(sin(angle) / rq_least_cosine(rect), 1));

	across /= RQ_DEGREE;
	if (rect->xmax - rect->xmin + 2 * across < 360)
	{
		grown.xmin = rect->xmin - across;
		grown.xmax = rect->xmax + across;
	}
	return grown;
}

RqRect
rq_rect_normalize(RqRect rect)
{
	if (rect.xmin >= -180 && rect.xmax <= 180)
		return rect;

	double shift = 360 * floor((rect.xmin + 180) / 360);

	if (!(rect.xmax - rect.xmin < 360 && rect.xmax - shift < 360))
		return (RqRect){-180, 180, rect.ymin, rect.ymax};
	return (RqRect){rect.xmin - shift, rect.xmax - shift, rect.ymin, rect.ymax};
}

static inline bool
has_longitude(const RqRect *rect, double longitude)
{
	return 2 * fabs(rq_wrap((rect->xmin + rect->xmax) / 2 - longitude)) <=
		   rect->xmax - rect->xmin;
}

RqBox3
rq_rect_box3(const RqRect *rect)
{
	double west = rect->xmin * RQ_DEGREE, east = rect->xmax * RQ_DEGREE;
	double south = rect->ymin * RQ_DEGREE, north = rect->ymax * RQ_DEGREE;
	double ends[2][2] = {{cos(west), cos(east)}, {sin(west), sin(east)}};
	double radii[2] = {cos(south), cos(north)};
	double least = RQ_MIN(radii[0], radii[1]);
	double most = south < 0 && north > 0 ? 1 : RQ_MAX(radii[0], radii[1]);
	RqBox3 box = {{0, 0, sin(south)}, {0, 0, sin(north)}};

	for (int axis = 0; axis < 2; axis++)
	{
		double low = has_longitude(rect, 90 * axis - 180)
						 ? -1
						 : RQ_MIN(ends[axis][0], ends[axis][1]);
		double high = has_longitude(rect, 90 * axis)
						  ? 1
						  : RQ_MAX(ends[axis][0], ends[axis][1]);

		box.low[axis] = low * (low < 0 ? most : least);
		box.high[axis] = high * (high > 0 ? most : least);
	}
	return box;
}

static inline double
within_one(double value)
{
	return value < -1 ? -1 : RQ_MIN(value, 1);
}

/*
 * Narrows a rectangle of all longitudes by a box that holds the earth's axis.
 * Away from the poles, the points of the sphere keep some distance from that
 * axis.  A side of the box that is nearer to it cuts off a range of longitudes.
 */
static RqRect
cut_off_longitudes(RqRect rect, const double *low, const double *high)
{
	const double sides[] = {high[0], high[1], -low[0], -low[1]};
	int nearest = 0;

	for (int i = 1; i < 4; i++)
		nearest = sides[i] < sides[nearest] ? i : nearest;

	double radius = cos(rq_rect_latitude(&rect) * RQ_DEGREE) - BOX_SLACK;

	if (!(sides[nearest] < radius))
		return rect;

	double half = acos(sides[nearest] / radius) / RQ_DEGREE;

	rect.xmin = 90 * nearest + half;
	rect.xmax = 90 * nearest + 360 - half;
	return rq_rect_normalize(rect);
}

RqRect
rq_box3_rect(const RqBox3 *box)
{
	double low[3], high[3];
	double nearest = 0, furthest = 0; /* from the earth's axis, squared */

	for (int axis = 0; axis < 3; axis++)
	{
		low[axis] = within_one(box->low[axis] - BOX_SLACK);
		high[axis] = within_one(box->high[axis] + BOX_SLACK);
	}
	for (int axis = 0; axis < 2; axis++)
	{
		double near = RQ_MAX(RQ_MAX(low[axis], -high[axis]), 0);
		double far = RQ_MAX(-low[axis], high[axis]);

		nearest += near * near;
		furthest += far * far;
	}

	/* Near the poles, x and y tell the latitude better than z does. */
	double most = acos(within_one(sqrt(nearest))) / RQ_DEGREE;
	double least = acos(within_one(sqrt(furthest))) / RQ_DEGREE;
	double south = asin(low[2]) / RQ_DEGREE, north = asin(high[2]) / RQ_DEGREE;
	RqRect rect = {-180, 180, RQ_MAX(south, south > 0 ? least : -most),
				   RQ_MIN(north, north < 0 ? -least : most)};

	if (nearest == 0)
		return cut_off_longitudes(rect, low, high);

	/* Seen from the axis, the corners lie within half a turn of each other. */
	double first = rect.xmin = rect.xmax = atan2(low[1], low[0]) / RQ_DEGREE;

	for (int corner = 1; corner < 4; corner++)
	{
		double x = corner & 1 ? high[0] : low[0];
		double y = corner & 2 ? high[1] : low[1];
		double longitude =
			first +
			atan2(low[0] * y - low[1] * x, low[0] * x + low[1] * y) / RQ_DEGREE;

		rect.xmin = RQ_MIN(rect.xmin, longitude);
		rect.xmax = RQ_MAX(rect.xmax, longitude);
	}
	return rq_rect_normalize(rect);
}

bool
rq_box3_covers(const RqBox3 *outer, const RqBox3 *inner, double margin)
{
	for (int axis = 0; axis < 3; axis++)
		if (!(outer->low[axis] - margin <= within_one(inner->low[axis]) &&
			  outer->high[axis] + margin >= within_one(inner->high[axis])))
			return false;
	return true;
}
