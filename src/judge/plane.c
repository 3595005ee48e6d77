/*
 * plane.c
 *	  The rungs of a judgement in the plane.
 */
#include "judge/plane.h"

#include "exact/point.h"
#include "judge/false_crossing.h"

/*
 * A point is tested in one pass over a value of up to so many bytes, unless
 * that has come so often before that it is worth preparing.
 */
#define ONE_PASS_BYTES 2048
#define ONE_PASS_TESTS 2

static bool
meets_empty_member(const RqTrial *trial)
{
	for (int side = 0; side < 2; side++)
	{
		const RqShape *shape = trial->shapes[side];

		if (rq_has_empty_member(trial->sides[side]) ||
			(shape != NULL && (shape->frame.flags & RQ_FRAME_EMPTY_MEMBER)))
			return true;
	}
	return false;
}

/* Withdraws a true verdict on ST_DWithin if PostGIS might get it wrong. */
static inline RqVerdict
as_postgis_measures(RqTrial *trial, RqVerdict verdict)
{
	return (verdict == RQ_HIT && meets_empty_member(trial)) ||
				   (verdict == RQ_MISS && rq_may_see_false_crossing(trial))
			   ? RQ_UNDECIDED
			   : verdict;
}

/* Judges ST_DWithin by locating a rectangle, and all that is in reach of it. */
static RqVerdict
locate_within(RqTrial *trial, RqShape *shape, const RqRect *rect)
{
	double radius = trial->question->radius;
	double size = rq_rect_magnitude(rect) + radius;
	RqRect around = rq_rect_grow(*rect, radius + RQ_DISTANCE_SLACK * size);
	RqSide side = rq_locate(shape, &around);

	if (side == RQ_OUTSIDE)
		return RQ_MISS;
	if (side == RQ_UNSURE && shape->frame.dimension == 2)
		side = rq_locate(shape, rect);
	return side == RQ_INSIDE ? RQ_HIT : RQ_UNDECIDED;
}

/*
 * This one probe settles most pairs, since usually no edge of the larger side
 * is near the smaller.
 */
RqVerdict
rq_plane_by_location(RqTrial *trial, int inner)
{
	RqRelation relation = trial->question->relation;
	const RqOperand *own = trial->sides[inner];
	const RqOperand *outer = trial->sides[!inner];
	const RqGeometry *geometry = rq_operand_geometry(own);

	if (!rq_may_have_shape(outer) || !rq_trial_is_sound(trial, inner) ||
		(geometry != NULL && geometry->stray_holes) ||
		rq_rect_covers(&own->extent, &outer->extent) ||
		(relation != RQ_DWITHIN && outer->value != NULL &&
		 outer->value->is_rectangle))
		return RQ_UNDECIDED;

	bool are_new;

	/* Groups that were there before have been tried already. */
	if (relation != RQ_DWITHIN && rq_trial_has_groups(trial, !inner, &are_new))
		return are_new ? rq_verdict_of_side(relation, inner,
											rq_plane_locate_at_once(
												trial->question, own, outer))
					   : RQ_UNDECIDED;

	RqShape *shape = rq_trial_shape(trial, !inner, RQ_TO_LOCATE);

	if (shape == NULL || shape->frame.srid != own->srid)
		return RQ_UNDECIDED;
	if (relation == RQ_DWITHIN)
		return as_postgis_measures(trial,
								   locate_within(trial, shape, &own->extent));
	return rq_verdict_of_side(relation, inner, rq_locate(shape, &own->extent));
}

/*
 * Can a side stand in a pair as a point somewhere in its box?  The pair's
 * tolerance then exceeds the box's size, so a distance holds for all of the
 * side.  That is of use only if the box is small beside the radius.
 */
static bool
passes_for_point(const RqTrial *trial, int side)
{
	const RqOperand *operand = trial->sides[side];
	const RqRect *extent = &operand->extent;

	return operand->classes == RQ_POINT ||
		   (operand->store == NULL && operand->value == NULL &&
			rq_trial_is_sound(trial, side) &&
			2 * RQ_MAX(extent->xmax - extent->xmin,
					   extent->ymax - extent->ymin) <
				trial->question->radius);
}

/*
 * Pairs the shapes of the two sides, or returns false.  Given room for it, one
 * side may be a point, and then becomes side 1 of the pair.
 */
static bool
make_pair(RqTrial *trial, RqPair *pair, RqShape *point)
{
	int second = point == NULL || passes_for_point(trial, 1) ||
				 !passes_for_point(trial, 0);
	const RqOperand *operand = trial->sides[second];
	bool is_point = point != NULL && passes_for_point(trial, second);

	if (!rq_may_have_shape(trial->sides[!second]) ||
		!(is_point || rq_may_have_shape(operand)) ||
		!rq_spend(&trial->budget, RQ_PAIR_STEPS))
		return false;

	RqShape *shapes[] = {
		NULL, is_point ? point : rq_trial_shape(trial, second, RQ_TO_PAIR)};

	if (shapes[1] != NULL)
		shapes[0] = rq_trial_shape(trial, !second, RQ_TO_PAIR);
	if (shapes[0] == NULL)
		return false;
	if (is_point)
	{
		rq_point_shape(point, &operand->extent);
		point->frame.srid = operand->srid;
		point->partner = shapes[0];
	}
	if (shapes[0]->frame.srid != shapes[1]->frame.srid)
		return false;
	rq_pair_init(pair, shapes[0], shapes[1]);
	return true;
}

RqVerdict
rq_plane_by_shapes(RqTrial *trial)
{
	const RqQuestion *question = trial->question;
	RqShape point;
	RqPair pair;

	/*
	 * For any other relation, locating a point has told all that can be told.
	 */
	if (!make_pair(trial, &pair,
				   question->relation == RQ_DWITHIN ? &point : NULL))
		return RQ_UNDECIDED;
	switch (question->relation)
	{
		case RQ_INTERSECTS:
			return rq_relate_intersects(&pair);
		case RQ_CONTAINS:
			return rq_relate_contains(&pair, 0);
		case RQ_WITHIN:
			return rq_relate_contains(&pair, 1);
		case RQ_TOUCHES:
			return rq_relate_touches(&pair);
		case RQ_CROSSES:
			return rq_relate_crosses(&pair);
		case RQ_DWITHIN:
			return as_postgis_measures(
				trial, rq_distance_within(&pair, question->radius));
		case RQ_OPAQUE:
			break;
	}
	return RQ_UNDECIDED;
}

void
rq_plane_measure(RqTrial *trial)
{
	RqShape point;
	RqPair pair;

	if (!make_pair(trial, &pair, &point))
		return;
	trial->bounds = rq_distance_bounds(&pair);
	if (trial->bounds.low > 0 && rq_may_see_false_crossing(trial))
		trial->bounds.low = 0;
	if (meets_empty_member(trial))
		trial->bounds.high = INFINITY;
}

/* Tries to judge a point and a small value, with nothing prepared. */
static RqVerdict
judge_in_one_pass(const RqQuestion *question, RqValue *const *values)
{
	for (int side = 0; side < 2; side++)
	{
		const RqValue *other = values[!side];

		if (values[side]->operand.classes == RQ_POINT && other->data != NULL &&
			(other->operand.classes & RQ_BOXED) &&
			other->size <= ONE_PASS_BYTES &&
			other->exact_tests <= ONE_PASS_TESTS)
			return rq_exact_judge_point(
				question->predicate->exact, &values[side]->geometry,
				side ^ question->side, &other->geometry, question->radius);
	}
	return RQ_UNDECIDED;
}

RqVerdict
rq_plane_by_values(RqTrial *trial)
{
	const RqQuestion *question = trial->question;
	RqValue *const values[] = {trial->sides[0]->value, trial->sides[1]->value};
	RqExactTest test = question->predicate->exact;
	RqVerdict verdict = judge_in_one_pass(question, values);

	if (verdict != RQ_UNDECIDED)
		return verdict;
	if (!question->boxes_pass && rq_boxes_fail(question, values[0], values[1]))
		return RQ_MISS;

	/*
	 * A row that is too large for the cache would be read anew each time, where
	 * PostGIS keeps one that comes twice running.  The query is kept whatever
	 * its size, and PostGIS would need more memory for it than we do.
	 */
	if (values[0]->size > values[0]->memory)
		return RQ_UNDECIDED;
	for (int side = 1; side >= 0; side--)
	{
		rq_value_read(values[side]);
		if (!rq_exact_takes(test, &values[side]->geometry))
			return RQ_UNDECIDED;
	}
	rq_trial_fund(trial);
	verdict = rq_exact_judge(test, rq_value_prepared(values[question->side]),
							 rq_value_prepared(values[!question->side]),
							 question->radius, &trial->budget);
	return test == RQ_TEST_DWITHIN ? as_postgis_measures(trial, verdict)
								   : verdict;
}
