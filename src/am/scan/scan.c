/*
 * scan.c
 *	  Plain, bitmap and ordered scans, as the executor calls them.
 */
#include "am/scan/scan.h"

#include "access/relscan.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/index.h"
#include "am/scan/nearest.h"
#include "am/scan/parallel.h"
#include "am/vacuum/dead_rows.h"
#include "am/vacuum/mark.h"
#include "catalog/predicate.h"
#include "key/scalar/search.h"
#include "key/search.h"

/* A scan that has been started so often is likely to meet its pages again. */
#define SEARCHES_TO_REMEMBER 8

/* So many rows ahead, a cache miss is over by the time that the row is read. */
#define ROWS_TO_WARM 3

typedef struct Scan
{
	MemoryContext context;
	RqIndex index;
	RqSearch *search;
	RqScanGuard *guard; /* NULL if the method needs none */
	bool watching;		/* the guard must be asked about each candidate */
	bool started, ended;
	uint64 searches;
	RqKeySet call_keys; /* those whose owner does the rechecks */
	RqCandidate last;	/* of the last row */
	bool trusted;		/* verdicts hold for whichever row has the TID */
	RqMarker *marker;	/* NULL until a row is found dead */
	RqScanObserver *observer;
	RqNearest *nearest; /* for an ordered scan */
	RqWalk *walk;		/* for any other */
} Scan;

/* See rq_scan_with_shape(). */
static IndexScanDesc latest_with_shape;
static RqEntry its_entry;

static void
forget_at_end(XactEvent event, void *unused)
{
	latest_with_shape = NULL;
}

static void
forget_at_subend(SubXactEvent event, SubTransactionId own,
				 SubTransactionId parent, void *unused)
{
	latest_with_shape = NULL;
}

void
rq_scan_install(void)
{
	RegisterXactCallback(forget_at_end, NULL);
	RegisterSubXactCallback(forget_at_subend, NULL);
}

/* Entries are marked while the guard still keeps them from moving. */
static inline void
end_search(Scan *scan)
{
	if (scan->marker != NULL)
		rq_marker_flush(scan->marker);
	if (scan->guard != NULL)
		scan->guard->leave(scan->guard);
}

IndexScanDesc
rq_scan_begin(Relation rel, int nkeys, int norderbys)
{
	/* The planner hook leaves any further distances to a sort. */
	if (norderbys > 1)
		elog(ERROR, "rqtree scans are ordered by one distance only");

	IndexScanDesc desc = RelationGetIndexScan(rel, nkeys, norderbys);
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree scan", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Scan *scan = palloc0(sizeof(Scan));

	scan->context = context;
	rq_index_open(&scan->index, rel);
	scan->search = rq_index_is_wide(&scan->index)
					   ? rq_wide_create_search(&scan->index, nkeys)
					   : rq_spatial_search_create(&scan->index, nkeys);
	if (scan->index.method->create_guard != NULL)
		scan->guard = scan->index.method->create_guard(&scan->index);
	if (norderbys > 0)
	{
		scan->nearest = rq_nearest_create(scan->search);
		desc->xs_orderbyvals = palloc0(sizeof(Datum));
		desc->xs_orderbynulls = palloc(sizeof(bool));
		desc->xs_orderbynulls[0] = true;
	}
	else
	{
		scan->walk = palloc(sizeof(RqWalk));
		rq_walk_init(scan->walk, scan->search);
	}
	MemoryContextSwitchTo(caller);
	desc->opaque = scan;
	return desc;
}

void
rq_scan_restart(IndexScanDesc desc, ScanKey keys, int nkeys, ScanKey orderbys,
				int norderbys)
{
	Scan *scan = desc->opaque;

	if (keys != NULL && nkeys > 0)
		memmove(desc->keyData, keys, nkeys * sizeof(ScanKeyData));
	if (orderbys != NULL && norderbys > 0)
		memmove(desc->orderByData, orderbys, norderbys * sizeof(ScanKeyData));
	scan->started = scan->ended = false;
	end_search(scan);
}

static void
start_search(Scan *scan)
{
	if (scan->nearest != NULL)
		rq_nearest_start(scan->nearest);
	else
		rq_walk_start(scan->walk);
}

/* The keys are read only when the first row is wanted, and not by a rescan. */
static void
start(IndexScanDesc desc, Scan *scan)
{
	pgstat_count_index_scan(desc->indexRelation);
	rq_count_search(desc);
	if (++scan->searches == SEARCHES_TO_REMEMBER)
	{
		MemoryContext caller = MemoryContextSwitchTo(scan->context);

		rq_index_remember_buffers(&scan->index);
		MemoryContextSwitchTo(caller);
	}
	scan->index.snapshot = desc->xs_snapshot;

	/* A standby's snapshot can outlive a promotion, and be passed on. */
	scan->index.skips_dead = desc->ignore_killed_tuples &&
							 !rq_snapshot_is_from_standby(desc->xs_snapshot);

	/*
	 * The scan holds no pin, so VACUUM may free a TID that it has read, and a
	 * new row may take that.  An MVCC snapshot cannot see such a row, but
	 * others can.
	 */
	scan->trusted =
		desc->numberOfKeys == 0 || IsMVCCSnapshot(desc->xs_snapshot);
	scan->call_keys = RQ_ALL_KEYS;
	for (int i = 0; i < desc->numberOfKeys; i++)
	{
		const ScanKeyData *key = &desc->keyData[i];

		if (key->sk_flags & RQ_SK_CALL)
			continue;
		if (key->sk_collation == RQ_PLACEHOLDER_COLLATION &&
			key->sk_attno - 1 == scan->index.key_column)
			elog(
				ERROR,
				"a path of rqtree's scan node has been planned without that node");
		scan->call_keys &= ~RQ_KEY_BIT(i);
	}
	scan->search->methods->set_keys(scan->search, desc->keyData,
									scan->nearest != NULL ? desc->orderByData
														  : NULL);
	if (scan->guard != NULL)
	{
		scan->guard->enter(scan->guard, desc->parallel_scan != NULL);
		scan->watching = scan->guard->watching;
	}
	if (scan->walk != NULL)
		scan->walk->heap = desc->heapRelation;
	start_search(scan);
	if (desc->parallel_scan != NULL)
		scan->ended = !rq_shared_work_join(
			desc, scan->walk, scan->guard != NULL ? scan->guard->epoch : 0);
	scan->started = true;
}

/* Without an order, the distance is not set. */
static inline bool
next_candidate(IndexScanDesc desc, Scan *scan, RqCandidate *candidate,
			   RqDistance *distance)
{
	if (scan->nearest != NULL)
		return rq_nearest_next(scan->nearest, candidate, distance);
	while (!rq_walk_next(scan->walk, candidate))
		if (desc->parallel_scan == NULL ||
			!rq_shared_work_claim(desc, scan->walk))
			return false;
	return true;
}

/* Finds the next row, and sets xs_heaptid and xs_recheck. */
static inline bool
next_row(IndexScanDesc desc, RqDistance *distance)
{
	Scan *scan = desc->opaque;

	if (!scan->started)
		start(desc, scan);
	while (!scan->ended)
	{
		bool more = next_candidate(desc, scan, &scan->last, distance);

		if (scan->watching && scan->guard->must_restart(scan->guard))
		{
			start_search(scan);
			continue;
		}
		scan->ended = !more;
		if (!more)
			break;
		desc->xs_heaptid = rq_entry_tid(scan->last.entry);
		if (scan->watching &&
			!scan->guard->admit(scan->guard, &desc->xs_heaptid))
			continue;
		if (!scan->trusted)
			scan->last.undecided = RQ_ALL_KEYS;
		desc->xs_recheck = (scan->last.undecided & ~scan->call_keys) != 0;
		return true;
	}
	end_search(scan);
	return false;
}

/* The executor has found that the last row is dead to all snapshots. */
static void
note_dead_row(IndexScanDesc desc, Scan *scan)
{
	if (!rq_marker_is_possible(&scan->index, desc->heapRelation))
		return;
	if (scan->marker == NULL)
		scan->marker =
			rq_marker_create(&scan->index, desc->heapRelation, scan->context);
	rq_marker_add(scan->marker, scan->last.leaf, scan->last.entry);
}

bool
rq_scan_next(IndexScanDesc desc, ScanDirection direction)
{
	RqDistance distance;
	Oid type = FLOAT8OID;

	if (direction != ForwardScanDirection || desc->xs_want_itup)
		elog(ERROR, "rqtree supports neither backward nor index-only scans");
	if (desc->kill_prior_tuple)
		note_dead_row(desc, desc->opaque);
	if (!next_row(desc, &distance))
		return false;
	if (rq_entry_has_shape(((Scan *) desc->opaque)->last.entry))
	{
		latest_with_shape = desc;
		its_entry = *((Scan *) desc->opaque)->last.entry;
	}
	if (((Scan *) desc->opaque)->nearest != NULL)
		index_store_float8_orderby_distances(desc, &type, &distance.bound,
											 !distance.in_order);
	return true;
}

int64
rq_scan_bitmap(IndexScanDesc desc, TIDBitmap *bitmap)
{
	Scan *scan = desc->opaque;
	RqScanObserver *observer = scan->observer;
	RqDistance unused;
	int64 count = 0;

	if (observer != NULL)
		observer->begin(observer);
	for (; next_row(desc, &unused); count++)
	{
		tbm_add_tuples(bitmap, &desc->xs_heaptid, 1, desc->xs_recheck);
		if (observer != NULL)
			observer->add(observer, scan->last.entry, scan->last.undecided,
						  scan->trusted
							  ? scan->last.undecided & scan->search->postponed
							  : 0);
	}
	if (observer != NULL)
		observer->finish(observer);
	return count;
}

RqKeySet
rq_scan_undecided(IndexScanDesc desc)
{
	return ((Scan *) desc->opaque)->last.undecided;
}

/* Without a lock the line pointer may be out of date, which costs only time. */
void
rq_scan_warm_row(IndexScanDesc desc, Page page)
{
	const RqWalk *walk = ((Scan *) desc->opaque)->walk;

	for (int ahead = 0; walk != NULL && ahead < ROWS_TO_WARM &&
						walk->next + ahead < walk->nentries;
		 ahead++)
	{
		const RqEntry *entry = &walk->entries[walk->next + ahead];

		if (entry->blkno != ItemPointerGetBlockNumberNoCheck(&desc->xs_heaptid))
			return;

		ItemId line =
			PageGetItemId(page, Min(entry->offset, MaxHeapTuplesPerPage));

		__builtin_prefetch(page + ItemIdGetOffset(line) +
						   offsetof(HeapTupleHeaderData, t_infomask));
	}
}

RqVerdict
rq_scan_finish_judging(IndexScanDesc desc, RqKeySet keys)
{
	Scan *scan = desc->opaque;
	RqSearch *search = scan->search;

	keys &= scan->last.undecided;
	if (!scan->trusted || (keys & search->postponed) == 0)
		return keys != 0 ? RQ_UNDECIDED : RQ_HIT;
	return rq_scan_judge_postponed(desc, scan->last.entry, keys);
}

RqVerdict
rq_scan_judge_postponed(IndexScanDesc desc, const RqEntry *entry, RqKeySet keys)
{
	RqSearch *search = ((Scan *) desc->opaque)->search;
	RqVerdict verdict = search->methods->judge_postponed(search, entry, keys);

	search->misses += verdict == RQ_MISS;
	return verdict;
}

bool
rq_scan_selects_alone(IndexScanDesc desc, TupleTableSlot *slot)
{
	Scan *scan = desc->opaque;
	RqEntry entry = *scan->last.entry;
	AttrNumber column =
		desc->indexRelation->rd_index->indkey.values[scan->index.key_column];

	if ((entry.classes & RQ_BOXED) != RQ_BOX_ONLY || scan->walk == NULL ||
		column == InvalidAttrNumber)
		return true;

	bool isnull;
	Datum value = slot_getattr(slot, column, &isnull);
	uint16 selected[RQ_MAX_ENTRIES];
	PGAlignedBlock page;
	RqNode node;

	entry =
		rq_key_make_entry(&scan->index, &slot->tts_tid, value, isnull, false);
	entry.values = scan->last.entry->values;
	rq_node_init(&node, page.data, 0, 0, 0);
	rq_node_fill(&scan->index, &node, &entry, 1);
	return scan->search->methods->select(scan->search, &node, selected) > 0;
}

/*
 * A transaction that takes predicate locks must read its rows.  A writer looks
 * for such locks before it clears the map's bit, and only the lock on the row's
 * buffer keeps a reader from coming between the two.
 */
void
rq_scan_consult_map(IndexScanDesc desc)
{
	Scan *scan = desc->opaque;

	scan->walk->asks_map = IsMVCCSnapshot(desc->xs_snapshot) &&
						   ShareSerializableXact() == NULL &&
						   rq_can_tell_dead_rows(desc->heapRelation);
}

bool
rq_scan_read_row(IndexScanDesc desc, RqColumnSet columns, Datum *datums,
				 bool *isnull)
{
	Scan *scan = desc->opaque;
	const RqCandidate *last = &scan->last;

	if (!last->all_visible || last->undecided != 0)
		return false;
	return columns == 0 ||
		   rq_row_read(&scan->index, last->entry->values, last->leaf, columns,
					   datums, isnull) == 0;
}

int
rq_scan_take_run(IndexScanDesc desc)
{
	Scan *scan = desc->opaque;
	int count = scan->watching ? 0 : rq_walk_take_run(scan->walk);

	pgstat_count_index_tuples(desc->indexRelation, count);
	return count;
}

IndexScanDesc
rq_scan_with_shape(RqEntry *entry)
{
	if (latest_with_shape == NULL ||
		!IsMVCCSnapshot(latest_with_shape->xs_snapshot))
		return NULL;
	*entry = its_entry;
	entry->values = NULL;
	return latest_with_shape;
}

uint64
rq_scan_take_misses(IndexScanDesc desc)
{
	RqSearch *search = ((Scan *) desc->opaque)->search;
	uint64 misses = search->misses;

	search->misses = 0;
	return misses;
}

void
rq_scan_observe(IndexScanDesc desc, RqScanObserver *observer)
{
	((Scan *) desc->opaque)->observer = observer;
}

void
rq_scan_end(IndexScanDesc desc)
{
	Scan *scan = desc->opaque;

	if (latest_with_shape == desc)
		latest_with_shape = NULL;
	end_search(scan);
	if (scan->walk != NULL && BufferIsValid(scan->walk->map_buffer))
		ReleaseBuffer(scan->walk->map_buffer);
	MemoryContextDelete(scan->context);
}
