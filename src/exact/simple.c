/*
 * simple.c
 *	  Proves that a geometry is valid and simple, with room to spare.
 */
#include "exact/simple.h"

#include "exact/position.h"

/*
 * The test is a part of preparing a geometry, and is made once, so it has a
 * budget of its own.
 */
#define BASE_STEPS 16384
#define STEPS_A_VERTEX 256

/* Does edge "next" only join the edge before it, and not fold back on it? */
static inline bool
joins_cleanly(const RqPoint *before, const RqPoint *next, double tolerance)
{
	double onward = (before[1].x - before[0].x) * (next[1].x - next[0].x) +
					(before[1].y - before[0].y) * (next[1].y - next[0].y);

	return onward > 0 ||
		   rq_edges_meet(before, next, tolerance) == (RQ_END(1) | RQ_END(2));
}

static bool
keeps_apart(const RqPrepared *prepared, const RqPreparedPath *path,
			RqEffort *effort)
{
	const RqPoint *points = prepared->points;
	uint32_t final = path->last - 1;

	for (uint32_t edge = path->first; edge <= final; edge++)
	{
		RqRect window = rq_edge_window(prepared, edge, effort->tolerance);

		if (edge < final &&
			!joins_cleanly(points + edge, points + edge + 1, effort->tolerance))
			return false;
		RQ_EACH_EDGE(found, prepared, &window, edge + 2, effort)
		{
			uint32_t later = found.edge;

			if (path->closed && edge == path->first && later == final
					? !joins_cleanly(points + later, points + edge,
									 effort->tolerance)
					: rq_edges_meet(points + edge, points + later,
									effort->tolerance) != 0)
				return false;
		}
		rq_poll();
	}
	return true;
}

/*
 * Finds the side on which a ring has its polygon, from the turn that it takes
 * at its leftmost vertex.  Returns false if that is no clear turn.
 */
static bool
orient_ring(const RqPrepared *prepared, RqPreparedPath *ring, double tolerance)
{
	const RqPoint *points = prepared->points;
	uint32_t corner = ring->first;

	for (uint32_t i = ring->first + 1; i < ring->last; i++)
	{
		rq_poll_at(i);
		if (points[i].x < points[corner].x ||
			(points[i].x == points[corner].x && points[i].y < points[corner].y))
			corner = i;
	}

	RqHand turn =
		rq_hand(points[(corner == ring->first ? ring->last : corner) - 1],
				points[corner], points[corner + 1], tolerance);

	ring->inside_left =
		(turn == RQ_LEFT_HAND) != rq_path_is_hole(prepared, ring);
	return (turn & RQ_EITHER_HAND) != 0;
}

static bool
is_nested_rightly(const RqPrepared *prepared, uint32_t ring, RqEffort *effort)
{
	unsigned wanted = rq_path_is_hole(prepared, &prepared->paths[ring])
						  ? RQ_AT_INSIDE
						  : RQ_AT_OUTSIDE;

	return prepared->npaths == 1 ||
		   (rq_ring_position(prepared, ring, effort) & wanted) != 0;
}

static bool
test_simplicity(RqPrepared *prepared)
{
	RqBudget budget = {BASE_STEPS + STEPS_A_VERTEX * (int64_t) prepared->count,
					   false};
	RqEffort effort = rq_effort(prepared, prepared, &budget);

	for (uint32_t i = 0; i < prepared->npaths; i++)
	{
		RqPreparedPath *path = &prepared->paths[i];

		if (!keeps_apart(prepared, path, &effort) ||
			(path->dimension == 2 &&
			 !(orient_ring(prepared, path, effort.tolerance) &&
			   is_nested_rightly(prepared, i, &effort))) ||
			budget.ran_out)
			return false;
	}
	return true;
}

bool
rq_is_simple(RqPrepared *prepared)
{
	if (prepared->simplicity == RQ_UNTESTED)
		prepared->simplicity =
			prepared->geometry.dimension == 0 || test_simplicity(prepared)
				? RQ_SIMPLE
				: RQ_NOT_SIMPLE;
	return prepared->simplicity == RQ_SIMPLE;
}
