/*
 * outline.c
 *	  Chooses a geometry's grid and snaps its paths to it.
 */
#include "shape/outline.h"

#include "geom/segment.h"

/* Coarsening gives up at a grid of 2^6 units, which would decide too little. */
#define MIN_COARSE_LEVEL 6

/* Returns the boundary's length in the Manhattan metric. */
static double
manhattan_length(const RqGeometry *geometry)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;
	double length = 0;

	while (rq_path_next_filled(&cursor, &path))
	{
		RqPoint last = rq_path_vertex(&path, 0);

		for (uint32_t i = 1; i < path.count; i++)
		{
			RqPoint point = rq_path_vertex(&path, i);

			length += fabs(point.x - last.x) + fabs(point.y - last.y);
			last = point;
		}
	}
	return length;
}

static inline RqCell
snap(const RqFrame *frame, double scale, RqPoint point)
{
	/* Neither difference is negative, so truncation rounds down. */
	double x = (point.x - frame->origin.x) * scale + 0.5;
	double y = (point.y - frame->origin.y) * scale + 0.5;

	return (RqCell){(int32_t) x, (int32_t) y};
}

static void
set_frame(RqFrame *frame, const RqGeometry *geometry, int exponent)
{
	const RqRect *extent = &geometry->extent;
	double unit = rq_power_of_two(exponent);
	double scale = rq_power_of_two(-exponent);

	frame->origin.x = floor(extent->xmin * scale) * unit;
	frame->origin.y = floor(extent->ymin * scale) * unit;
	frame->far = snap(frame, scale, (RqPoint){extent->xmax, extent->ymax});
	frame->srid = geometry->srid;
	frame->exponent = (int16_t) exponent;
	frame->level = 0;
	while (RQ_MAX(frame->far.x, frame->far.y) >> frame->level != 0)
		frame->level++;
	frame->dimension = (uint8_t) geometry->dimension;
	frame->flags = (geometry->has_holes ? RQ_FRAME_HOLES : 0) |
				   (geometry->stray_holes ? RQ_FRAME_STRAY_HOLES : 0) |
				   (geometry->is_collection ? RQ_FRAME_COLLECTION : 0) |
				   (geometry->has_empty_member ? RQ_FRAME_EMPTY_MEMBER : 0);
	frame->nstrips = 0;
}

/*
 * Makes sure that a strip covers y from low to high.  It widens the nearest
 * strip if that one adjoins the range, or if no more strips can be added.
 */
static void
add_strip(RqFrame *frame, int32_t low, int32_t high)
{
	int32_t *nearest = NULL;
	int32_t least = INT32_MAX;

	for (int i = 0; i < frame->nstrips; i++)
	{
		int32_t *strip = frame->strips[i];
		int32_t distance = RQ_MAX(strip[0] - high, low - strip[1]);

		if (distance < least)
		{
			least = distance;
			nearest = strip;
		}
	}
	if (nearest == NULL || (least > 1 && frame->nstrips < RQ_MAX_STRIPS))
	{
		nearest = frame->strips[frame->nstrips++];
		nearest[0] = low;
		nearest[1] = high;
	}
	nearest[0] = RQ_MIN(nearest[0], low);
	nearest[1] = RQ_MAX(nearest[1], high);
}

/*
 * Snaps a path into "out", dropping repeated vertices, and records its tiny
 * edges in the frame's strips.  Returns the number of vertices written, or 0 if
 * they do not fit in "room".
 */
static size_t
snap_path(RqFrame *frame, const RqPath *path, RqCell *out, size_t room)
{
	double scale = rq_power_of_two(-frame->exponent);
	RqPoint last = rq_path_vertex(path, 0);
	RqCell last_cell = snap(frame, scale, last);
	size_t count = 1;

	if (room < 2)
		return 0;
	out[0] = out[1] = last_cell;
	for (uint32_t i = 1; i < path->count; i++)
	{
		RqPoint point = rq_path_vertex(path, i);
		RqCell cell = snap(frame, scale, point);

		if (rq_segment_is_tiny(last, point) && point.y != last.y &&
			path->dimension == 2)
			add_strip(frame, RQ_MIN(cell.y, last_cell.y),
					  RQ_MAX(cell.y, last_cell.y));
		if (cell.x != last_cell.x || cell.y != last_cell.y)
		{
			if (count == room)
				return 0;
			out[count++] = cell;
		}
		last = point;
		last_cell = cell;
	}
	return RQ_MAX(count, 2);
}

/*
 * Makes a line into a ring that returns the way it came, and so winds around
 * nothing.  Returns the new number of vertices, or 0 if they do not fit.
 */
static size_t
double_back(RqCell *vertices, size_t count, size_t room)
{
	if (2 * count - 1 > room)
		return 0;
	for (size_t i = 1; i < count; i++)
	{
		rq_poll_at(i);
		vertices[count - 1 + i] = vertices[count - 1 - i];
	}
	return 2 * count - 1;
}

static bool
snap_paths(RqOutline *outline, const RqGeometry *geometry, size_t room)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;
	uint32_t used = 0;
	uint32_t shell = 0;

	outline->npaths = 0;
	while (rq_path_next_filled(&cursor, &path))
	{
		size_t count = snap_path(&outline->frame, &path,
								 outline->vertices + used, room - used);

		if (count > 0 && path.dimension == 1 && geometry->dimension == 2)
			count = double_back(outline->vertices + used, count, room - used);
		if (count == 0)
			return false;
		if (!path.hole)
			shell = outline->npaths;
		outline->paths[outline->npaths++] = (RqOutlinePath){used, shell};
		used += (uint32_t) count;
	}
	outline->paths[outline->npaths] = (RqOutlinePath){used, outline->npaths};
	return true;
}

bool
rq_outline_make(RqOutline *outline, const RqGeometry *geometry, int precision,
				size_t max_vertices)
{
	const RqRect *extent = &geometry->extent;
	size_t room = ((size_t) geometry->vertices + geometry->paths)
				  << geometry->is_collection;
	int exponent = rq_least_exponent(extent);

	if ((size_t) geometry->paths * 3 > max_vertices)
		return false;

	/* Readers leave half a unit to spare, and a curve may take half of that. */
	if (geometry->deviation > 0)
		exponent = RQ_MAX(exponent, rq_exponent_above(4 * geometry->deviation));
	if (precision < RQ_GRID_BITS)
	{
		double mean_edge = manhattan_length(geometry) / geometry->vertices;

		exponent = RQ_MAX(exponent, rq_exponent_above(mean_edge) - precision);
	}
	if (room > max_vertices)
	{
		/*
		 * A path enters about one cell for each unit of its length, which tells
		 * about what unit will fit.  Start a little finer than that; the loop
		 * below coarsens the grid as needed.
		 */
		room = max_vertices;

		int fitting =
			rq_exponent_above(manhattan_length(geometry) / (double) room) - 2;

		exponent = RQ_MAX(exponent, fitting);
	}

	outline->vertices = rq_alloc(room * sizeof(RqCell));
	outline->paths =
		rq_alloc(((size_t) geometry->paths + 1) * sizeof(RqOutlinePath));
	for (; exponent <= RQ_MAX_EXPONENT; exponent++)
	{
		set_frame(&outline->frame, geometry, exponent);
		if (snap_paths(outline, geometry, room))
			return true;
		if (outline->frame.level <= MIN_COARSE_LEVEL)
			break;
	}
	rq_outline_free(outline);
	return false;
}

void
rq_outline_free(RqOutline *outline)
{
	rq_free(outline->vertices);
	rq_free(outline->paths);
}
