/*
 * move_lock.h
 *	  Keeps entries from moving between a forest's trees while a scan runs.
 *
 * The move lock is the metapage's cleanup lock.  A scan pins that page, and a
 * writer moves entries only if it can get the cleanup lock at once.  Replay
 * takes no such lock, so on a standby a scan watches for moves instead.
 * docs/design/locking.md has the argument.
 */
#ifndef RQ_SMRTREE_MOVE_LOCK_H
#define RQ_SMRTREE_MOVE_LOCK_H

#include "am/method.h"

/* This is a callback of RqMethod, where it is described. */
extern RqScanGuard *rq_move_lock_create_guard(RqIndex *index);

/*
 * Returns the metapage, pinned and locked exclusively, which keeps scans from
 * starting until the caller releases it.  It never waits: if a scan is running,
 * it returns InvalidBuffer.
 */
extern Buffer rq_move_lock_try_acquire(RqIndex *index);

#endif
