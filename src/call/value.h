/*
 * value.h
 *	  Makes an operand's value out of a datum.
 *
 * A large value is named in the cache by its datum's bytes as they come.  A
 * TOAST pointer names one for as long as the statement's snapshot lasts,
 * whichever node or partition holds it, and any other form has the whole value
 * in it.
 */
#ifndef RQ_CALL_VALUE_H
#define RQ_CALL_VALUE_H

#include "call/datum.h"

#include "nodes/pg_list.h"

#include "call/cache.h"
#include "judge/operand.h"

/* A value of no more bytes is prepared sooner than it is found in the cache. */
#define RQ_SMALL_VALUE_BYTES 2048

typedef struct RqDatumValue
{
	RqValue base;
	Datum datum;	 /* as it came, which is how PostGIS gets it */
	List *functions; /* FmgrInfos in which PostGIS may keep it prepared */
} RqDatumValue;

static inline bool
rq_datum_is_small(Datum datum)
{
	return !rq_datum_is_toasted(datum) &&
		   VARSIZE_ANY(DatumGetPointer(datum)) <= RQ_SMALL_VALUE_BYTES;
}

/*
 * Sets up a value for a datum, which must last as long as the arena's contents.
 * It fetches nothing.
 */
extern void rq_datum_value_begin(RqDatumValue *value, Datum datum,
								 bool on_sphere, MemoryContext arena,
								 Size memory);

/*
 * Returns a datum's name in the cache.  It may point to a copy in the current
 * context.
 */
extern RqCacheName rq_datum_name(Datum datum, bool on_sphere);

/* Returns the value of a cache's entry, and sets it up if that is new. */
extern RqDatumValue *rq_cached_value(RqCacheEntry *entry, Size memory);

/*
 * Returns a large datum's value in the cache, touched, or NULL.  If it has no
 * more than "most" bytes, it is admitted once it has been sighted before, or
 * with "at_once" whenever there is room.
 */
extern RqDatumValue *rq_recurring_value(RqCache *cache, Datum datum,
										bool on_sphere, Size most,
										bool at_once);

/*
 * The first of these does rq_value_read_header().  The second reads no more of
 * a value than it takes to know its box.  The caller holds no buffer lock.
 */
extern bool rq_datum_value_read_header(RqDatumValue *value);
extern void rq_datum_value_read_box(RqDatumValue *value);

#endif
