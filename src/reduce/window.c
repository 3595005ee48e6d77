/*
 * window.c
 *	  Writes what a prepared geometry has in a window, for GEOS to overlay.
 *
 * Polygons are cut as by Weiler and Atherton.  Each ring is followed with its
 * interior on the left.  Where it leaves the window, the border is followed
 * counterclockwise to where the next ring comes in.  That makes "loops", which
 * are the shells of the result, beside the rings that lie wholly within the
 * window.
 *
 * The window's corners are numbered counterclockwise from the lower left, and
 * side n goes from corner n to the next.
 */
#include "reduce/window.h"

#include <stdlib.h>

#include "exact/position.h"
#include "exact/simple.h"

#define NO_LOOP UINT32_MAX

/* A place where a ring crosses the border. */
typedef struct Cut
{
	RqPoint point;
	int side;
	uint32_t edge;
	bool comes_in; /* as the ring is followed */
	bool is_used;
	uint32_t onward; /* the next cut along the ring, as that is followed */
	uint32_t next;	 /* and the next along the border */
} Cut;

/* A ring that lies wholly within the window. */
typedef struct Ring
{
	uint32_t path;
	uint32_t loop; /* of which it is a hole, or NO_LOOP */
} Ring;

typedef struct Cutting
{
	RqPrepared *prepared;
	const RqRect *window;
	RqEffort *effort;
	RqPoint corners[4];

	Cut *cuts;
	Ring *rings;
	RqPoint *points; /* of all loops */
	size_t *ends;	 /* of each loop among those */
	size_t ncuts, nrings, npoints, nloops;
	size_t cuts_room, rings_room, points_room, ends_room;
} Cutting;

static void
write_path(const RqPrepared *prepared, const RqPreparedPath *path,
		   RqWriter *writer)
{
	rq_writer_vertices(writer, prepared->points + path->first,
					   path->dimension == 0 ? 1 : path->last - path->first + 1);
}

void
rq_write_prepared(const RqPrepared *prepared, RqWriter *writer)
{
	for (uint32_t first = 0, end; first < prepared->npaths; first = end)
	{
		for (end = first + 1;
			 end < prepared->npaths && prepared->paths[end].shell == first;
			 end++)
			rq_poll_at(end);
		rq_writer_part(writer, prepared->geometry.dimension, end - first);
		for (uint32_t i = first; i < end; i++)
			write_path(prepared, &prepared->paths[i], writer);
	}
}

/* Writes the runs of edges that may meet the window, or the points in it. */
static void
write_runs(const RqPrepared *prepared, const RqRect *window, RqEffort *effort,
		   RqWriter *writer)
{
	int dimension = prepared->geometry.dimension;
	RqEdgeSearch search = {prepared, window, effort, 0, 0, 0, 0};

	for (bool has_more = rq_next_edge(&search); has_more;)
	{
		uint32_t first = search.edge, edges = 1;

		while ((has_more = rq_next_edge(&search)) &&
			   search.edge == first + edges)
			edges++;
		rq_writer_part(writer, dimension, 1);
		rq_writer_vertices(writer, prepared->points + first, edges + dimension);
	}
}

static void
add_cut(Cutting *cutting, uint32_t edge, int side, bool comes_in)
{
	const RqPoint *ends = cutting->prepared->points + edge;
	RqPoint corner = cutting->corners[side];
	double dx = ends[1].x - ends[0].x, dy = ends[1].y - ends[0].y;
	RqPoint point =
		side % 2 == 0
			? (RqPoint){ends[0].x + (corner.y - ends[0].y) / dy * dx, corner.y}
			: (RqPoint){corner.x, ends[0].y + (corner.x - ends[0].x) / dx * dy};

	cutting->cuts = rq_with_room(cutting->cuts, cutting->ncuts,
								 &cutting->cuts_room, sizeof(Cut));
	cutting->cuts[cutting->ncuts++] =
		(Cut){point, side, edge, .comes_in = comes_in};
}

/*
 * Adds the cuts of an edge whose rectangle meets the window.  Its line comes in
 * where the corners change from its left to its right, and leaves where they
 * change back.
 */
static bool
cut_edge(Cutting *cutting, uint32_t edge)
{
	const RqPoint *ends = cutting->prepared->points + edge;
	double tolerance = cutting->effort->tolerance;
	RqRect core = rq_rect_grow(*cutting->window, -tolerance);
	bool is_within[2];
	RqHand hands[4];

	for (int end = 0; end < 2; end++)
	{
		is_within[end] = rq_rect_has_point(cutting->window, ends[end]);
		if (is_within[end] && !rq_rect_has_point(&core, ends[end]))
			return false;
	}
	if (is_within[0] && is_within[1])
		return true;
	for (int i = 0; i < 4; i++)
	{
		hands[i] = rq_hand(ends[0], ends[1], cutting->corners[i], tolerance);
		if (!(hands[i] & RQ_EITHER_HAND))
			return false;
	}
	for (int end = 0; end < 2; end++)
		for (int side = 0; side < 4 && !is_within[end]; side++)
			if (hands[side] == (end == 0 ? RQ_LEFT_HAND : RQ_RIGHT_HAND) &&
				hands[(side + 1) % 4] != hands[side])
				add_cut(cutting, edge, side, end == 0);
	return true;
}

/* Takes in a ring whose cuts are the last ones, from number "first" on. */
static bool
finish_ring(Cutting *cutting, uint32_t path, size_t first)
{
	RqPrepared *prepared = cutting->prepared;
	RqPreparedPath *ring = &prepared->paths[path];
	size_t count = cutting->ncuts - first;

	if (count == 0)
	{
		if (!rq_rect_has_point(cutting->window, prepared->points[ring->first]))
			return true;
		cutting->rings = rq_with_room(cutting->rings, cutting->nrings,
									  &cutting->rings_room, sizeof(Ring));
		cutting->rings[cutting->nrings++] = (Ring){path, NO_LOOP};
		return rq_is_nested_rightly(prepared, path, cutting->effort);
	}
	if (!rq_orient_ring(prepared, ring, cutting->effort->tolerance))
		return false;
	for (size_t i = 0; i < count; i++)
	{
		Cut *cut = &cutting->cuts[first + i];

		rq_poll_at(i);
		cut->comes_in = cut->comes_in == ring->inside_left;
		cut->onward =
			(uint32_t) (first +
						(i + (ring->inside_left ? 1 : count - 1)) % count);
	}
	return true;
}

static bool
find_cuts(Cutting *cutting)
{
	const RqPrepared *prepared = cutting->prepared;
	RqEdgeSearch search = {prepared, cutting->window, cutting->effort, 0, 0, 0,
						   0};

	for (bool has_more = rq_next_edge(&search); has_more;)
	{
		uint32_t path = prepared->path_of[search.edge];
		size_t first = cutting->ncuts;

		for (; has_more && prepared->path_of[search.edge] == path;
			 has_more = rq_next_edge(&search))
			if (!cut_edge(cutting, search.edge))
				return false;
		if (!finish_ring(cutting, path, first))
			return false;
	}
	return !cutting->effort->budget->ran_out;
}

/* Returns a coordinate that grows along a cut's side. */
static inline double
place_of(const Cut *cut)
{
	double coordinate = cut->side % 2 == 0 ? cut->point.x : cut->point.y;

	return cut->side < 2 ? coordinate : -coordinate;
}

static int
compare_cuts(const void *first, const void *second)
{
	const Cut *a = *(Cut *const *) first, *b = *(Cut *const *) second;

	rq_poll();
	if (a->side != b->side)
		return a->side - b->side;
	return (place_of(a) > place_of(b)) - (place_of(a) < place_of(b));
}

/*
 * Links the cuts along the border.  There the rings of a valid polygon come in
 * and leave by turns, and "is_inside" says how the border begins.
 */
static bool
link_cuts(Cutting *cutting, bool is_inside)
{
	size_t count = cutting->ncuts;
	Cut **sorted = rq_alloc(count * sizeof(Cut *));
	bool is_sound = true;

	for (size_t i = 0; i < count; i++)
		sorted[i] = &cutting->cuts[i];
	qsort(sorted, count, sizeof(Cut *), compare_cuts);
	for (size_t i = 0; i < count; i++)
	{
		const Cut *next = sorted[(i + 1) % count];

		rq_poll_at(i);
		sorted[i]->next = (uint32_t) (next - cutting->cuts);
		is_sound &= sorted[i]->comes_in == (is_inside == (i % 2 == 0)) &&
					rq_point_distance(sorted[i]->point, next->point) >
						cutting->effort->tolerance;
	}
	rq_free(sorted);
	return is_sound && count % 2 == 0;
}

static void
add_point(Cutting *cutting, RqPoint point)
{
	rq_poll_at(cutting->npoints);
	cutting->points = rq_with_room(cutting->points, cutting->npoints,
								   &cutting->points_room, sizeof(RqPoint));
	cutting->points[cutting->npoints++] = point;
}

static inline size_t
loop_start(const Cutting *cutting, size_t loop)
{
	return loop > 0 ? cutting->ends[loop - 1] : 0;
}

static void
close_loop(Cutting *cutting)
{
	add_point(cutting, cutting->points[loop_start(cutting, cutting->nloops)]);
	cutting->ends = rq_with_room(cutting->ends, cutting->nloops,
								 &cutting->ends_room, sizeof(size_t));
	cutting->ends[cutting->nloops++] = cutting->npoints;
}

/* Adds the vertices of a ring between two of its cuts. */
static void
follow_ring(Cutting *cutting, const Cut *from, const Cut *to)
{
	const RqPreparedPath *ring = rq_path_of(cutting->prepared, from->edge);

	for (uint32_t edge = from->edge; edge != to->edge;)
	{
		add_point(cutting, cutting->prepared->points[edge + ring->inside_left]);
		if (ring->inside_left)
			edge = edge + 1 == ring->last ? ring->first : edge + 1;
		else
			edge = (edge == ring->first ? ring->last : edge) - 1;
	}
}

/* Adds the corners between two cuts. */
static void
follow_border(Cutting *cutting, const Cut *from, const Cut *to)
{
	int turns = (to->side - from->side + 4) % 4;

	if (turns == 0 && place_of(to) < place_of(from))
		turns = 4;
	for (int i = 1; i <= turns; i++)
		add_point(cutting, cutting->corners[(from->side + i) % 4]);
}

static bool
make_loops(Cutting *cutting)
{
	unsigned position =
		rq_point_position(cutting->prepared, cutting->corners[0],
						  cutting->effort) &
		~RQ_AT_HOLE;

	if ((position != RQ_AT_INSIDE && position != RQ_AT_OUTSIDE) ||
		(cutting->ncuts > 0 && !link_cuts(cutting, position == RQ_AT_INSIDE)))
		return false;
	if (cutting->ncuts == 0 && position == RQ_AT_INSIDE)
	{
		for (int i = 0; i < 4; i++)
			add_point(cutting, cutting->corners[i]);
		close_loop(cutting);
	}
	for (size_t i = 0; i < cutting->ncuts; i++)
	{
		Cut *in = &cutting->cuts[i];

		if (!in->comes_in || in->is_used)
			continue;
		while (!in->is_used)
		{
			const Cut *out = &cutting->cuts[in->onward];

			in->is_used = true;
			add_point(cutting, in->point);
			follow_ring(cutting, in, out);
			add_point(cutting, out->point);
			in = &cutting->cuts[out->next];
			follow_border(cutting, out, in);
		}
		close_loop(cutting);
	}
	return true;
}

/* Returns the loop around a point that is clear of them all, or NO_LOOP. */
static uint32_t
loop_around(const Cutting *cutting, RqPoint point)
{
	if (cutting->nloops == 1)
		return 0;
	for (uint32_t loop = 0; loop < cutting->nloops; loop++)
	{
		size_t start = loop_start(cutting, loop), end = cutting->ends[loop];
		RqRay ray = {.point = point, .tolerance = cutting->effort->tolerance};
		RqRect reach = rq_ray_window(&ray);

		if (!rq_spend(cutting->effort->budget, 1 + (int64_t) (end - start) / 8))
			break;
		for (size_t i = start + 1; i < end; i++)
		{
			RqRect rect =
				rq_segment_rect(cutting->points[i - 1], cutting->points[i]);

			rq_poll_at(i);
			if (rq_rect_meets(&rect, &reach))
				rq_ray_add(&ray, (RqRing){0, 0}, cutting->points[i - 1],
						   cutting->points[i]);
		}
		if (rq_ray_position(&ray) == RQ_AT_INSIDE)
			return loop;
	}
	return NO_LOOP;
}

/* Gives a loop to each whole hole whose own shell is not whole. */
static bool
place_holes(Cutting *cutting)
{
	const RqPrepared *prepared = cutting->prepared;
	uint32_t whole_shell = UINT32_MAX;

	for (size_t i = 0; i < cutting->nrings; i++)
	{
		Ring *ring = &cutting->rings[i];
		const RqPreparedPath *path = &prepared->paths[ring->path];
		const RqPoint *edge = prepared->points + path->first;

		rq_poll();
		if (path->shell == ring->path)
			whole_shell = ring->path;
		if (path->shell == whole_shell)
			continue;
		ring->loop =
			loop_around(cutting, rq_point_between(edge[0], edge[1], 0.5));
		if (ring->loop == NO_LOOP)
			return false;
	}
	return !cutting->effort->budget->ran_out;
}

static int
compare_rings(const void *first, const void *second)
{
	const Ring *a = first, *b = second;

	rq_poll();
	if (a->loop != b->loop)
		return a->loop < b->loop ? -1 : 1;
	return (a->path > b->path) - (a->path < b->path);
}

/* Writes each loop with its holes, and then each whole shell with its own. */
static void
write_polygons(Cutting *cutting, RqWriter *writer)
{
	const RqPrepared *prepared = cutting->prepared;
	const Ring *rings = cutting->rings;

	if (cutting->nrings > 1)
		qsort(cutting->rings, cutting->nrings, sizeof(Ring), compare_rings);
	for (size_t part = 0, first = 0;
		 part < cutting->nloops || first < cutting->nrings; part++)
	{
		bool is_loop = part < cutting->nloops;
		size_t end = first;

		while (end < cutting->nrings &&
			   (is_loop ? rings[end].loop == part
						: prepared->paths[rings[end].path].shell ==
							  rings[first].path))
			end++;
		rq_writer_part(writer, 2, (uint32_t) (is_loop + end - first));
		if (is_loop)
			rq_writer_vertices(
				writer, cutting->points + loop_start(cutting, part),
				(uint32_t) (cutting->ends[part] - loop_start(cutting, part)));
		for (; first < end; first++)
			write_path(prepared, &prepared->paths[rings[first].path], writer);
	}
}

bool
rq_write_window(RqPrepared *prepared, const RqRect *window, RqEffort *effort,
				RqWriter *writer)
{
	if (prepared->geometry.dimension < 2)
	{
		write_runs(prepared, window, effort, writer);
		return true;
	}

	Cutting cutting = {prepared, window, effort,
					   .corners = {{window->xmin, window->ymin},
								   {window->xmax, window->ymin},
								   {window->xmax, window->ymax},
								   {window->xmin, window->ymax}}};
	bool is_cut =
		find_cuts(&cutting) && make_loops(&cutting) && place_holes(&cutting);

	if (is_cut)
		write_polygons(&cutting, writer);
	rq_free(cutting.cuts);
	rq_free(cutting.rings);
	rq_free(cutting.points);
	rq_free(cutting.ends);
	return is_cut;
}
