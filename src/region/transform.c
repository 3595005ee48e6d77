/*
 * transform.c
 *	  Translates and rotates regions.
 *
 * The result is built from the root down.  For each of its blocks, we look up
 * the colour of the place in the original region that the block comes from.
 * The ranges thus come out in order, and only blocks near the boundary are
 * split.  Moving each of the original's blocks instead would break the large
 * ones into many pieces, which would then have to be joined again.
 */
#include "region/transform.h"

typedef struct Transform
{
	const RqRegion *region;
	int quarter_turns; /* 0 to 3 */
	int64_t dx, dy;
	RqRegion *result;
} Transform;

/*
 * A block of the result comes from a square that overlaps one, two or four
 * blocks of the same size in the original.  Returns their combined colour.  A
 * cell comes from exactly one cell and is never grey, which ends the recursion.
 */
static RqColour
source_colour(const Transform *transform, RqMortonBlock block)
{
	int64_t side = rq_morton_side(block);
	int colour = 0;

	for (int turn = 0; turn < transform->quarter_turns; turn++)
		block = (RqMortonBlock){RQ_MORTON_SIDE - side - block.y, block.x,
								block.level};

	int64_t left = block.x - transform->dx;
	int64_t bottom = block.y - transform->dy;

	for (int64_t x = left & -side; x < left + side; x += side)
		for (int64_t y = bottom & -side; y < bottom + side; y += side)
		{
			if (RQ_MIN(x, y) < 0 || RQ_MAX(x, y) >= RQ_MORTON_SIDE)
				colour |= RQ_WHITE;
			else
				colour |= rq_region_colour(transform->region,
										   (RqMortonBlock){x, y, block.level});
			if (colour == RQ_GREY)
				return RQ_GREY;
		}
	return (RqColour) colour;
}

/* Appends the result within a block.  Returns false on too many ranges. */
static bool
fill_block(const Transform *transform, RqMortonBlock block)
{
	RqColour colour = source_colour(transform, block);

	if (colour != RQ_GREY)
		return colour == RQ_WHITE ||
			   rq_region_append(transform->result, rq_morton_keys(block));
	rq_poll();
	for (int q = 0; q < 4; q++)
		if (!fill_block(transform, rq_morton_quadrant(block, q)))
			return false;
	return true;
}

/*
 * Returns a lower bound on the number of ranges after a shift along one axis (0
 * for x, 1 for y), so that a hopeless translation can be refused quickly.
 *
 * Suppose that the lowest set bit of the shift is 2^k.  A side of a large block
 * then lands in the middle of a line of blocks of side 2^(k+1).  If that side
 * faces white cells, each of those blocks is grey, so a range begins or ends in
 * it.  We count such blocks, and a range has two ends.
 */
static int64_t
least_ranges(const RqRegion *region, int axis, int64_t shift)
{
	int level = __builtin_ctzll((uint64_t) (shift | RQ_MORTON_SIDE)) + 1;
	RqRegionCursor cursor = {.region = region};
	RqMortonBlock block, beyond;
	int64_t ends = 0;

	while (ends / 2 <= RQ_REGION_MAX_RANGES && rq_region_next(&cursor, &block))
	{
		for (int heading = axis; block.level > level && heading < 4;
			 heading += 2)
			if (rq_morton_neighbour(block, heading, &beyond) &&
				rq_region_colour(region, beyond) == RQ_WHITE)
				ends += (rq_morton_side(block) >> level) - 1;
	}
	return ends / 2;
}

bool
rq_region_translate(const RqRegion *region, int64_t dx, int64_t dy,
					RqRegion *result)
{
	return least_ranges(region, 0, dx) <= RQ_REGION_MAX_RANGES &&
		   least_ranges(region, 1, dy) <= RQ_REGION_MAX_RANGES &&
		   fill_block(&(Transform){region, 0, dx, dy, result}, RQ_MORTON_ROOT);
}

bool
rq_region_rotate(const RqRegion *region, int quarter_turns, RqRegion *result)
{
	return fill_block(&(Transform){region, quarter_turns & 3, 0, 0, result},
					  RQ_MORTON_ROOT);
}
