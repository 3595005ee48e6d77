/*
 * reach.c
 *	  Gives an operand a box that those of its matches must meet.
 */
#include "call/reach.h"

#include "catalog/settings.h"
#include "judge/sphere.h"

/* The empty values of the two sides meet only if they can be equal. */
static RqBox
corner_for_empties(bool may_be_equal, int side)
{
	float far = may_be_equal || side == 1 ? FLT_MAX : -FLT_MAX;

	return (RqBox){far, far, far, far};
}

/* A rectangle that comes to the antimeridian gets all longitudes. */
static RqBox
reach_on_sphere(const RqRect *rect, double angle)
{
	RqRect grown = rq_sphere_grow(rect, angle);

	if (grown.xmin <= -180 || grown.xmax >= 180)
	{
		grown.xmin = -180;
		grown.xmax = 180;
	}
	return rq_rect_box(&grown);
}

/*
 * The margin and the exceptions are those of an index's search by distance; see
 * key/geometry/box_distance.c.
 */
static RqBox
reach_in_plane(const RqPredicate *predicate, int classes, const RqBox *box,
			   double radius)
{
	int doubtful = RQ_CURVED | (predicate->in_space ? RQ_NONPLANAR : 0) |
				   (predicate->buffers_first ? RQ_BOX_ONLY : 0);

	if (predicate->tests[0] != 0)
		return *box;
	if ((!rq_trust_boxes && (classes & doubtful)) ||
		!rq_is_usable_radius(radius))
		return RQ_EVERYWHERE;

	RqRect rect = rq_box_rect(box);

	rect = rq_rect_grow(
		rect, radius * predicate->reach * (1 + RQ_DISTANCE_SLACK) +
				  RQ_DISTANCE_SLACK * rq_rect_magnitude(&rect) + 0x1p-149);
	return rq_rect_magnitude(&rect) < FLT_MAX / 2 ? rq_rect_box(&rect)
												  : RQ_EVERYWHERE;
}

static RqBox
reach_of_rect(const RqQuestion *question, int classes, const RqRect *rect,
			  double angle)
{
	if ((classes & RQ_CURVED) && !rq_trust_boxes)
		return RQ_EVERYWHERE;
	return reach_on_sphere(rect,
						   angle + rq_box_slack(question, classes, RQ_LINEAR));
}

RqBox
rq_reach_of_query(RqCall *call, int side)
{
	const RqQuestion *question = &call->question;
	const RqValue *value = rq_call_query(call);
	int classes = value->operand.classes;

	if (classes == RQ_EMPTY && rq_is_usable_radius(question->radius))
		return corner_for_empties(question->predicate->is_equality, side);
	if (!(classes & RQ_BOXED))
		return RQ_EVERYWHERE;
	if (!question->on_sphere)
		return reach_in_plane(
			question->predicate,
			classes | (value->geometry.nonplanar ? RQ_NONPLANAR : 0),
			&value->geometry.cover, question->radius);
	if (question->relation == RQ_DWITHIN && !call->has_reach)
		return RQ_EVERYWHERE;
	return reach_of_rect(question, classes, &value->operand.extent,
						 question->reach.miss);
}

RqBox
rq_reach_of_entry(const RqQuestion *question, int classes, const RqBox *box)
{
	RqRect rect = rq_box_rect(box);

	return question->on_sphere
			   ? reach_of_rect(question, classes, &rect, 0)
			   : reach_in_plane(question->predicate, classes, box, 0);
}

RqBox
rq_reach_of_points(const RqQuestion *question, const RqRect *rect,
				   double radius)
{
	if (question->on_sphere)
		return reach_of_rect(question, RQ_POINT, rect,
							 question->relation == RQ_DWITHIN
								 ? rq_reach_of(question->surface, radius).miss
								 : 0);
	if (rq_rect_magnitude(rect) > FLT_MAX / 2)
		return RQ_EVERYWHERE;

	RqBox box = rq_rect_box(rect);

	return reach_in_plane(question->predicate, RQ_POINT, &box, radius);
}

/*
 * Two boxes in space may overlap inside the sphere, away from their values.
 * But each has a vertex, so those two are no further apart than the diagonals
 * together.  An angle is at most pi/2 times its chord.
 */
static RqBox
reach_of_box_in_space(const RqGeography *geography)
{
	RqBox3 box = rq_geography_box(geography);
	RqVector diagonal;

	if (geography->ignores_z)
		return RQ_EVERYWHERE;
	for (int axis = 0; axis < 3; axis++)
		diagonal.at[axis] = box.high[axis] - box.low[axis] + 4 * RQ_BOX3_SLACK;
	return reach_on_sphere(&geography->rect,
						   M_PI / 2 * sqrt(rq_dot(diagonal, diagonal)));
}

RqBox
rq_reach_of_overlap(Datum value, bool on_sphere, int side)
{
	RqGeography geography;
	RqGeometry *geometry = &geography.plane;

	geography.class = RQ_UNBOUNDED;
	if (!on_sphere)
		rq_datum_read_box(geometry, value);
	else if (!rq_datum_is_small(value))
		rq_geography_read_datum_header(&geography, value);
	if (on_sphere && geography.class == RQ_UNBOUNDED)
		rq_geography_read_datum(&geography, value);

	RqClass class = on_sphere ? geography.class : geometry->class;

	if (class == RQ_EMPTY)
		return corner_for_empties(false, side);
	if (!(class & RQ_BOXED))
		return RQ_EVERYWHERE;
	return on_sphere ? reach_of_box_in_space(&geography) : geometry->box;
}
