/*
 * small.c
 *	  Rounds a short ring by itself, as ST_AsMVTGeom does.
 */
#include "clip/small.h"

#include <stdlib.h>

#include "clip/pixels.h"

/*
 * Adds a node to an open ring, and takes away those before it at which the ring
 * then goes straight on or right back.  Returns the new count.
 */
static inline uint32_t
add_corner(RqCell *nodes, uint32_t count, RqCell node)
{
	while (count >= 2 &&
		   rq_grid_orient(nodes[count - 2], nodes[count - 1], node) == 0)
		count--;
	nodes[count] = node;
	return count + 1;
}

/* Does the same where a ring's two ends meet, and closes it. */
static void
close_ring(RqSmallRing *ring, RqCell *nodes, uint32_t count)
{
	while (count >= 3)
	{
		if (rq_grid_orient(nodes[count - 2], nodes[count - 1], nodes[0]) == 0)
			count--;
		else if (rq_grid_orient(nodes[count - 1], nodes[0], nodes[1]) == 0)
			nodes++, count--;
		else
			break;
	}
	nodes[count] = nodes[0];
	ring->nodes = nodes;
	ring->count = count >= 3 ? count + 1 : 0;
}

/* Returns a number that rises along an edge, for the nodes within its span. */
static inline int32_t
steps_between(RqCell a, RqCell b)
{
	return abs(b.x - a.x) + abs(b.y - a.y);
}

/*
 * Lists in order the corners whose pixels an edge touches between its ends, and
 * returns their number.  A pixel's corners reach half the edge's steps in the
 * units of rq_grid_orient().
 */
static inline uint32_t
find_bends(const RqCell *corners, uint32_t count, RqCell a, RqCell b,
		   RqCell *bends)
{
	RqSpan span = rq_span_between(a, b);
	int32_t steps = steps_between(a, b);
	uint32_t found = 0;

	for (uint32_t i = 0; i < count && steps > 1; i++)
	{
		if (!rq_span_holds(&span, corners[i]))
			continue;

		int32_t along = steps_between(a, corners[i]);

		if (along == 0 || along == steps ||
			2 * llabs(rq_grid_orient(a, b, corners[i])) > steps)
			continue;

		uint32_t at = found++;

		for (; at > 0 && steps_between(a, bends[at - 1]) > along; at--)
			bends[at] = bends[at - 1];
		bends[at] = corners[i];
	}
	return found;
}

bool
rq_small_round(RqSmallRing *ring, const RqCutPath *source)
{
	RqCell corners[RQ_SMALL_RING], bends[RQ_SMALL_RING];
	uint32_t count = 0;

	if (source->count > RQ_SMALL_RING)
		return false;
	for (size_t i = 1; i < source->count; i++)
		count = add_corner(corners, count, rq_node_of(source->vertices[i - 1]));
	ring->count = 0;
	if (count < 3)
		return true;
	close_ring(ring, corners, count);

	const RqCell *nodes = ring->nodes;
	uint32_t edges = RQ_MAX(ring->count, 1) - 1;

	count = 0;
	for (uint32_t i = 0; i < edges; i++)
	{
		uint32_t found =
			find_bends(nodes, edges, nodes[i], nodes[i + 1], bends);

		if (count + found + 2 > 2 * RQ_SMALL_RING)
			return false;
		count = add_corner(ring->room, count, nodes[i]);
		for (uint32_t j = 0; j < found; j++)
			count = add_corner(ring->room, count, bends[j]);
	}
	close_ring(ring, ring->room, count);
	return true;
}

/* Are both ends of an edge strictly on one side of another edge's line? */
static inline bool
is_beside(const RqCell *edge, const RqCell *other)
{
	int64_t start = rq_grid_orient(other[0], other[1], edge[0]);
	int64_t end = rq_grid_orient(other[0], other[1], edge[1]);

	return (start < 0 && end < 0) || (start > 0 && end > 0);
}

/* Neighbouring edges are not tested, since they meet only at their corner. */
bool
rq_small_is_simple(const RqSmallRing *ring)
{
	uint32_t edges = ring->count - 1;

	for (uint32_t i = 0; i + 2 < edges; i++)
	{
		const RqCell *edge = ring->nodes + i;
		RqSpan span = rq_span_between(edge[0], edge[1]);

		for (uint32_t j = i + 2; j < edges - (i == 0); j++)
		{
			const RqCell *other = ring->nodes + j;
			RqSpan other_span = rq_span_between(other[0], other[1]);

			if (rq_spans_meet(&span, &other_span) && !is_beside(edge, other) &&
				!is_beside(other, edge))
				return false;
		}
	}
	return true;
}

/* A simple ring turns its own way at the least of its corners. */
static bool
is_clockwise(const RqSmallRing *ring)
{
	const RqCell *nodes = ring->nodes;
	uint32_t least = 0;

	for (uint32_t i = 1; i < ring->count; i++)
		if (rq_cell_ordinal(nodes[i]) < rq_cell_ordinal(nodes[least]))
			least = i;
	return rq_grid_orient(nodes[least > 0 ? least - 1 : ring->count - 2],
						  nodes[least], nodes[least + 1]) < 0;
}

void
rq_small_write(const RqSmallRing *ring, RqWriter *writer)
{
	bool reverses = is_clockwise(ring);

	rq_writer_part(writer, 2, 1);
	rq_writer_path(writer, ring->count);
	for (uint32_t i = 0; i < ring->count; i++)
	{
		RqCell node = ring->nodes[reverses ? ring->count - 1 - i : i];

		rq_writer_vertex(writer, (RqPoint){node.x, node.y});
	}
}
