/*
 * successor.c
 *	  Gives a row's new version a copy of its old one's entry, if that fits.
 *
 * The server does not say where the old version is, and only hints that nothing
 * has changed: a trigger may have changed it.  So it is sought among the
 * entries with the same box, and its columns are compared.  Any version will do
 * that the current transaction has replaced, since none of those can die before
 * it ends.
 *
 * A row can have any number of versions that are not dead yet.  But the last is
 * nearly always the latest entry of its leaf, so one entry of each leaf is
 * tried before all are.
 */
#include "am/insert/successor.h"

#include "access/detoast.h"
#include "access/heapam.h"
#include "access/sysattr.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/datum.h"
#include "utils/snapmgr.h"

#include "am/scan/same_box.h"
#include "format/chunk.h"
#include "format/heap_bounds.h"
#include "format/version.h"
#include "key/key.h"

/*
 * Where many other rows have the same box, it is cheaper to make the entry
 * anew.  Looking at one takes about as long as making a shape of so many bytes.
 */
#define MIN_OTHER_ROWS 16
#define BYTES_PER_OTHER_ROW 256

/* So many shapes of other values are remembered, whose versions may be many. */
#define KNOWN_SHAPES 8

typedef struct Search
{
	RqIndex *index;
	const IndexInfo *info;
	ItemPointer tid; /* of the new version */
	Buffer buffer;	/* the last page of the table that was read; it is pinned */
	int64 others;	/* how many more rows of that box may be looked at */
	RqEntry *entry; /* gets the result */
	bool found;
	int nknown;
	RqChunkRef known[KNOWN_SHAPES];
} Search;

typedef enum Kinship
{
	ENDED_EARLIER, /* it is an old version of this row or of another */
	OTHER_ROW,
	REPLACED,	/* by the current transaction */
	PREDECESSOR /* likewise, and by the new version */
} Kinship;

/*
 * Looks along an entry's HOT chain, and sets "tuple" if it has a version that
 * is replaced.  The buffer is pinned, and is locked only within this function.
 */
static Kinship
find_kinship(const Search *search, const RqEntry *entry, HeapTuple tuple)
{
	ItemPointerData tid = rq_entry_tid(entry);
	Kinship kinship = ENDED_EARLIER;
	SnapshotData dirty;
	HeapTupleData version;

	InitDirtySnapshot(dirty);
	LockBuffer(search->buffer, BUFFER_LOCK_SHARE);
	for (bool first = true;
		 heap_hot_search_buffer(&tid, search->index->heap, search->buffer,
								SnapshotAny, &version, NULL, first);
		 first = false)
	{
		HeapTupleHeader header = version.t_data;

		if (!(header->t_infomask & HEAP_XMAX_INVALID) &&
			!HEAP_XMAX_IS_LOCKED_ONLY(header->t_infomask) &&
			TransactionIdIsCurrentTransactionId(
				HeapTupleHeaderGetUpdateXid(header)))
		{
			kinship = ItemPointerEquals(&header->t_ctid, search->tid)
						  ? PREDECESSOR
						  : REPLACED;
			*tuple = version;
		}
		else if (kinship == ENDED_EARLIER &&
				 HeapTupleSatisfiesVisibility(&version, &dirty, search->buffer))
			kinship = OTHER_ROW;
	}
	LockBuffer(search->buffer, BUFFER_LOCK_UNLOCK);
	return kinship;
}

/*
 * Returns whether the columns that the index is made from have the same bytes
 * in two versions.  Neither is dead, so equal TOAST pointers lead to equal
 * values.
 */
static bool
have_same_columns(const RqIndex *index, const IndexInfo *info, HeapTuple old,
				  HeapTuple current)
{
	TupleDesc columns = RelationGetDescr(index->heap);
	AttrNumber key = info->ii_IndexAttrNumbers[index->key_column];
	Bitmapset *used = NULL;

	if (key != 0)
		used = bms_make_singleton(key - FirstLowInvalidHeapAttributeNumber);
	else
		pull_varattnos((Node *) info->ii_Expressions, 1, &used);
	for (int i = -1; (i = bms_next_member(used, i)) >= 0;)
	{
		int number = i + FirstLowInvalidHeapAttributeNumber;
		bool nulls[2];

		/* An expression may take the whole row. */
		if (number <= 0)
			return false;

		Form_pg_attribute column = TupleDescAttr(columns, number - 1);
		Datum before = heap_getattr(old, number, columns, &nulls[0]);
		Datum after = heap_getattr(current, number, columns, &nulls[1]);

		if (nulls[0] != nulls[1] ||
			(!nulls[0] &&
			 !datumIsEqual(before, after, column->attbyval, column->attlen)))
			return false;
	}
	return true;
}

/* The old version's page is pinned. */
static bool
is_unchanged(const RqIndex *index, const IndexInfo *info, HeapTuple old,
			 ItemPointer tid)
{
	HeapTupleData current = {.t_self = *tid};
	Buffer buffer;

	if (!heap_fetch(index->heap, SnapshotAny, &current, &buffer, false))
		return false;

	bool same = have_same_columns(index, info, old, &current);

	ReleaseBuffer(buffer);
	return same;
}

static bool
is_of_other_value(const Search *search, const RqEntry *entry)
{
	for (int i = 0; i < Min(search->nknown, KNOWN_SHAPES); i++)
		if (rq_chunk_same(search->known[i], entry->shape))
			return true;
	return false;
}

/* This is an RqVisitEntry.  It ends the search once the outcome is known. */
static bool
try_entry(void *state, const RqEntry *entry)
{
	Search *search = state;
	HeapTupleData old;

	CHECK_FOR_INTERRUPTS();
	if (is_of_other_value(search, entry) ||
		!rq_heap_may_have(search->index, entry))
		return true;
	search->buffer =
		ReleaseAndReadBuffer(search->buffer, search->index->heap, entry->blkno);

	Kinship kinship = find_kinship(search, entry, &old);

	search->found =
		kinship >= REPLACED &&
		is_unchanged(search->index, search->info, &old, search->tid);
	if (search->found)
		*search->entry = *entry;
	else if (kinship == REPLACED && rq_entry_has_shape(entry))
		search->known[search->nknown++ % KNOWN_SHAPES] = entry->shape;
	search->others -= kinship != ENDED_EARLIER;
	return !search->found && kinship != PREDECESSOR && search->others > 0;
}

bool
rq_inherit_entry(RqIndex *index, const IndexInfo *info, ItemPointer tid,
				 Datum value, RqEntry *entry)
{
	Search search = {index, info, tid, InvalidBuffer, .entry = entry};
	RqBox box;

	if ((index->meta.block_edges > 0 && !rq_format_shares_shapes(index)) ||
		!index->key_type->peek_box(index, value, &box))
		return false;
	search.others =
		Max(MIN_OTHER_ROWS, toast_raw_datum_size(value) / BYTES_PER_OTHER_ROW);
	if (rq_visit_same_box(index, &box, RQ_VISIT_LATEST, try_entry, &search))
		(void) rq_visit_same_box(index, &box, RQ_VISIT_UNMARKED, try_entry,
								 &search);
	if (BufferIsValid(search.buffer))
		ReleaseBuffer(search.buffer);
	if (!search.found ||
		(rq_entry_has_shape(entry) && !rq_chunk_share(index, entry->shape)))
		return false;
	entry->blkno = ItemPointerGetBlockNumber(tid);
	entry->offset = ItemPointerGetOffsetNumber(tid);
	return true;
}
