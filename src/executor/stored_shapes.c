/*
 * stored_shapes.c
 *	  Finds the shape that an index has of a value, given nothing but the value.
 */
#include "executor/stored_shapes.h"

#include "access/genam.h"
#include "access/table.h"
#include "catalog/index.h"
#include "utils/datum.h"

#include "am/index.h"
#include "am/scan/same_box.h"
#include "call/datum.h"

/* Where many rows have one box, it is quicker to read the value. */
#define MAX_FETCHES 16

typedef struct Lookup
{
	RqStoredShapes *shapes;
	Datum value;
	RqEntry *entry;
	int fetches;
	bool found;
} Lookup;

RqStoredShapes *
rq_stored_shapes_open(Oid index, Snapshot snapshot, RqCache *cache)
{
	RqStoredShapes *shapes = palloc(sizeof(RqStoredShapes));

	shapes->table = table_open(IndexGetRelation(index, false), AccessShareLock);
	shapes->slot = table_slot_create(shapes->table, NULL);
	rq_index_open(&shapes->index, index_open(index, AccessShareLock));
	shapes->index.snapshot = snapshot;
	shapes->store = rq_index_store(&shapes->index);
	shapes->store.cache = cache;
	return shapes;
}

void
rq_stored_shapes_close(RqStoredShapes *shapes)
{
	ExecDropSingleTupleTableSlot(shapes->slot);
	index_close(shapes->index.rel, NoLock);
	table_close(shapes->table, NoLock);
}

/* This is an RqVisitEntry. */
static bool
compare_row(void *state, const RqEntry *entry)
{
	Lookup *lookup = state;
	RqStoredShapes *shapes = lookup->shapes;
	const RqIndex *index = &shapes->index;
	ItemPointerData tid = rq_entry_tid(entry);
	bool isnull;

	if (!rq_entry_has_shape(entry))
		return true;

	/* The first fetch follows a HOT chain to the visible row. */
	if (table_index_fetch_tuple_check(shapes->table, &tid, index->snapshot,
									  NULL) &&
		table_tuple_fetch_row_version(shapes->table, &tid, index->snapshot,
									  shapes->slot))
	{
		Datum value = slot_getattr(
			shapes->slot,
			index->rel->rd_index->indkey.values[index->key_column], &isnull);

		lookup->found =
			!isnull && datumIsEqual(value, lookup->value, false, -1);
		*lookup->entry = *entry;
		ExecClearTuple(shapes->slot);
	}
	return !lookup->found && ++lookup->fetches < MAX_FETCHES;
}

bool
rq_stored_shapes_find(RqStoredShapes *shapes, Datum value, RqEntry *entry)
{
	Lookup lookup = {shapes, value, entry};
	RqBox box;

	if (rq_datum_is_toasted(value) &&
		shapes->index.key_type->peek_box(&shapes->index, value, &box))
		(void) rq_visit_same_box(&shapes->index, &box, RQ_VISIT_ALL,
								 compare_row, &lookup);
	return lookup.found;
}
