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

/*
 * These are rungs 1 to 4, as in plane.h.  In a quick trial, the last compares
 * only the values' boxes, as GiST would have.
 */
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
