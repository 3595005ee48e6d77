/*
 * region.c
 *	  Builds, searches and measures regions.
 */
#include "region/region.h"

void
rq_region_extend(RqRegion *region, RqMortonRange keys)
{
	if (region->count > 0 && keys.low <= region->ranges[region->count - 1].high)
	{
		RqMortonRange *last = &region->ranges[region->count - 1];

		last->high = RQ_MAX(last->high, keys.high);
		return;
	}
	if (region->count == region->room)
	{
		region->room = RQ_MAX(2 * region->room, 4);
		region->ranges =
			rq_realloc(region->ranges, region->room * sizeof(keys));
	}
	region->ranges[region->count++] = keys;
}

bool
rq_region_unite(RqRegion *region, const RqRegion *other)
{
	RqRegion both = {0};
	size_t i = 0, j = 0;
	bool fits = true;

	while (fits && (i < region->count || j < other->count))
	{
		bool ours =
			j == other->count ||
			(i < region->count && region->ranges[i].low < other->ranges[j].low);

		rq_poll_at(i + j);
		fits = rq_region_append(&both, ours ? region->ranges[i++]
											: other->ranges[j++]);
	}
	rq_region_free(region);
	*region = both;
	return fits;
}

void
rq_region_free(RqRegion *region)
{
	rq_free(region->ranges);
	*region = (RqRegion){0};
}

size_t
rq_region_find(const RqRegion *region, int64_t key)
{
	size_t first = 0;
	size_t end = region->count;

	while (first < end)
	{
		size_t middle = (first + end) / 2;

		if (region->ranges[middle].high <= key)
			first = middle + 1;
		else
			end = middle;
	}
	return first;
}

RqColour
rq_region_colour(const RqRegion *region, RqMortonBlock block)
{
	RqMortonRange keys = rq_morton_keys(block);
	size_t at = rq_region_find(region, keys.low);

	if (at == region->count || region->ranges[at].low >= keys.high)
		return RQ_WHITE;
	return rq_keys_cover(region->ranges[at], keys) ? RQ_BLACK : RQ_GREY;
}

bool
rq_region_next(RqRegionCursor *cursor, RqMortonBlock *block)
{
	rq_poll();
	if (cursor->range == cursor->region->count)
		return false;

	RqMortonRange rest = cursor->region->ranges[cursor->range];

	rest.low = RQ_MAX(rest.low, cursor->key);
	*block = rq_morton_first(rest);
	cursor->key = rest.low + (INT64_C(1) << (2 * block->level));
	cursor->range += cursor->key == rest.high;
	return true;
}

RqWindow
rq_region_bounds(const RqRegion *region)
{
	RqRegionCursor cursor = {.region = region};
	RqWindow bounds = {RQ_MORTON_SIDE, 0, RQ_MORTON_SIDE, 0};
	RqMortonBlock block;

	while (rq_region_next(&cursor, &block))
	{
		bounds.xmin = RQ_MIN(bounds.xmin, block.x);
		bounds.ymin = RQ_MIN(bounds.ymin, block.y);
		bounds.xmax = RQ_MAX(bounds.xmax, block.x + rq_morton_side(block));
		bounds.ymax = RQ_MAX(bounds.ymax, block.y + rq_morton_side(block));
	}
	return bounds;
}

int
rq_region_depth(const RqRegion *region)
{
	int64_t bits = RQ_MORTON_END;

	for (size_t i = 0; i < region->count; i++)
	{
		rq_poll_at(i);
		bits |= region->ranges[i].low | region->ranges[i].high;
	}
	return RQ_MORTON_BITS - __builtin_ctzll((uint64_t) bits) / 2;
}

int64_t
rq_region_size(const RqRegion *region)
{
	int64_t size = 0;

	for (size_t i = 0; i < region->count; i++)
	{
		rq_poll_at(i);
		size += region->ranges[i].high - region->ranges[i].low;
	}
	return size;
}

int64_t
rq_region_shared_size(const RqRegion *a, const RqRegion *b)
{
	int64_t size = 0;

	for (size_t i = 0, j = 0; i < a->count && j < b->count;)
	{
		RqMortonRange p = a->ranges[i];
		RqMortonRange q = b->ranges[j];
		int64_t shared = RQ_MIN(p.high, q.high) - RQ_MAX(p.low, q.low);

		rq_poll();
		size += RQ_MAX(shared, 0);
		i += p.high <= q.high;
		j += q.high <= p.high;
	}
	return size;
}
