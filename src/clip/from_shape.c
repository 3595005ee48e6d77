/*
 * from_shape.c
 *	  Clips a shape, reading only the blocks that the result depends on.
 *
 * Those are the blocks that the window meets, down to the size of a pixel.  All
 * that lies within one pixel rounds to its centre.  So of a block of that size,
 * only the leaves along its sides are read, for the edges that lead out of it.
 */
#include "clip/from_shape.h"

/*
 * Rounding a block can take time in the cube of its edges.  With more than
 * these, the shape's page is unlocked first, so that interrupts are heard.
 */
#define FEW_EDGES 16

typedef struct ShapeEdges
{
	RqEdgeSource source;
	RqShape *shape;
} ShapeEdges;

/*
 * Adds the edges that cross the sides of a pixel within one of its blocks.  An
 * edge is in several leaves, and belongs to that in which it enters the pixel,
 * or, if it starts there, leaves it.  "units" has the pixel as its window.
 */
static bool
round_sides(RqShape *shape, const RqBlock *block, const RqPixels *units,
			RqRounding *rounding)
{
	const RqSpan *pixel = &units->inner;
	RqSpan own;

	(void) rq_pixels_of_block(units, block->corner, block->level, &own);
	for (int q = 0; q < 4 && block->kind == RQ_BLOCK_SPLIT; q++)
	{
		RqBlock child;

		if ((q & 2 ? own.xmax < pixel->xmax : own.xmin > pixel->xmin) &&
			(q & 1 ? own.ymax < pixel->ymax : own.ymin > pixel->ymin))
			continue;
		rq_shape_step(shape);
		rq_shape_quadrant(shape, block, q, &child);
		if (!round_sides(shape, &child, units, rounding))
			return false;
	}
	if (block->kind == RQ_BLOCK_SPLIT || !rq_block_is_boundary(block))
		return true;

	const RqChains *chains = rq_shape_chains(shape, block);

	for (int c = 0; chains != NULL && c < chains->count; c++)
	{
		const RqCell *v = chains->vertices + chains->chains[c].first;

		for (int i = 0; i < chains->chains[c].edges; i++, v++)
		{
			bool starts_inside = rq_span_holds(pixel, v[0]);

			if ((starts_inside && rq_span_holds(pixel, v[1])) ||
				rq_cell_same(v[0], v[1]) ||
				!rq_edge_meets_pixels(v[0], v[1], &own, 0))
				continue;

			RqCell crossing =
				rq_pixels_entry(units, v[starts_inside], v[!starts_inside]);

			if (rq_span_holds(&own, rq_span_nearest(pixel, crossing)))
				rq_rounding_add(rounding, v, 1);
		}
	}
	return chains != NULL;
}

static bool
round_pixel(RqShape *shape, const RqBlock *block, RqRounding *rounding)
{
	RqSpan square = rq_grid_square(block->corner, block->level);
	RqPixels units = {
		.inner = {square.xmin, square.xmax - 1, square.ymin, square.ymax - 1},
		.border = {square.xmin - 1, square.xmax, square.ymin - 1, square.ymax}};

	rq_rounding_add_pixel(rounding);
	return rounding->dimension == 0 ||
		   round_sides(shape, block, &units, rounding);
}

static bool
round_leaf(RqShape *shape, const RqBlock *block, RqRounding *rounding)
{
	const RqChains *chains = rq_shape_chains(shape, block);

	for (int c = 0; chains != NULL && c < chains->count; c++)
		rq_rounding_add(rounding, chains->vertices + chains->chains[c].first,
						chains->chains[c].edges);
	return chains != NULL;
}

static bool
round_block(RqShape *shape, const RqBlock *block, RqRounding *rounding)
{
	bool splits = block->kind == RQ_BLOCK_SPLIT;

	if (splits && block->level > rounding->pixels.shift)
	{
		for (int q = 0; q < 4; q++)
		{
			RqBlock child;
			RqSpan span;

			if (!rq_pixels_of_block(
					&rounding->pixels,
					rq_grid_quadrant(block->corner, block->level, q),
					block->level - 1, &span))
				continue;
			rq_shape_step(shape);
			rq_shape_quadrant(shape, block, q, &child);
			if (!round_block(shape, &child, rounding))
				return false;
		}
		return true;
	}
	if (!rq_block_is_boundary(block) ||
		!rq_rounding_begin_block(rounding, block->corner, block->level))
		return true;
	if (!(splits ? round_pixel : round_leaf)(shape, block, rounding))
		return false;
	if (rounding->nedges > FEW_EDGES)
		rq_shape_close(shape);
	rq_rounding_end_block(rounding);
	if (rq_rounding_is_full(rounding))
	{
		rq_shape_close(shape);
		rq_rounding_compact(rounding);
	}
	return true;
}

static bool
round_shape(RqEdgeSource *source, RqRounding *rounding)
{
	RqShape *shape = ((ShapeEdges *) source)->shape;
	bool complete = round_block(shape, &shape->root, rounding);

	rq_shape_close(shape);
	return complete;
}

static RqBlock
leaf_at(RqShape *shape, RqCell cell)
{
	RqBlock block = shape->root;

	while (block.kind == RQ_BLOCK_SPLIT)
	{
		int bit = block.level - 1;

		rq_shape_quadrant(shape, &block,
						  (cell.x >> bit & 1) << 1 | (cell.y >> bit & 1),
						  &block);
	}
	return block;
}

/*
 * A leaf in doubt does not record its side by the even-odd rule.  But it has no
 * edges, so the corner may slide across it into the next leaf to the left.
 */
static bool
locate_in_shape(RqEdgeSource *source, RqCell corner, bool *inside)
{
	RqShape *shape = ((ShapeEdges *) source)->shape;
	RqBlock leaf;

	for (;; corner.x = leaf.corner.x)
	{
		leaf = leaf_at(shape, (RqCell){corner.x - 1, corner.y});
		if (leaf.kind != RQ_BLOCK_DOUBT || leaf.corner.x == 0)
			break;
		rq_shape_step(shape);
	}

	const RqChains *chains = rq_shape_chains(shape, &leaf);

	rq_shape_close(shape);
	*inside = leaf.kind == RQ_BLOCK_INSIDE;
	for (int c = 0; chains != NULL && c < chains->count; c++)
	{
		RqChain chain = chains->chains[c];

		if (chain.flags & RQ_CHAIN_NEW_RING)
			*inside ^= RQ_CHAIN_WINDING(chain.flags) & 1;
		*inside ^= rq_clip_crosses_odd(chains->vertices + chain.first,
									   chain.edges, leaf.corner, corner);
	}
	return chains != NULL || leaf.kind < RQ_BLOCK_DOUBT;
}

RqClipStatus
rq_clip_shape(const RqClip *clip, RqShape *shape)
{
	ShapeEdges edges = {{&shape->frame, round_shape, locate_in_shape}, shape};
	RqClipStatus status = rq_clip_edges(clip, &edges.source);

	rq_shape_close(shape);
	return status;
}
