/*
 * trial.c
 *	  Funds a judgement, and prepares its operands as they earn it.
 */
#include "judge/trial.h"

/*
 * A value gets its shape when this many judgements could have used that.
 * Making it costs about what PostGIS spends on its second call with the same
 * argument, which is when it prepares that.  A single call is cheaper.
 */
#define DEMAND_FOR_SHAPE 2

/* With no more vertices, a shape costs less than fetching one row. */
#define CHEAP_SHAPE_VERTICES 512

/*
 * The most edges that a block of a value's shape may have when a search comes
 * to it.  A pair compares each with those of other blocks, and on the sphere
 * each takes trigonometry.  A small shape stays whole even in a pair.
 */
#define LOCATED_EDGES 200
#define PAIRED_EDGES 32
#define SPHERE_EDGES 16
#define SMALL_SHAPE_VERTICES 64

/* A shape costs about so many times as much for a vertex as a distance. */
#define SMALLER_SIDE_RATIO 8

/* A value with a stored shape usually has at least so many vertices. */
#define STORED_VERTICES 32

void
rq_trial_fund(RqTrial *trial)
{
	if (trial->is_quick)
		return;
	for (int side = 0; side < 2; side++)
	{
		const RqGeometry *geometry = rq_operand_geometry(trial->sides[side]);

		if (geometry != NULL)
			trial->vertices[side] = geometry->vertices;
	}

	int64_t steps = rq_postgis_steps(trial->vertices[0], trial->vertices[1],
									 trial->question->relation == RQ_DWITHIN ||
										 trial->question->on_sphere);

	trial->budget.left += steps - trial->funds;
	trial->funds = steps;
}

/* Counts a judgement's demand for a side's edges, and says if that suffices. */
static inline bool
is_in_demand(RqTrial *trial, int side)
{
	RqValue *value = trial->sides[side]->value;

	value->demand += !trial->has_demanded[side];
	trial->has_demanded[side] = true;
	return value->demand >= DEMAND_FOR_SHAPE ||
		   (side == 1 && trial->question->expects_more);
}

/*
 * For a lone small row it does not pay to fetch a value: PostGIS
 * tests the pair sooner than we could fetch it and make its shape.
 */
void
rq_trial_read(RqTrial *trial, int side)
{
	RqValue *value = trial->sides[side]->value;
	const RqOperand *other = trial->sides[!side];

	if (value == NULL || value->is_read || trial->sides[side]->store != NULL ||
		other->is_group)
		return;
	if (other->store == NULL &&
		(!rq_trial_is_sound(trial, !side) || !is_in_demand(trial, side)))
		return;
	if (!rq_spend(&trial->budget, RQ_PREPARING_STEPS))
		return;
	rq_value_read(value);
}

/*
 * A stored shape does not say how many vertices its value has.  But its edges
 * span its width and its height, and have at most 2^14 units on average.
 */
static uint32_t
least_vertices(const RqFrame *frame)
{
	return STORED_VERTICES +
		   (((uint32_t) frame->far.x + (uint32_t) frame->far.y) >>
			RQ_SHAPE_PRECISION);
}

static RqShape *
open_stored(RqTrial *trial, int side)
{
	const RqOperand *operand = trial->sides[side];
	RqShape *shape = &trial->room[side];

	if (trial->opened[!side])
		rq_shape_close(&trial->room[!side]);
	trial->opened[side] = true;
	if (!operand->store->open(operand->store, operand->shape, shape) ||
		!rq_can_judge_by_frame(&shape->frame, trial->question->relation))
		return NULL;
	shape->budget = &trial->budget;
	trial->vertices[side] = least_vertices(&shape->frame);
	rq_trial_fund(trial);
	return shape;
}

/* Says whether it is time to make a side's shape, or its edge groups. */
static bool
earns_shape(RqTrial *trial, int side, RqShapeUse use)
{
	RqValue *value = trial->sides[side]->value;
	const RqOperand *other = trial->sides[!side];

	if (other->is_group || !rq_spend(&trial->budget, RQ_PREPARING_STEPS))
		return false;

	/*
	 * A row that has a stored shape is large, so PostGIS would take long.  Only
	 * its search for a point within a radius may end at once.
	 */
	if (other->store != NULL && use == RQ_TO_PAIR)
		return trial->question->relation != RQ_DWITHIN ||
			   trial->question->predicate == NULL ||
			   value->geometry.vertices <=
				   CHEAP_SHAPE_VERTICES +
					   SMALLER_SIDE_RATIO * trial->vertices[!side] ||
			   is_in_demand(trial, side);

	/* For a distance, PostGIS would read all of the second side each time. */
	if (use == RQ_TO_PAIR)
		return trial->question->predicate == NULL &&
			   (side == 1 ? is_in_demand(trial, side)
						  : value->geometry.vertices <=
								trial->vertices[1] / SMALLER_SIDE_RATIO);
	return is_in_demand(trial, side) ||
		   (other->classes == RQ_POINT && !value->on_sphere &&
			trial->question->relation != RQ_DWITHIN &&
			value->geometry.vertices <= CHEAP_SHAPE_VERTICES);
}

bool
rq_trial_has_groups(RqTrial *trial, int side, bool *are_new)
{
	RqValue *value = trial->sides[side]->value;

	*are_new = false;
	if (value == NULL || !value->is_read || trial->sides[side]->store != NULL)
		return false;
	if (!value->tried_groups)
	{
		if (!earns_shape(trial, side, RQ_TO_LOCATE))
			return true;
		rq_value_make_groups(value);
		*are_new = true;
	}
	trial->has_tried |= value->groups != NULL;
	return value->groups != NULL;
}

static RqShape *
open_made(RqTrial *trial, int side, RqShapeUse use)
{
	RqValue *value = trial->sides[side]->value;

	if (value == NULL || !value->is_read || !rq_trial_is_sound(trial, side))
		return NULL;

	/* A large shape takes long to make, and so does its first split. */
	if (trial->opened[!side] && value->geometry.vertices > SMALL_SHAPE_VERTICES)
		rq_shape_close(&trial->room[!side]);
	if (!value->tried_shape && earns_shape(trial, side, use))
		rq_value_make_shape(value);
	if (value->shape == NULL)
		return NULL;

	size_t edges =
		value->on_sphere ? SPHERE_EDGES
		: use == RQ_TO_PAIR && value->geometry.vertices > SMALL_SHAPE_VERTICES
			? PAIRED_EDGES
			: LOCATED_EDGES;

	trial->opened[side] = true;
	rq_trial_fund(trial);
	rq_memory_shape_open(&trial->room[side], value->shape, NULL, edges,
						 &trial->budget);
	return &trial->room[side];
}

RqShape *
rq_trial_shape(RqTrial *trial, int side, RqShapeUse use)
{
	if (trial->sides[side]->store == NULL)
		trial->shapes[side] = open_made(trial, side, use);
	else if (trial->spares_pages)
		trial->budget.ran_out = true;
	else if (!trial->opened[side])
		trial->shapes[side] = open_stored(trial, side);
	trial->has_tried |= trial->opened[side];
	if (trial->opened[0] && trial->opened[1])
	{
		trial->room[0].partner = &trial->room[1];
		trial->room[1].partner = &trial->room[0];
	}
	return trial->shapes[side];
}
