/*
 * insert.c
 *	  Inserts an entry into a tree whose nodes may overlap.
 *
 * A descent locks each child before it releases the parent.  The first attempt
 * takes share locks on inner nodes, which is enough for most inserts.  When an
 * attempt needs a stronger lock than it has, or has split a node, it releases
 * everything and the next attempt starts from the root.  docs/design/locking.md
 * explains under "Writers" why that is safe.
 */
#include "am/insert/insert.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "am/index.h"
#include "am/insert/leading.h"
#include "am/insert/rstar.h"
#include "am/insert/split.h"
#include "am/insert/successor.h"
#include "am/vacuum/dead_rows.h"
#include "am/vacuum/reclaim.h"
#include "format/delta.h"
#include "format/predicate_lock.h"

/* A node that is pinned and locked, unless "buffer" is InvalidBuffer. */
typedef struct LockedNode
{
	Buffer buffer;
	bool exclusive;
	RqNode node;
} LockedNode;

typedef struct Descent
{
	RqIndex *index;
	BlockNumber root;
	const RqEntry *entry;

	/* Earlier attempts raise these levels for the later ones. */
	int exclusive_level; /* lock exclusively from this level down */
	int split_level;	 /* split full nodes from this level down */

	/* What has been tried about a full leaf, short of splitting it. */
	RqChoice choice;
	bool reclaimed;
	BlockNumber to_reclaim; /* a leaf to reclaim before the next attempt */
	uint64 born;			/* of that leaf */

	/*
	 * The choice of a downlink to widen, from an attempt that lacked the lock.
	 */
	BlockNumber chosen_in;
	int chosen;

	LockedNode parent, child;
	int downlink; /* the position of the child's downlink */
} Descent;

/* Pins and locks a node.  Unless it is the root, the parent is locked. */
static void
lock_node(Descent *descent, LockedNode *locked, BlockNumber blkno, int level,
		  bool exclusive)
{
	locked->exclusive = exclusive;
	locked->buffer = rq_node_lock(
		&locked->node, descent->index, blkno, level,
		exclusive ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE, NULL);
}

/* Unlocks and unpins a node, if one is held. */
static void
release_node(LockedNode *locked)
{
	if (BufferIsValid(locked->buffer))
		UnlockReleaseBuffer(locked->buffer);
	locked->buffer = InvalidBuffer;
}

/*
 * Returns whether the node is locked exclusively.  If it is not, the next
 * attempt will lock its level exclusively.
 */
static bool
may_change(Descent *descent, const LockedNode *locked)
{
	descent->exclusive_level =
		Max(descent->exclusive_level, locked->node.trailer->level);
	return locked->exclusive;
}

static bool
must_split(const Descent *descent)
{
	const RqNode *node = &descent->child.node;

	return node->trailer->level <= descent->split_level &&
		   !rq_node_has_room(descent->index, node, descent->entry);
}

/*
 * The child is a full leaf.  Returns whether there is anything left to try
 * short of a split, and if so arranges for it.  The locks stay as they are.
 */
static bool
avoid_split(Descent *descent)
{
	const RqNode *leaf = &descent->child.node;
	const LockedNode *parent = &descent->parent;

	if (descent->reclaimed || descent->index->heap == NULL)
		return false;
	if (!descent->choice.spill && parent->buffer != InvalidBuffer &&
		parent->node.offsets[descent->downlink] != RQ_SPILL &&
		rq_leaf_spills(descent->index, leaf, descent->entry))
		descent->choice.spill = true;
	else if (descent->choice.salt == 0 && parent->buffer != InvalidBuffer)
	{
		/*
		 * Equal values fill many leaves.  If all went to the same one, nothing
		 * would reclaim the others.
		 */
		descent->choice.salt = rq_entry_hash(descent->entry) | 1;
	}
	else
	{
		descent->reclaimed = true;
		descent->to_reclaim = BufferGetBlockNumber(descent->child.buffer);
		descent->born = leaf->trailer->born;
	}
	return true;
}

/*
 * Splits the child if both it and the parent are locked exclusively and the
 * parent has room.  Otherwise it arranges for the next attempt to take those
 * locks, or to split the parent first.  Both nodes stay pinned and locked.
 */
static void
try_split(Descent *descent)
{
	LockedNode *parent = &descent->parent;
	LockedNode *child = &descent->child;
	bool ready = may_change(descent, child);

	if (parent->buffer != InvalidBuffer)
	{
		ready &= may_change(descent, parent);
		if (!rq_node_has_room(descent->index, &parent->node, NULL))
		{
			descent->split_level =
				Max(descent->split_level, parent->node.trailer->level);
			return;
		}
	}
	if (!ready)
		return;

	RqHalves *halves = palloc(sizeof(RqHalves));

	halves->count = rq_node_read(&child->node, halves->entries);
	halves->kept = rq_split_by_leading_keys(descent->index, halves->entries,
											halves->count);
	if (halves->kept == 0)
		halves->kept = rq_choose_split(halves->entries, halves->count);
	if (parent->buffer == InvalidBuffer)
		rq_split_root(descent->index, child->buffer, halves);
	else
		rq_split_child(descent->index, parent->buffer, descent->downlink,
					   child->buffer, halves);
	pfree(halves);
}

void
rq_widen_downlink(const RqIndex *index, Buffer buffer, int i,
				  const RqEntry *entry)
{
	RqEntry downlink;
	RqNode node;
	RqRanges ranges;

	rq_node_view(&node, BufferGetPage(buffer));
	rq_node_get(&node, i, &downlink);
	rq_entry_extend(&downlink, entry);
	if (rq_index_is_wide(index))
	{
		(void) rq_ranges_init(&ranges, index->nkeys);
		rq_ranges_extend(&ranges, downlink.values);
		rq_ranges_extend(&ranges, entry->values);
		downlink.values = &ranges.header;
	}

	/*
	 * A serializable scan that read this node may have skipped the child
	 * because of the narrower downlink.  Inserts look for such scans only on
	 * the leaf, so the node's predicate locks are copied to the child.
	 */
	rq_predicate_lock_copy(index, buffer, downlink.blkno);
	rq_node_write_entry(index, buffer, i, &downlink);
}

/*
 * Chooses among the downlinks of descent->child that suit the entry's leading
 * keys.
 */
static int
choose_anew(const Descent *descent, RqChoice choice)
{
	const RqNode *node = &descent->child.node;
	bool passed_over[RQ_MAX_ENTRIES];

	if (descent->index->key_column > 0)
	{
		rq_weigh_leading_keys(descent->index, node, descent->entry,
							  choice.spill, passed_over);
		choice.passed_over = passed_over;
	}
	return rq_choose_subtree(node, descent->entry, choice);
}

/*
 * Chooses a downlink of descent->child, which is locked.  An earlier choice may
 * be stale, but any downlink of the right kind makes a sound tree.
 */
static int
choose_downlink(Descent *descent, RqChoice choice)
{
	const RqNode *node = &descent->child.node;

	if (descent->chosen_in != BufferGetBlockNumber(descent->child.buffer))
		return choose_anew(descent, choice);
	descent->chosen_in = RQ_META_BLKNO;
	if (descent->chosen < node->trailer->count &&
		(node->offsets[descent->chosen] == RQ_SPILL) == choice.spill)
		return descent->chosen;
	return choose_anew(descent, choice);
}

/*
 * Moves down one level, and widens the chosen downlink if it does not cover the
 * entry.  On entry only descent->child is locked.  On success that node has
 * become descent->parent, and both it and the new child are locked.  Returns
 * false, with the locks unchanged, if the node would need an exclusive lock.
 */
static bool
try_descend(Descent *descent)
{
	LockedNode *locked = &descent->child;
	int level = locked->node.trailer->level - 1;
	RqChoice choice = {descent->choice.spill && level == 0,
					   descent->choice.salt};
	RqEntry downlink;

	/*
	 * A node with no room for the kind of child that is wanted has the other.
	 */
	descent->downlink = choose_downlink(descent, choice);
	if (descent->downlink < 0 &&
		!rq_node_has_room(descent->index, &locked->node, NULL))
		descent->downlink = choose_anew(descent, (RqChoice){!choice.spill});
	if (descent->downlink < 0)
	{
		if (!may_change(descent, locked))
			return false;
		descent->downlink = locked->node.trailer->count;
		rq_add_child(descent->index, locked->buffer, choice.spill);

		/* In a wide index, a node's columns move with its first child. */
		rq_node_view(&locked->node, BufferGetPage(locked->buffer));
	}
	rq_node_get(&locked->node, descent->downlink, &downlink);
	if (!rq_entry_covers(&downlink, descent->entry))
	{
		if (!may_change(descent, locked))
		{
			descent->chosen_in = BufferGetBlockNumber(locked->buffer);
			descent->chosen = descent->downlink;
			return false;
		}
		rq_widen_downlink(descent->index, locked->buffer, descent->downlink,
						  descent->entry);
	}
	descent->parent = *locked;
	lock_node(descent, locked, downlink.blkno, level,
			  level <= descent->exclusive_level);

	/* Scans would take such a child for a reused page, and miss the entry. */
	if (locked->node.trailer->born > descent->parent.node.trailer->clock)
		rq_corrupt(descent->index, downlink.blkno,
				   "The node is younger than its downlink.");
	return true;
}

/*
 * Makes one attempt, starting with no lock.  On success, descent->child is a
 * leaf with room, locked exclusively, and nothing else is held.  On failure the
 * caller must release both the child and the parent.
 */
static bool
try_reach_leaf(Descent *descent)
{
	LockedNode *locked = &descent->child;

	lock_node(descent, locked, descent->root, -1, false);
	if (locked->node.trailer->level <= descent->exclusive_level)
	{
		release_node(locked);
		lock_node(descent, locked, descent->root, -1, true);
		if (descent->index->method->cover_root != NULL)
			descent->index->method->cover_root(descent->index, &locked->node,
											   descent->entry);
	}
	for (;;)
	{
		if (must_split(descent))
		{
			if (locked->node.trailer->level > 0 || !avoid_split(descent))
				try_split(descent);
			return false;
		}
		release_node(&descent->parent);
		if (locked->node.trailer->level == 0)
			return true;
		if (!try_descend(descent))
			return false;
	}
}

void
rq_insert_entry(RqIndex *index, BlockNumber root, const RqEntry *entry,
				RqAppend append, void *state)
{
	Descent descent = {.index = index,
					   .root = root,
					   .entry = entry,
					   .to_reclaim = InvalidBlockNumber};

	while (!try_reach_leaf(&descent))
	{
		release_node(&descent.child);
		release_node(&descent.parent);
		CHECK_FOR_INTERRUPTS();
		if (descent.to_reclaim != InvalidBlockNumber)
			(void) rq_reclaim(index, descent.to_reclaim, descent.born);
		descent.to_reclaim = InvalidBlockNumber;
	}
	append(state, index, descent.child.buffer, entry);

	BlockNumber leaf = BufferGetBlockNumber(descent.child.buffer);
	uint64 born = descent.child.node.trailer->born;

	release_node(&descent.child);
	if (index->wrote_large_shape)
		rq_reclaim_shapes(index, leaf, born, &entry->box);
}

void
rq_append_entry(void *state, RqIndex *index, Buffer leaf, const RqEntry *entry)
{
	rq_predicate_lock_check(index, leaf);
	rq_node_write_entry(index, leaf,
						rq_page_trailer(BufferGetPage(leaf))->count, entry);
}

RqEntry
rq_insert_prepare(RqIndex *index, Relation rel, Relation heap, ItemPointer tid,
				  const Datum *values, const bool *isnull, bool unchanged,
				  IndexInfo *info, RqRowRoom *room)
{
	if (info->ii_AmCache == NULL)
		info->ii_AmCache = AllocSetContextCreate(
			info->ii_Context, "rqtree insert", ALLOCSET_DEFAULT_SIZES);

	MemoryContext caller = MemoryContextSwitchTo(info->ii_AmCache);

	rq_index_open(index, rel);
	index->heap = rq_can_tell_dead_rows(heap) ? heap : NULL;

	Datum value = values[index->key_column];
	bool null = isnull[index->key_column];
	RqValues others = rq_index_is_wide(index)
						  ? rq_row_form(index, values, isnull, room)
						  : NULL;
	RqEntry entry;

	/*
	 * An UPDATE that sets the column to itself gives no hint, but keeps its
	 * TOAST pointer.
	 */
	if (null || index->heap == NULL ||
		!(unchanged || VARATT_IS_EXTERNAL_ONDISK(DatumGetPointer(value))) ||
		!rq_inherit_entry(index, info, tid, value, &entry))
		entry = rq_key_make_entry(index, tid, value, null, true);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(info->ii_AmCache);
	entry.values = others;
	return entry;
}
