/*
 * dead_rows.h
 *	  Asks the table whether rows are dead to all snapshots.
 *
 * An answer holds for an entry only while the entry's leaf is locked, since
 * VACUUM could otherwise remove the entry and let a new row have its TID.
 */
#ifndef RQ_AM_VACUUM_DEAD_ROWS_H
#define RQ_AM_VACUUM_DEAD_ROWS_H

#include "format/entry.h"
#include "format/page.h"

#include "utils/snapshot.h"

/*
 * It keeps the last heap page pinned, but not locked, until rq_dead_rows_end().
 */
typedef struct RqDeadRows
{
	RqIndex *index;
	Relation heap;
	SnapshotData snapshot;
	Buffer buffer, map_buffer;

	/* The latest transaction that deleted one of the dead rows, if any. */
	TransactionId horizon;
} RqDeadRows;

/* Returns whether the table's access method is one that can be asked. */
extern bool rq_can_tell_dead_rows(Relation heap);

extern void rq_dead_rows_begin(RqDeadRows *dead_rows, RqIndex *index,
							   Relation heap);
extern void rq_dead_rows_end(RqDeadRows *dead_rows);

/*
 * Returns whether no version that a leaf entry leads to can be seen by anyone
 * on this server, now or later.  The caller may hold the leaf's lock.
 */
extern bool rq_row_is_dead(RqDeadRows *dead_rows, const RqEntry *entry);

/*
 * Makes standbys cancel the queries that could still see one of the dead rows.
 * Call it before their entries are removed from the leaf on page "blkno".
 */
extern void rq_dead_rows_log_conflict(const RqDeadRows *dead_rows,
									  BlockNumber blkno);

/* Adds the epoch to a transaction ID that is not in the future. */
extern FullTransactionId rq_full_xid(TransactionId xid);

#endif
