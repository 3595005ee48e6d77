/*
 * stored_shapes.c
 *	  Finds the shape that an index has of a value, given nothing but the value.
 */
#include "executor/stored_shapes.h"

#include "access/genam.h"
#include "access/relscan.h"
#include "access/table.h"
#include "catalog/index.h"
#include "utils/datum.h"

#include "am/index.h"
#include "am/scan/same_box.h"
#include "call/value.h"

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

static void
begin(RqStoredShapes *shapes, Relation table, Relation index, Snapshot snapshot)
{
	shapes->table = table;
	shapes->slot = table_slot_create(table, NULL);
	rq_index_open(&shapes->index, index);
	shapes->index.snapshot = snapshot;
	shapes->column = index->rd_index->indkey.values[shapes->index.key_column];
	shapes->store = rq_index_store(&shapes->index);
}

void
rq_stored_shapes_open(RqStoredShapes *shapes, Oid index, Snapshot snapshot)
{
	Relation table =
		table_open(IndexGetRelation(index, false), AccessShareLock);

	begin(shapes, table, index_open(index, AccessShareLock), snapshot);
}

void
rq_stored_shapes_share(RqStoredShapes *shapes, IndexScanDesc scan)
{
	RelationIncrementReferenceCount(scan->heapRelation);
	RelationIncrementReferenceCount(scan->indexRelation);
	begin(shapes, scan->heapRelation, scan->indexRelation, scan->xs_snapshot);
}

void
rq_stored_shapes_close(RqStoredShapes *shapes)
{
	ExecDropSingleTupleTableSlot(shapes->slot);
	index_close(shapes->index.rel, NoLock);
	table_close(shapes->table, NoLock);
}

RqStoredShapes *
rq_shape_index(RqShapeIndexes *indexes, int number)
{
	EState *estate = indexes->estate;
	MemoryContext caller = MemoryContextSwitchTo(estate->es_query_cxt);

	while (list_length(indexes->opened) <= number)
	{
		RqStoredShapes *shapes = palloc(sizeof(RqStoredShapes));

		rq_stored_shapes_open(
			shapes, list_nth_oid(indexes->oids, list_length(indexes->opened)),
			estate->es_snapshot);
		shapes->store.cache = rq_cache_of(estate->es_query_cxt);
		indexes->opened = lappend(indexes->opened, shapes);
	}
	MemoryContextSwitchTo(caller);
	return list_nth(indexes->opened, number);
}

void
rq_shape_indexes_close(RqShapeIndexes *indexes)
{
	ListCell *cell;

	foreach(cell, indexes->opened)
		rq_stored_shapes_close(lfirst(cell));
}

bool
rq_stored_shapes_row_has(RqStoredShapes *shapes, const RqEntry *entry,
						 Datum value)
{
	ItemPointerData tid = rq_entry_tid(entry);
	Snapshot snapshot = shapes->index.snapshot;
	bool isnull;

	/* The first fetch follows a HOT chain to the visible row. */
	if (!table_index_fetch_tuple_check(shapes->table, &tid, snapshot, NULL) ||
		!table_tuple_fetch_row_version(shapes->table, &tid, snapshot,
									   shapes->slot))
		return false;

	Datum stored = slot_getattr(shapes->slot, shapes->column, &isnull);
	bool is_same = !isnull && datumIsEqual(stored, value, false, -1);

	ExecClearTuple(shapes->slot);
	return is_same;
}

/* This is an RqVisitEntry. */
static bool
compare_row(void *state, const RqEntry *entry)
{
	Lookup *lookup = state;

	if (!rq_entry_has_shape(entry))
		return true;
	lookup->found =
		rq_stored_shapes_row_has(lookup->shapes, entry, lookup->value);
	*lookup->entry = *entry;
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

bool
rq_stored_shapes_find_around(RqStoredShapes *shapes, Datum value, RqPoint point,
							 RqEntry *entry)
{
	Lookup lookup = {shapes, value, entry};
	RqRect spot = rq_point_rect(point);
	RqBox box = rq_rect_box(&spot);

	(void) rq_visit_same_box(&shapes->index, &box, RQ_VISIT_AROUND, compare_row,
							 &lookup);
	return lookup.found;
}

bool
rq_stored_operand(RqShapeIndexes *indexes, Datum value, bool on_sphere,
				  RqOperand *operand)
{
	for (int i = 0;
		 i < list_length(indexes->oids) && rq_datum_is_toasted(value); i++)
	{
		RqStoredShapes *shapes = rq_shape_index(indexes, i);

		if (shapes->index.key_type->on_sphere != on_sphere)
			continue;

		/* The name differs from that of the value itself by its second word. */
		RqCacheName name = rq_datum_name(value, on_sphere);

		name.words[1] = (uint64) RelationGetRelid(shapes->index.rel) << 1;

		RqCacheEntry *kept = rq_cache_find(shapes->store.cache, &name);
		RqEntry entry;

		if (kept != NULL && kept->contents != NULL)
			entry = *(RqEntry *) kept->contents;
		else if (!rq_stored_shapes_find(shapes, value, &entry))
			entry = (RqEntry){0};
		if (kept == NULL)
		{
			kept = rq_cache_add(shapes->store.cache, &name);
			kept->contents =
				memcpy(MemoryContextAlloc(kept->context, sizeof(entry)), &entry,
					   sizeof(entry));
			rq_cache_measure(kept);
		}
		if (!rq_entry_has_shape(&entry))
			continue;
		*operand = rq_stored_shapes_operand(shapes, &entry);
		return true;
	}
	return false;
}
