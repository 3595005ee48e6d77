/*
 * pair.c
 *	  Walks two shapes together.
 *
 * The walk descends both quadtrees at once, and drops any two blocks that are
 * further apart than the reach.  The shapes have different grids, so it works
 * in map coordinates.  Snapped vertices are exact there, and a unit is so much
 * larger than a rounding error that the tolerance covers all such errors.
 */
#include "shape/pair.h"

/*
 * Snapping moves a point by at most half a unit along each axis, which is 0.71
 * units in all.  Both boundaries move, each by its own grid's unit, so a
 * distance changes by at most 0.71 times the sum of the two units.  We allow
 * twice that sum, and the excess covers rounding.
 */
#define TOLERANCE_UNITS 2

void
rq_pair_init(RqPair *pair, RqShape *first, RqShape *second)
{
	pair->shapes[0] = first;
	pair->shapes[1] = second;
	pair->tolerance = TOLERANCE_UNITS * (first->unit + second->unit);
	pair->leaves[0].block.level = pair->leaves[1].block.level = -1;
}

static inline RqRect
segment_rect(const RqSegment *segment)
{
	return rq_segment_rect(segment->from, segment->to);
}

/*
 * Returns a block's edges in map coordinates, or NULL if it is not a readable
 * EDGES block.  The result replaces that side's previous leaf.
 */
static const RqLeaf *
load_leaf(RqPair *pair, int side, const RqBlock *block)
{
	RqShape *shape = pair->shapes[side];
	RqLeaf *leaf = &pair->leaves[side];

	if (block->kind == RQ_BLOCK_EDGES && rq_block_same(block, &leaf->block))
		return leaf;

	const RqChains *chains = rq_shape_chains(shape, block);
	RqRect square = rq_shape_square(shape, block->corner, block->level);
	RqRect bounds = RQ_VOID_RECT;
	int count = 0;

	if (chains == NULL)
		return NULL;
	for (int c = 0; c < chains->count; c++)
	{
		RqChain chain = chains->chains[c];
		const RqCell *vertices = chains->vertices + chain.first;

		for (int i = 0; i < chain.edges; i++)
		{
			RqSegment segment = {rq_shape_point(shape, vertices[i]),
								 rq_shape_point(shape, vertices[i + 1]),
								 (chain.flags & RQ_CHAIN_HOLE) != 0};
			RqRect rect = segment_rect(&segment);

			rq_rect_extend(&bounds, &rect);
			leaf->segments[count++] = segment;
		}
	}
	leaf->block = *block;
	leaf->count = count;
	leaf->bounds = (RqRect){
		RQ_MAX(bounds.xmin, square.xmin), RQ_MIN(bounds.xmax, square.xmax),
		RQ_MAX(bounds.ymin, square.ymin), RQ_MIN(bounds.ymax, square.ymax)};
	return leaf;
}

static inline bool
segment_nears(const RqSegment *segment, const RqRect *rect, double reach)
{
	RqRect bounds = segment_rect(segment);

	return rq_rect_distance2(&bounds, rect) <= reach * reach &&
		   rq_line_nears(segment->from, segment->to, rect, reach);
}

static bool
leaf_nears(const RqLeaf *leaf, const RqRect *rect, double reach)
{
	for (int i = 0; i < leaf->count; i++)
		if (segment_nears(&leaf->segments[i], rect, reach))
			return true;
	return false;
}

/*
 * Measures from a vertex of one side's segment to the other side's segment, and
 * records the result if it is the closest approach so far.
 */
static inline void
try_vertex(RqApproach *approach, int side, RqPoint vertex)
{
	const RqSegment *other = approach->segments[!side];
	RqPoint nearest = rq_segment_nearest(other->from, other->to, vertex);
	double distance = rq_point_distance(vertex, nearest);

	if (distance < approach->distance)
	{
		approach->distance = distance;
		approach->points[side] = vertex;
		approach->points[!side] = nearest;
	}
}

/*
 * Fills in an approach whose segments are set.  Segments that do not cross are
 * closest at an end of one of them.
 */
static void
measure_approach(RqApproach *approach, double tolerance)
{
	const RqSegment *s = approach->segments[0];
	const RqSegment *t = approach->segments[1];
	double t_from = rq_point_orient(s->from, s->to, t->from);
	double t_to = rq_point_orient(s->from, s->to, t->to);
	double s_from = rq_point_orient(t->from, t->to, s->from);
	double s_to = rq_point_orient(t->from, t->to, s->to);
	bool cross = t_from * t_to < 0 && s_from * s_to < 0;

	/*
	 * Snapping can make or undo a crossing only by moving an end of one segment
	 * across the other.  So the true edges cross as well if all four ends are
	 * further than the tolerance from the other segment's line:
	 *
	 *         |
	 *   ------+------         ------+------
	 *         |                     |
	 *     certain             uncertain: the true edge may stop short
	 */
	if (cross &&
		RQ_MIN(fabs(t_from), fabs(t_to)) >
			tolerance * rq_point_distance(s->from, s->to) &&
		RQ_MIN(fabs(s_from), fabs(s_to)) >
			tolerance * rq_point_distance(t->from, t->to))
	{
		approach->crossing = true;
		approach->distance = 0;
		approach->points[0] =
			rq_point_between(s->from, s->to, s_from / (s_from - s_to));
		approach->points[1] =
			rq_point_between(t->from, t->to, t_from / (t_from - t_to));
		return;
	}

	approach->crossing = false;
	approach->distance = INFINITY;
	approach->points[0] = s->from;
	approach->points[1] = t->from;
	try_vertex(approach, 1, t->from);
	if (t->from.x != t->to.x || t->from.y != t->to.y)
	{
		try_vertex(approach, 1, t->to);
		try_vertex(approach, 0, s->from);
		try_vertex(approach, 0, s->to);
	}
	if (cross)
		approach->distance = 0;
}

/* Pays for a part of a walk, or else ends it with the rest unread. */
static inline bool
spend(RqPair *pair, int steps)
{
	if (rq_shape_spend(pair->shapes[0], steps))
		return true;
	pair->stop = true;
	pair->unread_distance = 0;
	return false;
}

/* Visits the edges of two leaves that are within reach of each other. */
static void
walk_leaves(RqPair *pair, const RqLeaf *first, const RqLeaf *second)
{
	for (int j = 0; j < second->count; j++)
	{
		RqRect rect = segment_rect(&second->segments[j]);

		if (!segment_nears(&second->segments[j], &first->bounds, pair->reach))
			continue;
		if (!spend(pair, 1 + first->count / 8))
			return;
		for (int i = 0; i < first->count; i++)
		{
			RqRect other = segment_rect(&first->segments[i]);
			RqApproach approach;

			if (rq_rect_distance2(&rect, &other) > pair->reach * pair->reach)
				continue;
			if (!spend(pair, 2))
				return;
			approach.segments[0] = &first->segments[i];
			approach.segments[1] = &second->segments[j];
			measure_approach(&approach, pair->tolerance);
			if (approach.distance > pair->reach)
				continue;
			pair->visit(pair, &approach);
			if (pair->stop)
				return;
		}
	}
}

static RqRect
block_bounds(const RqPair *pair, int side, const RqBlock *block,
			 const RqLeaf *leaf)
{
	if (leaf != NULL)
		return leaf->bounds;
	return rq_shape_square(pair->shapes[side], block->corner, block->level);
}

static void walk(RqPair *pair, const RqBlock *first, const RqBlock *second);

/*
 * Walks the quadrants of a block on one side against a block of the other,
 * nearest first, so that a visitor that lowers the reach prunes the most.
 */
static void
walk_quadrants(RqPair *pair, int side, const RqBlock *block,
			   const RqBlock *other)
{
	RqShape *shape = pair->shapes[side];
	const RqLeaf *leaf = load_leaf(pair, !side, other);
	RqRect bounds = block_bounds(pair, !side, other, leaf);
	RqRect squares[4];
	double distances[4];

	for (int q = 0; q < 4; q++)
	{
		squares[q] = rq_shape_square(
			shape, rq_grid_quadrant(block->corner, block->level, q),
			block->level - 1);
		distances[q] = rq_rect_distance2(&squares[q], &bounds);
	}
	while (!pair->stop)
	{
		RqBlock child;
		int q = 0;

		for (int i = 1; i < 4; i++)
			if (distances[i] < distances[q])
				q = i;
		if (distances[q] == INFINITY ||
			distances[q] > pair->reach * pair->reach)
			break;
		distances[q] = INFINITY;
		if (leaf != NULL && !leaf_nears(leaf, &squares[q], pair->reach))
			continue;
		rq_shape_quadrant(shape, block, q, &child);
		if (rq_block_is_boundary(&child))
			walk(pair, side == 0 ? &child : other, side == 0 ? other : &child);
	}
}

/* Walks a block of each side, splitting the larger until both are leaves. */
static void
walk(RqPair *pair, const RqBlock *first, const RqBlock *second)
{
	if (!spend(pair, 8))
		return;
	if (first->kind == RQ_BLOCK_SPLIT &&
		(second->kind != RQ_BLOCK_SPLIT ||
		 first->level + pair->shapes[0]->frame.exponent >=
			 second->level + pair->shapes[1]->frame.exponent))
	{
		walk_quadrants(pair, 0, first, second);
		return;
	}
	if (second->kind == RQ_BLOCK_SPLIT)
	{
		walk_quadrants(pair, 1, second, first);
		return;
	}

	const RqLeaf *a = load_leaf(pair, 0, first);
	const RqLeaf *b = load_leaf(pair, 1, second);

	if (a != NULL && b != NULL)
		walk_leaves(pair, a, b);
	else
	{
		RqRect one = block_bounds(pair, 0, first, a);
		RqRect two = block_bounds(pair, 1, second, b);
		double distance = sqrt(rq_rect_distance2(&one, &two));

		pair->unread_distance = RQ_MIN(pair->unread_distance, distance);
	}
}

void
rq_pair_walk(RqPair *pair, double reach,
			 void (*visit)(RqPair *, const RqApproach *), void *state)
{
	pair->visit = visit;
	pair->state = state;
	pair->reach = reach;
	pair->stop = false;
	pair->unread_distance = INFINITY;
	walk(pair, &pair->shapes[0]->root, &pair->shapes[1]->root);
}

bool
rq_pair_crosses_alone(const RqPair *pair, int side, const RqApproach *approach)
{
	const RqLeaf *leaf = &pair->leaves[side];
	RqRect point = rq_point_rect(approach->points[side]);

	/* Only the block that contains the point is sure to have all its edges. */
	if (rq_rect_distance2(&point, &leaf->bounds) >
		pair->tolerance * pair->tolerance)
		return false;
	for (int i = 0; i < leaf->count; i++)
		if (&leaf->segments[i] != approach->segments[side] &&
			segment_nears(&leaf->segments[i], &point, pair->tolerance))
			return false;
	return true;
}

RqSide
rq_pair_locate(RqPair *pair, int from, RqPoint point)
{
	RqRect rect = rq_rect_grow(rq_point_rect(point), pair->shapes[from]->unit);

	return rq_locate(pair->shapes[!from], &rect);
}

/* Does the work of rq_pair_anchors() for one leaf. */
static unsigned
anchors_among_edges(RqPair *pair, int from, const RqBlock *block,
					unsigned enough)
{
	RqShape *shape = pair->shapes[from];
	const RqChains *chains = rq_shape_chains(shape, block);
	unsigned found = 0;

	if (chains == NULL)
		return RQ_SOME_UNSURE;
	for (int c = 0; c < chains->count && !(found & enough); c++)
	{
		RqChain chain = chains->chains[c];

		if (!(chain.flags & RQ_CHAIN_ANCHOR) || chain.edges == 0)
			continue;

		/* The edge may be in several blocks; use the one with the vertex. */
		RqCell cell = chains->vertices[chain.first];

		if (((cell.x ^ block->corner.x) | (cell.y ^ block->corner.y)) >>
			block->level)
			continue;

		if (!rq_shape_spend(shape, 8))
			return found | RQ_SOME_UNSURE;

		RqSide side = rq_pair_locate(pair, from, rq_shape_point(shape, cell));

		if (side == RQ_INSIDE)
			found |=
				(chain.flags & RQ_CHAIN_HOLE) ? RQ_HOLE_INSIDE : RQ_SOME_INSIDE;
		else
			found |= side == RQ_OUTSIDE ? RQ_SOME_OUTSIDE : RQ_SOME_UNSURE;
	}
	return found;
}

/*
 * Does the work of rq_pair_anchors() for a subtree.  "target" is the other
 * shape's extent, grown by the tolerance.
 */
static unsigned
anchors_in_block(RqPair *pair, int from, const RqBlock *block,
				 const RqRect *target, unsigned enough)
{
	RqShape *shape = pair->shapes[from];
	RqRect square = rq_shape_square(shape, block->corner, block->level);
	unsigned found = 0;

	if (!rq_block_is_boundary(block))
		return 0;
	if (!rq_rect_meets(&square, target))
		return RQ_SOME_OUTSIDE;
	if (!rq_shape_spend(shape, 2))
		return RQ_SOME_UNSURE;
	if (block->kind != RQ_BLOCK_SPLIT)
		return anchors_among_edges(pair, from, block, enough);
	for (int q = 0; q < 4 && !(found & enough); q++)
	{
		RqBlock child;

		/* A quadrant beyond the target could only repeat RQ_SOME_OUTSIDE. */
		square = rq_shape_square(
			shape, rq_grid_quadrant(block->corner, block->level, q),
			block->level - 1);
		if ((found & RQ_SOME_OUTSIDE) && !rq_rect_meets(&square, target))
			continue;
		rq_shape_quadrant(shape, block, q, &child);
		found |= anchors_in_block(pair, from, &child, target, enough);
	}
	return found;
}

unsigned
rq_pair_anchors(RqPair *pair, int from, unsigned enough)
{
	RqRect target = rq_rect_grow(pair->shapes[!from]->extent, pair->tolerance);

	return anchors_in_block(pair, from, &pair->shapes[from]->root, &target,
							enough);
}
