/*
 * simple.c
 *	  Proves that a geometry is valid and simple, with room to spare.
 */
#include "exact/simple.h"

#include "exact/position.h"
#include "geom/orient.h"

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

/* Sets the vertices before and after one of a ring. */
static void
find_corner(const RqPrepared *prepared, uint32_t vertex, RqPoint *corner)
{
	const RqPreparedPath *ring = rq_path_of(prepared, vertex);

	corner[0] =
		prepared->points[(vertex == ring->first ? ring->last : vertex) - 1];
	corner[1] = prepared->points[vertex];
	corner[2] =
		prepared->points[(vertex == ring->last ? ring->first : vertex) + 1];
}

static bool
is_left_of_corner(const RqPoint *corner, RqPoint point)
{
	bool of_first = rq_orient(corner[0], corner[1], point) > 0;
	bool of_second = rq_orient(corner[1], corner[2], point) > 0;

	return rq_orient(corner[0], corner[1], corner[2]) >= 0
			   ? of_first && of_second
			   : of_first || of_second;
}

static bool
lies_within(const RqPrepared *prepared, const RqPreparedPath *path,
			const RqRect *window)
{
	RqRect extent = rq_path_extent(prepared, path);

	return rq_rect_covers(window, &extent);
}

/* Does rq_is_sound_within() allow two edges to meet in this way? */
static bool
is_harmless(const RqPrepared *prepared, const uint32_t *edges, unsigned meeting,
			const RqRect *window)
{
	const RqPreparedPath *paths[] = {rq_path_of(prepared, edges[0]),
									 rq_path_of(prepared, edges[1])};
	int ends[] = {(meeting & RQ_END(1)) != 0, (meeting & RQ_END(3)) != 0};
	RqPoint corners[2][3];

	if (paths[0]->dimension < 2)
		return !(meeting & RQ_NEAR_MISS);
	if (meeting != (RQ_END(ends[0]) | RQ_END(2 + ends[1])) ||
		paths[0] == paths[1])
		return false;
	for (int i = 0; i < 2; i++)
		find_corner(prepared, edges[i] + ends[i], corners[i]);
	return rq_point_same(corners[0][1], corners[1][1]) &&
		   is_left_of_corner(corners[0], corners[1][0]) ==
			   is_left_of_corner(corners[0], corners[1][2]) &&
		   (paths[0]->shell != paths[1]->shell ||
			lies_within(prepared, paths[0], window) ||
			lies_within(prepared, paths[1], window));
}

/*
 * Does an edge keep apart from a later one?  Given a window, they may meet as
 * rq_is_sound_within() allows.
 */
static inline bool
keep_apart(const RqPrepared *prepared, const uint32_t *edges,
		   const RqRect *window, double tolerance)
{
	const RqPreparedPath *path = rq_path_of(prepared, edges[0]);
	const RqPoint *early = prepared->points + edges[0],
				  *late = prepared->points + edges[1];

	if ((edges[1] == edges[0] + 1 && joins_cleanly(early, late, tolerance)) ||
		(path->closed && edges[0] == path->first &&
		 edges[1] == path->last - 1 && joins_cleanly(late, early, tolerance)))
		return true;

	unsigned meeting = rq_edges_meet(early, late, tolerance);

	return meeting == 0 ||
		   (window != NULL && is_harmless(prepared, edges, meeting, window));
}

/*
 * Tests some edges of a group of eight against all later ones, with a single
 * search.  "members" has a bit for each.
 */
static bool
group_keeps_apart(const RqPrepared *prepared, uint32_t group, unsigned members,
				  const RqRect *window, RqEffort *effort)
{
	RqRect rects[RQ_FANOUT], around = RQ_VOID_RECT;

	for (unsigned rest = members; rest != 0; rest &= rest - 1)
	{
		int i = __builtin_ctz(rest);

		rects[i] = rq_edge_window(prepared, group + i, effort->tolerance);
		rq_rect_extend(&around, &rects[i]);
	}
	RQ_EACH_EDGE(found, prepared, &around, group + __builtin_ctz(members) + 1,
				 effort)
	{
		RqRect rect = rq_edge_window(prepared, found.edge, 0);

		rq_poll();
		for (unsigned rest = members; rest != 0; rest &= rest - 1)
		{
			uint32_t edges[] = {group + __builtin_ctz(rest), found.edge};

			if (edges[0] >= edges[1])
				break;
			if (rq_rect_meets(&rects[edges[0] - group], &rect) &&
				!keep_apart(prepared, edges, window, effort->tolerance))
				return false;
		}
	}
	return true;
}

bool
rq_is_sound_within(const RqPrepared *prepared, const RqRect *window,
				   RqEffort *effort)
{
	RqEdgeSearch search = {
		prepared, window != NULL ? window : &prepared->geometry.extent,
		effort,	  0,
		0,		  0,
		0};

	while (search.at < prepared->count && rq_search_groups(&search))
		if (!group_keeps_apart(prepared, search.group, search.pending, window,
							   effort))
			return false;
	return !effort->budget->ran_out;
}

/*
 * Like GEOS, this goes by the turn that the ring takes where it last rises to
 * its greatest height.  So the two agree about a ring that crosses itself, too.
 */
bool
rq_orient_ring(const RqPrepared *prepared, RqPreparedPath *ring,
			   double tolerance)
{
	const RqPoint *points = prepared->points;
	uint32_t top = ring->first;
	RqPoint corner[3];

	if (ring->is_oriented)
		return true;
	for (uint32_t i = ring->first + 1; i <= ring->last; i++)
	{
		rq_poll_at(i);
		if (points[i].y >= points[top].y && points[i].y > points[i - 1].y)
			top = i;
	}
	find_corner(prepared, top, corner);

	RqHand turn = rq_hand(corner[0], corner[1], corner[2], tolerance);

	ring->inside_left =
		(turn == RQ_LEFT_HAND) != rq_path_is_hole(prepared, ring);
	ring->is_oriented = (turn & RQ_EITHER_HAND) != 0;
	return ring->is_oriented;
}

bool
rq_is_nested_rightly(const RqPrepared *prepared, uint32_t ring,
					 RqEffort *effort)
{
	RqPreparedPath *path = &prepared->paths[ring];
	unsigned wanted =
		rq_path_is_hole(prepared, path) ? RQ_AT_INSIDE : RQ_AT_OUTSIDE;

	if (!path->is_nested)
		path->is_nested =
			prepared->npaths == 1 ||
			((rq_ring_position(prepared, ring, effort) & wanted) != 0 &&
			 !effort->budget->ran_out);
	return path->is_nested;
}

static bool
test_simplicity(RqPrepared *prepared)
{
	RqBudget budget = {BASE_STEPS + STEPS_A_VERTEX * (int64_t) prepared->count,
					   false};
	RqEffort effort = rq_effort(prepared, prepared, &budget);

	if (!rq_is_sound_within(prepared, NULL, &effort))
		return false;
	for (uint32_t i = 0; i < prepared->npaths; i++)
	{
		RqPreparedPath *path = &prepared->paths[i];

		if ((path->dimension == 2 &&
			 !(rq_orient_ring(prepared, path, effort.tolerance) &&
			   rq_is_nested_rightly(prepared, i, &effort))) ||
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
