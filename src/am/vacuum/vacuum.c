/*
 * vacuum.c
 *	  Removes dead rows' entries, and frees the nodes that become empty.
 *
 * docs/design/locking.md explains under "VACUUM" why no dead entry is missed.
 * CREATE INDEX CONCURRENTLY also calls this code, to collect the TIDs in the
 * index.  An entry that a split or a move carries ahead of us is reported
 * twice, which that command tolerates.
 */
#include "am/vacuum/vacuum.h"

#include "access/table.h"
#include "commands/vacuum.h"
#include "utils/snapmgr.h"

#include "am/index.h"
#include "am/vacuum/shape_pages.h"
#include "format/change.h"
#include "format/delta.h"
#include "format/link.h"
#include "format/predicate_lock.h"

struct RqVacuum
{
	RqIndex index;
	Relation heap;
	RqTraversal traversal;
	RqShapePass sweep;
	RqEntry entries[RQ_MAX_ENTRIES];
};

static void
lock_writers(RqVacuum *vacuum)
{
	if (vacuum->index.method->lock_writers != NULL)
		vacuum->index.method->lock_writers(&vacuum->index);
}

static void
unlock_writers(RqVacuum *vacuum)
{
	if (vacuum->index.method->unlock_writers != NULL)
		vacuum->index.method->unlock_writers(&vacuum->index);
}

/*
 * Removes a leaf's dead entries.  Returns whether its downlink may now be
 * tightened or removed.  The caller holds the buffer pinned and locked
 * exclusively, and still does on return.
 */
static bool
vacuum_leaf(RqVacuum *vacuum, Buffer buffer, RqNode *leaf)
{
	RqShapePass *sweep = &vacuum->sweep;
	int count = leaf->trailer->count;
	int kept = 0;

	/* Inserts that reclaim entries leave the downlink as wide as it was. */
	bool leaf_churns = leaf->trailer->churns != 0;

	for (int i = 0; i < count; i++)
	{
		RqEntry *entry = &vacuum->entries[kept];

		rq_node_get(leaf, i, entry);
		if (rq_shape_pass_is_dead(sweep, rq_entry_tid(entry)))
			continue;
		if (rq_entry_has_shape(entry))
			rq_shape_pass_keep(sweep, entry->shape);
		kept++;
	}
	vacuum->sweep.stats->num_index_tuples += kept;
	vacuum->sweep.stats->tuples_removed += count - kept;
	if (kept < count)
	{
		RqChange change = rq_change_begin(&vacuum->index);

		rq_node_view(leaf, rq_change_page(&change, buffer));
		rq_node_fill(&vacuum->index, leaf, vacuum->entries, kept);
		rq_change_finish(&change);
	}
	return kept < count || kept == 0 || leaf_churns;
}

/*
 * Returns whether the node is empty and no running scan can need its right
 * link.  Only a scan that began before the node's last split would follow that.
 */
static bool
can_free(const RqVacuum *vacuum, const RqNode *node)
{
	FullTransactionId xid = node->trailer->split_xid;

	return node->trailer->count == 0 &&
		   (!FullTransactionIdIsValid(xid) ||
			GlobalVisCheckRemovableFullXid(vacuum->heap, xid));
}

/*
 * Rewrites an inner node, with downlink i replaced by "summary", or without it
 * if that is NULL, in which case the child is freed.  This also drops the
 * classes that the node no longer has.  The caller holds both buffers pinned
 * and locked exclusively, and still does on return.
 */
static void
rewrite_parent(RqVacuum *vacuum, Buffer buffer, int i, Buffer child,
			   const RqEntry *summary)
{
	RqChange change = rq_change_begin(&vacuum->index);
	RqNode parent;

	rq_node_view(&parent, rq_change_page(&change, buffer));

	int32 srid = parent.trailer->srid;
	int count = rq_node_read(&parent, vacuum->entries);

	vacuum->entries[i] = summary != NULL ? *summary : vacuum->entries[--count];
	rq_node_fill(&vacuum->index, &parent, vacuum->entries, count);

	/*
	 * If the parent has taken the child's SRID, its other downlinks have become
	 * box-only.  They now cover entries that they did not, although a
	 * serializable scan may have skipped them on a verdict.
	 */
	if (parent.trailer->srid != srid)
		rq_predicate_lock_promote_all(&vacuum->index);
	if (summary == NULL)
	{
		Page page = rq_change_page(&change, child);

		parent.trailer->clock = rq_page_later(page, parent.trailer->clock) + 1;
		rq_page_init(page, RQ_PAGE_FREE, parent.trailer->clock);
		vacuum->sweep.stats->pages_newly_deleted++;
		rq_shape_pass_note_page(&vacuum->sweep, BufferGetBlockNumber(child),
								false);
	}
	rq_change_finish(&change);
}

/*
 * Frees child i and removes its downlink if can_free() allows it, and otherwise
 * shrinks the downlink to fit the child.  The caller holds the parent pinned
 * and locked exclusively, and still does on return.  The child is locked and
 * released here.
 */
static void
tighten_or_free(RqVacuum *vacuum, Buffer parent_buffer, RqNode *parent, int i)
{
	RqIndex *index = &vacuum->index;
	RqEntry downlink;
	RqNode child;

	rq_node_get(parent, i, &downlink);

	Buffer buffer =
		rq_node_lock(&child, index, downlink.blkno, parent->trailer->level - 1,
					 BUFFER_LOCK_EXCLUSIVE, vacuum->traversal.strategy);
	RqRanges room;
	RqEntry summary = rq_node_downlink(index, &child, downlink.blkno, &room);

	summary.offset = downlink.offset;
	if (can_free(vacuum, &child))
		rewrite_parent(vacuum, parent_buffer, i, buffer, NULL);
	else if (!rq_entry_covers(&summary, &downlink))
	{
		if (summary.classes == downlink.classes)
			rq_node_write_entry(index, parent_buffer, i, &summary);
		else
			rewrite_parent(vacuum, parent_buffer, i, buffer, &summary);
	}
	UnlockReleaseBuffer(buffer);
}

/*
 * Locks the parent again and applies tighten_or_free() to a child.  If a split
 * has meanwhile moved the downlink to another node, it is left to the next
 * VACUUM.  The caller holds no lock, and none is left.
 */
static void
revisit_downlink(RqVacuum *vacuum, BlockNumber parent_blkno, BlockNumber child)
{
	lock_writers(vacuum);

	Buffer buffer =
		rq_page_lock(&vacuum->index, parent_blkno, BUFFER_LOCK_EXCLUSIVE,
					 vacuum->traversal.strategy);
	RqNode parent;

	rq_node_open(&parent, &vacuum->index, buffer, -1);

	int i = parent.trailer->level > 0 ? rq_node_find(&parent, child) : -1;

	if (i >= 0)
		tighten_or_free(vacuum, buffer, &parent, i);
	UnlockReleaseBuffer(buffer);
	unlock_writers(vacuum);
}

static bool vacuum_subtree(RqVacuum *vacuum, RqLink link);

/*
 * Vacuums the subtrees of an inner node, and returns as vacuum_leaf() does.
 * The caller holds the buffer pinned and locked, and the method's writer lock.
 * All of these are released here, before the first child is visited.
 */
static bool
vacuum_children(RqVacuum *vacuum, Buffer buffer, const RqNode *node)
{
	BlockNumber blkno = BufferGetBlockNumber(buffer);
	int count = node->trailer->count;
	RqLink *links = palloc(count * sizeof(RqLink));
	bool changed = count == 0;

	for (int i = 0; i < count; i++)
		links[i] = rq_link_down(node, i);
	UnlockReleaseBuffer(buffer);
	unlock_writers(vacuum);
	for (int i = 0; i < count; i++)
	{
		if (vacuum_subtree(vacuum, links[i]))
		{
			revisit_downlink(vacuum, blkno, links[i].blkno);
			changed = true;
		}
	}
	pfree(links);
	return changed;
}

/*
 * Vacuums the node that a link leads to, the nodes that have been split off it
 * since, and all below them.  Returns as vacuum_leaf() does.  The caller holds
 * no lock, and none is left.
 */
static bool
vacuum_subtree(RqVacuum *vacuum, RqLink link)
{
	bool changed = false;

	while (link.blkno != InvalidBlockNumber)
	{
		BlockNumber blkno = link.blkno;
		RqNode node;

		rq_vacuum_delay_point();
		lock_writers(vacuum);

		Buffer buffer = rq_link_follow(&vacuum->traversal, &link, &node);

		/*
		 * Only VACUUM frees nodes, so this link cannot be stale.  If we skipped
		 * the node as a scan does, dead entries could stay behind.
		 */
		if (buffer == InvalidBuffer)
			rq_corrupt(&vacuum->index, blkno,
					   "A downlink leads to a freed page.");
		rq_shape_pass_note_page(&vacuum->sweep, blkno, true);
		if (node.trailer->level > 0)
			changed |= vacuum_children(vacuum, buffer, &node);
		else
		{
			changed |= vacuum_leaf(vacuum, buffer, &node);
			UnlockReleaseBuffer(buffer);
			unlock_writers(vacuum);
		}
	}
	return changed;
}

bool
rq_vacuum_tree(RqVacuum *vacuum, BlockNumber root, int64 *removed)
{
	double before = vacuum->sweep.stats->tuples_removed;
	bool changed = vacuum_subtree(vacuum, RQ_LINK_TO_ROOT(root));

	*removed = (int64) (vacuum->sweep.stats->tuples_removed - before);
	return changed;
}

Buffer
rq_vacuum_root(RqVacuum *vacuum, BlockNumber blkno)
{
	Buffer buffer =
		rq_page_lock(&vacuum->index, blkno, BUFFER_LOCK_EXCLUSIVE, NULL);
	RqNode root;

	rq_node_open(&root, &vacuum->index, buffer, -1);
	if (root.trailer->count == 0 && root.trailer->level > 0)
	{
		RqChange change = rq_change_begin(&vacuum->index);

		rq_node_init(&root, rq_change_page(&change, buffer), root.trailer->tree,
					 0, root.trailer->clock + 1);
		rq_change_finish(&change);
	}
	return buffer;
}

IndexBulkDeleteResult *
rq_vacuum_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
				 IndexBulkDeleteCallback is_dead, void *state)
{
	RqVacuum *vacuum = palloc(sizeof(RqVacuum));

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));

	/* One VACUUM may call this several times, and each call counts anew. */
	stats->num_index_tuples = 0;
	stats->pages_free = 0;

	rq_index_open(&vacuum->index, info->index);
	vacuum->heap = table_open(info->index->rd_index->indrelid, NoLock);
	vacuum->traversal =
		(RqTraversal){&vacuum->index, BUFFER_LOCK_EXCLUSIVE, info->strategy};
	vacuum->sweep =
		(RqShapePass){&vacuum->index, info->strategy, stats, is_dead, state};

	rq_shape_pass_begin(&vacuum->sweep, vacuum->heap);
	vacuum->index.method->vacuum_trees(&vacuum->index, vacuum);
	rq_shape_pass_finish(&vacuum->sweep);

	stats->num_pages = rq_index_length(&vacuum->index);
	stats->pages_deleted = stats->pages_free;
	table_close(vacuum->heap, NoLock);
	pfree(vacuum);
	return stats;
}

IndexBulkDeleteResult *
rq_vacuum_cleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	if (info->analyze_only || stats != NULL)
		return stats;

	/*
	 * No row was dead, but an earlier VACUUM may have left empty nodes that
	 * scans could still need then.  They may be freed now.
	 */
	return rq_vacuum_delete(info, NULL, NULL, NULL);
}
