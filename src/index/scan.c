/*
 * scan.c
 *	  Plain, bitmap and ordered scans, as the executor calls them.
 */
#include "index/scan.h"

#include "access/relscan.h"
#include "catalog/pg_type.h"
#include "pgstat.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "index/nearest.h"
#include "index/walk.h"
#include "storage/meta.h"

typedef struct Scan
{
	MemoryContext context;
	RqIndex index;
	RqSearch search;
	bool started;
	RqNearest *nearest; /* for an ordered scan */
	RqWalk *walk;		/* for any other */
} Scan;

IndexScanDesc
rq_scan_begin(Relation rel, int nkeys, int norderbys)
{
	/* The planner is told so, and sorts by any further keys itself. */
	if (norderbys > 1)
		elog(ERROR, "rqtree scans are ordered by one distance only");

	IndexScanDesc desc = RelationGetIndexScan(rel, nkeys, norderbys);
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree scan", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Scan *scan = palloc0(sizeof(Scan));

	scan->context = context;
	rq_index_open(&scan->index, rel);
	rq_search_init(&scan->search, &scan->index, nkeys);
	if (norderbys > 0)
	{
		scan->nearest = rq_nearest_create(&scan->search);
		desc->xs_orderbyvals = palloc0(sizeof(Datum));
		desc->xs_orderbynulls = palloc(sizeof(bool));
		desc->xs_orderbynulls[0] = true;
	}
	else
	{
		scan->walk = palloc(sizeof(RqWalk));
		rq_walk_init(scan->walk, &scan->search);
	}
	MemoryContextSwitchTo(caller);
	desc->opaque = scan;
	return desc;
}

void
rq_scan_restart(IndexScanDesc desc, ScanKey keys, int nkeys, ScanKey orderbys,
				int norderbys)
{
	if (keys != NULL && nkeys > 0)
		memmove(desc->keyData, keys, nkeys * sizeof(ScanKeyData));
	if (orderbys != NULL && norderbys > 0)
		memmove(desc->orderByData, orderbys, norderbys * sizeof(ScanKeyData));
	((Scan *) desc->opaque)->started = false;
}

static Scan *
started_scan(IndexScanDesc desc)
{
	Scan *scan = desc->opaque;

	if (scan->started)
		return scan;
	pgstat_count_index_scan(desc->indexRelation);
	rq_search_reset(&scan->search, desc->keyData);
	if (scan->nearest != NULL)
		rq_nearest_start(scan->nearest, desc->orderByData);
	else
		rq_walk_start(scan->walk);
	scan->started = true;
	return scan;
}

/* Other snapshots may see a new row under a TID that the scan remembers. */
static inline bool
needs_recheck(IndexScanDesc desc, RqVerdict verdict)
{
	return verdict != RQ_HIT ||
		   (desc->numberOfKeys > 0 && !IsMVCCSnapshot(desc->xs_snapshot));
}

static bool
next_neighbour(IndexScanDesc desc, RqNearest *nearest)
{
	RqNeighbour neighbour;
	Oid type = FLOAT8OID;

	if (!rq_nearest_next(nearest, &neighbour))
		return false;
	desc->xs_heaptid = rq_entry_tid(&neighbour.row);
	desc->xs_recheck = needs_recheck(desc, neighbour.verdict);
	index_store_float8_orderby_distances(desc, &type, &neighbour.bound,
										 !neighbour.in_order);
	return true;
}

bool
rq_scan_next(IndexScanDesc desc, ScanDirection direction)
{
	Scan *scan = started_scan(desc);
	RqVerdict verdict;

	if (direction != ForwardScanDirection || desc->xs_want_itup)
		elog(ERROR, "rqtree supports neither backward nor index-only scans");
	if (scan->nearest != NULL)
		return next_neighbour(desc, scan->nearest);

	const RqEntry *row = rq_walk_next(scan->walk, &verdict);

	if (row == NULL)
		return false;
	desc->xs_heaptid = rq_entry_tid(row);
	desc->xs_recheck = needs_recheck(desc, verdict);
	return true;
}

int64
rq_scan_bitmap(IndexScanDesc desc, TIDBitmap *bitmap)
{
	Scan *scan = started_scan(desc);
	const RqEntry *row;
	RqVerdict verdict;
	int64 count = 0;

	while ((row = rq_walk_next(scan->walk, &verdict)) != NULL)
	{
		ItemPointerData tid = rq_entry_tid(row);

		tbm_add_tuples(bitmap, &tid, 1, needs_recheck(desc, verdict));
		count++;
	}
	return count;
}

void
rq_scan_end(IndexScanDesc desc)
{
	MemoryContextDelete(((Scan *) desc->opaque)->context);
}
