/*
 * question.h
 *	  What is asked of two operands.
 */
#ifndef RQ_JUDGE_QUESTION_H
#define RQ_JUDGE_QUESTION_H

#include "judge/budget.h"
#include "judge/predicate.h"
#include "sphere/radius.h"

/*
 * One of these serves all the pairs of one call in a statement.  It starts as
 * rq_question() or rq_distance_question() makes it.
 */
typedef struct RqQuestion
{
	const RqPredicate *predicate; /* NULL if a distance is asked for */
	int side;			 /* which of its arguments the first operand is */
	RqRelation relation; /* of the first operand to the second */
	bool on_sphere;

	/* The owner may change these between judgements. */
	double radius;
	bool spares_pages; /* a quick judgement opens no shape, and takes no sine */
	bool expects_more; /* the second operand is about to be judged again */
	bool boxes_pass;   /* an index has tested the boxes of nearly all pairs */
	bool trusts_boxes; /* as the setting rqtree.trust_boxes */

	/* On the sphere it sets these too, through rq_question_set_reach(). */
	RqSpheroid surface;
	RqReach reach;

	/* The points within the radius of the last point that was an operand. */
	bool has_circle;
	RqCircle circle;

	RqBackoff by_shapes, by_values;
} RqQuestion;

static inline RqQuestion
rq_question(const RqPredicate *predicate, int side)
{
	return (RqQuestion){.predicate = predicate,
						.side = side,
						.relation = predicate->relations[side],
						.on_sphere = predicate->on_sphere};
}

static inline RqQuestion
rq_distance_question(bool on_sphere)
{
	return (RqQuestion){.relation = RQ_DWITHIN, .on_sphere = on_sphere};
}

/*
 * PostGIS raises its own error for a bad radius, and some of its functions take
 * an empty geometry to be FLT_MAX away.
 */
static inline bool
rq_is_usable_radius(double radius)
{
	return radius >= 0 && radius < FLT_MAX;
}

/* Sets the angles that stand for the question's radius on a surface. */
static inline void
rq_question_set_reach(RqQuestion *question, RqSpheroid surface, RqReach reach)
{
	question->surface = surface;
	question->reach = reach;
	question->has_circle = false;
}

#endif
