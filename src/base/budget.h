/*
 * budget.h
 *	  A limit on the work that one judgement may do.
 *
 * Work is counted in steps.  A step is about ten nanoseconds in the plane: a
 * test of eight rectangles, or the descent to one block.  On the sphere a step
 * needs trigonometry and takes some ten times as long, as does all of PostGIS's
 * work there.  judge/budget.h says how many steps a pair of operands gets.
 */
#ifndef RQ_BASE_BUDGET_H
#define RQ_BASE_BUDGET_H

#include "base/host.h"

typedef struct RqBudget
{
	int64_t left;
	bool ran_out; /* some work was refused */
} RqBudget;

/*
 * Preparing an operand is charged no more than this at a time, however long it
 * takes.  Later judgements repay the rest, as they do when PostGIS prepares an
 * argument.
 */
#define RQ_PREPARING_STEPS 64

/*
 * Pays for some work, or returns false if too little is left; the work must
 * then not be done.  It also checks for interrupts.
 */
static inline bool
rq_spend(RqBudget *budget, int64_t steps)
{
	rq_poll();
	if (__builtin_expect(steps > budget->left, 0))
	{
		budget->ran_out = true;
		return false;
	}
	budget->left -= steps;
	return true;
}

#endif
