/*
 * link.h
 *	  Follows a link that may have gone stale since it was read.
 *
 * Scans and VACUUM release a node before they visit its children, so a child
 * may have split or been freed by then.  docs/design/locking.md explains under
 * "Readers" how they find out.
 */
#ifndef RQ_FORMAT_LINK_H
#define RQ_FORMAT_LINK_H

#include "format/node.h"

/* A downlink or a right link, with the stamps that show if it is stale. */
typedef struct RqLink
{
	BlockNumber blkno; /* InvalidBlockNumber leads nowhere */
	int level;		   /* -1 for the root, whose level varies */
	uint64 seen;	   /* the parent's clock when the downlink was read */
	uint64 born;	   /* for a right link, the split that made it; else 0 */
} RqLink;

/* A root stays on its page for ever, so a link to it cannot go stale. */
#define RQ_LINK_TO_ROOT(blkno) ((RqLink){blkno, -1, PG_UINT64_MAX, 0})
#define RQ_ROOT_LINK RQ_LINK_TO_ROOT(RQ_ROOT_BLKNO)

/*
 * The state of one scan's or one VACUUM's way through the index.  It counts the
 * pages visited, so that a loop of damaged links raises an error.
 */
typedef struct RqTraversal
{
	RqIndex *index;
	int lock_mode;
	BufferAccessStrategy strategy;
	uint64 steps;
} RqTraversal;

/* Returns the link to child i.  The parent is locked, or is a copy. */
static inline RqLink
rq_link_down(const RqNode *parent, int i)
{
	/*
	 * A damaged directory may point to itself.  That entry gets an ordinary
	 * link, which rq_node_open() then rejects.
	 */
	if ((parent->trailer->flags & RQ_NODE_DIRECTORY) &&
		parent->blknos[i] != RQ_ROOT_BLKNO)
		return RQ_LINK_TO_ROOT(parent->blknos[i]);
	return (RqLink){parent->blknos[i], parent->trailer->level - 1,
					parent->trailer->clock, 0};
}

/*
 * Returns the buffer of the node that the link leads to, pinned and locked in
 * the traversal's mode, and sets "node" to view it.  The caller holds no lock
 * on a node, and must release the buffer.  If VACUUM has freed the node, this
 * returns InvalidBuffer and holds nothing.
 *
 * On return, *link is the right link if the node has split since the downlink
 * was read, and the caller must follow that too.  Otherwise it leads nowhere.
 */
extern Buffer rq_link_follow(RqTraversal *traversal, RqLink *link,
							 RqNode *node);

/*
 * The server leaves most fields of a dirty snapshot, such as a constraint's,
 * undefined.  So only an MVCC snapshot is asked.
 */
static inline bool
rq_snapshot_is_from_standby(Snapshot snapshot)
{
	return snapshot != NULL && snapshot->snapshot_type == SNAPSHOT_MVCC &&
		   snapshot->takenDuringRecovery;
}

#endif
