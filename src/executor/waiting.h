/*
 * waiting.h
 *	  The entries of a bitmap scan whose judgement waits for their row's turn.
 *
 * Other indexes, or the conditions before a call, may remove most of its
 * candidates.  So their shapes are read only for the rows that are left.  That
 * is safe however long they wait, as a shape that has been vacuumed decides
 * nothing.
 */
#ifndef RQ_EXECUTOR_WAITING_H
#define RQ_EXECUTOR_WAITING_H

#include "am/scan/scan.h"

typedef struct RqWaitingEntry
{
	RqEntry entry;
	IndexScanDesc desc; /* which has found it */
	int key;			/* of that scan */
} RqWaitingEntry;

/* Those of one call.  It starts zeroed. */
typedef struct RqWaiting
{
	RqWaitingEntry *entries;
	size_t count, room;
	int searches; /* since it was emptied */
} RqWaiting;

/* Adds an entry, and returns whether hash_mem has room for another. */
extern bool rq_waiting_add(RqWaiting *waiting, RqWaitingEntry entry,
						   MemoryContext context);

/* Returns the entry that has a TID, or NULL.  None may be added afterwards. */
extern const RqWaitingEntry *
rq_waiting_find(RqWaiting *waiting, BlockNumber blkno, OffsetNumber offset);

static inline void
rq_waiting_clear(RqWaiting *waiting)
{
	waiting->count = waiting->searches = 0;
}

#endif
