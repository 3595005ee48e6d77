/*
 * arc.c
 *	  One edge of a geography, which is the shorter arc of a great circle.
 */
#include "sphere/arc.h"

/*
 * PostGIS compares cosines to tell whether a place on a circle is within an
 * arc, so it may accept one that is up to this angle beyond an end.
 */
#define END_SLACK 4e-8

static inline RqVector
cross(RqVector a, RqVector b)
{
	return (RqVector){{a.at[1] * b.at[2] - a.at[2] * b.at[1],
					   a.at[2] * b.at[0] - a.at[0] * b.at[2],
					   a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline double
length_of(RqVector vector)
{
	return sqrt(rq_dot(vector, vector));
}

RqArc
rq_arc_of(RqVector from, RqVector to)
{
	/* With the difference, the normal of a short arc loses no digits. */
	RqVector step = {
		{to.at[0] - from.at[0], to.at[1] - from.at[1], to.at[2] - from.at[2]}};
	RqArc arc = {.ends = {from, to}, .normal = cross(from, step)};

	arc.sine = length_of(arc.normal);
	return arc;
}

RqFoot
rq_arc_foot(const RqArc *arc, RqVector point)
{
	RqVector turns[] = {cross(arc->ends[0], point), cross(point, arc->ends[1])};
	double inward[] = {rq_dot(turns[0], arc->normal),
					   rq_dot(turns[1], arc->normal)};

	if (inward[0] > 0 && inward[1] > 0)
		return (RqFoot){atan2(fabs(rq_dot(point, arc->normal)),
							  length_of(cross(point, arc->normal))),
						RQ_NO_END};

	double sines[] = {length_of(turns[0]), length_of(turns[1])};
	double cosines[] = {rq_dot(point, arc->ends[0]),
						rq_dot(point, arc->ends[1])};
	int end = sines[1] * cosines[0] < sines[0] * cosines[1];

	return (RqFoot){atan2(sines[end], cosines[end]),
					inward[end] <= -END_SLACK * arc->sine ? end : RQ_NO_END};
}

/*
 * Returns 1 if "other" clearly crosses an arc's circle leftward, -1 if
 * rightward, and else 0.
 */
static int
way_across(const RqArc *arc, const RqArc *other, double clearance)
{
	double from = rq_dot(arc->normal, other->ends[0]);
	double to = rq_dot(arc->normal, other->ends[1]);
	double margin = clearance * arc->sine;

	return (from < -margin && to > margin) - (from > margin && to < -margin);
}

/*
 * Two circles cross at two antipodes.  Both arcs have the same one if each sees
 * the other pass the opposite way.
 */
bool
rq_arcs_cross(const RqArc *a, const RqArc *b, double clearance)
{
	return way_across(a, b, clearance) * way_across(b, a, clearance) < 0;
}

double
rq_arc_peak(double latitude, double width)
{
	if (latitude < 0)
		return latitude;
	return atan2(sin(latitude * RQ_DEGREE),
				 cos(latitude * RQ_DEGREE) * cos(width * (RQ_DEGREE / 2))) /
		   RQ_DEGREE;
}
