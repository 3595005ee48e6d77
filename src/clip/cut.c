/*
 * cut.c
 *	  Scales a path to a tile's pixels, and cuts it to a box in floating point.
 *
 * Rings are cut by one side after the other, as by Sutherland and Hodgman.
 */
#include "clip/cut.h"

enum
{
	WEST = 1,
	EAST = 2,
	SOUTH = 4,
	NORTH = 8
};

static inline unsigned
sides_beyond(RqPoint vertex, const RqRect *box)
{
	return (vertex.x < box->xmin) * WEST | (vertex.x > box->xmax) * EAST |
		   (vertex.y < box->ymin) * SOUTH | (vertex.y > box->ymax) * NORTH;
}

static inline void
append(RqCutPath *path, RqPoint vertex)
{
	path->vertices =
		rq_with_room(path->vertices, path->count, &path->room, sizeof(RqPoint));
	path->vertices[path->count++] = vertex;
}

/* The arguments are copied, so that the loop can keep them in registers. */
void
rq_cut_take(RqCutPath *path, const RqPath *source, const RqScaling *scaling,
			const RqRect *box)
{
	const RqPath from = *source;
	const RqScaling scale = *scaling;
	const RqRect bounds = *box;
	RqCutPath to = *path;
	unsigned all = WEST | EAST | SOUTH | NORTH;
	unsigned last = 0, last_two = 0; /* the sides that those are beyond */
	RqPoint last_pixel = {NAN, NAN};
	bool two_share_pixel = false;

	to.count = 0;
	for (uint32_t i = 0; i < from.count; i++)
	{
		RqPoint vertex = rq_scaled(rq_path_vertex(&from, i), &scale);
		RqRect spot = rq_point_rect(vertex);
		unsigned sides =
			rq_rect_covers(&bounds, &spot) ? 0 : sides_beyond(vertex, &bounds);
		RqPoint pixel = {rq_whole(vertex.x), rq_whole(vertex.y)};
		bool shares_pixel =
			(pixel.x == last_pixel.x) & (pixel.y == last_pixel.y);
		bool replaces =
			((sides & last_two) != 0) | (shares_pixel & two_share_pixel);

		to.count -= replaces;
		append(&to, vertex);
		last_two = (replaces ? last_two : last) & sides;
		two_share_pixel = shares_pixel;
		last_pixel = pixel;
		last = sides;
		all &= sides;
	}
	to.count = all == 0 ? to.count : 0;
	*path = to;
}

void
rq_cut_round(RqCutPath *path)
{
	for (size_t i = 0; i < path->count; i++)
	{
		rq_poll_at(i);
		path->vertices[i] = (RqPoint){rq_whole(path->vertices[i].x),
									  rq_whole(path->vertices[i].y)};
	}
}

/*
 * Returns where an edge crosses a side.  It is measured from the end that is
 * within, so two rings that share the edge get the same point.
 */
static RqPoint
crossing(RqPoint within, RqPoint beyond, unsigned side, const RqRect *box)
{
	double dx = beyond.x - within.x, dy = beyond.y - within.y;

	if (side & (WEST | EAST))
	{
		double x = side == WEST ? box->xmin : box->xmax;

		return (RqPoint){x, within.y + dy * ((x - within.x) / dx)};
	}

	double y = side == SOUTH ? box->ymin : box->ymax;

	return (RqPoint){within.x + dx * ((y - within.y) / dy), y};
}

static void
cut_by_side(RqCutPath *path, unsigned side, const RqRect *box)
{
	RqCutPath whole = *path;
	RqPoint before = whole.vertices[whole.count - 1];
	bool was_beyond = sides_beyond(before, box) & side;

	*path = (RqCutPath){whole.spare, 0, whole.spare_room, whole.vertices,
						whole.room};
	for (size_t i = 0; i < whole.count; i++)
	{
		RqPoint vertex = whole.vertices[i];
		bool is_beyond = sides_beyond(vertex, box) & side;

		rq_poll_at(i);
		if (is_beyond != was_beyond)
			append(path, is_beyond ? crossing(before, vertex, side, box)
								   : crossing(vertex, before, side, box));
		if (!is_beyond)
			append(path, vertex);
		before = vertex;
		was_beyond = is_beyond;
	}
}

void
rq_cut_ring(RqCutPath *path, const RqRect *box)
{
	unsigned sides = 0;

	for (size_t i = 0; i < path->count; i++)
	{
		rq_poll_at(i);
		sides |= sides_beyond(path->vertices[i], box);
	}
	for (unsigned side = WEST; side <= sides && path->count > 0; side *= 2)
		if (sides & side)
			cut_by_side(path, side, box);
	if (path->count > 0 &&
		(path->vertices[0].x != path->vertices[path->count - 1].x ||
		 path->vertices[0].y != path->vertices[path->count - 1].y))
		append(path, path->vertices[0]);
}

bool
rq_cut_edge(RqPoint *from, RqPoint *to, const RqRect *box)
{
	for (unsigned side = WEST; side <= NORTH; side *= 2)
	{
		unsigned start = sides_beyond(*from, box), end = sides_beyond(*to, box);

		if ((start | end) == 0 || (start & end) != 0)
			return (start & end) == 0;
		if (start & side)
			*from = crossing(*to, *from, side, box);
		else if (end & side)
			*to = crossing(*from, *to, side, box);
	}
	return true;
}

void
rq_cut_end(RqCutPath *path)
{
	rq_free(path->vertices);
	rq_free(path->spare);
}
