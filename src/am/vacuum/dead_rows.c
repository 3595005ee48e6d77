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
rq_can_tell_dead_rows(Relation heap)
{
	return heap != NULL && heap->rd_tableam == GetHeapamTableAmRoutine();
}

void
rq_dead_rows_begin(RqDeadRows *dead_rows, RqIndex *index, Relation heap)
{
	*dead_rows = (RqDeadRows){.index = index, .heap = heap};
	InitNonVacuumableSnapshot(dead_rows->snapshot, GlobalVisTestFor(heap));
}

void
rq_dead_rows_end(RqDeadRows *dead_rows)
{
	if (BufferIsValid(dead_rows->buffer))
		ReleaseBuffer(dead_rows->buffer);
	if (BufferIsValid(dead_rows->map_buffer))
		ReleaseBuffer(dead_rows->map_buffer);
}

bool
rq_row_is_dead(RqDeadRows *dead_rows, const RqEntry *entry)
{
	ItemPointerData tid = rq_entry_tid(entry);
	TransactionId horizon = dead_rows->horizon;
	HeapTupleData tuple;
	bool dead = true;

	/* Scans and the check report an entry that points outside the table. */
	if (!rq_heap_may_have(dead_rows->index, entry) ||
		VM_ALL_VISIBLE(dead_rows->heap, entry->blkno, &dead_rows->map_buffer))
		return false;
	dead_rows->buffer =
		ReleaseAndReadBuffer(dead_rows->buffer, dead_rows->heap, entry->blkno);
	LockBuffer(dead_rows->buffer, BUFFER_LOCK_SHARE);

	/*
	 * Versions that have been pruned add nothing to the horizon.  The record
	 * that pruned them has raised its own conflict, and comes before ours.
	 */
	for (bool first = true;
		 dead &&
		 heap_hot_search_buffer(&tid, dead_rows->heap, dead_rows->buffer,
								SnapshotAny, &tuple, NULL, first);
		 first = false)
	{
		dead = !HeapTupleSatisfiesVisibility(&tuple, &dead_rows->snapshot,
											 dead_rows->buffer);
		if (dead)
			rq_advance_conflict_horizon(tuple.t_data, &horizon);
	}
	LockBuffer(dead_rows->buffer, BUFFER_LOCK_UNLOCK);
	if (dead)
		dead_rows->horizon = horizon;
	return dead;
}

/*
 * A generic record cannot raise a conflict.  GiST has a record that changes no
 * page and does nothing else, so that one is borrowed.
 */
void
rq_dead_rows_log_conflict(const RqDeadRows *dead_rows, BlockNumber blkno)
{
	Relation rel = dead_rows->index->rel;

	if (TransactionIdIsValid(dead_rows->horizon) && XLogStandbyInfoActive() &&
		RelationNeedsWAL(rel))
		rq_log_conflict(rel, dead_rows->heap, blkno,
						rq_full_xid(dead_rows->horizon));
}

FullTransactionId
rq_full_xid(TransactionId xid)
{
	FullTransactionId next = ReadNextFullTransactionId();
	uint32 age = XidFromFullTransactionId(next) - xid;

	return FullTransactionIdFromU64(next.value - Min(age, next.value));
}
