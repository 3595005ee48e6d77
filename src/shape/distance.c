/*
 * distance.c
 *	  Bounds the distance that PostGIS would find between two shapes.
 *
 * PostGIS returns 0 if a vertex of one geometry is inside the other, and
 * otherwise the distance between some two edges.  So if no vertex is inside,
 * the distance between the boundaries is a lower bound.
 *
 * It is not an upper bound.  PostGIS skips rings that could not matter in a
 * valid polygon, and in an invalid one those may be the nearest.  But whichever
 * ring it does pick separates the two interiors.  So any two points that are
 * certainly inside, one in each shape, give an upper bound.  We call them
 * witnesses, and look for them just behind the nearest edges:
 *
 *   #######|             |#######
 *   #####w#|<--- low --->|#w#####
 *   #######|             |#######
 *         <----- high ---->
 *
 * A shape without holes has no ring to skip, so there the nearest point itself
 * is the witness.  Both bounds are then widened by the pair's tolerance.
 */
#include "shape/distance.h"

/* rq_distance_within() gives up after looking for witnesses this often. */
#define MAX_WITNESS_TRIES 8

/*
 * PostGIS may see a crossing between segments that lie far apart on one line.
 * If they are at least a unit apart, which is at least 2^-30 of the frame, that
 * takes an angle between them of under about 2^-21 radians.  We treat eight
 * times that as collinear.
 */
#define COLLINEAR_ANGLE 0x1p-18

typedef struct Search
{
	double radius; /* stop once the upper bound is this or less */
	RqBounds bounds;
	int tries;
	RqSegment segments[2]; /* the nearest so far */
	RqPoint points[2];
} Search;

/*
 * Replaces a point of an edge by a nearby witness, which is certainly in the
 * shape.  Returns false if it finds none.
 */
static bool
step_inside(RqShape *shape, const RqSegment *edge, RqPoint *point)
{
	RqPoint middle = rq_point_between(edge->from, edge->to, 0.5);
	double length = rq_point_distance(edge->from, edge->to);
	double to_middle = rq_point_distance(*point, middle);

	if (shape->frame.dimension < 2 || !(shape->frame.flags & RQ_FRAME_HOLES))
		return true;
	if (length == 0)
		return false;

	/*
	 * Probe 6 units from the edge, to be clear of it, and on both sides, since
	 * either may be the inside.  Also move toward the middle of the edge, first
	 * by 16 units and then by 512, to get clear of the edges that join it.
	 */
	double across = 6 * shape->unit / length;

	for (int attempt = 0; attempt < 4; attempt++)
	{
		double along = (attempt < 2 ? 16 : 512) * shape->unit;
		RqPoint base = along < to_middle
						   ? rq_point_between(*point, middle, along / to_middle)
						   : middle;
		RqPoint probe = {base.x - (edge->to.y - edge->from.y) * across,
						 base.y + (edge->to.x - edge->from.x) * across};
		RqRect rect = rq_point_rect(probe);

		if (rq_locate(shape, &rect) == RQ_INSIDE)
		{
			*point = probe;
			return true;
		}
		across = -across;
	}
	return false;
}

/* Tries to lower the upper bound, by witnesses near the recorded points. */
static void
find_witnesses(RqPair *pair, Search *search)
{
	RqPoint points[2] = {search->points[0], search->points[1]};

	for (int side = 0; side < 2; side++)
		if (!step_inside(pair->shapes[side], &search->segments[side],
						 &points[side]))
			return;

	double high = rq_point_distance(points[0], points[1]) + pair->tolerance;

	search->bounds.high = RQ_MIN(search->bounds.high, high);
}

/* Lowers the lower bound to an approach, and keeps its edges and points. */
static void
record_approach(RqPair *pair, Search *search, const RqApproach *approach)
{
	search->bounds.low =
		RQ_MIN(search->bounds.low, approach->distance - pair->tolerance);
	for (int side = 0; side < 2; side++)
	{
		search->segments[side] = *approach->segments[side];
		search->points[side] = approach->points[side];
	}
}

/* Visits edges for rq_distance_bounds(), and then asks only for nearer ones. */
static void
visit_nearest(RqPair *pair, const RqApproach *approach)
{
	record_approach(pair, pair->state, approach);
	pair->reach = approach->distance;
	pair->stop = approach->distance <= pair->tolerance;
}

static bool
has_holes(const RqPair *pair, int side)
{
	return rq_pair_has_flag(pair, side, RQ_FRAME_HOLES);
}

/*
 * Visits edges for rq_distance_within().  A crossing proves a distance of 0
 * only if there are no holes, because PostGIS might skip a ring otherwise.
 */
static void
visit_within(RqPair *pair, const RqApproach *approach)
{
	Search *search = pair->state;

	record_approach(pair, search, approach);
	if (approach->crossing && !has_holes(pair, 0) && !has_holes(pair, 1))
		search->bounds.high = 0;
	if (approach->distance + pair->tolerance < search->radius &&
		search->bounds.high > search->radius)
	{
		find_witnesses(pair, search);
		search->tries++;
	}
	pair->stop = search->bounds.high <= search->radius ||
				 search->tries == MAX_WITNESS_TRIES;
}

/* Might an edge in this block lie on the line through a and b? */
static bool
block_has_collinear(RqShape *shape, const RqBlock *block, RqPoint a, RqPoint b,
					double tolerance)
{
	if (!rq_shape_spend(shape, 4))
		return true;
	if (block->kind == RQ_BLOCK_SPLIT)
	{
		for (int q = 0; q < 4; q++)
		{
			RqRect square = rq_shape_square(
				shape, rq_grid_quadrant(block->corner, block->level, q),
				block->level - 1);
			RqBlock child;

			if (square.xmin > square.xmax ||
				!rq_line_nears(a, b, &square, tolerance))
				continue;
			rq_shape_quadrant(shape, block, q, &child);
			if (rq_block_is_boundary(&child) &&
				block_has_collinear(shape, &child, a, b, tolerance))
				return true;
		}
		return false;
	}

	const RqChains *chains = rq_shape_chains(shape, block);
	double length = rq_point_distance(a, b);

	for (int c = 0; chains != NULL && c < chains->count; c++)
	{
		const RqCell *vertices = chains->vertices + chains->chains[c].first;

		for (int i = 0; i < chains->chains[c].edges; i++)
		{
			RqPoint p = rq_shape_point(shape, vertices[i]);
			RqPoint q = rq_shape_point(shape, vertices[i + 1]);
			double limit =
				length * (tolerance + COLLINEAR_ANGLE *
										  (fabs(q.x - p.x) + fabs(q.y - p.y)));

			if (fabs(rq_point_orient(a, b, p)) <= limit &&
				fabs(rq_point_orient(a, b, q)) <= limit)
				return true;
		}
	}
	return chains == NULL;
}

bool
rq_shape_has_collinear(RqShape *shape, RqPoint a, RqPoint b, double tolerance)
{
	return rq_line_nears(a, b, &shape->extent, tolerance) &&
		   block_has_collinear(shape, &shape->root, a, b, tolerance);
}

/*
 * Bounds the distance by locating each shape's anchors in the other.  The
 * result is {0, 0} if an anchor proves that the distance is 0, {0, infinity} if
 * one may be inside, and {infinity, infinity} if all are outside.
 */
static RqBounds
bounds_by_anchors(RqPair *pair)
{
	RqBounds bounds = {INFINITY, INFINITY};

	for (int from = 1; from >= 0; from--)
	{
		if (!rq_pair_is_area(pair, !from))
			continue;

		unsigned found = rq_pair_anchors(pair, from, RQ_SOME_INSIDE);

		if (found & ~RQ_SOME_OUTSIDE)
			bounds.low = 0;

		/*
		 * If this shape has holes, PostGIS tests those first and assumes that
		 * they lie within the shell, so it might not return 0.
		 */
		if ((found & RQ_SOME_INSIDE) && !has_holes(pair, from))
			return (RqBounds){0, 0};
	}
	return bounds;
}

RqBounds
rq_distance_bounds(RqPair *pair)
{
	Search search = {.bounds = bounds_by_anchors(pair)};

	if (search.bounds.low == 0)
		return search.bounds;
	rq_pair_walk(pair, INFINITY, visit_nearest, &search);
	if (search.bounds.low < INFINITY)
		find_witnesses(pair, &search);
	search.bounds.low =
		RQ_MIN(search.bounds.low, pair->unread_distance - pair->tolerance);
	if (search.bounds.low < 0 || search.bounds.low == INFINITY)
		search.bounds.low = 0;
	return search.bounds;
}

RqVerdict
rq_distance_within(RqPair *pair, double radius)
{
	Search search = {.radius = radius, .bounds = bounds_by_anchors(pair)};
	double reach = radius + pair->tolerance;

	if (search.bounds.high > radius)
		rq_pair_walk(pair, reach, visit_within, &search);
	if (search.bounds.high <= radius)
		return RQ_HIT;
	if (search.bounds.low < INFINITY || pair->unread_distance <= reach)
		return RQ_UNDECIDED;
	return RQ_MISS;
}
