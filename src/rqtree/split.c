/*
 * split.c
 *	  Changes that add a node to the tree.  docs/locking.md explains the stamps.
 */
#include "rqtree/split.h"

#include "access/xact.h"

#include "rqtree/place.h"
#include "storage/change.h"

/* Every scan that began before now has an xmin no later than this. */
static FullTransactionId
split_xid(void)
{
	FullTransactionId xid = GetTopFullTransactionIdIfAny();

	return FullTransactionIdIsValid(xid) ? xid : ReadNextFullTransactionId();
}

/* Makes a spare page a node with these entries, and returns its downlink. */
static RqEntry
write_new_node(RqNode *node, RqChange *change, Buffer buffer, int level,
			   uint64 time, const RqEntry *entries, int count)
{
	rq_node_init(node, rq_change_page(change, buffer), level, time);
	rq_node_fill(node, entries, count);
	return rq_node_summary(node, BufferGetBlockNumber(buffer));
}

void
rq_split_child(RqIndex *index, Buffer parent_buffer, int i, Buffer child)
{
	RqEntry *entries = palloc(RQ_MAX_ENTRIES * sizeof(RqEntry));
	RqNode parent;
	RqNode left;
	RqNode right;

	rq_node_view(&left, BufferGetPage(child));

	int count = rq_node_read(&left, entries);
	int kept = rq_choose_split(entries, count);
	Buffer sibling = rq_page_allocate(index);
	RqChange change = rq_change_begin(index);

	rq_node_view(&parent, rq_change_page(&change, parent_buffer));
	rq_node_view(&left, rq_change_page(&change, child));

	uint64 time =
		1 + rq_page_later(BufferGetPage(sibling),
						  Max(parent.trailer->clock, left.trailer->clock));
	RqEntry downlink =
		write_new_node(&right, &change, sibling, left.trailer->level, time,
					   entries + kept, count - kept);

	right.trailer->split = left.trailer->split;
	right.trailer->right = left.trailer->right;
	left.trailer->split = left.trailer->clock = parent.trailer->clock = time;
	left.trailer->right = downlink.block;
	left.trailer->split_xid = right.trailer->split_xid = split_xid();
	rq_node_fill(&left, entries, kept);
	rq_node_append(&parent, &downlink);
	downlink = rq_node_summary(&left, BufferGetBlockNumber(child));
	rq_node_replace(&parent, i, &downlink);

	rq_change_finish(&change);
	UnlockReleaseBuffer(sibling);
	pfree(entries);
}

/* No downlink leads to the root, so its halves need no right link. */
void
rq_split_root(RqIndex *index, Buffer root_buffer)
{
	RqEntry *entries = palloc(RQ_MAX_ENTRIES * sizeof(RqEntry));
	RqNode root;
	RqNode half;

	rq_node_view(&root, BufferGetPage(root_buffer));

	int level = root.trailer->level;

	if (level == RQ_MAX_LEVEL)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("index \"%s\" is too deep",
							   RelationGetRelationName(index->rel)),
						errhint("REINDEX it, with a larger node_capacity.")));

	int count = rq_node_read(&root, entries);
	int kept = rq_choose_split(entries, count);
	Buffer left = rq_page_allocate(index);
	Buffer right = rq_page_allocate(index);
	uint64 time = 1 + rq_page_later(BufferGetPage(left),
									rq_page_later(BufferGetPage(right),
												  root.trailer->clock));
	RqChange change = rq_change_begin(index);
	RqEntry downlinks[2];

	rq_node_init(&root, rq_change_page(&change, root_buffer), level + 1, time);
	downlinks[0] =
		write_new_node(&half, &change, left, level, time, entries, kept);
	downlinks[1] = write_new_node(&half, &change, right, level, time,
								  entries + kept, count - kept);
	rq_node_fill(&root, downlinks, 2);

	rq_change_finish(&change);
	UnlockReleaseBuffer(left);
	UnlockReleaseBuffer(right);
	pfree(entries);
}

void
rq_add_first_child(RqIndex *index, Buffer parent_buffer)
{
	Buffer buffer = rq_page_allocate(index);
	RqChange change = rq_change_begin(index);
	RqNode parent;
	RqNode child;

	rq_node_view(&parent, rq_change_page(&change, parent_buffer));
	parent.trailer->clock =
		1 + rq_page_later(BufferGetPage(buffer), parent.trailer->clock);

	RqEntry downlink =
		write_new_node(&child, &change, buffer, parent.trailer->level - 1,
					   parent.trailer->clock, NULL, 0);

	rq_node_append(&parent, &downlink);
	rq_change_finish(&change);
	UnlockReleaseBuffer(buffer);
}
