/*
 * rasterize.c
 *	  Turns a geometry into a region.
 *
 * Each part (a point, a line, or a polygon with its holes) is rasterized on its
 * own, from its smallest covering block downward.  A block passes to each
 * quadrant the edges that have a point there.  A quadrant that gets none is
 * wholly inside or wholly outside, and its corner tells which.
 *
 * As in shape/grid.h, a block's "corner" is its lower left corner moved right
 * by an infinitesimal and up by a still smaller one, so that it lies on no
 * edge.  If we know whether a block's corner is inside, we learn the same of a
 * quadrant's corner by walking there and counting the edges crossed.  The walk
 * stays in the block, so only the block's own edges can cross it.
 */
#include "region/rasterize.h"

#include "geom/orient.h"
#include "region/objects.h"

typedef struct Rasterizer
{
	const RqRect *frame;
	int cell_level;

	/* The current part.  Edge i runs from points[i] to points[i + 1]. */
	bool is_area;
	RqRect extent;
	RqPoint *points;
	uint32_t point_count;
	RqRegion cells;

	/* A stack of the edges of each block on the way down. */
	uint32_t *edges;
	size_t top, room;

	/*
	 * The regions of the finished parts.  As in a binary counter, unions[i] is
	 * the union of 2^i parts if bit i of "parts" is set, and is otherwise
	 * empty.  A range is thus merged only a logarithmic number of times.
	 */
	RqRegion unions[32];
	uint32_t parts;
} Rasterizer;

/* The points that a block owns: its rectangle, less any open sides. */
typedef struct OwnedRect
{
	RqRect rect;
	bool open_right, open_top;
} OwnedRect;

/* Does edge ab have a point that the block owns? */
static inline bool
touches(RqPoint a, RqPoint b, const OwnedRect *owned)
{
	const RqRect *rect = &owned->rect;
	RqRect extent = rq_point_rect(a);
	RqRect end = rq_point_rect(b);

	rq_rect_extend(&extent, &end);
	if (!rq_rect_meets(&extent, rect) ||
		(owned->open_right && extent.xmin == rect->xmax) ||
		(owned->open_top && extent.ymin == rect->ymax))
		return false;
	if (a.x == b.x || a.y == b.y)
		return true;

	/*
	 * The edge's line must have a corner of the rectangle on each side, so test
	 * the corner furthest to the right and the one furthest to the left.  A
	 * corner exactly on the line counts only if the block owns it.
	 */
	for (int side = -1; side <= 1; side += 2)
	{
		bool right = (b.y > a.y) == (side < 0);
		bool top = (b.x > a.x) == (side > 0);
		RqPoint corner = {right ? rect->xmax : rect->xmin,
						  top ? rect->ymax : rect->ymin};
		bool open = (right && owned->open_right) || (top && owned->open_top);

		if (side * rq_orient(a, b, corner) < (int) open)
			return false;
	}
	return true;
}

/* Is a corner, moved as described above, to the left of the line ab? */
static inline bool
left_of(RqPoint a, RqPoint b, RqPoint corner)
{
	int orient = rq_orient(a, b, corner);

	if (orient != 0)
		return orient > 0;
	return b.y != a.y ? b.y < a.y : b.x > a.x;
}

/*
 * Does a horizontal or vertical walk between two corners cross an odd number of
 * the edges from "first" to the top of the stack?  For points and lines, which
 * have no inside, the answer is always no.
 */
static bool
crosses_odd(const Rasterizer *state, size_t first, RqPoint from, RqPoint to)
{
	bool horizontal = from.y == to.y;
	bool odd = false;

	for (size_t i = first; state->is_area && i < state->top; i++)
	{
		RqPoint a = state->points[state->edges[i]];
		RqPoint b = state->points[state->edges[i] + 1];

		rq_poll();
		if (horizontal ? (a.y <= from.y) != (b.y <= from.y)
					   : (a.x <= from.x) != (b.x <= from.x))
			odd ^= left_of(a, b, from) != left_of(a, b, to);
	}
	return odd;
}

static void
push_edge(Rasterizer *state, uint32_t edge)
{
	if (state->top == state->room)
	{
		state->room = RQ_MAX(2 * state->room, 64);
		state->edges = rq_realloc(state->edges, state->room * sizeof(edge));
	}
	state->edges[state->top++] = edge;
}

/*
 * Appends the current part's cells within a block.  The block's edges are those
 * from "first" to the top of the stack, and "inside" says whether its corner is
 * inside the part.  Returns false if there are too many ranges.
 */
static bool
rasterize_block(Rasterizer *state, RqMortonBlock block, size_t first,
				bool inside)
{
	size_t end = state->top;

	if (first == end && !inside)
		return true;
	if (first == end || block.level == state->cell_level)
		return rq_region_append(&state->cells, rq_morton_keys(block));

	RqPoint corners[4];
	bool insides[4] = {inside};

	for (int q = 0; q < 4; q++)
	{
		RqMortonBlock quadrant = rq_morton_quadrant(block, q);
		int64_t side = rq_morton_side(quadrant);
		OwnedRect owned = {rq_frame_block_rect(state->frame, quadrant),
						   quadrant.x + side < RQ_MORTON_SIDE,
						   quadrant.y + side < RQ_MORTON_SIDE};
		int from = q == 3 ? 2 : 0;

		corners[q] = (RqPoint){owned.rect.xmin, owned.rect.ymin};
		if (q > 0)
			insides[q] = insides[from] !=
						 crosses_odd(state, first, corners[from], corners[q]);
		for (size_t i = first; i < end; i++)
		{
			uint32_t edge = state->edges[i];

			rq_poll();
			if (touches(state->points[edge], state->points[edge + 1], &owned))
				push_edge(state, edge);
		}
		if (!rasterize_block(state, quadrant, end, insides[q]))
			return false;
		state->top = end;
	}
	return true;
}

/*
 * Rasterizes the paths gathered so far, if any, and starts another part.
 * Returns false if there are too many ranges.
 */
static bool
finish_part(Rasterizer *state)
{
	if (state->top == 0)
		return true;

	RqWindow window = rq_frame_window(state->frame, &state->extent,
									  RQ_MORTON_BITS - state->cell_level);
	RqMortonBlock block = rq_window_block(&window);
	RqRect rect = rq_frame_block_rect(state->frame, block);
	RqPoint corner = {rect.xmin, rect.ymin};
	RqPoint outside = {nextafter(corner.x, -INFINITY), corner.y};
	bool fits = rasterize_block(state, block, 0,
								crosses_odd(state, 0, outside, corner));
	int digit = 0;

	for (; state->parts >> digit & 1; digit++)
	{
		fits = fits && rq_region_unite(&state->cells, &state->unions[digit]);
		rq_region_free(&state->unions[digit]);
	}
	state->unions[digit] = state->cells;
	state->parts++;
	state->cells = (RqRegion){0};
	state->extent = RQ_VOID_RECT;
	state->top = state->point_count = 0;
	return fits;
}

/*
 * Adds a path to the current part, with one extra edge at its end.  For a ring
 * that edge closes it.  Otherwise it has no length, and ensures that even a
 * single point has an edge.
 */
static void
add_path(Rasterizer *state, const RqPath *path)
{
	for (uint32_t i = 0; i < path->count; i++)
	{
		RqPoint vertex = rq_path_vertex(path, i);
		RqRect rect = rq_point_rect(vertex);

		rq_rect_extend(&state->extent, &rect);
		push_edge(state, state->point_count);
		state->points[state->point_count++] = vertex;
	}
	if (path->count > 0)
		state->points[state->point_count++] =
			rq_path_vertex(path, state->is_area ? 0 : path->count - 1);
}

bool
rq_region_rasterize(const RqGeometry *geometry, const RqRect *frame, int depth,
					RqRegion *result)
{
	size_t points = (size_t) geometry->vertices + geometry->paths;
	Rasterizer state = {.frame = frame,
						.cell_level = RQ_MORTON_BITS - depth,
						.extent = RQ_VOID_RECT,
						.points = rq_alloc(points * sizeof(RqPoint))};
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;
	bool fits = true;

	while (fits && rq_path_next(&cursor, &path))
	{
		fits = path.hole || finish_part(&state);
		state.is_area = path.dimension == 2;
		add_path(&state, &path);
	}
	fits = fits && finish_part(&state);
	for (int digit = 0; state.parts >> digit != 0; digit++)
	{
		fits = fits && rq_region_unite(result, &state.unions[digit]);
		rq_region_free(&state.unions[digit]);
	}
	rq_free(state.points);
	rq_free(state.edges);
	return fits;
}

int
rq_rasterize_depth_limit(const RqGeometry *geometry, const RqRect *frame)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;
	double across = 0, up = 0;
	int depth = RQ_MORTON_BITS;

	while (rq_path_next(&cursor, &path))
		for (uint32_t i = path.dimension == 2 ? 0 : 1; i < path.count; i++)
		{
			RqPoint a = rq_path_vertex(&path, (i > 0 ? i : path.count) - 1);
			RqPoint b = rq_path_vertex(&path, i);

			across += fabs(b.x - a.x);
			up += fabs(b.y - a.y);
		}

	double frames =
		across / (frame->xmax - frame->xmin) + up / (frame->ymax - frame->ymin);

	while (depth > 0 && ldexp(frames, depth) > RQ_RASTERIZE_MAX_CROSSINGS)
		depth--;
	return depth;
}

/*
 * Rounding moves a grid line by less than 2^-51 of the largest coordinate, so a
 * cell of twice that size cannot vanish.  DBL_MIN covers subnormal numbers.
 */
static int
axis_depth_limit(double low, double high)
{
	double least = 0x1p-50 * RQ_MAX(-low, high) + DBL_MIN;
	int depth = RQ_MORTON_BITS;

	while (depth > 0 && ldexp(high - low, -depth) < least)
		depth--;
	return depth;
}

int
rq_frame_depth_limit(const RqRect *frame)
{
	int across = axis_depth_limit(frame->xmin, frame->xmax);
	int up = axis_depth_limit(frame->ymin, frame->ymax);

	return RQ_MIN(across, up);
}
