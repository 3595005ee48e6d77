/*
 * probe.c
 *	  Bounds the angle from a flattened shape to a rectangle or a shape.
 */
#include "sphere/probe.h"

#include "sphere/flatten.h"

/* A part whose haversine is at least this share of the least is passed over. */
#define CLOSE_ENOUGH 0.998

/* Halving a piece of an edge takes three haversines. */
#define PIECE_STEPS 4

/*
 * A search for the boundary that is nearest to a point.  It goes by haversines.
 */
typedef struct Search
{
	RqShape *shape;
	RqRect from;
	double cosine;
	RqReach reach;
	double low;		 /* nothing that was passed over is nearer */
	double least;	 /* that of "nearest" */
	RqPoint nearest; /* a point of the snapped boundary */
} Search;

/*
 * The whole turns by which a rectangle can be moved so that it meets a shape.
 */
typedef struct Turns
{
	int first, last;
} Turns;

/* The extent of a damaged shape may be anything, even NaN. */
static Turns
turns_to_meet(const RqShape *shape, const RqRect *rect)
{
	double first =
		ceil((shape->extent.xmin - 2 * shape->unit - rect->xmax) / 360);
	double last =
		floor((shape->extent.xmax + 2 * shape->unit - rect->xmin) / 360);
	const double limit = RQ_MAX_LONGITUDE / 90.0;

	return (Turns){(int) (first > -limit ? RQ_MIN(first, limit) : -limit),
				   (int) (last < limit ? RQ_MAX(last, -limit) : limit)};
}

/* Locates a rectangle at each of its longitudes. */
static RqSide
locate(RqShape *shape, const RqRect *rect)
{
	Turns turns = turns_to_meet(shape, rect);
	RqSide all = RQ_OUTSIDE;

	for (int turn = turns.first; turn <= turns.last; turn++)
	{
		RqRect moved = {rect->xmin + 360 * turn, rect->xmax + 360 * turn,
						rect->ymin, rect->ymax};
		RqSide side = rq_locate(shape, &moved);

		if (side == RQ_UNSURE || (side == RQ_INSIDE && all == RQ_INSIDE))
			return RQ_UNSURE;
		if (side == RQ_INSIDE)
			all = side;
	}
	return all;
}

static inline double
haversine_to(const Search *search, const RqRect *rect)
{
	return rq_haversine_below(&search->from, search->cosine, rect);
}

/* Could a part of the boundary that is this far away change the outcome? */
static inline bool
matters(const Search *search, double haversine)
{
	const RqReach *reach = &search->reach;

	if (haversine > reach->miss || haversine >= CLOSE_ENOUGH * search->least)
		return false;
	return reach->miss > 1 ||
		   (search->least > reach->hit &&
			(search->least > reach->miss || haversine <= reach->hit));
}

/* A piece of an edge is straight in the plane, so its box there holds it. */
static void
search_piece(Search *search, RqPoint a, RqPoint b)
{
	RqRect rect = {RQ_MIN(a.x, b.x), RQ_MAX(a.x, b.x), RQ_MIN(a.y, b.y),
				   RQ_MAX(a.y, b.y)};
	double haversine = haversine_to(search, &rect);

	if (matters(search, haversine))
	{
		RqPoint middle = rq_point_between(a, b, 0.5);
		RqRect at = rq_point_rect(middle);
		double to_middle = haversine_to(search, &at);

		if (to_middle < search->least)
		{
			search->least = to_middle;
			search->nearest = middle;
		}
		if (rq_shape_spend(search->shape, PIECE_STEPS) &&
			rect.xmax - rect.xmin + rect.ymax - rect.ymin > search->shape->unit)
		{
			RqRect start = rq_point_rect(a);
			bool from_a = haversine_to(search, &start) < to_middle;

			search_piece(search, middle, from_a ? a : b);
			search_piece(search, middle, from_a ? b : a);
			return;
		}
	}
	search->low = RQ_MIN(search->low, haversine);
}

/* Searches a boundary block, to which this is the haversine. */
static void
search_block(Search *search, const RqBlock *block, double haversine)
{
	RqShape *shape = search->shape;

	if (!rq_shape_spend(shape, 2))
	{
		search->low = RQ_MIN(search->low, haversine);
		return;
	}
	if (block->kind != RQ_BLOCK_SPLIT)
	{
		const RqChains *chains = rq_shape_chains(shape, block);

		if (chains == NULL)
			search->low = RQ_MIN(search->low, haversine);
		for (int c = 0; chains != NULL && c < chains->count; c++)
		{
			const RqCell *vertices = chains->vertices + chains->chains[c].first;

			for (int i = 0; i < chains->chains[c].edges; i++)
				search_piece(search, rq_shape_point(shape, vertices[i]),
							 rq_shape_point(shape, vertices[i + 1]));
		}
		return;
	}

	double quadrants[4];

	for (int q = 0; q < 4; q++)
	{
		RqRect square = rq_shape_square(
			shape, rq_grid_quadrant(block->corner, block->level, q),
			block->level - 1);

		quadrants[q] = square.xmin <= square.xmax
						   ? haversine_to(search, &square)
						   : INFINITY;
	}
	for (int done = 0; done < 4; done++)
	{
		int next = 0;
		RqBlock child;

		for (int q = 1; q < 4; q++)
			next = quadrants[q] < quadrants[next] ? q : next;
		if (!(quadrants[next] < INFINITY && matters(search, quadrants[next])))
		{
			search->low = RQ_MIN(search->low, quadrants[next]);
			return;
		}
		rq_shape_quadrant(shape, block, next, &child);
		if (rq_block_is_boundary(&child))
			search_block(search, &child, quadrants[next]);
		quadrants[next] = INFINITY;
	}
}

/* Bounds the angle from a shape's boundary to each point of a cap. */
static RqBounds
bound_boundary(RqShape *shape, RqCap cap, RqReach reach, double slack)
{
	/* Snapping and flattening move a point by under a unit along each axis. */
	double margin = cap.radius + slack + 1.5 * shape->unit * RQ_DEGREE;
	Search search = {.shape = shape,
					 .from = rq_point_rect(cap.centre),
					 .low = INFINITY,
					 .least = INFINITY};

	search.cosine = rq_least_cosine(&search.from);
	search.reach.hit =
		reach.hit > margin ? rq_haversine_of(reach.hit - margin) : RQ_NO_HIT;
	search.reach.miss =
		reach.miss < M_PI ? rq_haversine_of(reach.miss + margin) : INFINITY;
	search_block(&search, &shape->root, 0);
	return (RqBounds){
		search.low < INFINITY ? RQ_MAX(rq_angle_of(search.low) - margin, 0) : 0,
		search.least < INFINITY
			? rq_angle_between(cap.centre, search.nearest) + margin
			: INFINITY};
}

static inline RqBounds
beyond(RqReach reach)
{
	return (RqBounds){nextafter(reach.miss, INFINITY), INFINITY};
}

RqBounds
rq_probe_rect(RqShape *shape, const RqRect *rect, RqReach reach, double slack)
{
	RqSide side = RQ_UNSURE;

	/* Usually no edge is within reach, and this one probe settles it. */
	if (reach.miss < M_PI)
	{
		RqRect around = rq_sphere_grow(rect, reach.miss + slack);

		side = locate(shape, &around);
		if (side == RQ_OUTSIDE)
			return beyond(reach);
	}
	if (side == RQ_UNSURE)
		side = locate(shape, rect);
	if (side == RQ_INSIDE)
		return (RqBounds){0, 0};

	RqCap cap = rq_rect_cap(rect);

	if (cap.radius >= reach.miss / 2)
		return RQ_NO_BOUNDS;

	RqBounds bounds = bound_boundary(shape, cap, reach, slack);

	return (RqBounds){side == RQ_OUTSIDE ? bounds.low : 0, bounds.high};
}

static void
turn_shape(RqShape *shape, int turns)
{
	shape->frame.origin.x += 360 * turns;
	shape->extent.xmin += 360 * turns;
	shape->extent.xmax += 360 * turns;
}

/*
 * Compares two shapes in the plane, where a degree of the sphere is from 1 to
 * "stretch" degrees long.
 */
static RqBounds
compare(RqShape *first, RqShape *second, RqReach reach, double stretch)
{
	RqPair pair;

	rq_pair_init(&pair, first, second);
	pair.tolerance +=
		first->unit + second->unit + stretch * RQ_EDGE_SLACK / RQ_DEGREE;

	/* This ends at once on a shared border, which the next would walk along. */
	if (reach.hit / RQ_DEGREE > pair.tolerance &&
		rq_distance_within(&pair, reach.hit / RQ_DEGREE) == RQ_HIT)
		return (RqBounds){0, reach.hit};

	RqVerdict meet = rq_relate_intersects(&pair);

	if (meet == RQ_HIT)
		return (RqBounds){0, 0};
	if (meet == RQ_MISS &&
		(reach.miss == 0 ||
		 rq_distance_within(&pair, stretch * reach.miss / RQ_DEGREE) ==
			 RQ_MISS))
		return beyond(reach);
	return RQ_NO_BOUNDS;
}

RqBounds
rq_probe_shape(RqShape *first, RqShape *second, RqReach reach)
{
	RqRect extent = rq_rect_grow(second->extent, second->unit);
	RqRect around = rq_sphere_grow(&extent, reach.miss + RQ_EDGE_SLACK);
	Turns turns = turns_to_meet(first, &around);

	if (turns.first > turns.last)
		return beyond(reach);
	if (turns.first < turns.last || around.xmax - around.xmin >= 360)
		return RQ_NO_BOUNDS;

	turn_shape(second, turns.first);

	RqBounds bounds =
		compare(first, second, reach, 1 / rq_least_cosine(&around));

	turn_shape(second, -turns.first);
	return bounds;
}
