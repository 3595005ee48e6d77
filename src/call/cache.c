/*
 * cache.c
 *	  What a statement keeps of the large operands that it meets again.
 */
#include "call/cache.h"

#include "common/hashfn.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/*
 * A slot has the high bits of a hash, and below them a count of sightings.  A
 * name may be in either slot of one pair.
 */
#define SIGHTING_SLOTS 4096
#define SIGHTINGS_MASK 3U

/*
 * While the cache is full, the clock's hand moves once in so many trimmings.
 * If it moved for each newcomer, a working set that is larger than the cache
 * would be copied in again and again, and never used.
 */
#define TRIMS_A_TICK 8

/*
 * Copies of shapes stop growing when there is no room, and overshoot by less
 * than this.  That much is no reason to evict at once.
 */
#define SLACK_BYTES (32 * 1024L)

typedef struct Slot
{
	RqCacheName name;
	RqCacheEntry *entry;
	char status;
} Slot;

static inline uint32
hash_of(const RqCacheName *name)
{
	return (uint32) ((name->words[0] * UINT64CONST(0x9e3779b97f4a7c15) +
					  name->words[1] * UINT64CONST(0xc2b2ae3d27d4eb4f)) >>
					 32);
}

static inline bool
same_name(const RqCacheName *a, const RqCacheName *b)
{
	return a->words[0] == b->words[0] && a->words[1] == b->words[1] &&
		   a->size == b->size &&
		   (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0);
}

#define SH_PREFIX entries
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE RqCacheName
#define SH_KEY name
#define SH_HASH_KEY(table, key) hash_of(&(key))
#define SH_EQUAL(table, a, b) same_name(&(a), &(b))
#define SH_SCOPE static inline __attribute__((unused))
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct RqCache
{
	MemoryContext statement;
	entries_hash *entries;
	uint32 *sightings; /* NULL until one is needed */
	dlist_head clock;  /* the hand is at its head */
	dlist_head growing;
	int64 room;
	bool was_full, is_entered;
	uint32 trims, displacements;

	/* It is in this list until its statement's memory goes. */
	dlist_node link;
	MemoryContextCallback on_reset;
};

/* Those of all running statements, the latest first. */
static dlist_head caches = DLIST_STATIC_INIT(caches);

static void
unlist(void *cache)
{
	dlist_delete(&((RqCache *) cache)->link);
}

RqCache *
rq_cache_of(MemoryContext statement)
{
	dlist_iter at;

	dlist_foreach(at, &caches)
	{
		RqCache *cache = dlist_container(RqCache, link, at.cur);

		if (cache->statement == statement)
			return cache;
	}

	RqCache *cache = MemoryContextAlloc(statement, sizeof(RqCache));

	*cache =
		(RqCache){statement, entries_create(statement, 8, NULL),
				  .room = (int64) Min(get_hash_memory_limit(), PG_INT64_MAX),
				  .on_reset = {unlist, cache}};
	dlist_init(&cache->clock);
	dlist_init(&cache->growing);
	dlist_push_head(&caches, &cache->link);
	MemoryContextRegisterResetCallback(statement, &cache->on_reset);
	return cache;
}

RqCacheEntry *
rq_cache_find(RqCache *cache, const RqCacheName *name)
{
	Slot *slot = entries_lookup(cache->entries, *name);

	if (slot == NULL)
		return NULL;
	slot->entry->was_used = true;
	return slot->entry;
}

int
rq_cache_sight(RqCache *cache, const RqCacheName *name)
{
	if (cache->sightings == NULL)
		cache->sightings = MemoryContextAllocZero(
			cache->statement, SIGHTING_SLOTS * sizeof(uint32));

	uint32 hash = hash_of(name);
	uint32 *pair = &cache->sightings[hash % (SIGHTING_SLOTS / 2) * (Size) 2];
	uint32 *slot = &pair[(pair[0] ^ hash) > SIGHTINGS_MASK];
	uint32 before =
		(*slot ^ hash) <= SIGHTINGS_MASK ? *slot & SIGHTINGS_MASK : 0;

	/*
	 * A fixed choice would let names that come by turns displace each other for
	 * ever.
	 */
	if (before == 0)
		slot =
			&pair[pair[0] != 0 &&
				  (pair[1] == 0 || murmurhash32(++cache->displacements) & 1)];
	*slot = (hash & ~SIGHTINGS_MASK) | Min(before + 1, SIGHTINGS_MASK);
	return (int) before;
}

RqCacheEntry *
rq_cache_add(RqCache *cache, const RqCacheName *name)
{
	MemoryContext context = AllocSetContextCreate(
		cache->statement, "rqtree operand", ALLOCSET_SMALL_SIZES);
	RqCacheEntry *entry = MemoryContextAlloc(context, sizeof(RqCacheEntry));
	bool found;

	*entry = (RqCacheEntry){.name = *name,
							.context = context,
							.cache = cache,
							.was_used = true,
							.has_recurred = true};
	if (name->size > 0)
		entry->name.bytes = memcpy(MemoryContextAlloc(context, name->size),
								   name->bytes, name->size);
	dlist_init(&entry->holds);

	/* In a sparse table nearly each search ends at its first slot. */
	if (4 * (uint64) cache->entries->members >= cache->entries->size)
		entries_grow(cache->entries, 2 * cache->entries->size);
	entries_insert(cache->entries, entry->name, &found)->entry = entry;
	dlist_push_tail(&cache->clock, &entry->clock);
	return entry;
}

int64
rq_cache_room(RqCache *cache)
{
	cache->was_full |= cache->room <= 0;
	return cache->room;
}

/*
 * PostGIS's own cache of a value can be 30 times its size, so that size is no
 * guide.  What GEOS allocates cannot be measured, and comes on top.
 */
void
rq_cache_measure(RqCacheEntry *entry)
{
	entry->cache->room += (int64) entry->bytes;
	entry->bytes = MemoryContextMemAllocated(entry->context, true);
	entry->cache->room -= (int64) entry->bytes;
}

void
rq_cache_touch(RqCacheEntry *entry)
{
	if (!entry->may_grow)
		dlist_push_head(&entry->cache->growing, &entry->growing);
	entry->was_used = entry->may_grow = true;
}

static void
evict(RqCacheEntry *entry)
{
	dlist_iter at;

	dlist_foreach(at, &entry->holds)
	{
		RqHold *hold = dlist_container(RqHold, link, at.cur);

		hold->entry = NULL;
		hold->evicted = hash_of(&entry->name);
	}
	if (entry->may_grow)
		dlist_delete(&entry->growing);
	dlist_delete(&entry->clock);
	(void) entries_delete(entry->cache->entries, entry->name);
	entry->cache->room += (int64) entry->bytes;
	MemoryContextDelete(entry->context);
}

void
rq_cache_enter(RqCache *cache)
{
	while (cache->is_entered && !dlist_is_empty(&cache->clock))
		evict(dlist_head_element(RqCacheEntry, clock, &cache->clock));
	cache->is_entered = true;
}

void
rq_cache_leave(RqCache *cache)
{
	cache->is_entered = false;
}

/* Evicts the entry under the clock's hand, or passes it. */
static void
tick(RqCache *cache)
{
	RqCacheEntry *entry =
		dlist_head_element(RqCacheEntry, clock, &cache->clock);
	bool stays = entry->was_used;
	dlist_iter at;

	dlist_foreach(at, &entry->holds)
		stays |= dlist_container(RqHold, link, at.cur)->insists;
	entry->was_used = false;
	if (stays)
		dlist_move_tail(&cache->clock, &entry->clock);
	else
		evict(entry);
}

void
rq_cache_trim(RqCache *cache)
{
	while (!dlist_is_empty(&cache->growing))
	{
		RqCacheEntry *entry = dlist_container(
			RqCacheEntry, growing, dlist_pop_head_node(&cache->growing));

		entry->may_grow = false;
		rq_cache_measure(entry);
	}

	bool is_due = cache->was_full && ++cache->trims % TRIMS_A_TICK == 0;

	cache->was_full &= !is_due;
	for (uint32 left = cache->entries->members;
		 left > 0 && (is_due || cache->room < -SLACK_BYTES); left--)
	{
		tick(cache);
		is_due = false;
	}
}

void
rq_cache_hold(RqCache *cache, RqHold *hold, const RqCacheName *name)
{
	RqCacheEntry *entry = rq_cache_find(cache, name);

	if (entry != NULL && entry == hold->entry)
	{
		rq_cache_touch(entry);
		return;
	}
	rq_cache_release(hold);
	if (entry == NULL)
	{
		entry = rq_cache_add(cache, name);
		entry->has_recurred =
			cache->sightings != NULL && rq_cache_sight(cache, name) > 0;
	}
	hold->entry = entry;
	hold->insists = hold->evicted == hash_of(name);
	dlist_push_head(&entry->holds, &hold->link);
	rq_cache_touch(entry);
}

void
rq_cache_release(RqHold *hold)
{
	RqCacheEntry *entry = hold->entry;

	if (entry == NULL)
		return;
	dlist_delete(&hold->link);
	hold->entry = NULL;
	if (entry->has_recurred)
		rq_cache_touch(entry);
	else if (dlist_is_empty(&entry->holds))
	{
		(void) rq_cache_sight(entry->cache, &entry->name);
		evict(entry);
	}
}
