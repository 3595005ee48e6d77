/*
 * locator.c
 *	  Locates many rectangles in a query geometry, with a quadtree that grows
 *	  only where they fall.
 */
#include "shape/locator.h"

#include "shape/edge_groups.h"
#include "shape/winding.h"

/*
 * Splitting a block costs about as much as searching so many edges, and so many
 * more for each of its own.  A block with more edges than the first figure is
 * split at once.
 */
#define SPLIT_COST 200
#define SPLIT_COST_AN_EDGE 2

/* A block with no more edges than this stays whole. */
#define FEW_EDGES 8

typedef struct Block
{
	struct Block *quadrants; /* NULL for a leaf */
	RqRunList list;
	size_t searched; /* edges, so far */
	bool stays_whole;
	bool has_side; /* it has no edge, and "side" has been worked out */
	RqSide side;
} Block;

struct RqLocator
{
	RqEdgeGroups *groups; /* if not NULL, they take the place of the rest */
	RqSplitter splitter;
	Block root;
	size_t spare_blocks;
};

RqLocator *
rq_locator_create(const RqGeometry *geometry, size_t memory)
{
	RqLocator *locator = rq_alloc(sizeof(RqLocator));
	size_t for_blocks = memory / 4;

	locator->groups = rq_edge_groups_create(geometry);
	if (locator->groups != NULL)
		return locator;
	locator->root = (Block){.quadrants = NULL};
	locator->spare_blocks = for_blocks / sizeof(Block);
	if (rq_splitter_begin(&locator->splitter, geometry, RQ_GRID_BITS,
						  memory - for_blocks, &locator->root.list))
		return locator;
	rq_free(locator);
	return NULL;
}

static RqSide
side_among_edges(const RqOutline *outline, const RqRunList *list, RqCell corner,
				 const RqSpan *span)
{
	RqWindings windings = {0};

	for (size_t i = 0; i < list->count;)
	{
		int flags = rq_ring_flags(outline, list->runs, i);
		int winding = list->runs[i].winding;

		for (uint32_t path = list->runs[i].path;
			 i < list->count && list->runs[i].path == path; i++)
			if (!rq_walk_among(outline->vertices + list->runs[i].first,
							   list->runs[i].edges, corner, span, &winding))
				return RQ_UNSURE;
		rq_windings_add(&windings, flags, winding);
	}
	return outline->frame.dimension < 2 ? RQ_OUTSIDE
										: (RqSide) rq_windings_side(&windings);
}

/*
 * Counts a search of a leaf's edges, and returns true if it has split the leaf
 * instead.
 */
static bool
split_if_due(RqLocator *locator, Block *block, RqCell corner, int level)
{
	size_t edges = block->list.edges;
	RqRunList lists[4];

	block->searched += edges;
	if (block->stays_whole || edges <= FEW_EDGES ||
		(edges < SPLIT_COST &&
		 block->searched < SPLIT_COST + SPLIT_COST_AN_EDGE * edges))
		return false;
	block->stays_whole =
		locator->spare_blocks < 4 ||
		!rq_split_runs(&locator->splitter, corner, level, &block->list, lists);
	if (block->stays_whole)
		return false;
	locator->spare_blocks -= 4;
	block->quadrants = rq_alloc(4 * sizeof(Block));
	for (int q = 0; q < 4; q++)
		block->quadrants[q] = (Block){.list = lists[q]};
	return true;
}

/* This goes as its namesake in locate.c does. */
static RqSide
side_in_block(RqLocator *locator, Block *block, RqCell corner, int level,
			  const RqSpan *span)
{
	rq_poll();
	while (block->quadrants != NULL ||
		   (!block->has_side && split_if_due(locator, block, corner, level)))
	{
		RqQuadrants met = rq_span_quadrants(span, corner, level);

		for (int q = met.first; q < met.last; q++)
			if (rq_quadrants_have(met, q) &&
				side_in_block(locator, &block->quadrants[q],
							  rq_grid_quadrant(corner, level, q), level - 1,
							  span) == RQ_UNSURE)
				return RQ_UNSURE;
		block = &block->quadrants[met.last];
		corner = rq_grid_quadrant(corner, level--, met.last);
	}
	if (block->has_side)
		return block->side;

	/*
	 * As in a shape, such a block is given up on, or each row would cost as
	 * much as PostGIS's test.
	 */
	if (block->list.edges + block->list.around > RQ_BLOCK_MAX_CHAINS)
		return RQ_UNSURE;
	block->has_side = block->list.edges == 0;
	block->side = side_among_edges(&locator->splitter.outline, &block->list,
								   corner, span);
	return block->side;
}

RqSide
rq_locator_locate(RqLocator *locator, const RqRect *rect)
{
	const RqFrame *frame = &locator->splitter.outline.frame;
	RqSpan span;
	RqSide side;

	if (locator->groups != NULL)
		return rq_edge_groups_locate(locator->groups, rect);
	return rq_span_settles(frame, rect, &span, &side)
			   ? side
			   : side_in_block(locator, &locator->root, (RqCell){0, 0},
							   frame->level, &span);
}

static void
free_block(RqLocator *locator, Block *block)
{
	for (int q = 0; q < 4 && block->quadrants != NULL; q++)
		free_block(locator, &block->quadrants[q]);
	rq_poll();
	rq_free(block->quadrants);
	rq_free_runs(&locator->splitter, &block->list);
}

void
rq_locator_free(RqLocator *locator)
{
	if (locator == NULL)
		return;
	if (locator->groups == NULL)
	{
		free_block(locator, &locator->root);
		rq_splitter_end(&locator->splitter);
	}
	rq_free(locator->groups);
	rq_free(locator);
}
