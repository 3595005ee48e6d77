/*
 * small.c
 *	  Rounds a geometry of one short path vertex by vertex, where that is safe.
 *
 * No point of the path moves further than its vertices do.  So a point that is
 * further than that from a ring stays on its side, by the even-odd rule.
 */
#include "clip/small.h"

#include "clip/pixels.h"

/* Every pair of a ring's edges is tested. */
#define MOST_VERTICES 64

typedef struct Path
{
	uint32_t count;
	RqCell nodes[MOST_VERTICES];
} Path;

/* Rounds halves upward, as pixels.h does, and leaves out repeated nodes. */
static void
round_vertices(Path *path, const RqPath *source, const RqScaling *scaling)
{
	path->count = 0;
	for (uint32_t i = 0; i < source->count; i++)
	{
		RqPoint vertex = rq_scaled(rq_path_vertex(source, i), scaling);
		RqCell node = {(int32_t) floor(vertex.x + 0.5),
					   (int32_t) floor(vertex.y + 0.5)};

		if (path->count == 0 ||
			!rq_cell_same(node, path->nodes[path->count - 1]))
			path->nodes[path->count++] = node;
	}
}

/*
 * Copies those nodes of a closed path at which it turns, and closes the copy.
 * Returns false if it is flat, or turns right back somewhere.
 */
static bool
find_corners(Path *corners, const Path *ring)
{
	RqCell before = ring->nodes[ring->count - 2];

	corners->count = 0;
	for (uint32_t i = 0; i + 1 < ring->count; before = ring->nodes[i++])
	{
		RqCell node = ring->nodes[i];
		RqCell after = ring->nodes[i + 1];
		RqSpan between = rq_span_between(before, after);

		if (rq_grid_orient(before, node, after) != 0)
			corners->nodes[corners->count++] = node;
		else if (!rq_span_holds(&between, node))
			return false;
	}
	if (corners->count < 3)
		return false;
	corners->nodes[corners->count++] = corners->nodes[0];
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
static bool
touches_itself(const Path *ring)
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
				return true;
		}
	}
	return false;
}

/* A simple ring turns its own way at the least of its corners. */
static bool
is_clockwise(const Path *ring)
{
	const RqCell *nodes = ring->nodes;
	uint32_t least = 0;

	for (uint32_t i = 1; i < ring->count; i++)
		if (rq_cell_ordinal(nodes[i]) < rq_cell_ordinal(nodes[least]))
			least = i;
	return rq_grid_orient(nodes[least > 0 ? least - 1 : ring->count - 2],
						  nodes[least], nodes[least + 1]) < 0;
}

static void
write_path(RqWriter *writer, int dimension, const Path *path, bool reversed)
{
	rq_writer_part(writer, dimension, 1);
	rq_writer_path(writer, path->count);
	for (uint32_t i = 0; i < path->count; i++)
	{
		RqCell node = path->nodes[reversed ? path->count - 1 - i : i];

		rq_writer_vertex(writer, (RqPoint){node.x, node.y});
	}
}

bool
rq_round_small(RqWriter *writer, const RqScaling *scaling)
{
	static const uint32_t least_nodes[] = {1, 2, 4};
	RqGeometry geometry;
	RqPath source, further;
	Path path, corners;

	if (writer->parts != 1)
		return false;
	rq_writer_read(writer, &geometry);

	RqPathCursor cursor = rq_geometry_paths(&geometry);

	if (!rq_path_next(&cursor, &source) || source.count > MOST_VERTICES ||
		rq_path_next(&cursor, &further))
		return false;
	round_vertices(&path, &source, scaling);

	bool is_ring = source.dimension == 2;
	bool collapsed = path.count < least_nodes[source.dimension];

	if (is_ring && !collapsed &&
		(!find_corners(&corners, &path) || touches_itself(&corners)))
		return false;
	writer->parts = writer->dimensions = 0;
	if (!collapsed)
		write_path(writer, source.dimension, is_ring ? &corners : &path,
				   is_ring && !is_clockwise(&corners));
	return true;
}
