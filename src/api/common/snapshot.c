/*
 * snapshot.c
 *	  The snapshot of a function that returns an index's rows.
 */
#include "api/common/snapshot.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "utils/snapmgr.h"

bool
rq_index_suits_snapshot(Relation index, Snapshot snapshot)
{
	TransactionId built = HeapTupleHeaderGetXmin(index->rd_indextuple->t_data);

	return !index->rd_index->indcheckxmin ||
		   !(TransactionIdIsCurrentTransactionId(built)
				 ? IsolationUsesXactSnapshot()
				 : XidInMVCCSnapshot(built, snapshot));
}

/*
 * The planner would ignore the index, but we have no other way to get the
 * answer.
 */
static void
require_usable_index(Relation index, Snapshot snapshot)
{
	if (!rq_index_suits_snapshot(index, snapshot))
		ereport(ERROR,
				(errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				 errmsg("index \"%s\" is newer than the transaction's snapshot",
						RelationGetRelationName(index)),
				 errhint("Try again in a new transaction.")));
}

Snapshot
rq_begin_reading(const RqOpened *opened)
{
	Snapshot snapshot = RegisterSnapshot(GetActiveSnapshot());

	require_usable_index(opened->rel, snapshot);
	return snapshot;
}

void
rq_end_reading(RqOpened *opened, Snapshot snapshot)
{
	UnregisterSnapshot(snapshot);
	opened->lock = NoLock;
	rq_close_index(opened);
}
