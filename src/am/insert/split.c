/*
 * split.c
 *	  Changes that add a node to the tree.  docs/design/locking.md explains
 *	  the stamps.
 */
#include "am/insert/split.h"

#include "access/xact.h"

#include "format/change.h"
#include "format/predicate_lock.h"

/*
 * Returns the transaction ID to record in a split.  Any scan that began before
 * the split has an xmin no later than this, so VACUUM can tell when all such
 * scans have ended.
 */
static FullTransactionId
split_xid(void)
{
	FullTransactionId xid = GetTopFullTransactionIdIfAny();

	return FullTransactionIdIsValid(xid) ? xid : ReadNextFullTransactionId();
}

/*
 * Adds a spare page to the change, makes it a child that was born at the
 * parent's clock, and returns the downlink to it, as rq_node_downlink() does.
 * The caller holds the buffer pinned and locked exclusively until the change is
 * finished.
 */
static RqEntry
write_child(const RqIndex *index, RqNode *child, RqChange *change,
			Buffer buffer, const RqNode *parent, const RqEntry *entries,
			int count, RqRanges *room)
{
	rq_node_init(child, rq_change_page(change, buffer), parent->trailer->tree,
				 parent->trailer->level - 1, parent->trailer->clock);
	rq_node_fill(index, child, entries, count);
	return rq_node_downlink(index, child, BufferGetBlockNumber(buffer), room);
}

void
rq_split_child(RqIndex *index, Buffer parent_buffer, int i, Buffer child,
			   const RqHalves *halves)
{
	Buffer sibling = rq_page_allocate(index);
	RqChange change = rq_change_begin(index);
	RqNode parent;
	RqNode left;
	RqNode right;
	RqRanges room;

	rq_node_view(&parent, rq_change_page(&change, parent_buffer));
	rq_node_view(&left, rq_change_page(&change, child));
	left.trailer->clock = parent.trailer->clock =
		1 + rq_page_later(BufferGetPage(sibling),
						  Max(parent.trailer->clock, left.trailer->clock));

	RqEntry downlink = write_child(index, &right, &change, sibling, &parent,
								   halves->entries + halves->kept,
								   halves->count - halves->kept, &room);

	right.trailer->split = left.trailer->split;
	right.trailer->right = left.trailer->right;
	left.trailer->split = left.trailer->clock;
	left.trailer->right = downlink.blkno;
	left.trailer->split_xid = right.trailer->split_xid = split_xid();
	rq_node_fill(index, &left, halves->entries, halves->kept);
	left.trailer->churns = 0;

	/* Both halves of a spill leaf are spill leaves. */
	downlink.offset = parent.offsets[i];
	rq_node_append(index, &parent, &downlink);
	downlink =
		rq_node_downlink(index, &left, BufferGetBlockNumber(child), &room);
	downlink.offset = parent.offsets[i];
	rq_node_replace(&parent, i, &downlink);

	rq_change_finish(&change);
	rq_predicate_lock_copy(index, child, BufferGetBlockNumber(sibling));
	UnlockReleaseBuffer(sibling);
}

/*
 * A scan sees the root either before or after its split, and in both cases
 * finds all its entries.  So the new children need no right link.
 */
void
rq_split_root(RqIndex *index, Buffer root_buffer, const RqHalves *halves)
{
	const RqTrailer old = *rq_page_trailer(BufferGetPage(root_buffer));
	const int starts[] = {0, halves->kept, halves->count};
	int nchildren = halves->kept < halves->count ? 2 : 1;
	uint64 time = old.clock;
	Buffer children[2];
	RqEntry downlinks[2];
	RqRanges rooms[2];
	RqNode root;
	RqNode child;

	if (old.level == RQ_MAX_LEVEL)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("index \"%s\" is too deep",
							   RelationGetRelationName(index->rel)),
						errhint("REINDEX it, with a larger node_capacity.")));
	for (int i = 0; i < nchildren; i++)
	{
		children[i] = rq_page_allocate(index);
		time = rq_page_later(BufferGetPage(children[i]), time);
	}

	RqChange change = rq_change_begin(index);

	rq_node_init(&root, rq_change_page(&change, root_buffer), old.tree,
				 old.level + 1, time + 1);
	for (int i = 0; i < nchildren; i++)
		downlinks[i] = write_child(index, &child, &change, children[i], &root,
								   halves->entries + starts[i],
								   starts[i + 1] - starts[i], &rooms[i]);
	rq_node_fill(index, &root, downlinks, nchildren);

	rq_change_finish(&change);
	for (int i = 0; i < nchildren; i++)
	{
		rq_predicate_lock_copy(index, root_buffer,
							   BufferGetBlockNumber(children[i]));
		UnlockReleaseBuffer(children[i]);
	}
}

void
rq_add_child(RqIndex *index, Buffer parent_buffer, bool spill)
{
	Buffer buffer = rq_page_allocate(index);
	RqChange change = rq_change_begin(index);
	RqNode parent;
	RqNode child;
	RqRanges room;

	rq_node_view(&parent, rq_change_page(&change, parent_buffer));
	parent.trailer->clock =
		1 + rq_page_later(BufferGetPage(buffer), parent.trailer->clock);

	RqEntry downlink =
		write_child(index, &child, &change, buffer, &parent, NULL, 0, &room);

	downlink.offset = spill ? RQ_SPILL : 0;
	rq_node_append(index, &parent, &downlink);
	rq_change_finish(&change);
	UnlockReleaseBuffer(buffer);
}
