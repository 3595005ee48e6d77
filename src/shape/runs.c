/*
 * runs.c
 *	  Lists the edges of an outline that touch a block, and splits such lists.
 *
 * Each block gets the edges that touch it, and the winding number at its lower
 * left corner of each ring that touches it or winds around it (see winding.h).
 * The quadrants' winding numbers follow from their parent's by walks between
 * the corners, which only the parent's edges can cross:
 *
 *   +-------+-------+
 *   |       |       |     Quadrant 0 has the same corner as its parent.
 *   1......>3-------+     Corners 1 and 2 are reached from there,
 *   ^       |       |     and corner 3 is reached from corner 1.
 *   0......>2-------+
 */
#include "shape/runs.h"

#include "shape/winding.h"

/*
 * Blocks of 2^3 units are not split.  Even a point is located as a span a few
 * units wide, so smaller blocks would not spare it any edges.
 */
#define MIN_LEVEL 3

/*
 * Splitting does not separate long edges that run side by side; it only copies
 * them into more and more blocks.  So a shape may hold at most this many copies
 * of each edge on average.  Each block divides its allowance among its
 * quadrants in proportion to their edges, and is not split if that would exceed
 * the allowance.
 */
#define MAX_COPIES 4.0

/*
 * An addition to the allowance, so that a few long edges can be split away from
 * a spot with much fine detail.
 */
#define SPARE_COPIES 64.0

/*
 * The outline's vertices are taken in groups of this many, each with its span.
 * A run of edges that stays in one quadrant is then passed over a group at a
 * time.
 */
#define GROUP 8

/* A path is allowed the memory of a little over three runs. */
#define BYTES_PER_PATH 64

/* A route has room for this many quadrants. */
#define MAX_ROUTE 15

/* A block whose edges are being distributed among its quadrants. */
typedef struct Split
{
	RqCell corner, centre;
	int level;
	RqRunList *lists;
	size_t ring_starts[4]; /* where the current ring starts in each list */
	int windings[4];	   /* of the current ring */
} Split;

/* Appends a run, or sets splitter->out_of_runs if memory does not allow it. */
static inline void
append(RqSplitter *splitter, RqRunList *list, RqRun run)
{
	if (list->count == list->room)
	{
		uint32_t more = RQ_MAX(list->room, 8);

		if (more > splitter->spare_runs)
		{
			splitter->out_of_runs = true;
			return;
		}
		splitter->spare_runs -= more;
		list->room += more;
		list->runs = rq_realloc(list->runs, list->room * sizeof(RqRun));
	}
	list->runs[list->count++] = run;
	list->edges += run.edges;
	list->around += run.edges == 0;
}

void
rq_free_runs(RqSplitter *splitter, RqRunList *list)
{
	splitter->spare_runs += list->room;
	rq_free(list->runs);
	*list = (RqRunList){0};
}

/* Adds consecutive edges, extending the last run if they continue it. */
static inline void
add_edges(RqSplitter *splitter, RqRunList *list, uint32_t path, uint32_t first,
		  uint32_t edges)
{
	if (list->count > 0)
	{
		RqRun *last = &list->runs[list->count - 1];

		if (last->path == path && last->first + last->edges == first)
		{
			last->edges += edges;
			list->edges += edges;
			return;
		}
	}
	append(splitter, list, (RqRun){path, first, edges, 0, 0});
}

/*
 * Adds an edge to each quadrant that it touches, and updates the current ring's
 * winding numbers at the quadrants' corners.
 */
static void
distribute_edge(RqSplitter *splitter, Split *split, uint32_t path,
				uint32_t edge)
{
	RqCell a = splitter->outline.vertices[edge];
	RqCell b = splitter->outline.vertices[edge + 1];

	for (int q = 0; q < 4; q++)
	{
		RqSpan square = rq_grid_square(
			rq_grid_quadrant(split->corner, split->level, q), split->level - 1);

		if (rq_grid_touches(a, b, &square))
			add_edges(splitter, &split->lists[q], path, edge, 1);
	}
	if (splitter->outline.frame.dimension == 2)
	{
		RqCell west = {split->corner.x, split->centre.y};
		int up = rq_grid_walk_up(a, b, split->corner, split->centre.y);

		split->windings[1] += up;
		split->windings[2] +=
			rq_grid_walk_right(a, b, split->corner, split->centre.x);
		split->windings[3] +=
			up + rq_grid_walk_right(a, b, west, split->centre.x);
	}
}

/* Returns the span of some vertices, of which there is at least one. */
static inline RqSpan
span_of(const RqCell *vertices, uint32_t count)
{
	RqSpan span = {vertices[0].x, vertices[0].x, vertices[0].y, vertices[0].y};

	for (uint32_t i = 1; i < count; i++)
	{
		rq_poll_at(i);
		span = (RqSpan){
			RQ_MIN(span.xmin, vertices[i].x), RQ_MAX(span.xmax, vertices[i].x),
			RQ_MIN(span.ymin, vertices[i].y), RQ_MAX(span.ymax, vertices[i].y)};
	}
	return span;
}

/*
 * Returns the first vertex from "at" to "last" that is not strictly inside a
 * quadrant, or last + 1.
 */
static inline uint32_t
skip_inside(const RqSplitter *splitter, RqCell low, uint32_t inner, uint32_t at,
			uint32_t last)
{
	const RqCell *vertices = splitter->outline.vertices;

	while (at <= last)
	{
		const RqSpan *group = &splitter->groups[at / GROUP];
		uint32_t stop = RQ_MIN((at / GROUP + 1) * GROUP, last + 1);

		rq_poll();
		if (((uint32_t) (group->xmin - low.x - 1) < inner) &
			((uint32_t) (group->xmax - low.x - 1) < inner) &
			((uint32_t) (group->ymin - low.y - 1) < inner) &
			((uint32_t) (group->ymax - low.y - 1) < inner))
			at = stop;
		for (; at < stop; at++)
			if (((uint32_t) (vertices[at].x - low.x - 1) >= inner) |
				((uint32_t) (vertices[at].y - low.y - 1) >= inner))
				return at;
	}
	return at;
}

static inline int
quadrant_of(const Split *split, RqCell vertex)
{
	return (vertex.x >= split->centre.x) * 2 + (vertex.y >= split->centre.y);
}

/*
 * Distributes a run of edges.  Nearly all edges lie strictly inside the same
 * quadrant as the edge before them.  Such edges touch no other quadrant and
 * cross none of the walks between corners, so they are added in bulk.
 */
static void
distribute_run(RqSplitter *splitter, Split *split, const RqRun *run)
{
	const RqCell *vertices = splitter->outline.vertices;
	uint32_t inner = (1U << (split->level - 1)) - 1;
	uint32_t end = run->first + run->edges;
	uint32_t at = run->first;

	while (at < end)
	{
		int q = quadrant_of(split, vertices[at]);
		RqCell low = rq_grid_quadrant(split->corner, split->level, q);
		uint32_t next = skip_inside(splitter, low, inner, at, end);

		rq_poll();
		if (next > at + 1)
		{
			add_edges(splitter, &split->lists[q], run->path, at, next - 1 - at);
			at = next - 1;
		}
		if (at < end)
			distribute_edge(splitter, split, run->path, at++);
	}
}

/* Fills the quadrants' lists.  Returns false if memory ran out. */
static bool
distribute(RqSplitter *splitter, Split *split, const RqRunList *list)
{
	splitter->out_of_runs = false;
	for (size_t i = 0; i < list->count && !splitter->out_of_runs;)
	{
		uint32_t path = list->runs[i].path;

		rq_poll();
		if (list->runs[i].route > 1)
		{
			RqRun run = list->runs[i++];
			RqRunList *part = &split->lists[run.route & 3];

			run.route >>= 2;
			append(splitter, part, run);
			continue;
		}
		for (int q = 0; q < 4; q++)
		{
			split->ring_starts[q] = split->lists[q].count;
			split->windings[q] = list->runs[i].winding;
		}
		for (; i < list->count && list->runs[i].path == path; i++)
			distribute_run(splitter, split, &list->runs[i]);
		for (int q = 0; q < 4; q++)
		{
			RqRunList *part = &split->lists[q];

			if (part->count > split->ring_starts[q])
				part->runs[split->ring_starts[q]].winding = split->windings[q];
			else if (split->windings[q] != 0)
				append(splitter, part,
					   (RqRun){path, 0, 0, split->windings[q], 0});
		}
	}
	return !splitter->out_of_runs;
}

/*
 * Returns a path's route (see RqRun).  A polygon can have a great many small
 * holes, which then pass most levels with no look at their edges.  A ring that
 * is strictly inside a quadrant winds around no corner of it or its siblings.
 */
static uint32_t
route_of(const RqCell *vertices, uint32_t count, int level)
{
	RqSpan span = span_of(vertices, count);
	uint32_t differing = (uint32_t) (((span.xmin - 1) ^ span.xmax) |
									 ((span.ymin - 1) ^ span.ymax));
	int lowest = RQ_MAX(32 - __builtin_clz(differing), level - MAX_ROUTE);
	uint32_t route = 1;

	for (int bit = lowest; bit < level; bit++)
		route =
			route << 2 | (span.xmin >> bit & 1) << 1 | (span.ymin >> bit & 1);
	return route;
}

/*
 * Makes the root block's list: one run for each path, with all its edges and
 * its winding number at the grid's origin.
 */
static void
list_paths(RqSplitter *splitter, RqRunList *list)
{
	const RqOutline *outline = &splitter->outline;

	/*
	 * No vertex is left of or below the origin, but the moved origin (see
	 * grid.h) can be inside a ring that passes through it.  So walk there from
	 * x = -1, where every winding number is 0.
	 */
	for (uint32_t path = 0; path < outline->npaths; path++)
	{
		uint32_t first = outline->paths[path].first;
		uint32_t edges = outline->paths[path + 1].first - first - 1;
		const RqCell *vertices = outline->vertices + first;
		int winding = 0;
		uint32_t route = outline->npaths > 1 ? route_of(vertices, edges + 1,
														outline->frame.level)
											 : 1;

		for (uint32_t i = 0;
			 i < edges && outline->frame.dimension == 2 && route == 1; i++)
		{
			rq_poll_at(i);
			winding += rq_grid_walk_right(vertices[i], vertices[i + 1],
										  (RqCell){-1, 0}, 0);
		}
		rq_poll();
		list->runs[list->count++] = (RqRun){path, first, edges, winding, route};
		list->edges += edges;
	}
}

static RqSpan *
make_groups(const RqOutline *outline)
{
	uint32_t count = outline->paths[outline->npaths].first;
	RqSpan *groups = rq_alloc((count / GROUP + 1) * sizeof(RqSpan));

	for (uint32_t at = 0; at < count; at += GROUP)
	{
		rq_poll();
		groups[at / GROUP] =
			span_of(outline->vertices + at, RQ_MIN(GROUP, count - at));
	}
	return groups;
}

bool
rq_splitter_begin(RqSplitter *splitter, const RqGeometry *geometry,
				  int precision, size_t memory, RqRunList *root)
{
	/* Half the memory is for the outline, and half for lists of runs. */
	size_t half = memory / 2;
	size_t paths_size = (size_t) geometry->paths * sizeof(RqOutlinePath);

	/* The root's runs must fit, and so must its quadrants' with some slack. */
	if (geometry->paths > half / BYTES_PER_PATH ||
		!rq_outline_make(&splitter->outline, geometry, precision,
						 (half - paths_size) / sizeof(RqCell)))
		return false;
	splitter->groups = NULL;
	splitter->spare_runs = half / sizeof(RqRun) - geometry->paths;
	*root = (RqRunList){.runs = rq_alloc(geometry->paths * sizeof(RqRun)),
						.room = geometry->paths};
	list_paths(splitter, root);
	root->allowance = MAX_COPIES * (double) root->edges + SPARE_COPIES;
	return true;
}

bool
rq_split_runs(RqSplitter *splitter, RqCell corner, int level, RqRunList *list,
			  RqRunList quadrants[4])
{
	if (level <= MIN_LEVEL || list->around > RQ_BLOCK_MAX_AROUND)
		return false;

	Split split = {.corner = corner,
				   .centre = rq_grid_quadrant(corner, level, 3),
				   .level = level,
				   .lists = memset(quadrants, 0, 4 * sizeof(RqRunList))};

	if (splitter->groups == NULL)
		splitter->groups = make_groups(&splitter->outline);

	bool complete = distribute(splitter, &split, list);
	double copies = (double) (quadrants[0].edges + quadrants[1].edges +
							  quadrants[2].edges + quadrants[3].edges);

	if (!complete || copies > list->allowance)
	{
		for (int q = 0; q < 4; q++)
			rq_free_runs(splitter, &quadrants[q]);
		return false;
	}
	for (int q = 0; q < 4; q++)
		quadrants[q].allowance =
			list->allowance * (double) quadrants[q].edges / copies;
	rq_free_runs(splitter, list);
	return true;
}

RqBlockKind
rq_leaf_kind(const RqOutline *outline, const RqRunList *list)
{
	RqWindings windings = {0};

	if (list->edges > RQ_BLOCK_MAX_EDGES ||
		(list->edges > 0 && list->around > RQ_BLOCK_MAX_AROUND))
		return RQ_BLOCK_CROWDED;
	for (size_t i = 0; i < list->count; i++)
	{
		int winding = list->runs[i].winding;

		rq_poll_at(i);
		if (list->edges == 0)
			rq_windings_add(&windings, rq_chain_flags(outline, list->runs, i),
							winding);
		else if (winding < -RQ_WINDING_BIAS || winding >= RQ_WINDING_BIAS)
			return RQ_BLOCK_CROWDED;
	}
	return list->edges > 0 ? RQ_BLOCK_EDGES : rq_windings_side(&windings);
}

void
rq_splitter_end(RqSplitter *splitter)
{
	rq_free(splitter->groups);
	rq_outline_free(&splitter->outline);
}
