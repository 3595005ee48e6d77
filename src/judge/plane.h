/*
 * plane.h
 *	  The rungs of a judgement in the plane.
 */
#ifndef RQ_JUDGE_PLANE_H
#define RQ_JUDGE_PLANE_H

#include "judge/trial.h"

/*
 * A box must be this far inside a rectangle, so that PostGIS's cross products
 * with the rectangle's sides do not underflow.
 */
#define RQ_RECTANGLE_MARGIN 1e-100

/*
 * PostGIS 3.3.2 stops measuring at an empty member of a collection, so nothing
 * then bounds its distance from above.
 */
static inline bool
rq_has_empty_member(const RqOperand *operand)
{
	const RqGeometry *geometry = rq_operand_geometry(operand);

	return geometry != NULL && geometry->has_empty_member;
}

/* Returns the verdict if side "inner" lies so to the other side. */
static inline RqVerdict
rq_verdict_of_side(RqRelation relation, int inner, RqSide side)
{
	if (side != RQ_INSIDE)
		return side == RQ_OUTSIDE ? RQ_MISS : RQ_UNDECIDED;
	return rq_relation_goes_by_member(relation) ||
				   relation == (inner == 0 ? RQ_WITHIN : RQ_CONTAINS)
			   ? RQ_HIT
			   : RQ_MISS;
}

/*
 * Locates one operand's extent in the other, by as much of that as is in memory
 * and ready.  The first must be sound.
 */
static inline RqSide
rq_plane_locate_at_once(const RqQuestion *question, const RqOperand *inner,
						const RqOperand *outer)
{
	const RqValue *value = outer->value;
	const RqRect *rect = &inner->extent;
	RqMemoryShape *shape;

	if (!rq_may_have_shape(outer) || (inner->classes & RQ_BOX_ONLY))
		return RQ_UNSURE;
	if (value != NULL && value->is_rectangle)
	{
		RqRect interior = rq_rect_grow(outer->extent, -RQ_RECTANGLE_MARGIN);

		return rect->xmin > interior.xmin && rect->xmax < interior.xmax &&
					   rect->ymin > interior.ymin &&
					   rect->ymax < interior.ymax && inner->srid == outer->srid
				   ? RQ_INSIDE
				   : RQ_UNSURE;
	}
	if (question->relation == RQ_DWITHIN)
		return RQ_UNSURE;
	if (outer->store != NULL)
		shape = outer->store->find(outer->store, outer->shape);
	else if (value->groups == NULL)
		shape = value->shape;
	else
		return inner->srid == outer->srid
				   ? rq_edge_groups_locate(value->groups, rect)
				   : RQ_UNSURE;
	return shape != NULL &&
				   rq_can_judge_by_frame(&shape->frame, question->relation) &&
				   shape->frame.srid == inner->srid
			   ? rq_locate_at_once(shape, rect)
			   : RQ_UNSURE;
}

/*
 * Rung 1, and those probes of rung 2 that need no budget and no page.  Most
 * pairs get no further, so this is inline and needs no trial.
 */
static inline RqVerdict
rq_plane_at_once(const RqQuestion *question, const RqOperand *first,
				 const RqOperand *second)
{
	bool sound[] = {rq_is_sound(question, first),
					rq_is_sound(question, second)};

	if (question->relation == RQ_DWITHIN && sound[0] && sound[1] &&
		first->srid == second->srid &&
		rq_rect_span(&first->extent, &second->extent) <= question->radius)
		return rq_has_empty_member(first) || rq_has_empty_member(second)
				   ? RQ_UNDECIDED
				   : RQ_HIT;

	RqSide side =
		sound[0] ? rq_plane_locate_at_once(question, first, second) : RQ_UNSURE;

	if (side != RQ_UNSURE)
		return rq_verdict_of_side(question->relation, 0, side);
	return sound[1] ? rq_verdict_of_side(
						  question->relation, 1,
						  rq_plane_locate_at_once(question, second, first))
					: RQ_UNDECIDED;
}

/* Rung 2: locates the extent of side "inner" in the other's shape. */
extern RqVerdict rq_plane_by_location(RqTrial *trial, int inner);

/* Rung 3. */
extern RqVerdict rq_plane_by_shapes(RqTrial *trial);

/* Rung 4. */
extern RqVerdict rq_plane_by_values(RqTrial *trial);

/* Sets a trial's bounds. */
extern void rq_plane_measure(RqTrial *trial);

#endif
