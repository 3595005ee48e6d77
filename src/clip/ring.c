/*
 * ring.c
 *	  Rounds one ring by itself, as ST_AsMVTGeom does.
 *
 * Consecutive edges lie together, so the pairs that come near each other are
 * found in a binary tree over the edges in their own order.  Node 1 is its
 * root, and the children of node i are 2i and 2i + 1.
 */
#include "clip/ring.h"

#include <stdlib.h>
#include <string.h>

#include "clip/pixels.h"

/* A leaf has so many edges, or fewer. */
#define LEAF_EDGES 4

/* A ring may take this many tests of two nodes for each edge, and a few more.
 */
#define TESTS_PER_EDGE 12
#define SPARE_TESTS 500

typedef struct RqRingBend
{
	uint32_t edge;
	int32_t steps; /* from the edge's start */
	RqCell node;
} RqRingBend;

/*
 * Adds a node to an open ring, and takes away those before it at which the ring
 * then goes straight on or right back.
 */
static inline void
add_corner(RqNodes *ring, RqCell node)
{
	while (ring->count >= 2 &&
		   rq_grid_orient(ring->items[ring->count - 2],
						  ring->items[ring->count - 1], node) == 0)
		ring->count--;
	rq_nodes_add(ring, node);
}

/* Does the same where a ring's two ends meet, and closes it. */
static void
close_ring(RqNodes *ring)
{
	RqCell *nodes = ring->items;
	size_t count = ring->count;

	while (count >= 3)
	{
		rq_poll_at(count);
		if (rq_grid_orient(nodes[count - 2], nodes[count - 1], nodes[0]) == 0)
			count--;
		else if (rq_grid_orient(nodes[count - 1], nodes[0], nodes[1]) == 0)
			nodes++, count--;
		else
			break;
	}
	ring->count = count >= 3 ? count : 0;
	if (ring->count > 0 && nodes != ring->items)
		memmove(ring->items, nodes, count * sizeof(RqCell));
	if (ring->count > 0)
		rq_nodes_add(ring, ring->items[0]);
}

/* This rises along an edge, for the nodes within its span. */
static inline int32_t
steps_between(RqCell a, RqCell b)
{
	return abs(b.x - a.x) + abs(b.y - a.y);
}

/*
 * Notes a bend if an edge touches a node's pixel between its own ends.  In the
 * units of rq_grid_orient(), a pixel's corners reach half the edge's steps.
 */
static inline void
try_bend(RqRing *ring, size_t number, const RqSpan *span, RqCell node)
{
	const RqCell *edge = ring->corners.items + number;

	if (!rq_span_holds(span, node))
		return;

	int32_t length = steps_between(edge[0], edge[1]),
			steps = steps_between(edge[0], node);

	if (steps == 0 || steps == length ||
		2 * llabs(rq_grid_orient(edge[0], edge[1], node)) > length)
		return;
	ring->bends = rq_with_room(ring->bends, ring->nbends, &ring->bends_room,
							   sizeof(RqRingBend));
	ring->bends[ring->nbends++] = (RqRingBend){(uint32_t) number, steps, node};
}

/* Are both ends of an edge strictly on one side of another edge's line? */
static inline bool
is_beside(const RqCell *edge, const RqCell *other)
{
	int64_t start = rq_grid_orient(other[0], other[1], edge[0]);
	int64_t end = rq_grid_orient(other[0], other[1], edge[1]);

	return (start < 0 && end < 0) || (start > 0 && end > 0);
}

/*
 * Compares each edge of a leaf with each later one of another, or the same. Two
 * neighbours meet only at their corner.
 */
static void
compare_leaves(RqRing *ring, size_t one, size_t other)
{
	const RqCell *nodes = ring->corners.items;
	size_t edges = ring->corners.count - 1;
	size_t end = RQ_MIN((other + 1) * LEAF_EDGES, edges);

	for (size_t i = one * LEAF_EDGES; i < (one + 1) * LEAF_EDGES && i < end;
		 i++)
	{
		RqSpan span = rq_span_between(nodes[i], nodes[i + 1]);

		for (size_t j = RQ_MAX(other * LEAF_EDGES, i + 1); j < end; j++)
		{
			RqSpan other_span = rq_span_between(nodes[j], nodes[j + 1]);

			if (!rq_spans_meet(&span, &other_span))
				continue;
			if (j != i + 1 && j != i + edges - 1 &&
				!is_beside(nodes + i, nodes + j) &&
				!is_beside(nodes + j, nodes + i))
				ring->is_simple = false;
			if (ring->finds_bends)
			{
				try_bend(ring, i, &span, nodes[j]);
				try_bend(ring, j, &other_span, nodes[i]);
			}
		}
	}
}

/* The two are on one level, and "leaves" is the number of the first leaf. */
static void
compare_nodes(RqRing *ring, size_t one, size_t other, size_t leaves)
{
	if (--ring->budget < 0 ||
		!rq_spans_meet(&ring->spans[one], &ring->spans[other]))
		return;
	rq_poll();
	if (one >= leaves)
	{
		compare_leaves(ring, one - leaves, other - leaves);
		return;
	}
	compare_nodes(ring, 2 * one, 2 * other, leaves);
	compare_nodes(ring, 2 * one, 2 * other + 1, leaves);
	if (one != other)
		compare_nodes(ring, 2 * one + 1, 2 * other, leaves);
	compare_nodes(ring, 2 * one + 1, 2 * other + 1, leaves);
}

static inline void
extend_span(RqSpan *span, RqSpan other)
{
	*span = (RqSpan){
		RQ_MIN(span->xmin, other.xmin), RQ_MAX(span->xmax, other.xmax),
		RQ_MIN(span->ymin, other.ymin), RQ_MAX(span->ymax, other.ymax)};
}

/* Compares all pairs of edges that come near, or returns false if they are
 * many. */
static bool
compare_edges(RqRing *ring, bool finds_bends)
{
	static const RqSpan nowhere = {1 << 29, -(1 << 29), 1 << 29, -(1 << 29)};
	const RqCell *nodes = ring->corners.items;
	size_t edges = ring->corners.count - 1, leaves = 1;

	while (leaves * LEAF_EDGES < edges)
		leaves *= 2;
	if (2 * leaves > ring->spans_room)
	{
		ring->spans_room = 2 * leaves;
		ring->spans =
			rq_realloc(ring->spans, ring->spans_room * sizeof(RqSpan));
	}
	for (size_t i = 2 * leaves - 1; i > 0; i--)
	{
		RqSpan span = i < leaves ? ring->spans[2 * i] : nowhere;

		rq_poll_at(i);
		if (i < leaves)
			extend_span(&span, ring->spans[2 * i + 1]);
		else
			for (size_t n = (i - leaves) * LEAF_EDGES;
				 n <= RQ_MIN((i - leaves + 1) * LEAF_EDGES, edges); n++)
				extend_span(&span, rq_span_between(nodes[n], nodes[n]));
		ring->spans[i] = span;
	}
	ring->is_simple = true;
	ring->finds_bends = finds_bends;
	ring->nbends = 0;
	ring->budget = TESTS_PER_EDGE * (int64_t) edges + SPARE_TESTS;
	compare_nodes(ring, 1, 1, leaves);
	return ring->budget >= 0;
}

static int
compare_bends(const void *a, const void *b)
{
	const RqRingBend *one = a, *other = b;

	return one->edge != other->edge
			   ? (one->edge > other->edge) - (one->edge < other->edge)
			   : one->steps - other->steps;
}

static void
apply_bends(RqRing *ring)
{
	RqNodes straight = ring->corners;
	const RqRingBend *bend = ring->bends, *end = bend + ring->nbends;

	qsort(ring->bends, ring->nbends, sizeof(RqRingBend), compare_bends);
	ring->corners = ring->spare;
	ring->spare = straight;
	ring->corners.count = 0;
	for (size_t i = 0; i + 1 < straight.count; i++)
	{
		rq_poll_at(i);
		add_corner(&ring->corners, straight.items[i]);
		for (; bend < end && bend->edge == i; bend++)
			add_corner(&ring->corners, bend->node);
	}
	close_ring(&ring->corners);
}

bool
rq_ring_round(RqRing *ring, const RqCutPath *source)
{
	ring->corners.count = 0;
	for (size_t i = 1; i < source->count; i++)
	{
		rq_poll_at(i);
		add_corner(&ring->corners, rq_node_of(source->vertices[i - 1]));
	}
	close_ring(&ring->corners);
	if (ring->corners.count == 0)
		return true;
	if (!compare_edges(ring, true))
		return false;
	if (ring->nbends == 0)
		return true;
	apply_bends(ring);
	return ring->corners.count == 0 || compare_edges(ring, false);
}

/* A simple ring turns its own way at the least of its corners. */
static bool
is_clockwise(const RqNodes *ring)
{
	const RqCell *nodes = ring->items;
	size_t least = 0;

	for (size_t i = 1; i < ring->count; i++)
	{
		rq_poll_at(i);
		if (rq_cell_ordinal(nodes[i]) < rq_cell_ordinal(nodes[least]))
			least = i;
	}
	return rq_grid_orient(nodes[least > 0 ? least - 1 : ring->count - 2],
						  nodes[least], nodes[least + 1]) < 0;
}

void
rq_ring_write(const RqRing *ring, RqWriter *writer)
{
	size_t count = ring->corners.count;
	bool reverses = is_clockwise(&ring->corners);

	rq_writer_part(writer, 2, 1);
	rq_writer_path(writer, (uint32_t) count);
	for (size_t i = 0; i < count; i++)
	{
		RqCell node = ring->corners.items[reverses ? count - 1 - i : i];

		rq_poll_at(i);
		rq_writer_vertex(writer, (RqPoint){node.x, node.y});
	}
}

void
rq_ring_end(RqRing *ring)
{
	rq_free(ring->corners.items);
	rq_free(ring->spare.items);
	rq_free(ring->spans);
	rq_free(ring->bends);
}
