/*
 * sphere.c
 *	  The rungs of a judgement on the sphere.
 */
#include "judge/sphere.h"

#include "reduce/arcs.h"
#include "sphere/measure.h"
#include "sphere/probe.h"

/* From a point, a value of no more bytes is measured without being prepared. */
#define MEASURED_BYTES 2048

/* The distance to a value of no more vertices is measured without its shape. */
#define MEASURED_VERTICES 4

/*
 * An angle of 0 proves ST_Covers only of a point, which is then in a polygon.
 */
static inline RqReach
reach_of(const RqTrial *trial)
{
	RqRelation relation = trial->question->relation;
	RqReach reach = trial->question->reach;

	if ((relation == RQ_CONTAINS || relation == RQ_WITHIN) &&
		trial->sides[relation == RQ_CONTAINS]->classes != RQ_POINT)
		reach.hit = RQ_NO_HIT;
	return reach;
}

static inline RqVerdict
tighten(RqTrial *trial, RqBounds bounds)
{
	trial->bounds = rq_tighter_bounds(trial->bounds, bounds);
	return rq_bounds_verdict(trial->bounds, reach_of(trial));
}

/* Returns PostGIS's own error in the angle between the sides. */
static inline double
slack_of(const RqTrial *trial)
{
	return trial->sides[0]->classes == RQ_POINT ||
				   trial->sides[1]->classes == RQ_POINT
			   ? RQ_POINT_SLACK
			   : RQ_EDGE_SLACK;
}

static inline double
least_cosine(const RqOperand *operand)
{
	return operand->value != NULL ? operand->value->cosine
								  : rq_least_cosine(&operand->extent);
}

/*
 * Returns a cap that holds a point of each geometry that an operand stands for.
 */
static inline RqCap
cap_of(const RqOperand *operand)
{
	return rq_operand_geometry(operand) != NULL
			   ? (RqCap){operand->value->geography.anchor, 0}
			   : rq_rect_cap(&operand->extent);
}

RqVerdict
rq_sphere_by_boxes(RqTrial *trial)
{
	RqQuestion *question = trial->question;
	const RqOperand *first = trial->sides[0];
	const RqOperand *second = trial->sides[1];
	if (!question->trusts_boxes &&
		((first->classes | second->classes) & RQ_CURVED))
		return RQ_UNDECIDED;

	double apart = rq_angle_of(rq_haversine_below(
		&second->extent, least_cosine(second), &first->extent));

	/* A wide value may fill little of its rectangle. */
	if (second->classes == RQ_CURVED && second->value != NULL)
		apart = fmax(apart, rq_box_gap(second->value->geography.hull,
									   rq_rect_box3(&first->extent)) -
								RQ_BOX3_SLACK);

	RqBounds bounds = {
		apart - rq_box_slack(question, first->classes, second->classes),
		INFINITY};

	if (bounds.low <= question->reach.miss && question->reach.miss > 0 &&
		rq_trial_is_sound(trial, 0) && rq_trial_is_sound(trial, 1) &&
		first->srid == second->srid)
	{
		RqCap caps[] = {cap_of(first), cap_of(second)};

		bounds.high = rq_angle_between(caps[0].centre, caps[1].centre) +
					  caps[0].radius + caps[1].radius + RQ_POINT_SLACK;
	}
	return tighten(trial, bounds);
}

/* Shapes say nothing of such sides. */
static inline bool
may_face_each_other(const RqTrial *trial)
{
	return slack_of(trial) == RQ_EDGE_SLACK &&
		   rq_may_face_each_other(&trial->sides[0]->extent,
								  &trial->sides[1]->extent);
}

/*
 * In a join of a table with itself, each row meets itself.  Two shapes would be
 * walked all along their outline in vain, and PostGIS stops at the first edge.
 */
static bool
look_the_same(const RqTrial *trial)
{
	RqBox boxes[] = {rq_rect_box(&trial->sides[0]->extent),
					 rq_rect_box(&trial->sides[1]->extent)};

	return boxes[0].xmin == boxes[1].xmin && boxes[0].xmax == boxes[1].xmax &&
		   boxes[0].ymin == boxes[1].ymin && boxes[0].ymax == boxes[1].ymax;
}

RqVerdict
rq_sphere_by_location(RqTrial *trial, int inner)
{
	const RqOperand *own = trial->sides[inner];

	if (!rq_may_have_shape(trial->sides[!inner]) ||
		!rq_trial_is_sound(trial, inner) ||
		rq_rect_covers(&own->extent, &trial->sides[!inner]->extent) ||
		look_the_same(trial) || may_face_each_other(trial))
		return RQ_UNDECIDED;

	const RqOperand *outer = trial->sides[!inner];
	const RqGeometry *geometry = rq_operand_geometry(outer);

	/* To find the nearest place on a long edge, a shape must halve it often. */
	if (trial->question->predicate == NULL && own->classes == RQ_POINT &&
		outer->classes == RQ_LINEAR && geometry != NULL &&
		geometry->vertices <= MEASURED_VERTICES && outer->srid == own->srid)
	{
		RqCap cap = rq_rect_cap(&own->extent);
		RqBounds bounds = rq_measure_from(cap.centre, &outer->value->geography);

		return tighten(trial, (RqBounds){bounds.low - cap.radius,
										 bounds.high + cap.radius});
	}

	RqShape *shape = rq_trial_shape(trial, !inner, RQ_TO_LOCATE);

	if (shape == NULL || shape->frame.srid != own->srid)
		return RQ_UNDECIDED;
	return tighten(trial, rq_probe_rect(shape, &own->extent, reach_of(trial),
										slack_of(trial)));
}

RqVerdict
rq_sphere_by_shapes(RqTrial *trial)
{
	RqShape *shapes[2];

	if (!rq_may_have_shape(trial->sides[0]) ||
		!rq_may_have_shape(trial->sides[1]) ||
		trial->question->reach.miss >= M_PI || look_the_same(trial) ||
		may_face_each_other(trial) || !rq_spend(&trial->budget, RQ_PAIR_STEPS))
		return RQ_UNDECIDED;
	for (int side = 0; side < 2; side++)
	{
		shapes[side] = rq_trial_shape(trial, side, RQ_TO_PAIR);
		if (shapes[side] == NULL)
			return RQ_UNDECIDED;
	}
	if (shapes[0]->frame.srid != shapes[1]->frame.srid)
		return RQ_UNDECIDED;
	return tighten(trial,
				   rq_probe_shape(shapes[0], shapes[1], reach_of(trial)));
}

/*
 * Returns a lower bound by two values' boxes in space, which are often closer
 * to them than an entry's rectangle.  Between edges, trusted boxes get no more
 * slack than GiST gives them.
 */
static double
gap_of_boxes(const RqTrial *trial)
{
	const RqQuestion *question = trial->question;
	double slack = question->trusts_boxes && slack_of(trial) == RQ_EDGE_SLACK
					   ? 0
					   : slack_of(trial);
	RqBox3 boxes[2];

	for (int side = 0; side < 2; side++)
	{
		const RqGeography *geography = &trial->sides[side]->value->geography;
		int class = trial->sides[side]->classes;

		if (!(class & RQ_BOXED) ||
			(class == RQ_CURVED && !question->trusts_boxes))
			return 0;
		boxes[side] =
			class == RQ_CURVED ? geography->hull : rq_geography_box(geography);
		slack +=
			class != RQ_POINT && !geography->box_is_stored ? RQ_BOX3_SLACK : 0;
	}
	return trial->sides[0]->srid == trial->sides[1]->srid
			   ? rq_box_gap(boxes[0], boxes[1]) - slack
			   : 0;
}

static RqBounds
measure_arcs(RqTrial *trial, RqValue *const *values)
{
	RqArcs sides[2];
	RqNearest nearest;

	for (int side = 0; side < 2; side++)
		sides[side] =
			(RqArcs){&values[side]->geography, rq_value_prepared(values[side])};
	rq_trial_fund(trial);
	return rq_measure_arcs(sides, reach_of(trial), &trial->budget, &nearest);
}

RqVerdict
rq_sphere_by_values(RqTrial *trial)
{
	const RqQuestion *question = trial->question;
	RqValue *const values[] = {trial->sides[0]->value, trial->sides[1]->value};
	bool is_one_pass =
		slack_of(trial) == RQ_POINT_SLACK &&
		RQ_MAX(values[0]->size, values[1]->size) <= MEASURED_BYTES;

	/* From a point, measuring a small value tells all that the boxes could. */
	if ((slack_of(trial) == RQ_EDGE_SLACK ||
		 ((trial->sides[0]->classes | trial->sides[1]->classes) & RQ_CURVED)) &&
		tighten(trial, (RqBounds){gap_of_boxes(trial), INFINITY}) == RQ_MISS)
		return RQ_MISS;

	/* A bound on a distance must cost far less than the distance itself. */
	if (trial->is_quick || (!is_one_pass && question->predicate == NULL))
		return RQ_UNDECIDED;
	for (int side = 1; side >= 0; side--)
	{
		if (!rq_value_fits_prepared(values[side]))
			return RQ_UNDECIDED;
		rq_value_read(values[side]);
		if (!rq_trial_is_sound(trial, side))
			return RQ_UNDECIDED;
	}

	int linear = trial->sides[0]->classes != RQ_LINEAR;
	const RqGeography *edges = &values[linear]->geography;
	const RqGeography *other = &values[!linear]->geography;

	if (edges->class != RQ_LINEAR || edges->plane.srid != other->plane.srid ||
		(question->relation != RQ_DWITHIN && reach_of(trial).hit == RQ_NO_HIT))
		return RQ_UNDECIDED;
	if (is_one_pass)
		return tighten(trial, rq_measure_from(other->anchor, edges));
	if (!rq_value_is_plain(values[0]) || !rq_value_is_plain(values[1]))
		return RQ_UNDECIDED;
	return tighten(trial, measure_arcs(trial, values));
}
