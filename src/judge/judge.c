/*
 * judge.c
 *	  The ladder of evidence, which is the same in the plane and on the sphere.
 */
#include "judge/judge.h"

#include "judge/plane.h"
#include "judge/sphere.h"
#include "sphere/probe.h"

static inline RqVerdict
by_location(RqTrial *trial, int inner)
{
	return trial->question->on_sphere ? rq_sphere_by_location(trial, inner)
									  : rq_plane_by_location(trial, inner);
}

static inline bool
is_unread(const RqOperand *operand)
{
	return operand->value != NULL && !operand->value->is_read;
}

static inline double
half_perimeter(const RqRect *rect)
{
	return rect->xmax - rect->xmin + rect->ymax - rect->ymin;
}

/* Climbs rungs 2 and 3. */
static inline RqVerdict
by_edges(RqTrial *trial)
{
	int smaller = half_perimeter(&trial->sides[1]->extent) <
				  half_perimeter(&trial->sides[0]->extent);
	RqVerdict verdict = by_location(trial, smaller);

	if (verdict == RQ_UNDECIDED)
		verdict = by_location(trial, !smaller);
	if (verdict != RQ_UNDECIDED || trial->sides[0]->is_group ||
		trial->sides[1]->is_group)
		return verdict;
	return trial->question->on_sphere ? rq_sphere_by_shapes(trial)
									  : rq_plane_by_shapes(trial);
}

/*
 * Reads the values that are worth it.  Returns false if
 * nothing can be said of them.
 */
static bool
read_values(RqTrial *trial)
{
	for (int side = 0; side < 2; side++)
	{
		rq_trial_read(trial, side);
		if (!(trial->sides[side]->classes & RQ_BOXED))
			return false;
	}
	return !trial->budget.ran_out;
}

/* A trial takes much of the stack, so this is a function of its own. */
static __attribute__((noinline)) RqVerdict
hold_trial(RqQuestion *question, const RqOperand *first,
		   const RqOperand *second, bool *postponed)
{
	RqVerdict verdict = RQ_UNDECIDED;
	RqTrial trial;

	rq_trial_begin(&trial, question, first, second,
				   postponed != NULL ||
					   rq_is_backing_off(&question->by_shapes));

	trial.spares_pages = postponed != NULL && question->spares_pages;

	bool had_unread = is_unread(first) || is_unread(second);

	if (!had_unread || read_values(&trial))
	{
		if (question->on_sphere)
			verdict = rq_sphere_by_boxes(&trial);
		else if (had_unread)
			verdict = rq_plane_at_once(question, first, second);
		if (verdict == RQ_UNDECIDED)
			verdict = by_edges(&trial);
	}
	if (!rq_trial_end(&trial))
		verdict = RQ_UNDECIDED;
	if (postponed != NULL)
		*postponed = verdict == RQ_UNDECIDED && trial.budget.ran_out;
	else if (!first->is_group && !second->is_group &&
			 (trial.has_tried || trial.budget.ran_out))
		rq_backoff_count(&question->by_shapes, verdict != RQ_UNDECIDED);
	return verdict;
}

/*
 * In the plane, might a trial find more by an operand's edges?  Sets *is_futile
 * if they have been tried already, or are passed over while backing off.
 */
static inline bool
edges_help(const RqQuestion *question, const RqOperand *operand,
		   const RqOperand *other, bool *is_futile)
{
	const RqValue *value = operand->value;

	if (operand->store != NULL || !rq_may_have_shape(operand))
		return operand->store != NULL;
	if (value->shape != NULL || !rq_is_backing_off(&question->by_shapes))
	{
		if (question->relation == RQ_DWITHIN || other->store != NULL)
			return true;
		if (value->groups == NULL)
			return !value->is_rectangle;
	}
	*is_futile = !other->is_group;
	return false;
}

RqVerdict
rq_judge_further(RqQuestion *question, const RqOperand *first,
				 const RqOperand *second, bool *postponed)
{
	bool is_futile = false;

	if (!(first->classes & RQ_BOXED) || !(second->classes & RQ_BOXED))
		return RQ_UNDECIDED;
	if (question->on_sphere && postponed != NULL && question->spares_pages &&
		!first->is_group)
	{
		*postponed = true;
		return RQ_UNDECIDED;
	}
	if (question->on_sphere ||
		edges_help(question, first, second, &is_futile) ||
		edges_help(question, second, first, &is_futile))
		return hold_trial(question, first, second, postponed);
	if (is_futile)
		rq_backoff_count(&question->by_shapes, false);
	return RQ_UNDECIDED;
}

RqVerdict
rq_judge_values(RqQuestion *question, RqValue *first, RqValue *second)
{
	bool is_backing_off = rq_is_backing_off(&question->by_values);
	RqVerdict verdict = RQ_UNDECIDED;
	RqTrial trial;

	if (!question->on_sphere && question->predicate->exact == RQ_TEST_NONE)
		return RQ_UNDECIDED;
	if (!is_backing_off || question->on_sphere)
	{
		first->exact_tests++;
		second->exact_tests++;
		rq_trial_begin(&trial, question, &first->operand, &second->operand,
					   is_backing_off);
		verdict = question->on_sphere ? rq_sphere_by_values(&trial)
									  : rq_plane_by_values(&trial);
	}
	rq_backoff_count(&question->by_values, verdict != RQ_UNDECIDED);
	return verdict;
}

static __attribute__((noinline)) RqBounds
measure_by_trial(RqQuestion *question, const RqOperand *first,
				 const RqOperand *second)
{
	RqTrial trial;

	rq_trial_begin(&trial, question, first, second, false);
	if ((first->value == NULL || !question->on_sphere) && !read_values(&trial))
		return RQ_NO_BOUNDS;
	if (question->on_sphere)
	{
		question->reach = RQ_ANY_REACH;
		if (first->value != NULL && second->value != NULL)
			(void) rq_sphere_by_values(&trial);
		else
		{
			(void) rq_sphere_by_boxes(&trial);
			(void) by_edges(&trial);
		}
	}
	else
		rq_plane_measure(&trial);
	return rq_trial_end(&trial) ? trial.bounds : RQ_NO_BOUNDS;
}

RqBounds
rq_measure(RqQuestion *question, const RqOperand *first,
		   const RqOperand *second)
{
	if (question->on_sphere || first->store != NULL || second->store != NULL ||
		rq_is_dear_to_measure(second))
		return measure_by_trial(question, first, second);
	return (RqBounds){0, rq_plane_span(question, first, second)};
}
