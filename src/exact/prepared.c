/*
 * prepared.c
 *	  Prepares a geometry, and pairs the edges of two.
 */
#include "exact/prepared.h"

/* Products of smaller lengths may underflow in GEOS. */
#define MINUTE_LENGTH 1e-100

/* Makes one allocation, and divides it among the arrays. */
static RqPrepared *
allocate(const RqGeometry *geometry)
{
	/* Each point is doubled, and searches read whole groups. */
	size_t slots =
		(size_t) geometry->vertices + geometry->paths + RQ_FANOUT + 1;
	size_t groups = slots / RQ_FANOUT;
	size_t rects = slots / (RQ_FANOUT - 1) + RQ_PREPARED_LEVELS;
	RqPrepared *prepared = rq_alloc(
		sizeof(RqPrepared) + slots * (sizeof(RqPoint) + sizeof(uint32_t)) +
		rects * sizeof(RqRect) + geometry->paths * sizeof(RqPreparedPath) +
		2 * groups);

	prepared->points = (RqPoint *) (prepared + 1);
	prepared->rects[1] = (RqRect *) (prepared->points + slots);
	prepared->paths = (RqPreparedPath *) (prepared->rects[1] + rects);
	prepared->path_of = (uint32_t *) (prepared->paths + geometry->paths);
	prepared->ends = (uint8_t *) (prepared->path_of + slots);
	prepared->repeats = prepared->ends + groups;
	memset(prepared->ends, 0, 2 * groups);
	return prepared;
}

static inline bool
is_minute(double length)
{
	return (fabs(length) < MINUTE_LENGTH) & (length != 0);
}

/*
 * Two doubles that differ do so by at least 2^-53 of the smaller.  So an edge
 * can have a minute width or height only where a geometry comes near an axis.
 */
static inline bool
nears_an_axis(const RqRect *extent)
{
	const double least = MINUTE_LENGTH * 0x1p53;

	return (extent->xmin < least && extent->xmax > -least) ||
		   (extent->ymin < least && extent->ymax > -least);
}

static bool
has_minute_edge(const RqPrepared *prepared)
{
	const RqPoint *points = prepared->points;
	bool found = false;

	for (uint32_t i = 1; i < prepared->count; i++)
	{
		rq_poll_at(i);
		if (is_minute(points[i].x - points[i - 1].x) ||
			is_minute(points[i].y - points[i - 1].y))
			found |= rq_starts_edge(prepared, i - 1);
	}
	return found;
}

static inline void
add_path(RqPrepared *prepared, const RqPath *path)
{
	RqPoint *points = prepared->points;
	uint32_t *path_of = prepared->path_of;
	uint32_t number = prepared->npaths++;
	uint32_t first = prepared->count;
	uint32_t last = first;
	RqPoint previous = points[first] = rq_path_vertex(path, 0);

	path_of[first] = number;
	for (uint32_t i = 1; i < path->count; i++)
	{
		RqPoint point = rq_path_vertex(path, i);

		if (rq_point_same(point, previous))
		{
			prepared->repeats[last / RQ_FANOUT] |= 1U << last % RQ_FANOUT;
			continue;
		}
		previous = points[++last] = point;
		path_of[last] = number;
	}
	if (last == first)
	{
		points[++last] = previous;
		path_of[last] = number;
	}
	prepared->paths[number] = (RqPreparedPath){
		first, last, path->hole ? prepared->paths[number - 1].shell : number,
		path->dimension, .closed = rq_point_same(points[first], previous)};
	prepared->ends[last / RQ_FANOUT] |= 1U << last % RQ_FANOUT;
	prepared->count = last + 1;
}

void
rq_stack_rects(RqPrepared *prepared)
{
	uint32_t count = rq_level_size(prepared, 1);

	for (prepared->levels = 1; count > RQ_FANOUT; prepared->levels++)
	{
		RqRect *below = prepared->rects[prepared->levels];
		RqRect *above = prepared->rects[prepared->levels + 1] = below + count;

		for (uint32_t i = 0; i < count; i++)
		{
			rq_poll_at(i);
			if (i % RQ_FANOUT == 0)
				above[i / RQ_FANOUT] = below[i];
			rq_rect_extend(&above[i / RQ_FANOUT], &below[i]);
		}
		count = (count + RQ_FANOUT - 1) / RQ_FANOUT;
	}
}

static void
make_tree(RqPrepared *prepared)
{
	uint32_t count = 0;

	prepared->levels = 0;
	if (prepared->count <= 2 * RQ_FANOUT)
		return;
	for (uint32_t at = 0; at < prepared->count; at += RQ_FANOUT)
	{
		uint32_t last = RQ_MIN(at + RQ_FANOUT, prepared->count);
		RqRect rect = rq_point_rect(prepared->points[at]);

		rq_poll();
		last -= !rq_starts_edge(prepared, last - 1);
		for (uint32_t i = at + 1; i <= last; i++)
		{
			RqRect spot = rq_point_rect(prepared->points[i]);

			rq_rect_extend(&rect, &spot);
		}
		prepared->rects[1][count++] = rect;
	}
	rq_stack_rects(prepared);
}

RqPrepared *
rq_prepare(const RqGeometry *geometry)
{
	RqPrepared *prepared = allocate(geometry);
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;

	prepared->geometry = *geometry;
	prepared->magnitude = rq_rect_magnitude(&geometry->extent);
	prepared->simplicity = RQ_UNTESTED;
	prepared->comparisons = prepared->count = prepared->npaths = 0;
	while (rq_path_next_filled(&cursor, &path))
		add_path(prepared, &path);
	memset(prepared->points + prepared->count, 0, RQ_FANOUT * sizeof(RqPoint));
	prepared->ends[prepared->count / RQ_FANOUT] |=
		0xffU << prepared->count % RQ_FANOUT;
	prepared->underflows =
		nears_an_axis(&geometry->extent) && has_minute_edge(prepared);
	make_tree(prepared);
	return prepared;
}

RqRect
rq_path_extent(const RqPrepared *prepared, const RqPreparedPath *path)
{
	RqRect extent = rq_point_rect(prepared->points[path->last]);

	for (uint32_t at = path->first; at < path->last;)
	{
		int level = RQ_MIN(__builtin_ctz(at | 1U << 31) / RQ_FANOUT_BITS,
						   prepared->levels);

		while (level > 0 && path->last - at < 1U << level * RQ_FANOUT_BITS)
			level--;

		RqRect rect = level > 0
						  ? prepared->rects[level][at >> level * RQ_FANOUT_BITS]
						  : rq_point_rect(prepared->points[at]);

		rq_rect_extend(&extent, &rect);
		at += 1U << level * RQ_FANOUT_BITS;
	}
	return extent;
}

/* Like rq_rect_meets(), without branches, which would be hard to predict. */
static inline bool
meets_window(const RqRect *a, const RqRect *b)
{
	return (a->xmin <= b->xmax) & (b->xmin <= a->xmax) & (a->ymin <= b->ymax) &
		   (b->ymin <= a->ymax);
}

/*
 * Returns a bit for each of the eight edges from "first" that has both ends
 * beyond the same side of a window.
 */
static inline unsigned
edges_outside(const RqPoint *first, const RqRect *window)
{
	const RqLanes *points = (const RqLanes *) first;
	RqLanes low = {window->xmin, window->ymin};
	RqLanes high = {window->xmax, window->ymax};
	RqLaneMask below = {0}, above = {0};

#pragma GCC unroll 9
	for (unsigned i = 0; i <= RQ_FANOUT; i++)
	{
		below |= (RqLaneMask) (points[i] < low) & (1 << i);
		above |= (RqLaneMask) (points[i] > high) & (1 << i);
	}

	RqLaneMask outside = (below & below >> 1) | (above & above >> 1);

	return (unsigned) (outside[0] | outside[1]);
}

bool
rq_search_groups(RqEdgeSearch *search)
{
	const RqPrepared *prepared = search->prepared;
	uint32_t at = search->at;

	while (at < prepared->count && rq_spend(search->effort->budget, 1))
	{
		int level = __builtin_ctz(at | 1U << 31) / RQ_FANOUT_BITS;

		/* Pass over the largest subtree that starts here and is outside. */
		for (level = RQ_MIN(level, prepared->levels); level > 0; level--)
			if (!meets_window(
					&prepared->rects[level][at >> level * RQ_FANOUT_BITS],
					search->window))
				break;
		if (level > 0)
		{
			at += 1U << level * RQ_FANOUT_BITS;
			continue;
		}
		search->group = at - at % RQ_FANOUT;
		search->pending =
			(0xffU << at % RQ_FANOUT) & 0xffU &
			~(edges_outside(prepared->points + search->group, search->window) |
			  prepared->ends[at / RQ_FANOUT]);
		at = search->at = search->group + RQ_FANOUT;
		if (search->pending != 0)
			return true;
	}
	return false;
}

/* Returns the first edge that may meet a window, or else the vertex count. */
static inline uint32_t
first_edge(const RqPrepared *prepared, const RqRect *window, RqEffort *effort)
{
	RQ_EACH_EDGE(found, prepared, window, 0, effort)
		return found.edge;
	return prepared->count;
}

bool
rq_visit_edges(RqPrepared *const *sides, double reach, RqEffort *effort,
			   RqEdgeVisitor visit, void *state)
{
	int outer = sides[1]->count < sides[0]->count;
	const RqPrepared *small = sides[outer];
	const RqPrepared *large = sides[!outer];
	RqRect extent = rq_rect_grow(large->geometry.extent, reach);
	uint32_t group = UINT32_MAX;
	uint32_t from = 0;
	uint32_t edges[2];

	RQ_EACH_EDGE(own, small, &extent, 0, effort)
	{
		uint32_t edge = own.edge;

		/* One search for a group tells where those for its edges can start. */
		if (small->levels > 0 && group != edge / RQ_FANOUT)
		{
			group = edge / RQ_FANOUT;

			RqRect around = rq_rect_grow(small->rects[1][group], reach);

			from = first_edge(large, &around, effort);
		}

		RqRect window = rq_edge_window(small, edge, reach);

		edges[outer] = edge;
		RQ_EACH_EDGE(other, large, &window, from, effort)
		{
			edges[!outer] = other.edge;
			if (visit(state, edges))
				return true;
		}
	}
	return false;
}
