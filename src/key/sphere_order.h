/*
 * sphere_order.h
 *	  Gives entries their priorities by a distance on the globe.
 */
#ifndef RQ_KEY_SPHERE_ORDER_H
#define RQ_KEY_SPHERE_ORDER_H

#include "key/key.h"

#include "call/call.h"

/* Up to this haversine, three terms of a series give the angle within 0.1%. */
#define RQ_SERIES_HAVERSINE 0.2

/* An ORDER BY key. */
typedef struct RqSphereOrder
{
	/* The least length of a radian; or 0 if every row has the next priority. */
	double radius;
	double priority;
	int unbounded; /* rows of these classes have it in any case */
	RqRect origin; /* the query's rectangle, grown by the slack */
	double cosine; /* the least within that */
} RqSphereOrder;

/* This may read TOAST, so the caller holds no buffer lock. */
extern RqSphereOrder rq_sphere_order(RqCall *call);

/* Returns the priority of a rectangle, for an order that has a radius. */
static RQ_ALWAYS_INLINE double
rq_rect_priority(const RqSphereOrder *order, const RqRect *rect)
{
	double h = rq_haversine_below(&order->origin, order->cosine, rect);
	double square = 4 * h * (1 + h * (1.0 / 3 + h * (8.0 / 45)));

	if (h > RQ_SERIES_HAVERSINE)
		square = rq_angle_of(h) * rq_angle_of(h);
	return order->radius * order->radius * square;
}

/* Returns that of an entry, given that of its rectangle. */
static inline double
rq_entry_priority(const RqSphereOrder *order, int classes, double of_rect)
{
	if (!(classes & (RQ_BOXED | RQ_UNBOUNDED)))
		return RQ_PRIORITY_NULL;
	return (classes & order->unbounded) || order->radius == 0 ? order->priority
															  : of_rect;
}

/*
 * Returns a rectangle around all that PostGIS may find within an angle of a
 * query.
 */
extern RqRect rq_reach_around(const RqQuestion *question,
							  const RqGeography *query, double angle);

#endif
