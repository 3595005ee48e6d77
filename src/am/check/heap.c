/*
 * heap.c
 *	  Compares an index's leaf entries with its table's rows, by sorting both by
 *	  TID.
 */
#include "am/check/heap.h"

#include "access/heapam.h"
#include "catalog/index.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

#include "key/key.h"
#include "key/scalar/row.h"

/* An entry from the index, or the one that a row of the table should have. */
typedef struct Record
{
	RqEntry entry;
	BlockNumber leaf;	/* InvalidBlockNumber for a row of the table */
	bool dead;			/* the entry is marked so */
	uint32 values_hash; /* the entry itself has no values here */
} Record;

struct RqHeapCheck
{
	Relation heap;
	RqIndex *index;
	RqFaults *faults;
	Snapshot snapshot;
	Tuplesortstate *sort; /* of (TID as int8, Record as bytea) */
	TupleTableSlot *in, *out;
	MemoryContext row_context;
};

RqHeapCheck *
rq_heap_check_begin(Relation heap, RqIndex *index, RqFaults *faults)
{
	RqHeapCheck *check = palloc(sizeof(RqHeapCheck));
	TupleDesc columns = CreateTemplateTupleDesc(2);
	AttrNumber key = 1;
	Oid less = Int8LessOperator;
	Oid collation = InvalidOid;
	bool nulls_first = false;

	TupleDescInitEntry(columns, 1, "tid", INT8OID, -1, 0);
	TupleDescInitEntry(columns, 2, "record", BYTEAOID, -1, 0);
	TupleDescFinalize(columns);
	check->heap = heap;
	check->index = index;
	check->faults = faults;

	/*
	 * An older snapshot could see rows that were already dead when the index
	 * was built, and they would be reported as missing.
	 */
	check->snapshot = RegisterSnapshot(GetLatestSnapshot());
	check->sort =
		tuplesort_begin_heap(columns, 1, &key, &less, &collation, &nulls_first,
							 maintenance_work_mem, NULL, TUPLESORT_NONE);
	check->in = MakeSingleTupleTableSlot(columns, &TTSOpsVirtual);
	check->out = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
	check->row_context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree check row", ALLOCSET_DEFAULT_SIZES);
	return check;
}

void
rq_heap_check_add(RqHeapCheck *check, BlockNumber leaf, const RqEntry *entry,
				  bool dead)
{
	struct
	{
		int32 padding, header;
		Record record;
	} bytes;
	ItemPointerData tid = rq_entry_tid(entry);

	/* The record may go to a temporary file, padding and all. */
	memset(&bytes, 0, sizeof(bytes));
	memcpy(&bytes.record.entry, entry,
		   offsetof(RqEntry, classes) + sizeof(entry->classes));
	bytes.record.leaf = leaf;
	bytes.record.dead = dead;
	if (entry->values != NULL)
		bytes.record.values_hash = hash_bytes(
			(const unsigned char *) entry->values, entry->values->size);

	/* The index's entries for a TID sort just before the table's row. */
	SET_VARSIZE(&bytes.header, VARHDRSZ + sizeof(Record));
	ExecClearTuple(check->in);
	check->in->tts_values[0] =
		Int64GetDatum(2 * itemptr_encode(&tid) + (leaf == InvalidBlockNumber));
	check->in->tts_values[1] = PointerGetDatum(&bytes.header);
	check->in->tts_isnull[0] = check->in->tts_isnull[1] = false;
	tuplesort_puttupleslot(check->sort, ExecStoreVirtualTuple(check->in));
	ExecClearTuple(check->in);
}

static void
add_heap_row(Relation index, ItemPointer tid, Datum *values, bool *isnull,
			 bool alive, void *state)
{
	RqHeapCheck *check = state;
	MemoryContext caller = MemoryContextSwitchTo(check->row_context);
	int column = check->index->key_column;
	RqEntry expected = rq_key_make_entry(check->index, tid, values[column],
										 isnull[column], false);
	RqRowRoom room;

	if (rq_index_is_wide(check->index))
		expected.values = rq_row_form(check->index, values, isnull, &room);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(check->row_context);
	rq_heap_check_add(check, InvalidBlockNumber, &expected, false);
}

static bool
next_record(RqHeapCheck *check, Record *record)
{
	bool isnull;

	CHECK_FOR_INTERRUPTS();
	if (!tuplesort_gettupleslot(check->sort, true, false, check->out, NULL))
		return false;

	Pointer bytes = DatumGetPointer(slot_getattr(check->out, 2, &isnull));

	memcpy(record, VARDATA_ANY(bytes), sizeof(Record));
	return true;
}

/*
 * Returns whether an entry agrees with the one that its row would get now.  The
 * boxes must be equal.  The classes may say less, as RQ_BOX_ONLY does.
 *
 * But version 0.2.0 gave all longitudes to some geographies that now get fewer,
 * and called the wide ones box-only.
 */
static bool
describes(const RqIndex *index, const RqEntry *entry, RqEntry expected)
{
	if (index->key_type->on_sphere && entry->box.xmin == -180 &&
		entry->box.xmax == 180 && entry->box.ymin <= expected.box.ymax &&
		entry->box.ymax >= expected.box.ymin)
	{
		expected.box = entry->box;
		if ((entry->classes & RQ_BOX_ONLY) && entry->box.ymin == -90 &&
			entry->box.ymax == 90)
			expected.classes &= ~RQ_CURVED;
	}
	return rq_entry_covers(entry, &expected) &&
		   rq_box_covers(&expected.box, &entry->box);
}

/*
 * Checks an entry that has no visible row.  That is a fault only if the line
 * pointer is unused, since VACUUM removes the entry before it frees that.
 */
static void
check_line_pointer(RqHeapCheck *check, const Record *record, BlockNumber npages)
{
	const RqEntry *entry = &record->entry;
	bool used = false;

	if (check->heap->rd_tableam != GetHeapamTableAmRoutine())
		return;
	if (entry->blkno < npages)
	{
		Buffer buffer = ReadBuffer(check->heap, entry->blkno);
		Page page = BufferGetPage(buffer);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		used = entry->offset <= PageGetMaxOffsetNumber(page) &&
			   ItemIdIsUsed(PageGetItemId(page, entry->offset));
		UnlockReleaseBuffer(buffer);
	}
	if (!used)
		rq_fault(check->faults, record->leaf, "dangling entry",
				 "The table has no slot (%u,%u) in use.", entry->blkno,
				 entry->offset);
}

/* Reads the sorted records, and matches each row with the entry before it. */
static void
compare(RqHeapCheck *check)
{
	BlockNumber npages = RelationGetNumberOfBlocks(check->heap);
	Record last = {.leaf = InvalidBlockNumber};
	Record record;

	while (next_record(check, &record))
	{
		const RqEntry *entry = &record.entry;
		bool follows_entry = last.leaf != InvalidBlockNumber;
		bool same = follows_entry && last.entry.blkno == entry->blkno &&
					last.entry.offset == entry->offset;

		if (follows_entry && !same)
			check_line_pointer(check, &last, npages);
		if (record.leaf != InvalidBlockNumber)
		{
			if (same)
				rq_fault(check->faults, record.leaf, "repeated row",
						 "Row (%u,%u) is on page %u too.", entry->blkno,
						 entry->offset, last.leaf);
		}
		else if (!same)
			rq_fault(check->faults, InvalidBlockNumber, "missing row",
					 "Row (%u,%u) is not in the index.", entry->blkno,
					 entry->offset);
		else if (last.dead)
			rq_fault(check->faults, last.leaf, "wrong mark",
					 "Row (%u,%u) is visible, but is marked as dead.",
					 entry->blkno, entry->offset);
		else if (!describes(check->index, &last.entry, *entry) ||
				 last.values_hash != record.values_hash)
			rq_fault(check->faults, last.leaf, "wrong entry",
					 "The entry of row (%u,%u) does not match its value.",
					 entry->blkno, entry->offset);
		last = record;
	}
	if (last.leaf != InvalidBlockNumber)
		check_line_pointer(check, &last, npages);
}

void
rq_heap_check_finish(RqHeapCheck *check)
{
	IndexInfo *info = BuildIndexInfo(check->index->rel);
	TableScanDesc scan = table_beginscan_strat(check->heap, check->snapshot, 0,
											   NULL, true, true);

	/* As for a concurrent build, which also goes by a snapshot. */
	info->ii_Concurrent = true;
	info->ii_ExclusionOps = NULL;
	table_index_build_scan(check->heap, check->index->rel, info, true, false,
						   add_heap_row, check, scan);
	tuplesort_performsort(check->sort);
	compare(check);
	ExecDropSingleTupleTableSlot(check->in);
	ExecDropSingleTupleTableSlot(check->out);
	tuplesort_end(check->sort);
	UnregisterSnapshot(check->snapshot);
	MemoryContextDelete(check->row_context);
}
