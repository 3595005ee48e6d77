/*
 * row_sort.c
 *	  Puts a build's rows of middling size in spatial order.
 */
#include "am/build/row_sort.h"

#include "catalog/pg_type.h"
#include "port/pg_bswap.h"
#include "utils/typcache.h"

#include "am/radix_sort.h"
#include "region/morton.h"

/* A row is sorted as a bytea, which holds this and then the value. */
typedef struct Header
{
	uint64 key;
	ItemPointerData tid;
	uint16 padding;
} Header;

uint64
rq_place_key(const RqBox *box)
{
	return pg_hton64((uint64) rq_morton_key(rq_float_ordinal(box->xmin) >> 1,
											rq_float_ordinal(box->ymin) >> 1));
}

Tuplesortstate *
rq_sort_bytes(int memory)
{
	return tuplesort_begin_datum(
		BYTEAOID, lookup_type_cache(BYTEAOID, TYPECACHE_LT_OPR)->lt_opr,
		InvalidOid, false, memory, NULL, TUPLESORT_NONE);
}

bool
rq_row_sort_put(RqRowSort *sort, ItemPointer tid, Datum value,
				MemoryContext lasting)
{
	const RqIndex *index = sort->index;
	Pointer bytes = DatumGetPointer(value);
	RqBox box;

	if (index->meta.block_edges == 0 || VARATT_IS_EXTERNAL(bytes) ||
		VARSIZE_ANY(bytes) > BLCKSZ ||
		!index->key_type->peek_box(index, value, &box))
		return false;
	if (sort->state == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(lasting);

		sort->state = rq_sort_bytes(sort->memory);
		MemoryContextSwitchTo(caller);
	}

	Header header = {rq_place_key(&box), *tid, 0};
	Size size = VARHDRSZ + sizeof(header) + VARSIZE_ANY(bytes);
	bytea *row = palloc(size);

	SET_VARSIZE(row, size);
	memcpy(VARDATA(row), &header, sizeof(header));
	memcpy(VARDATA(row) + sizeof(header), bytes, VARSIZE_ANY(bytes));
	tuplesort_putdatum(sort->state, PointerGetDatum(row), false);
	return true;
}

bool
rq_row_sort_take(RqRowSort *sort, ItemPointer tid, Datum *value)
{
	Header header;
	bool isnull;

	if (sort->state == NULL)
		return false;
	if (!sort->sorted)
		tuplesort_performsort(sort->state);
	sort->sorted = true;
	if (!rq_tuplesort_copy_datum(sort->state, value, &isnull))
	{
		tuplesort_end(sort->state);
		sort->state = NULL;
		return false;
	}

	/* The value is moved to the start of the copy, where it is aligned. */
	bytea *row = (bytea *) DatumGetPointer(*value);

	memcpy(&header, VARDATA(row), sizeof(header));
	*tid = header.tid;
	memmove(row, VARDATA(row) + sizeof(header),
			VARSIZE(row) - VARHDRSZ - sizeof(header));
	return true;
}
