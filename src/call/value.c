/*
 * value.c
 *	  Makes an operand's value out of a datum.
 */
#include "call/value.h"

#include "access/detoast.h"
#include "common/hashfn.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"

/* A long name is hashed by its size and so many bytes from each end. */
#define HASHED_BYTES 48

static const void *
fetch(RqValue *value)
{
	MemoryContext caller = MemoryContextSwitchTo(value->arena);
	struct varlena *bytes = PG_DETOAST_DATUM(((RqDatumValue *) value)->datum);

	MemoryContextSwitchTo(caller);
	return VARDATA(bytes);
}

void
rq_datum_value_begin(RqDatumValue *value, Datum datum, bool on_sphere,
					 MemoryContext arena, Size memory)
{
	RqValue *base = &value->base;

	if (rq_datum_is_toasted(datum))
	{
		base->size = toast_raw_datum_size(datum) - VARHDRSZ;
		base->data = NULL;
	}
	else
	{
		base->size = VARSIZE_ANY_EXHDR(DatumGetPointer(datum));
		base->data = VARDATA_ANY(DatumGetPointer(datum));
	}
	base->on_sphere = on_sphere;
	base->fetch = fetch;
	base->arena = arena;
	base->memory = memory;
	value->datum = datum;
	value->functions = NIL;
	rq_value_begin(base);
}

RqCacheName
rq_datum_name(Datum datum, bool on_sphere)
{
	struct varlena *bytes = (struct varlena *) DatumGetPointer(datum);

	/* The same pointer into memory may lead to another value next time. */
	if (VARATT_IS_EXTERNAL(bytes) && !VARATT_IS_EXTERNAL_ONDISK(bytes))
		bytes = detoast_external_attr(bytes);

	const unsigned char *start = (unsigned char *) bytes;
	Size size = VARSIZE_ANY(bytes);
	int hashed = (int) Min(size, HASHED_BYTES);
	uint64 hash = hash_bytes_extended(start, hashed, size);

	if (size > HASHED_BYTES)
		hash = hash_bytes_extended(start + size - hashed, hashed, hash);
	return (RqCacheName){{hash, on_sphere}, bytes, size};
}

RqDatumValue *
rq_cached_value(RqCacheEntry *entry, Size memory)
{
	if (entry->contents == NULL)
	{
		RqDatumValue *value =
			MemoryContextAlloc(entry->context, sizeof(RqDatumValue));

		rq_datum_value_begin(value, PointerGetDatum(entry->name.bytes),
							 entry->name.words[1] != 0, entry->context, memory);
		entry->contents = value;
	}
	return entry->contents;
}

RqDatumValue *
rq_recurring_value(RqCache *cache, Datum datum, bool on_sphere, Size most,
				   bool at_once)
{
	RqCacheName name = rq_datum_name(datum, on_sphere);
	RqCacheEntry *entry = rq_cache_find(cache, &name);

	if (entry == NULL && toast_raw_datum_size(datum) <= most &&
		(rq_cache_sight(cache, &name) > 0 ||
		 (at_once && rq_cache_room(cache) > 0)))
		entry = rq_cache_add(cache, &name);
	if (entry == NULL)
		return NULL;
	rq_cache_touch(entry);
	return rq_cached_value(entry, get_hash_memory_limit());
}

bool
rq_datum_value_read_header(RqDatumValue *value)
{
	RqValue *base = &value->base;
	struct varlena *header =
		base->data == NULL ? rq_datum_header(value->datum) : NULL;
	bool has_box = header != NULL
					   ? rq_value_read_header(base, VARDATA_ANY(header),
											  VARSIZE_ANY_EXHDR(header))
					   : rq_value_read_header(base, base->data, base->size);

	rq_free(header);
	return has_box;
}

void
rq_datum_value_read_box(RqDatumValue *value)
{
	RqValue *base = &value->base;

	if (!base->is_read && base->operand.classes != RQ_BOX_ONLY &&
		!rq_datum_value_read_header(value))
		rq_value_read(base);
}
