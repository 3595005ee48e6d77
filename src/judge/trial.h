/*
 * trial.h
 *	  The state of one judgement: its budget, and the shapes that it has open.
 *
 * The two operands are its "sides", numbered 0 and 1.  Between rq_trial_shape()
 * and rq_trial_end(), a page of a stored shape may be locked.
 */
#ifndef RQ_JUDGE_TRIAL_H
#define RQ_JUDGE_TRIAL_H

#include "judge/at_once.h"
#include "shape/distance.h"

typedef struct RqTrial
{
	RqQuestion *question;
	const RqOperand *sides[2];
	RqBounds bounds; /* on the distance, as far as the rungs have found any */

	RqBudget budget;
	bool is_quick;
	bool spares_pages;
	bool has_tried;		  /* some rung has looked at edges */
	int64_t funds;		  /* all the steps that it has been given */
	uint32_t vertices[2]; /* as far as they are known */
	bool has_demanded[2]; /* the side's value has counted this judgement */

	/* For each side: whether its shape was opened, and then if it is of use. */
	bool opened[2];
	RqShape *shapes[2];
	RqShape room[2];
} RqTrial;

/* What a rung wants a shape for. */
typedef enum RqShapeUse
{
	RQ_TO_LOCATE, /* a box in it */
	RQ_TO_PAIR
} RqShapeUse;

static inline void
rq_trial_begin(RqTrial *trial, RqQuestion *question, const RqOperand *first,
			   const RqOperand *second, bool is_quick)
{
	trial->question = question;
	trial->is_quick = is_quick;
	trial->has_tried = trial->spares_pages = false;
	trial->funds = is_quick ? RQ_QUICK_STEPS : RQ_CALL_STEPS;
	trial->budget = (RqBudget){trial->funds, false};
	trial->vertices[0] = trial->vertices[1] = 1;
	trial->sides[0] = first;
	trial->sides[1] = second;
	trial->bounds = RQ_NO_BOUNDS;
	trial->has_demanded[0] = trial->has_demanded[1] = false;
	trial->opened[0] = trial->opened[1] = false;
	trial->shapes[0] = trial->shapes[1] = NULL;
}

/*
 * Raises the budget of a trial that is not quick to what PostGIS would need, by
 * what is now known of the sides.  Opening a shape does this.
 */
extern void rq_trial_fund(RqTrial *trial);

/*
 * Reads a side's value if it is unread, that pays, and the budget allows.  No
 * shape may be open yet.
 */
extern void rq_trial_read(RqTrial *trial, int side);

/*
 * Returns a side's shape, open.  That is its stored one, or else that of its
 * value, which is made once it has been earned.  Returns NULL if there is none
 * that the question can be judged by.
 */
extern RqShape *rq_trial_shape(RqTrial *trial, int side, RqShapeUse use);

/*
 * Returns whether a side has edge groups or may yet get them, in which case it
 * needs no shape to locate boxes in.  Sets *are_new if it has just made them.
 */
extern bool rq_trial_has_groups(RqTrial *trial, int side, bool *are_new);

/* Closes the shapes, and returns false if the findings must be discarded. */
static inline bool
rq_trial_end(RqTrial *trial)
{
	bool sound = true;

	for (int side = 0; side < 2; side++)
	{
		RqShapeStore *store = trial->sides[side]->store;

		if (store != NULL && trial->opened[side])
			sound &= store->close(store, &trial->room[side]);
	}
	return sound;
}

static inline bool
rq_trial_is_sound(const RqTrial *trial, int side)
{
	return rq_is_sound(trial->question, trial->sides[side]);
}

#endif
