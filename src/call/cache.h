/*
 * cache.h
 *	  What a statement keeps of the large operands that it meets again.
 *
 * One cache serves all nodes, partitions and rescans of a statement, and keeps
 * to hash_mem.  An entry is a value with all that has been derived from it, or
 * a copy of a stored shape.  It has a memory context of its own.
 *
 * Most operands never come again, and keeping those would only churn memory.
 * So the cache also remembers the hashes of recent names, and its users admit
 * an operand once that has been sighted before.
 *
 * Entries are evicted by the clock algorithm, in rq_cache_trim().  A pointer to
 * an entry is good until then, or until rq_cache_enter().  To keep one longer,
 * use an RqHold.
 */
#ifndef RQ_CALL_CACHE_H
#define RQ_CALL_CACHE_H

#include "base/compat.h"

#include "lib/ilist.h"

typedef struct RqCache RqCache;

/*
 * Entries are found by two words, and by any further bytes.  A name with bytes
 * has a hash of them among its words.
 */
typedef struct RqCacheName
{
	uint64 words[2];
	const void *bytes;
	Size size;
} RqCacheName;

typedef struct RqCacheEntry
{
	void *contents;	  /* its user's; NULL in a new entry */
	RqCacheName name; /* its bytes are a copy */
	MemoryContext context;

	/* The rest are the cache's own. */
	RqCache *cache;
	Size bytes;	   /* of the context, when that was last measured */
	bool was_used; /* since the clock's hand last passed */
	bool has_recurred;
	bool may_grow; /* it is in the list of those to be measured */
	dlist_node clock, growing;
	dlist_head holds;
} RqCacheEntry;

/*
 * Lets a scan keep an entry.  A statement has a scan for each partition, and
 * any may be cut short, so even a held entry can be evicted.  If its holder
 * then takes the same name again, that entry stays.  It starts zeroed, and must
 * last as long as the cache.
 */
typedef struct RqHold
{
	RqCacheEntry *entry; /* NULL if there is none, or it has been evicted */
	uint32 evicted;		 /* the hash of the last that was */
	bool insists;
	dlist_node link;
} RqHold;

/* Returns the cache that lives in a context, and makes it if there is none. */
extern RqCache *rq_cache_of(MemoryContext statement);

/*
 * A function that SQL calls puts its work between these two.  In PL/pgSQL all
 * simple expressions of a transaction share one context, which outlives their
 * errors.  An error can leave any entry half made, and PostGIS's caches in it
 * too, so all are evicted if the last function has not left.
 */
extern void rq_cache_enter(RqCache *cache);
extern void rq_cache_leave(RqCache *cache);

/* Returns the entry of a name, marked as used, or NULL. */
extern RqCacheEntry *rq_cache_find(RqCache *cache, const RqCacheName *name);

/*
 * Notes a name that has no entry, and returns about how often that has lately
 * been done before, up to 3.
 */
extern int rq_cache_sight(RqCache *cache, const RqCacheName *name);

/* Makes an entry for a name that has none. */
extern RqCacheEntry *rq_cache_add(RqCache *cache, const RqCacheName *name);

/*
 * Returns the bytes that are still free.  If there are none, entries that go
 * unused will be evicted by and by.
 */
extern int64 rq_cache_room(RqCache *cache);

/* Counts an entry's memory now. */
extern void rq_cache_measure(RqCacheEntry *entry);

/* Marks an entry as used, and as one that the next trimming must measure. */
extern void rq_cache_touch(RqCacheEntry *entry);

/*
 * Evicts what it must.  It spares an entry that has been used since last time.
 */
extern void rq_cache_trim(RqCache *cache);

/* Holds and touches the entry of a name, which it adds if need be. */
extern void rq_cache_hold(RqCache *cache, RqHold *hold,
						  const RqCacheName *name);

/* Lets go of an entry, if any.  One that has never recurred is then evicted. */
extern void rq_cache_release(RqHold *hold);

#endif
