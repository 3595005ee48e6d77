/*
 * pmr.c
 *	  Builds a PMR quadtree, a segment at a time.
 */
#include "region/pmr.h"

/* Is the point left of the segment's line, whatever the rounding? */
static inline bool
surely_left(RqPoint a, RqPoint b, RqPoint point)
{
	double plus = (b.x - a.x) * (point.y - a.y);
	double minus = (b.y - a.y) * (point.x - a.x);

	/* rq_orient() in geom/orient.h derives this bound on the error. */
	return plus - minus > 0x1p-51 * (fabs(plus) + fabs(minus)) + DBL_MIN;
}

/* Does the segment touch the rectangle, or come within rounding of it? */
static bool
touches(const RqPmrSegment *segment, const RqRect *rect)
{
	RqPoint a = segment->a;
	RqPoint b = segment->b;
	RqRect extent = {RQ_MIN(a.x, b.x), RQ_MAX(a.x, b.x), RQ_MIN(a.y, b.y),
					 RQ_MAX(a.y, b.y)};
	double xs[] = {rect->xmin, rect->xmax};
	double ys[] = {rect->ymin, rect->ymax};
	bool up = b.y > a.y;
	bool right = b.x > a.x;

	/*
	 * The line misses the rectangle if even the corner furthest to its right is
	 * on its left, or the other way around.
	 */
	return rq_rect_meets(&extent, rect) &&
		   !surely_left(a, b, (RqPoint){xs[up], ys[!right]}) &&
		   !surely_left(b, a, (RqPoint){xs[!up], ys[right]});
}

static void
add_member(RqPmr *tree, RqPmrNode *leaf, uint32_t member)
{
	if (leaf->count == leaf->room)
	{
		uint32_t more = RQ_MIN(RQ_MAX(leaf->room, 4), UINT32_MAX - leaf->room);

		leaf->room += more;
		leaf->members =
			rq_realloc(leaf->members, leaf->room * sizeof(uint32_t));
		tree->bytes += more * sizeof(uint32_t);
	}
	leaf->members[leaf->count++] = member;
}

static void
split(RqPmr *tree, RqPmrNode *leaf, RqMortonBlock block)
{
	RqPmrNode *quadrants = rq_alloc(4 * sizeof(RqPmrNode));

	for (int q = 0; q < 4; q++)
	{
		RqRect rect =
			rq_frame_block_rect(&tree->frame, rq_morton_quadrant(block, q));

		quadrants[q] = (RqPmrNode){0};
		for (uint32_t i = 0; i < leaf->count; i++)
		{
			rq_poll();
			if (touches(&tree->segments[leaf->members[i]], &rect))
				add_member(tree, &quadrants[q], leaf->members[i]);
		}
	}
	tree->bytes += 4 * sizeof(RqPmrNode);
	tree->bytes -= leaf->room * sizeof(uint32_t);
	rq_free(leaf->members);
	*leaf = (RqPmrNode){.quadrants = quadrants};
}

/* Inserts a segment into a subtree.  Returns false if memory is exceeded. */
static bool
insert_below(RqPmr *tree, RqPmrNode *node, RqMortonBlock block, uint32_t member)
{
	RqRect rect = rq_frame_block_rect(&tree->frame, block);

	if (!touches(&tree->segments[member], &rect))
		return true;
	if (node->quadrants != NULL)
	{
		for (int q = 0; q < 4; q++)
			if (!insert_below(tree, &node->quadrants[q],
							  rq_morton_quadrant(block, q), member))
				return false;
		return true;
	}
	rq_poll();
	add_member(tree, node, member);
	if (node->count > tree->threshold &&
		RQ_MORTON_BITS - block.level < tree->depth)
		split(tree, node, block);
	return tree->bytes <= tree->spare + tree->count * RQ_PMR_SEGMENT_BYTES;
}

bool
rq_pmr_insert(RqPmr *tree, RqPmrSegment segment)
{
	if (tree->count == UINT32_MAX)
		return false;
	if (tree->count == tree->room)
	{
		tree->room = RQ_MAX(2 * tree->room, 64);
		tree->segments =
			rq_realloc(tree->segments, tree->room * sizeof(RqPmrSegment));
	}

	uint32_t member = (uint32_t) tree->count++;

	tree->segments[member] = segment;
	return insert_below(tree, &tree->root, RQ_MORTON_ROOT, member);
}

const RqPmrNode *
rq_pmr_leaf(const RqPmr *tree, int64_t key, RqMortonBlock *block)
{
	const RqPmrNode *node = &tree->root;

	*block = RQ_MORTON_ROOT;
	while (node->quadrants != NULL)
	{
		int quadrant = (int) (key >> 2 * (block->level - 1) & 3);

		node = &node->quadrants[quadrant];
		*block = rq_morton_quadrant(*block, quadrant);
	}
	return node;
}
