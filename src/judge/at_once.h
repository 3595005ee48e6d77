/*
 * at_once.h
 *	  The first steps of a judgement, which need no budget and no page.
 *
 * Most pairs get no further, and take a few nanoseconds.  So these functions
 * are inlined into the loop over an index's entries, where much of them falls
 * away.
 */
#ifndef RQ_JUDGE_AT_ONCE_H
#define RQ_JUDGE_AT_ONCE_H

#include "judge/operand.h"
#include "judge/question.h"

/*
 * Does an operand consist of sound points, lines or polygons that lie within
 * its extent?  Only then does the place of that tell anything.
 */
static inline bool
rq_is_sound(const RqQuestion *question, const RqOperand *operand)
{
	const RqGeometry *geometry = rq_operand_geometry(operand);

	if (geometry == NULL || question->on_sphere)
		return (operand->classes & ~RQ_DECIDABLE) == 0;
	return rq_can_judge_by(geometry, question->relation);
}

/* Does PostGIS answer false on seeing the two values' boxes? */
static inline bool
rq_boxes_fail(const RqQuestion *question, const RqValue *first,
			  const RqValue *second)
{
	RqFilter filter = RQ_OPEN_FILTER;

	if (!rq_predicate_tests_boxes(question->predicate) ||
		!(first->operand.classes & RQ_BOXED) ||
		!(second->operand.classes & RQ_BOXED) ||
		first->operand.srid != second->operand.srid)
		return false;
	rq_filter_require(&filter, question->predicate->tests[question->side],
					  &second->geometry.box);
	return !rq_filter_passes(&filter, &first->geometry.box);
}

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

/* Returns an upper bound on PostGIS's distance in the plane, by the extents. */
static RQ_ALWAYS_INLINE double
rq_plane_span(const RqQuestion *question, const RqOperand *first,
			  const RqOperand *second)
{
	return rq_is_sound(question, first) && rq_is_sound(question, second) &&
				   first->srid == second->srid && !rq_has_empty_member(first) &&
				   !rq_has_empty_member(second)
			   ? rq_rect_span(&first->extent, &second->extent)
			   : INFINITY;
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
 * and ready.
 */
static RQ_ALWAYS_INLINE RqSide
rq_plane_locate_at_once(const RqQuestion *question, const RqOperand *inner,
						const RqOperand *outer)
{
	const RqValue *value = outer->value;
	const RqRect *rect = &inner->extent;
	RqMemoryShape *shape;

	if (!rq_may_have_shape(outer) || (inner->classes & ~RQ_DECIDABLE) ||
		!rq_is_sound(question, inner))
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
	else if (value == NULL)
		return RQ_UNSURE;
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
 * Rung 1, and those probes of rung 2 that need no budget and no page.
 */
static RQ_ALWAYS_INLINE RqVerdict
rq_plane_at_once(const RqQuestion *question, const RqOperand *first,
				 const RqOperand *second)
{
	if (question->relation == RQ_DWITHIN &&
		rq_plane_span(question, first, second) <= question->radius)
		return RQ_HIT;

	RqSide side = rq_plane_locate_at_once(question, first, second);

	if (side != RQ_UNSURE)
		return rq_verdict_of_side(question->relation, 0, side);
	return rq_verdict_of_side(question->relation, 1,
							  rq_plane_locate_at_once(question, second, first));
}

/*
 * Judges ST_DWithin between a point's box and another's value.
 */
static RQ_ALWAYS_INLINE RqVerdict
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

#endif
