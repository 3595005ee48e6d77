/*
 * predicate_lock.h
 *	  The predicate locks by which SERIALIZABLE transactions notice conflicts.
 *
 * A scan locks each node that it reads, and an insert looks for locks on its
 * leaf.  Changes to the tree copy locks, so that the two always meet.  A lock
 * on the metapage stands for the whole index.  docs/design/locking.md has the
 * argument under "SERIALIZABLE".
 *
 * These functions take no buffer lock, and leave the caller's as they are.
 */
#ifndef RQ_FORMAT_PREDICATE_LOCK_H
#define RQ_FORMAT_PREDICATE_LOCK_H

#include "format/page.h"

/*
 * Records that a scan has read a node.  The caller holds the buffer pinned and
 * locked in either mode.  This does nothing outside serializable scans.
 */
extern void rq_predicate_lock_node(const RqIndex *index, Buffer buffer);

/*
 * Tells the server that a new row's entry is about to enter a leaf, which may
 * raise a serialization failure.  The caller holds the buffer pinned and locked
 * exclusively, and keeps it so until the entry is in place.
 */
extern void rq_predicate_lock_check(const RqIndex *index, Buffer leaf);

/*
 * Gives a node's predicate locks to the node on page "to" as well.  Writers of
 * every isolation level call this.  The caller holds "from" pinned and locked
 * exclusively, and keeps it so until the change that needs the copy is made.
 */
extern void rq_predicate_lock_copy(const RqIndex *index, Buffer from,
								   BlockNumber to);

/*
 * Makes every transaction that has scanned the index so far conflict with all
 * later inserts.  Scans that start afterwards are not affected.
 */
extern void rq_predicate_lock_promote_all(const RqIndex *index);

#endif
