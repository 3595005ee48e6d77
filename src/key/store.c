/*
 * store.c
 *	  The stored shapes of an index, as the engine reads them.
 */
#include "key/store.h"

#include "shape/copy.h"

/*
 * A shape is copied when it has lately been opened so often.  Starting a copy
 * costs about as much as two probes of the pages.
 */
#define SIGHTINGS_TO_COPY 3

static inline RqCacheName
name_of(const RqIndexStore *store, RqChunkRef ref)
{
	uint64 index = RelationGetRelid(store->reader.index->rel);

	return (RqCacheName){
		{index << 32 | ref.page, (uint64) ref.stamp << 32 | ref.item_no}};
}

static RqMemoryShape *
find_shape(RqShapeStore *base, RqChunkRef ref)
{
	RqIndexStore *store = (RqIndexStore *) base;

	if (store->cache == NULL)
		return NULL;

	RqCacheName name = name_of(store, ref);
	RqCacheEntry *entry = rq_cache_find(store->cache, &name);

	return entry != NULL ? entry->contents : NULL;
}

static bool
open_shape(RqShapeStore *base, RqChunkRef ref, RqShape *shape)
{
	RqIndexStore *store = (RqIndexStore *) base;
	RqChunkSource *source = &store->reader.source;

	if (store->cache == NULL)
		return rq_shape_open(shape, source, ref);

	RqCacheName name = name_of(store, ref);
	RqCacheEntry *entry = rq_cache_find(store->cache, &name);

	if (entry == NULL || entry->contents == NULL)
	{
		if (!rq_shape_open(shape, source, ref))
			return false;
		if (entry != NULL ||
			rq_cache_sight(store->cache, &name) < SIGHTINGS_TO_COPY ||
			rq_cache_room(store->cache) <= 0)
			return true;
		entry = rq_cache_add(store->cache, &name);

		MemoryContext caller = MemoryContextSwitchTo(entry->context);

		entry->contents = rq_memory_shape_copy(shape);
		MemoryContextSwitchTo(caller);
	}

	RqMemoryShape *copy = entry->contents;

	copy->owner = entry;
	copy->room = rq_cache_room(store->cache);
	rq_memory_shape_open(shape, copy, source, 0, NULL);
	return shape->status == RQ_SHAPE_SOUND;
}

static bool
close_shape(RqShapeStore *base, RqShape *shape)
{
	RqIndexStore *store = (RqIndexStore *) base;

	if (shape->memory != NULL && shape->has_borrowed)
		rq_cache_measure(shape->memory->owner);
	return rq_chunk_finish(&store->reader, shape);
}

RqIndexStore
rq_index_store(RqIndex *index)
{
	return (RqIndexStore){{find_shape, open_shape, close_shape},
						  rq_chunk_reader(index)};
}
