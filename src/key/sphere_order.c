/*
 * sphere_order.c
 *	  Gives entries their priorities by a distance on the globe.
 */
#include "key/sphere_order.h"

#include "judge/sphere.h"

RqRect
rq_reach_around(const RqQuestion *question, const RqGeography *query,
				double angle)
{
	if (query->class == RQ_CURVED && !question->trusts_boxes)
		return RQ_WORLD;
	return rq_sphere_grow(
		&query->rect, angle + rq_box_slack(question, query->class, RQ_LINEAR));
}

/* The distance to an empty value is NULL. */
RqSphereOrder
rq_sphere_order(RqCall *call)
{
	const RqGeography *query =
		call->isnull ? NULL : &rq_call_query(call)->geography;
	RqSphereOrder order = {
		.radius = query != NULL ? rq_call_scale(call).low : 0,
		.priority = query == NULL || query->class == RQ_EMPTY
						? RQ_PRIORITY_NULL
						: RQ_PRIORITY_UNKNOWN,
		.unbounded =
			RQ_UNBOUNDED | (call->question.trusts_boxes ? 0 : RQ_CURVED)};

	if (query != NULL && order.radius > 0)
	{
		order.origin = rq_reach_around(&call->question, query, RQ_CORNER_ANGLE);
		order.cosine = rq_least_cosine(&order.origin);
	}
	return order;
}
