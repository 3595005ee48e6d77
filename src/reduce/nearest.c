/*
 * nearest.c
 *	  Finds where two prepared geometries come nearest to each other.
 *
 * This is branch and bound on both trees at once.  Of two subtrees, the larger
 * is opened, and its children are visited from the nearest on.
 */
#include "reduce/nearest.h"

#include "sphere/arc.h"

/* The root of a geometry without a tree has all its edges for children. */
#define MAX_CHILDREN (2 * RQ_FANOUT)

/*
 * A subtree, or on level 0 an edge.  The root is one above the tree's levels.
 */
typedef struct Node
{
	int level;
	uint32_t number;
	RqRect rect;
} Node;

typedef struct Search
{
	RqNearest *nearest;

	/*
	 * Gaps between rectangles are squares in the plane, and haversines on the
	 * sphere.  None above this can hold a candidate, and it is -1 at the end.
	 */
	double widest_gap;

	/* On the sphere, the last edge of each side that was measured. */
	uint32_t edges[2];
	RqArc arcs[2];
} Search;

static void
set_widest_gap(Search *search)
{
	const RqNearest *nearest = search->nearest;
	double reach = nearest->least + nearest->slack;

	if (nearest->touch || nearest->least <= nearest->enough)
		search->widest_gap = -1;
	else
		search->widest_gap = nearest->on_sphere && reach < M_PI
								 ? rq_haversine_of(reach)
								 : reach * reach;
}

static void
drop_far_candidates(RqNearest *nearest)
{
	int kept = 0;

	for (int i = 0; i < nearest->count; i++)
		if (nearest->candidates[i].foot.distance <=
			nearest->least + nearest->slack)
			nearest->candidates[kept++] = nearest->candidates[i];
	nearest->count = kept;
}

static void
add_candidate(Search *search, RqCandidate candidate)
{
	RqNearest *nearest = search->nearest;
	double distance = candidate.foot.distance;

	if (distance < nearest->least)
	{
		nearest->least = distance;
		set_widest_gap(search);
		drop_far_candidates(nearest);
	}
	if (nearest->count < RQ_MAX_CANDIDATES)
		nearest->candidates[nearest->count++] = candidate;
	else
		nearest->lost = RQ_MIN(nearest->lost, distance);
}

static inline RqFoot
foot_in_plane(const RqPoint *edge, RqPoint point)
{
	double dx = edge[1].x - edge[0].x, dy = edge[1].y - edge[0].y;
	double terms[] = {(point.x - edge[0].x) * dx, (point.y - edge[0].y) * dy};
	double along = terms[0] + terms[1], length2 = dx * dx + dy * dy;
	double margin = 0x1p-40 * (fabs(terms[0]) + fabs(terms[1]) + length2);

	return (RqFoot){
		rq_point_distance(point, rq_segment_nearest(edge[0], edge[1], point)),
		along <= -margin		   ? 0
		: along > length2 + margin ? 1
								   : RQ_NO_END};
}

static void
find_arc(Search *search, int side, uint32_t edge)
{
	const RqPoint *ends = search->nearest->sides[side]->points + edge;

	if (search->edges[side] == edge)
		return;

	RqVector from = rq_vector_of(ends[0]);

	search->arcs[side] = rq_arc_of(
		from, rq_point_same(ends[0], ends[1]) ? from : rq_vector_of(ends[1]));
	search->edges[side] = edge;
}

/* This is for two edges whose rectangles meet. */
static bool
edges_touch(const Search *search, const RqPoint *a, const RqPoint *b)
{
	const RqNearest *nearest = search->nearest;
	double tolerance = nearest->effort.tolerance;

	if (nearest->on_sphere &&
		(rq_point_same(a[0], a[1]) || rq_point_same(b[0], b[1])))
		return false;
	for (int i = 0; i < 4; i++)
		if (rq_point_same(a[i % 2], b[i / 2]))
			return true;
	return nearest->on_sphere
			   ? rq_arcs_cross(&search->arcs[0], &search->arcs[1], tolerance)
			   : rq_edges_meet(a, b, tolerance) == RQ_CROSSING;
}

static void
measure_edges(Search *search, const Node *nodes, double gap)
{
	RqNearest *nearest = search->nearest;
	RqCandidate candidate = {.edges = {nodes[0].number, nodes[1].number}};
	const RqPoint *ends[2];
	bool is_point[2];

	for (int side = 0; side < 2; side++)
	{
		ends[side] = nearest->sides[side]->points + nodes[side].number;
		is_point[side] = rq_point_same(ends[side][0], ends[side][1]);
		if (nearest->on_sphere)
			find_arc(search, side, nodes[side].number);
	}
	if (gap == 0 && edges_touch(search, ends[0], ends[1]))
	{
		nearest->touch = true;
		nearest->least = 0;
		nearest->count = 1;
		nearest->candidates[0] = candidate;
		set_widest_gap(search);
		return;
	}
	for (int side = 0; side < 2; side++)
	{
		/* Nothing is measured to a point, but from another point. */
		if (is_point[!side] && (side == 1 || !is_point[side]))
			continue;
		for (int end = 0; end < 2 - is_point[side]; end++)
		{
			candidate.side = side;
			candidate.vertex = nodes[side].number + end;
			candidate.foot = nearest->on_sphere
								 ? rq_arc_foot(&search->arcs[!side],
											   search->arcs[side].ends[end])
								 : foot_in_plane(ends[!side], ends[side][end]);
			if (candidate.foot.distance <= nearest->least + nearest->slack)
				add_candidate(search, candidate);
		}
	}
}

static inline RqRect
rect_of(const RqNearest *nearest, int side, int level, uint32_t number)
{
	const RqPrepared *prepared = nearest->sides[side];
	const RqPoint *ends = prepared->points + number;

	if (level > 0)
		return prepared->rects[level][number];
	return nearest->on_sphere ? rq_arc_rect(ends[0], ends[1])
							  : rq_segment_rect(ends[0], ends[1]);
}

/* A root's rectangle is not known, so a root counts as the largest. */
static inline double
size_of(const RqPrepared *prepared, const Node *node)
{
	const RqRect *rect = &node->rect;

	if (node->level > prepared->levels)
		return INFINITY;
	return node->level == 0 ? -1
							: rect->xmax - rect->xmin + rect->ymax - rect->ymin;
}

static void
descend(Search *search, const Node *nodes)
{
	const RqNearest *nearest = search->nearest;
	int side = size_of(nearest->sides[1], &nodes[1]) >
			   size_of(nearest->sides[0], &nodes[0]);
	const RqPrepared *prepared = nearest->sides[side];
	const RqRect *other = &nodes[!side].rect;
	int level = nodes[side].level - 1;
	uint32_t first = nodes[side].number * RQ_FANOUT;
	uint32_t count = RQ_MIN(rq_level_size(prepared, level) - first,
							prepared->levels > 0 ? RQ_FANOUT : MAX_CHILDREN);
	double cosine = nearest->on_sphere ? rq_least_cosine(other) : 0;
	double gaps[MAX_CHILDREN];
	unsigned pending = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		if (level == 0 && !rq_starts_edge(prepared, first + i))
			continue;

		RqRect rect = rect_of(nearest, side, level, first + i);

		gaps[i] = nearest->on_sphere ? rq_haversine_below(other, cosine, &rect)
									 : rq_rect_distance2(other, &rect);
		pending |= (unsigned) (gaps[i] <= search->widest_gap) << i;
	}
	while (pending != 0 && rq_spend(nearest->effort.budget, 2))
	{
		int best = __builtin_ctz(pending);
		Node pair[2];

		for (unsigned rest = pending & (pending - 1); rest != 0;
			 rest &= rest - 1)
			best = gaps[__builtin_ctz(rest)] < gaps[best] ? __builtin_ctz(rest)
														  : best;
		if (gaps[best] > search->widest_gap)
			return;
		pending &= ~(1U << best);
		pair[!side] = nodes[!side];
		pair[side] = (Node){level, first + best,
							rect_of(nearest, side, level, first + best)};
		if (pair[0].level == 0 && pair[1].level == 0)
			measure_edges(search, pair, gaps[best]);
		else
			descend(search, pair);
	}
}

bool
rq_find_nearest(RqNearest *nearest)
{
	Search search = {nearest, .edges = {UINT32_MAX, UINT32_MAX}};
	Node roots[2];

	nearest->touch = false;
	nearest->count = 0;
	nearest->lost = INFINITY;
	set_widest_gap(&search);
	for (int side = 0; side < 2; side++)
	{
		const RqPrepared *prepared = nearest->sides[side];

		roots[side] =
			(Node){prepared->levels + 1, 0,
				   nearest->on_sphere ? RQ_WORLD : prepared->geometry.extent};
	}

	/* A lone edge is its own root.  One root must stay, to be opened. */
	int smaller = nearest->sides[1]->count < nearest->sides[0]->count;

	if (nearest->sides[smaller]->count == 2)
		roots[smaller] = (Node){0, 0, rect_of(nearest, smaller, 0, 0)};
	descend(&search, roots);
	return !nearest->effort.budget->ran_out;
}

/*
 * Returns where a candidate is on a side: at a vertex, or else along an edge.
 */
static const RqPoint *
place_of(const RqNearest *nearest, const RqCandidate *candidate, int side,
		 bool *is_vertex)
{
	*is_vertex = side == candidate->side || candidate->foot.end != RQ_NO_END;
	return nearest->sides[side]->points +
		   (side == candidate->side
				? candidate->vertex
				: candidate->edges[side] + (candidate->foot.end == 1));
}

bool
rq_same_candidate(const RqNearest *nearest, const RqCandidate *a,
				  const RqCandidate *b)
{
	for (int side = 0; side < 2; side++)
	{
		bool is_vertex[2];
		const RqPoint *first = place_of(nearest, a, side, &is_vertex[0]);
		const RqPoint *second = place_of(nearest, b, side, &is_vertex[1]);

		if (is_vertex[0] != is_vertex[1] ||
			(is_vertex[0] ? !rq_point_same(*first, *second) : first != second))
			return false;
	}
	return true;
}
