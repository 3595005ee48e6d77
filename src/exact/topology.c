/*
 * topology.c
 *	  Finds how two well-formed geometries lie to each other.
 *
 * A path can pass from inside the other geometry to outside, or onto its paths,
 * only at a node: a point where the two cross or touch.  So it is enough to see
 * where each path leads from each node, and to locate one vertex of each path
 * that has no node.  The nodes need no sorting, and a crossing point is never
 * computed.
 *
 *            after
 *              |   . q       The other path comes from "before" and goes on to
 *      inside  | .           "after", with its polygon on the left.  The edge
 *   before-----+ node        from the node to q therefore leads outside.
 *
 * That holds for valid and simple geometries.  For others, GEOS's algorithms
 * agree only if the paths stay apart, and all lie on one side.
 */
#include "exact/topology.h"

#include "exact/position.h"
#include "exact/simple.h"

/*
 * Where an edge leads from a node: RQ_AT_INSIDE, RQ_AT_OUTSIDE, RQ_AT_UNSURE,
 * or along the other path, in or against the direction of that.
 */
#define ALONG_AFTER 0x100U
#define ALONG_BEFORE 0x200U

/* One side's path at a node.  At a line's end, a neighbour is NULL. */
typedef struct Corner
{
	const RqPreparedPath *path;
	const RqPoint *before, *after;
} Corner;

typedef struct Search
{
	RqPrepared *const *sides;
	double tolerance;
	uint32_t touched[2]; /* paths that have a node */
	unsigned found[2];	 /* the positions of each side's paths in the other */
	bool same_side, opposite_sides; /* of two areas, along a shared stretch */
	RqTopology *topology;
} Search;

static Corner
corner_at(const RqPrepared *prepared, uint32_t edge, RqPoint node)
{
	const RqPreparedPath *path = rq_path_of(prepared, edge);
	const RqPoint *start = prepared->points + edge;
	Corner corner = {path, start, start + 1};

	if (path->dimension == 0)
		corner.before = corner.after = NULL;
	else if (rq_point_same(node, start[1]))
		corner.after = NULL;
	else if (rq_point_same(node, start[0]))
		corner.before = edge > path->first ? start - 1
						: path->closed	   ? prepared->points + path->last - 1
										   : NULL;
	return corner;
}

/*
 * A vertex belongs to the edge that starts at it, so that each node is seen
 * once.  The end of an open line has no such edge.
 */
static inline bool
owns_node(const RqPrepared *prepared, uint32_t edge, RqPoint node)
{
	const RqPreparedPath *path = rq_path_of(prepared, edge);

	return !rq_point_same(node, prepared->points[edge + 1]) ||
		   path->dimension == 0 || (edge + 1 == path->last && !path->closed);
}

static inline bool
heads_the_same_way(RqPoint node, RqPoint a, RqPoint b)
{
	return (a.x - node.x) * (b.x - node.x) + (a.y - node.y) * (b.y - node.y) >
		   0;
}

/* Says where the edge from a node to q leads, given the other side's corner. */
static unsigned
where_to(RqPoint node, RqPoint q, const Corner *other, double tolerance)
{
	const RqPoint *neighbours[] = {other->after, other->before};
	RqHand hands[2] = {0};

	for (int i = 0; i < 2; i++)
	{
		if (neighbours[i] == NULL)
			continue;
		hands[i] = i == 0 ? rq_hand(node, *other->after, q, tolerance)
						  : rq_hand(*other->before, node, q, tolerance);
		if (!(hands[i] & RQ_EITHER_HAND) &&
			heads_the_same_way(node, q, *neighbours[i]))
			return hands[i] == RQ_ON_LINE ? ALONG_AFTER << i : RQ_AT_UNSURE;
	}
	if (other->path->dimension < 2)
		return RQ_AT_OUTSIDE;

	/*
	 * Straight back from one edge, the other edge decides.  And if the two
	 * disagree, q is on the outer side of the turn.
	 */
	unsigned hand = (hands[0] | hands[1]) & RQ_EITHER_HAND;

	if (hand == RQ_EITHER_HAND)
		hand ^= rq_hand(*neighbours[1], node, *neighbours[0], tolerance);
	if (hand != RQ_LEFT_HAND && hand != RQ_RIGHT_HAND)
		return RQ_AT_UNSURE;
	return (hand == RQ_LEFT_HAND) == other->path->inside_left ? RQ_AT_INSIDE
															  : RQ_AT_OUTSIDE;
}

static inline bool
is_on_boundary(const Corner *corner)
{
	return corner->path->dimension == 2 ||
		   (corner->before == NULL) != (corner->after == NULL);
}

static void
note_stretch(Search *search, const Corner *corners, bool same_direction)
{
	if (corners[0].path->dimension == 1 && corners[1].path->dimension == 1)
		search->topology->run_together = true;
	else if (corners[0].path->dimension != corners[1].path->dimension)
		return;
	else if (same_direction ==
			 (corners[0].path->inside_left == corners[1].path->inside_left))
		search->same_side = true;
	else
		search->opposite_sides = true;
}

static void
add_node(Search *search, const uint32_t *edges, RqPoint node)
{
	Corner corners[2];

	for (int side = 0; side < 2; side++)
		corners[side] = corner_at(search->sides[side], edges[side], node);
	search->topology->interiors_meet |=
		!is_on_boundary(&corners[0]) && !is_on_boundary(&corners[1]);
	for (int side = 0; side < 2; side++)
	{
		const RqPoint *ends[] = {corners[side].after, corners[side].before};

		search->topology->at_boundary[side] |= is_on_boundary(&corners[side]);
		for (int i = 0; i < 2; i++)
		{
			if (ends[i] == NULL)
				continue;

			unsigned way =
				where_to(node, *ends[i], &corners[!side], search->tolerance);

			search->found[side] |= way;
			if (way >= ALONG_AFTER)
				note_stretch(search, corners, way == ALONG_AFTER << i);
		}
	}
}

static void
add_crossing(Search *search)
{
	for (int side = 0; side < 2; side++)
	{
		bool is_area = search->sides[side]->geometry.dimension == 2;

		search->topology->at_boundary[side] |= is_area;
		search->found[!side] |= RQ_AT_OUTSIDE | (is_area ? RQ_AT_INSIDE : 0);
	}
	search->topology->interiors_meet = true;
}

/* Visits two edges, and ends the search as soon as anything is in doubt. */
static bool
visit_edges(void *state, const uint32_t *edges)
{
	Search *search = state;
	const RqPoint *ends[] = {search->sides[0]->points + edges[0],
							 search->sides[1]->points + edges[1]};
	unsigned meeting = rq_edges_meet(ends[0], ends[1], search->tolerance);

	if (meeting == 0)
		return false;
	if (meeting & RQ_NEAR_MISS)
		return true;
	for (int side = 0; side < 2; side++)
	{
		RqPrepared *prepared = search->sides[side];
		RqPreparedPath *path = &prepared->paths[prepared->path_of[edges[side]]];

		if (path->touched == prepared->comparisons)
			continue;
		if (!rq_is_simple(prepared))
			return true;
		path->touched = prepared->comparisons;
		search->touched[side]++;
	}
	if (meeting == RQ_CROSSING)
		add_crossing(search);
	for (int end = 0; end < 4; end++)
	{
		RqPoint node = ends[end / 2][end % 2];

		/* A common vertex is an end of both edges. */
		if ((meeting & RQ_END(end)) &&
			(end < 2 || (!rq_point_same(node, ends[0][0]) &&
						 !rq_point_same(node, ends[0][1]))) &&
			owns_node(search->sides[0], edges[0], node) &&
			owns_node(search->sides[1], edges[1], node))
			add_node(search, edges, node);
	}
	return ((search->found[0] | search->found[1]) & RQ_AT_UNSURE) != 0;
}

/* Are the sides apart, or is one wholly inside the other? */
static bool
is_plainly_placed(const Search *search)
{
	unsigned a = search->found[0] & ~RQ_AT_HOLE;
	unsigned b = search->found[1] & ~RQ_AT_HOLE;
	unsigned other = a == RQ_AT_OUTSIDE ? b : a;

	return search->touched[0] == 0 &&
		   (a == RQ_AT_OUTSIDE || b == RQ_AT_OUTSIDE) &&
		   (other == RQ_AT_OUTSIDE ||
			(other & ~RQ_AT_HOLE_INSIDE) == RQ_AT_INSIDE);
}

/* Fills in the rest of the topology from the positions of the paths. */
static void
conclude(const Search *search)
{
	RqTopology *topology = search->topology;
	unsigned all = search->found[0] | search->found[1];

	topology->interiors_meet |=
		(all & RQ_AT_ANY_INSIDE) || search->same_side || topology->run_together;
	topology->meet = topology->interiors_meet || search->touched[0] > 0 ||
					 (all & RQ_AT_BOUNDARY);
	for (int side = 0; side < 2; side++)
	{
		int dimension = search->sides[side]->geometry.dimension;

		/* Just beyond a ring that is inside an area, more of that area lies. */
		topology->sticks_out[side] =
			(search->found[side] & RQ_AT_OUTSIDE) ||
			dimension > search->sides[!side]->geometry.dimension ||
			(search->found[!side] & RQ_AT_ANY_INSIDE) || search->opposite_sides;
		topology->at_boundary[side] |=
			(search->found[!side] & RQ_AT_BOUNDARY) ||
			(dimension == 2 && (search->found[side] & RQ_AT_ANY_INSIDE));
	}
}

/*
 * Are two areas made of the same rings, as when a join pairs a row with itself?
 */
static bool
are_identical(const RqPrepared *a, const RqPrepared *b)
{
	if (a->count != b->count || a->npaths != b->npaths ||
		memcmp(a->points, b->points, a->count * sizeof(RqPoint)) != 0)
		return false;
	for (uint32_t i = 0; i < a->npaths; i++)
	{
		rq_poll_at(i);
		if (a->paths[i].last != b->paths[i].last ||
			a->paths[i].shell != b->paths[i].shell)
			return false;
	}
	return true;
}

bool
rq_find_topology(RqPrepared *const *sides, bool by_location, RqEffort *effort,
				 RqTopology *topology)
{
	Search search = {sides, effort->tolerance, .topology = topology};
	int low =
		RQ_MIN(sides[0]->geometry.dimension, sides[1]->geometry.dimension);
	int high =
		RQ_MAX(sides[0]->geometry.dimension, sides[1]->geometry.dimension);
	bool points_in_area = low == 0 && high == 2;

	*topology = (RqTopology){0};
	if (low == 2 && are_identical(sides[0], sides[1]))
	{
		*topology = (RqTopology){
			.meet = true, .interiors_meet = true, .at_boundary = {true, true}};
		return rq_is_simple(sides[0]->simplicity != RQ_UNTESTED ? sides[0]
																: sides[1]);
	}
	sides[0]->comparisons++;
	sides[1]->comparisons++;
	if (!points_in_area &&
		rq_visit_edges(sides, effort->tolerance, effort, visit_edges, &search))
		return false;
	for (int side = 0; side < 2; side++)
	{
		search.found[side] |= rq_anchor_positions(
			sides[side], search.touched[side], sides[!side], effort);
		if (search.found[side] &
			(RQ_AT_UNSURE | (points_in_area ? 0 : RQ_AT_BOUNDARY)))
			return false;
	}
	conclude(&search);
	return (points_in_area && by_location) || is_plainly_placed(&search) ||
		   (rq_is_simple(sides[0]) && rq_is_simple(sides[1]));
}
