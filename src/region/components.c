/*
 * components.c
 *	  Labels connected components, by union-find over the maximal blocks.
 *
 * If two blocks share part of a side, the larger one contains the smaller one's
 * neighbour of equal size.  So it is enough to look up the four equal-sized
 * neighbours of each block to find every such pair.
 */
#include "region/components.h"

typedef struct RqLinkedBlock
{
	int64_t key;

	/*
	 * During union-find, this is an earlier block of the same component, or the
	 * block itself if it is the first.  After list_components(), it is the
	 * component's next block, or the block itself if it is the last.
	 */
	uint32_t link;
	uint8_t level;
	bool first;
} RqLinkedBlock;

static RqMortonRange
keys_of(const RqLinkedBlock *block)
{
	return (RqMortonRange){block->key,
						   block->key + (INT64_C(1) << (2 * block->level))};
}

/* Returns the first block of a block's component, halving the path to it. */
static uint32_t
find_first(RqLinkedBlock *blocks, uint32_t at)
{
	while (blocks[at].link != at)
	{
		rq_poll();
		at = blocks[at].link = blocks[blocks[at].link].link;
	}
	return at;
}

/*
 * If some block of the region contains "neighbour", merges that block's
 * component with the component of block "at".
 */
static void
join_neighbour(RqComponents *components, uint32_t at, RqMortonBlock neighbour)
{
	RqLinkedBlock *blocks = components->blocks;
	RqMortonRange keys = rq_morton_keys(neighbour);
	uint32_t holder = 0;

	for (uint32_t span = components->count; span > 1; span -= span / 2)
		if (blocks[holder + span / 2].key <= keys.low)
			holder += span / 2;
	if (rq_keys_cover(keys_of(&blocks[holder]), keys))
	{
		uint32_t a = find_first(blocks, at);
		uint32_t b = find_first(blocks, holder);

		blocks[RQ_MAX(a, b)].link = RQ_MIN(a, b);
	}
}

/*
 * Turns each union-find tree into a list in Morton order.  The first pass
 * points every block at the first of its component.  The second goes backwards
 * and inserts each block just after that first one.
 */
static void
list_components(RqLinkedBlock *blocks, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
	{
		rq_poll_at(i);
		blocks[i].first = blocks[i].link == i;
		blocks[i].link = blocks[blocks[i].link].link;
	}
	for (uint32_t i = count; i-- > 0;)
		if (!blocks[i].first)
		{
			rq_poll();
			uint32_t first = blocks[i].link;

			blocks[i].link =
				blocks[first].link == first ? i : blocks[first].link;
			blocks[first].link = i;
		}
}

bool
rq_components_begin(RqComponents *components, const RqRegion *region)
{
	RqRegionCursor cursor = {.region = region};
	RqMortonBlock block;
	uint32_t count = 0;

	while (rq_region_next(&cursor, &block))
		if (++count > RQ_COMPONENTS_MAX_BLOCKS)
			return false;

	RqLinkedBlock *blocks = rq_alloc(count * sizeof(RqLinkedBlock));

	*components = (RqComponents){.blocks = blocks, .count = count};
	cursor = (RqRegionCursor){.region = region};
	for (uint32_t i = 0; rq_region_next(&cursor, &block); i++)
		blocks[i] = (RqLinkedBlock){.key = rq_morton_keys(block).low,
									.link = i,
									.level = (uint8_t) block.level};
	for (uint32_t i = 0; i < count; i++)
	{
		rq_poll();
		block = rq_morton_first(keys_of(&blocks[i]));
		for (int heading = 0; heading < 4; heading++)
		{
			RqMortonBlock neighbour;

			if (rq_morton_neighbour(block, heading, &neighbour))
				join_neighbour(components, i, neighbour);
		}
	}
	list_components(blocks, count);
	return true;
}

bool
rq_components_next(RqComponents *components, RqRegion *component)
{
	const RqLinkedBlock *blocks = components->blocks;

	while (components->at < components->count && !blocks[components->at].first)
	{
		rq_poll_at(components->at);
		components->at++;
	}
	if (components->at == components->count)
	{
		rq_region_free(component);
		rq_free(components->blocks);
		*components = (RqComponents){0};
		return false;
	}
	component->count = 0;
	for (uint32_t at = components->at++;; at = blocks[at].link)
	{
		rq_poll();
		rq_region_extend(component, keys_of(&blocks[at]));
		if (blocks[at].link == at)
			return true;
	}
}
