/*
 * dead_rows.c
 *	  Asks the table whether rows are dead to all snapshots.
 */
#include "am/vacuum/dead_rows.h"

#include "access/gist_private.h"
#include "access/heapam.h"
#include "access/heapam_xlog.h"
#include "access/visibilitymap.h"
#include "access/xlog.h"
#include "utils/snapmgr.h"

#include "format/heap_bounds.h"

bool
rq_probe_is_possible(Relation heap)
{
	return heap != NULL && heap->rd_tableam == GetHeapamTableAmRoutine();
}

void
rq_probe_begin(RqProbe *probe, RqIndex *index, Relation heap)
{
	*probe = (RqProbe){.index = index, .heap = heap};
	InitNonVacuumableSnapshot(probe->snapshot, GlobalVisTestFor(heap));
}

void
rq_probe_end(RqProbe *probe)
{
	if (BufferIsValid(probe->buffer))
		ReleaseBuffer(probe->buffer);
	if (BufferIsValid(probe->map_buffer))
		ReleaseBuffer(probe->map_buffer);
}

bool
rq_probe_is_dead(RqProbe *probe, const RqEntry *entry)
{
	ItemPointerData tid = rq_entry_tid(entry);
	TransactionId horizon = probe->horizon;
	HeapTupleData tuple;
	bool dead = true;

	/* Scans and the check report an entry that points outside the table. */
	if (!rq_heap_may_have(probe->index, entry) ||
		VM_ALL_VISIBLE(probe->heap, entry->blkno, &probe->map_buffer))
		return false;
	probe->buffer =
		ReleaseAndReadBuffer(probe->buffer, probe->heap, entry->blkno);
	LockBuffer(probe->buffer, BUFFER_LOCK_SHARE);

	/*
	 * Versions that have been pruned add nothing to the horizon.  The record
	 * that pruned them has raised its own conflict, and comes before ours.
	 */
	for (bool first = true;
		 dead && heap_hot_search_buffer(&tid, probe->heap, probe->buffer,
										SnapshotAny, &tuple, NULL, first);
		 first = false)
	{
		dead = !HeapTupleSatisfiesVisibility(&tuple, &probe->snapshot,
											 probe->buffer);
		if (dead)
			rq_advance_conflict_horizon(tuple.t_data, &horizon);
	}
	LockBuffer(probe->buffer, BUFFER_LOCK_UNLOCK);
	if (dead)
		probe->horizon = horizon;
	return dead;
}

/*
 * A generic record cannot raise a conflict.  GiST has a record that changes no
 * page and does nothing else, so that one is borrowed.
 */
void
rq_probe_log_conflict(const RqProbe *probe, BlockNumber blkno)
{
	Relation rel = probe->index->rel;

	if (TransactionIdIsValid(probe->horizon) && XLogStandbyInfoActive() &&
		RelationNeedsWAL(rel))
		rq_log_conflict(rel, probe->heap, blkno, rq_full_xid(probe->horizon));
}

FullTransactionId
rq_full_xid(TransactionId xid)
{
	FullTransactionId next = ReadNextFullTransactionId();
	uint32 age = XidFromFullTransactionId(next) - xid;

	return FullTransactionIdFromU64(next.value - Min(age, next.value));
}
