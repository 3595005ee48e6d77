/*
 * rounding.c
 *	  Rounds edges to fragments between nodes, one block at a time.
 *
 * A block knows its own hot pixels, since all edges that touch it are at hand.
 * An edge that lies in several blocks is put out, straight, by the block with
 * its first pixel.  Each block notes where it bends such an edge.  At the end
 * the straight fragment is put out again, which cancels it, and the bent ones
 * take its place.  So the borders of blocks leave no trace in the result.
 */
#include "clip/rounding.h"

#include <stdlib.h>

#include "clip/partition.h"

/* In a block of no more edges, each is tested with each edge and hot pixel. */
#define FEW_EDGES 192

typedef struct RqBlockEdge
{
	RqCell a, b; /* on the shape's grid; these are laid out as an RqFragment */
	RqCell first, last; /* its end pixels within the window */
	RqSpan span;		/* of those two */
} RqBlockEdge;

typedef struct RqBend
{
	RqCell a, b;
	RqCell pixel;
} RqBend;

RQ_ARRAY_FUNCTIONS(bend, RqBend);

static inline bool
same_edge(RqBend p, RqBend q)
{
	return rq_cell_same(p.a, q.a) && rq_cell_same(p.b, q.b);
}

/* Bends sort by their edge, and then in order along it. */
static inline bool
bend_precedes(RqBend p, RqBend q)
{
	if (!same_edge(p, q))
		return rq_cell_same(p.a, q.a)
				   ? rq_cell_ordinal(p.b) < rq_cell_ordinal(q.b)
				   : rq_cell_ordinal(p.a) < rq_cell_ordinal(q.a);
	if (p.pixel.x != q.pixel.x)
		return (p.pixel.x < q.pixel.x) == (p.b.x > p.a.x);
	return p.pixel.y != q.pixel.y && (p.pixel.y < q.pixel.y) == (p.b.y > p.a.y);
}

#define SORT_TYPE RqBend
#define SORT_ARRAY(function) bend##function
#define SORT_PRECEDES bend_precedes
#include "clip/sort_template.h"

void
rq_rounding_begin(RqRounding *rounding, const RqPixels *pixels, int dimension,
				  RqClipLimits limits)
{
	*rounding =
		(RqRounding){.pixels = *pixels,
					 .dimension = dimension,
					 .pool = rq_pool(limits.memory),
					 .compact_at = limits.memory / 2 / sizeof(RqFragment),
					 .most = limits.fragments};
	rq_array_begin(&rounding->fragments, &rounding->pool);
	rq_array_begin(&rounding->hot, &rounding->pool);
	rq_array_begin(&rounding->bends, &rounding->pool);
}

bool
rq_rounding_begin_block(RqRounding *rounding, RqCell corner, int level)
{
	rounding->hot.count = rounding->nedges = 0;
	return !rounding->too_large && rq_pixels_of_block(&rounding->pixels, corner,
													  level, &rounding->block);
}

/* Notes a vertex's pixel, or a crossing's, if it is in the block. */
static inline void
heat(RqRounding *rounding, RqCell pixel)
{
	RqArray *list =
		rounding->dimension == 0 ? &rounding->fragments : &rounding->hot;

	if ((!rounding->is_rough || rounding->dimension == 0) &&
		rq_span_holds(&rounding->block, pixel) &&
		(list->count == 0 ||
		 !rq_cell_same(rq_fragment_get(list, list->count - 1).from, pixel)))
		rq_fragment_add(list, (RqFragment){pixel, pixel});
}

void
rq_rounding_add_pixel(RqRounding *rounding)
{
	rounding->saw_edges = true;
	heat(rounding, (RqCell){rounding->block.xmin, rounding->block.ymin});
}

static inline void
add_edge(RqRounding *rounding, RqCell a, RqCell b)
{
	const RqPixels *pixels = &rounding->pixels;
	const RqSpan *block = &rounding->block;
	RqCell start = rq_pixel_of(a, pixels->shift);
	RqCell end = rq_pixel_of(b, pixels->shift);

	if (rq_cell_same(start, end))
	{
		heat(rounding, start);
		return;
	}
	if (!rq_span_holds(block, start) || !rq_span_holds(block, end))
	{
		if (!rq_edge_meets_pixels(a, b, block, pixels->shift))
			return;
		start = rq_pixels_entry(pixels, a, b);
		end = rq_pixels_entry(pixels, b, a);
	}

	RqCell first = rq_span_nearest(&pixels->inner, start);
	RqCell last = rq_span_nearest(&pixels->inner, end);
	bool owned = rq_span_holds(block, first);

	if (rounding->dimension < 2)
	{
		if (owned && !rq_cell_same(start, end))
			rq_fragment_add(&rounding->fragments, (RqFragment){start, end});
		return;
	}
	heat(rounding, first);
	heat(rounding, last);
	if (owned)
	{
		rq_fragment_add_undirected(&rounding->fragments, start, first);
		rq_fragment_add_undirected(&rounding->fragments, last, end);
		if (rounding->is_rough)
			rq_fragment_add_undirected(&rounding->fragments, first, last);
	}
	if (rounding->is_rough || rq_cell_same(first, last))
		return;
	rounding->edges = rq_with_room(rounding->edges, rounding->nedges,
								   &rounding->edges_room, sizeof(RqBlockEdge));
	rounding->edges[rounding->nedges++] =
		(RqBlockEdge){a, b, first, last, rq_span_between(first, last)};
}

void
rq_rounding_add(RqRounding *rounding, const RqCell *vertices, size_t edges)
{
	rounding->saw_edges = true;
	for (size_t i = 0; i < edges; i++)
	{
		rq_poll();
		add_edge(rounding, vertices[i], vertices[i + 1]);
	}
}

/*
 * Returns floor(length * part / whole), for a part below the whole.  The
 * product can take 92 bits, so the length is multiplied in bit by bit.
 */
static int32_t
scale_down(int32_t length, uint64_t part, uint64_t whole)
{
	uint32_t size = (uint32_t) abs(length);
	uint64_t rest = 0;
	int32_t quotient = 0;

	for (int bit = RQ_GRID_BITS; bit >= 0; bit--)
	{
		rest = 2 * rest + (size >> bit & 1) * part;
		quotient = 2 * quotient + (int32_t) (rest / whole);
		rest %= whole;
	}
	return length >= 0 ? quotient : -quotient - (rest != 0);
}

static inline bool
opposite(int64_t one, int64_t other)
{
	return (one < 0 && other > 0) || (one > 0 && other < 0);
}

/* Edges that only touch do so at a vertex, whose pixel is hot already. */
static void
heat_crossing(RqRounding *rounding, const RqBlockEdge *e, const RqBlockEdge *f)
{
	int64_t before = rq_grid_orient(f->a, f->b, e->a);
	int64_t after = rq_grid_orient(f->a, f->b, e->b);

	if (!opposite(before, after) || !opposite(rq_grid_orient(e->a, e->b, f->a),
											  rq_grid_orient(e->a, e->b, f->b)))
		return;

	uint64_t part = (uint64_t) llabs(before);
	uint64_t whole = part + (uint64_t) llabs(after);
	RqCell crossing = {e->a.x + scale_down(e->b.x - e->a.x, part, whole),
					   e->a.y + scale_down(e->b.y - e->a.y, part, whole)};

	heat(rounding, rq_pixel_of(crossing, rounding->pixels.shift));
}

static inline bool
has_room(RqRounding *rounding)
{
	rounding->too_large |= rounding->fragments.count + rounding->hot.count +
							   rounding->bends.count >
						   rounding->most;
	return !rounding->too_large;
}

/* "numbers" are those of some of the block's edges, or NULL for the first so
 * many. */
static RQ_ALWAYS_INLINE void
heat_crossings(RqRounding *rounding, const uint32_t *numbers, size_t count)
{
	for (size_t i = 0; i < count && has_room(rounding); i++)
	{
		const RqBlockEdge *edge =
			&rounding->edges[numbers != NULL ? numbers[i] : i];
		RqSpan span = edge->span;

		for (size_t j = i + 1; j < count; j++)
		{
			const RqBlockEdge *other =
				&rounding->edges[numbers != NULL ? numbers[j] : j];

			rq_poll();
			if (rq_spans_meet(&span, &other->span) &&
				!rq_cell_same(edge->b, other->a))
				heat_crossing(rounding, edge, other);
		}
		if (rounding->hot.count > rounding->merge_hot_at)
		{
			rq_fragments_sort(&rounding->hot, RQ_REPEATS_MERGE);
			rounding->merge_hot_at = 2 * rounding->hot.count;
		}
	}
}

/* Is an edge bent through a hot pixel that is within its span? */
static inline bool
is_bent(const RqRounding *rounding, const RqBlockEdge *edge, RqCell pixel)
{
	return !rq_cell_same(pixel, edge->first) &&
		   !rq_cell_same(pixel, edge->last) &&
		   rq_edge_meets_pixels(edge->a, edge->b,
								&(RqSpan){pixel.x, pixel.x, pixel.y, pixel.y},
								rounding->pixels.shift);
}

/*
 * Returns the first hot pixel from number i on that is in a span, or their
 * count.  This is the innermost loop, so it reads whole pages.
 */
static inline size_t
next_hot(RqArray *hot, size_t i, RqSpan span)
{
	const size_t page_items = RQ_PAGE_ITEMS(RqFragment);

	while (i < hot->count)
	{
		const RqFragment *items = rq_array_page(hot, i / page_items, false);
		size_t end = RQ_MIN(hot->count, i - i % page_items + page_items);

		rq_poll();
		for (items += i % page_items; i < end; i++, items++)
			if (rq_span_holds(&span, items->from))
				return i;
	}
	return i;
}

/* Appends an edge's bends in this block, each once and in order. */
static void
find_bends(RqRounding *rounding, const RqBlockEdge *edge)
{
	size_t start = rounding->bends.count;
	RqArray *hot = &rounding->hot;

	for (size_t i = 0; (i = next_hot(hot, i, edge->span)) < hot->count; i++)
	{
		RqCell pixel = rq_fragment_get(hot, i).from;

		rq_poll();
		if (is_bent(rounding, edge, pixel))
			bend_add(&rounding->bends, (RqBend){edge->a, edge->b, pixel});
	}
	if (rounding->bends.count > start + 1)
		sort_from(&rounding->bends, start, RQ_REPEATS_MERGE);
}

/* Puts out the fragments from "first" through some of the bends to "last". */
static void
put_route(RqRounding *rounding, RqCell first, RqCell last, size_t from,
		  size_t to)
{
	for (size_t i = from; i < to; i++)
	{
		RqCell pixel = bend_get(&rounding->bends, i).pixel;

		rq_poll();
		rq_fragment_add_undirected(&rounding->fragments, first, pixel);
		first = pixel;
	}
	rq_fragment_add_undirected(&rounding->fragments, first, last);
}

/* A hot pixel whose edges are being looked for in a partition. */
typedef struct Probe
{
	RqRounding *rounding;
	RqCell pixel;
	uint32_t number; /* from 1 */
	uint32_t *seen; /* for each edge, the number of the last pixel to meet it */
} Probe;

/* This is an RqVisitLeaf. */
static void
bend_members(void *state, const uint32_t *members, size_t count)
{
	Probe *probe = state;
	RqRounding *rounding = probe->rounding;

	for (size_t i = 0; i < count; i++)
	{
		const RqBlockEdge *edge = &rounding->edges[members[i]];

		rq_poll_at(i);
		if (probe->seen[members[i]] != probe->number &&
			rq_span_holds(&edge->span, probe->pixel) &&
			is_bent(rounding, edge, probe->pixel))
			bend_add(&rounding->bends,
					 (RqBend){edge->a, edge->b, probe->pixel});
		probe->seen[members[i]] = probe->number;
	}
}

/* All edges of a crowded block are put out straight, and are bent at the end.
 */
static void
end_crowded_block(RqRounding *rounding)
{
	RqPartition partition =
		rq_partition_make((const RqFragment *) rounding->edges,
						  rounding->nedges, sizeof(RqBlockEdge));
	Probe probe = {rounding,
				   .seen = rq_alloc(rounding->nedges * sizeof(uint32_t))};
	int shift = rounding->pixels.shift;

	for (size_t i = 0; i < partition.nnodes; i++)
		heat_crossings(rounding, partition.members + partition.nodes[i].first,
					   partition.nodes[i].count);
	rq_fragments_sort(&rounding->hot, RQ_REPEATS_MERGE);
	for (size_t i = 0; i < rounding->nedges; i++)
	{
		const RqBlockEdge *edge = &rounding->edges[i];

		rq_poll_at(i);
		probe.seen[i] = 0;
		if (rq_span_holds(&rounding->block, edge->first))
			rq_fragment_add_undirected(&rounding->fragments, edge->first,
									   edge->last);
	}
	while (probe.number < rounding->hot.count && has_room(rounding))
	{
		probe.pixel = rq_fragment_get(&rounding->hot, probe.number++).from;

		RqSpan square = rq_grid_square(
			(RqCell){probe.pixel.x << shift, probe.pixel.y << shift}, shift);

		rq_partition_visit(&partition, &square, bend_members, &probe);
	}
	rq_free(probe.seen);
	rq_partition_free(&partition);
}

void
rq_rounding_end_block(RqRounding *rounding)
{
	rounding->merge_hot_at = 2 * rounding->hot.count;
	if (rounding->nedges > FEW_EDGES)
	{
		end_crowded_block(rounding);
		return;
	}
	heat_crossings(rounding, NULL, rounding->nedges);
	for (size_t i = 0; i < rounding->nedges && has_room(rounding); i++)
	{
		const RqBlockEdge *edge = &rounding->edges[i];
		size_t start = rounding->bends.count;

		rq_poll();
		find_bends(rounding, edge);
		if (!rq_span_holds(&rounding->block, edge->first))
			continue;
		if (rq_span_holds(&rounding->block, edge->last))
		{
			put_route(rounding, edge->first, edge->last, start,
					  rounding->bends.count);
			rounding->bends.count = start;
		}
		else
			put_route(rounding, edge->first, edge->last, start, start);
	}
}

/* A line that has lost a fragment which it runs along twice falls apart there.
 */
void
rq_rounding_compact(RqRounding *rounding)
{
	bool keeps_lines = rounding->dimension == 1 && rounding->is_rough;

	rq_fragments_sort(&rounding->fragments, rounding->dimension == 2
												? RQ_REPEATS_CANCEL
											: keeps_lines ? RQ_REPEATS_STAY
														  : RQ_REPEATS_MERGE);
	rounding->compact_at =
		RQ_MAX(rounding->compact_at, 4 * rounding->fragments.count);
}

/*
 * Bends the edges that lie in several blocks.  An edge that a polygon has twice
 * has cancelled itself, and its bends do the same.
 */
static void
apply_bends(RqRounding *rounding)
{
	const RqPixels *pixels = &rounding->pixels;
	RqArray *bends = &rounding->bends;

	sort_from(bends, 0, RQ_REPEATS_CANCEL);
	for (size_t from = 0, to = 0; from < bends->count; from = to)
	{
		RqBend bend = bend_get(bends, from);
		RqCell first = rq_span_nearest(&pixels->inner,
									   rq_pixels_entry(pixels, bend.a, bend.b));
		RqCell last = rq_span_nearest(&pixels->inner,
									  rq_pixels_entry(pixels, bend.b, bend.a));

		while (to < bends->count && same_edge(bend_get(bends, to), bend))
		{
			rq_poll_at(to);
			to++;
		}
		rq_poll();
		put_route(rounding, first, last, from, from);
		put_route(rounding, first, last, from, to);
	}
}

void
rq_rounding_end(RqRounding *rounding)
{
	if (rounding->too_large)
		rounding->fragments.count = 0;
	else
		apply_bends(rounding);
	rq_array_end(&rounding->bends);
	rq_array_end(&rounding->hot);
	rq_free(rounding->edges);
}
