/*
 * sphere.h
 *	  The rungs of a judgement on the sphere.
 *
 * Every predicate there is a question of the angle between the operands.  Each
 * rung tightens the trial's bounds on that, and gives the verdict so far.
 */
#ifndef RQ_JUDGE_SPHERE_H
#define RQ_JUDGE_SPHERE_H

#include "judge/trial.h"

/* Judges ST_DWithin between a point's box and another's value, with no trial.
 */
static inline RqVerdict
rq_sphere_at_once(RqQuestion *question, const RqOperand *point,
				  const RqOperand *centre)
{
	if (question->relation != RQ_DWITHIN || centre->classes != RQ_POINT ||
		centre->value == NULL || point->classes != RQ_POINT ||
		point->is_group || point->srid != centre->srid)
		return RQ_UNDECIDED;

	RqPoint anchor = centre->value->geography.anchor;

	if (!question->has_circle ||
		!rq_point_same(anchor, question->circle.centre))
		rq_circle_init(&question->circle, anchor, question->surface,
					   question->radius, question->reach);
	question->has_circle = true;
	return rq_circle_judge(&question->circle,
						   (RqPoint){point->extent.xmin, point->extent.ymin});
}

/* These are rungs 1 to 4, as in plane.h. */
extern RqVerdict rq_sphere_by_boxes(RqTrial *trial);
extern RqVerdict rq_sphere_by_location(RqTrial *trial, int inner);
extern RqVerdict rq_sphere_by_shapes(RqTrial *trial);
extern RqVerdict rq_sphere_by_values(RqTrial *trial);

/*
 * Returns the angle by which PostGIS may measure less than the boxes of two
 * operands of these classes are apart.  A question that trusts boxes ignores
 * its error between edges.
 */
static inline double
rq_box_slack(const RqQuestion *question, int first, int second)
{
	return question->trusts_boxes || first == RQ_POINT || second == RQ_POINT
			   ? RQ_POINT_SLACK
			   : RQ_EDGE_SLACK;
}

#endif
