/*
 * datum.h
 *	  Fetches and keeps PostGIS's datums, of whichever type.
 */
#ifndef RQ_KEY_DATUM_H
#define RQ_KEY_DATUM_H

#include "base/compat.h"

#include "fmgr.h"

static inline bool
rq_datum_is_toasted(Datum value)
{
	return VARATT_IS_EXTERNAL(DatumGetPointer(value)) ||
		   VARATT_IS_COMPRESSED(DatumGetPointer(value));
}

/*
 * A copy of a value, by which it is known when it comes again.  Start from
 * zero.
 */
typedef struct RqKeptValue
{
	char *bytes; /* as they came, so perhaps compressed or a TOAST pointer */
	Size size, room;
	MemoryContext detoasted; /* holds the detoasted form; or NULL */
} RqKeptValue;

/* Does it have a value in just these bytes? */
static inline bool
rq_kept_value_is(const RqKeptValue *kept, const void *bytes)
{
	return VARSIZE_ANY(bytes) == kept->size &&
		   memcmp(bytes, kept->bytes, kept->size) == 0;
}

/*
 * Keeps a value, and returns false if it had the same one already.  What is
 * kept goes to "lasting", which must be the same context each time.
 */
extern bool rq_kept_value_set(RqKeptValue *kept, Datum value,
							  MemoryContext lasting);

/*
 * Returns the kept value, detoasted.  It is valid until another is kept.  The
 * caller holds no buffer lock.
 */
extern Datum rq_kept_value_get(RqKeptValue *kept, MemoryContext lasting);

/* Returns a copy of a toasted value's first bytes, which hold its box. */
extern struct varlena *rq_datum_header(Datum value);

#endif
