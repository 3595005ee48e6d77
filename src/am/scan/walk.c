/*
 * walk.c
 *	  Finds a search's candidates, depth first.
 */
#include "am/scan/walk.h"

#include "access/visibilitymap.h"
#include "miscadmin.h"

#include "format/heap_bounds.h"

#define FIRST_ROOM 16

/* The layout of the visibility map. */
StaticAssertDecl(BITS_PER_HEAPBLOCK == 2 && VISIBILITYMAP_ALL_VISIBLE == 1,
				 "the visibility map has another layout");
#define PAGES_A_BYTE (BITS_PER_BYTE / BITS_PER_HEAPBLOCK)
#define PAGES_A_MAP_PAGE                                                       \
	((BlockNumber) (BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * PAGES_A_BYTE)

void
rq_walk_init(RqWalk *walk, RqSearch *search)
{
	walk->search = search;
	walk->traversal = (RqTraversal){search->index, BUFFER_LOCK_SHARE};
	walk->keep_misses = false;
	walk->heap = NULL;
	walk->asks_map = false;
	walk->map_buffer = InvalidBuffer;
	walk->copy = rq_index_is_wide(search->index) ? palloc(BLCKSZ) : NULL;
	walk->prefetch = rq_prefetch_create();
	walk->room = FIRST_ROOM;
	walk->stack = palloc(FIRST_ROOM * sizeof(RqPending));
	walk->depth = walk->nentries = walk->next = 0;
}

void
rq_walk_start(RqWalk *walk)
{
	walk->traversal.steps = 0;
	walk->nentries = walk->next = walk->prefetched = walk->ahead = 0;
	walk->depth = walk->search->can_match;
	walk->stack[0] = (RqPending){.link = RQ_ROOT_LINK, .verdict = RQ_UNDECIDED};
}

/*
 * The caller has the entries' leaf locked.  The server's function pins the
 * map's page, whose bits are then read here, as that function would.
 */
static void
ask_map(RqWalk *walk)
{
	const volatile uint8 *map = NULL;
	BlockNumber first = 0; /* of the table's pages that it covers */

	for (int i = 0; i < walk->nentries; i++)
	{
		BlockNumber blkno = walk->entries[i].blkno;

		if (map != NULL && blkno - first < PAGES_A_MAP_PAGE)
		{
			walk->all_visible[i] =
				map[(blkno - first) / PAGES_A_BYTE] >>
					blkno % PAGES_A_BYTE * BITS_PER_HEAPBLOCK &
				VISIBILITYMAP_ALL_VISIBLE;
			continue;
		}
		walk->all_visible[i] =
			VM_ALL_VISIBLE(walk->heap, blkno, &walk->map_buffer);
		first = blkno - blkno % PAGES_A_MAP_PAGE;
		map = BufferIsValid(walk->map_buffer)
				  ? (uint8 *) PageGetContents(BufferGetPage(walk->map_buffer))
				  : NULL;
	}
}

/* Copies the selected entries of a leaf, which the caller has locked. */
static inline void
take_entries(RqWalk *walk, RqNode *leaf, const uint16 *selected, int count)
{
	RqIndex *index = walk->traversal.index;
	int skipped = rq_node_skipped(index, leaf);
	int taken = 0;

	if (walk->copy != NULL && count > 0)
		rq_node_view(leaf, memcpy(walk->copy, leaf->page, BLCKSZ));
	for (int i = 0; i < count; i++)
	{
		if (selected[i] < skipped)
			continue;
		if (leaf->trailer->layout == RQ_POINTS)
			rq_node_get_point(leaf, selected[i], &walk->entries[taken]);
		else
			rq_node_get(leaf, selected[i], &walk->entries[taken]);
		rq_entry_check_tid(index, &walk->entries[taken++], walk->leaf);
	}
	walk->nentries = taken;
	walk->next = walk->prefetched = 0;
	if (walk->asks_map)
		ask_map(walk);
}

/*
 * Visits a node that has just been taken off the stack.  Of an inner node, it
 * pushes the selected children; of a leaf, it copies the selected entries.  If
 * the node has split since its downlink was read, it pushes the right sibling.
 *
 * Without "leaves_too", it returns false for a leaf, having done nothing.  The
 * node is locked in share mode only within this function.
 */
static bool
expand(RqWalk *walk, RqPending pending, bool leaves_too)
{
	BlockNumber blkno = pending.link.blkno;
	uint16 selected[RQ_MAX_ENTRIES];
	RqNode node;

	/*
	 * The downlink is judged now, and not when it was pushed, because the query
	 * may have been given its shape in between.
	 */
	if (pending.verdict == RQ_UNDECIDED && walk->search->judges)
		pending.verdict = walk->search->methods->judge_downlink(
			walk->search, &pending.downlink);
	if (pending.verdict == RQ_MISS && !walk->keep_misses)
		return true;

	Buffer buffer = rq_link_follow(&walk->traversal, &pending.link, &node);

	if (buffer == InvalidBuffer)
		return true;
	if (node.trailer->level == 0 && !leaves_too)
	{
		UnlockReleaseBuffer(buffer);
		return false;
	}
	if (pending.link.blkno != InvalidBlockNumber)
		walk->stack[walk->depth++] = pending;

	int count = walk->search->methods->select(walk->search, &node, selected);

	if (node.trailer->level == 0)
	{
		walk->search->leaf = walk->leaf = blkno;
		walk->verdict = pending.verdict;
		take_entries(walk, &node, selected, count);
	}
	else
	{
		if (walk->depth + count > walk->room)
		{
			walk->room = 2 * (walk->depth + count);
			walk->stack = repalloc(walk->stack, walk->room * sizeof(RqPending));
		}
		while (count-- > 0)
		{
			RqPending *child = &walk->stack[walk->depth++];

			child->link = rq_link_down(&node, selected[count]);
			child->verdict = pending.verdict;
			child->prefetched = false;
			rq_node_get(&node, selected[count], &child->downlink);
			child->downlink.values = NULL;
		}
	}
	UnlockReleaseBuffer(buffer);
	return true;
}

/* A link that is out of bounds is left for its reader to report. */
static void
prefetch_index_page(RqWalk *walk, BlockNumber blkno)
{
	if (blkno < walk->search->index->npages)
		rq_prefetch_page(&walk->prefetch, walk->search->index->rel, blkno);
}

/*
 * Prefetches what comes after the next step: the shapes or the rows of the
 * leaf's further entries, and then the nodes on top of the stack.
 */
static pg_noinline void
prefetch_ahead(RqWalk *walk)
{
	RqPrefetch *prefetch = &walk->prefetch;
	bool in_leaf = walk->next < walk->nentries;

	rq_prefetch_update(prefetch, walk->search->index->rel);
	walk->prefetched = Max(walk->prefetched, walk->next + 1);
	while (walk->prefetched < walk->nentries && rq_prefetch_has_room(prefetch))
	{
		const RqEntry *entry = &walk->entries[walk->prefetched++];

		if (rq_entry_has_shape(entry) && walk->verdict == RQ_UNDECIDED &&
			walk->search->judges)
			prefetch_index_page(walk, entry->shape.page);
		else if (walk->heap != NULL && entry->blkno != entry[-1].blkno &&
				 !(walk->asks_map && walk->all_visible[walk->prefetched - 1]))
			rq_prefetch_page(prefetch, walk->heap, entry->blkno);
	}
	for (int i = walk->depth - (in_leaf ? 1 : 2);
		 i >= 0 && rq_prefetch_has_room(prefetch); i--)
	{
		if (!walk->stack[i].prefetched)
			prefetch_index_page(walk, walk->stack[i].link.blkno);
		walk->stack[i].prefetched = true;
	}
}

bool
rq_walk_next(RqWalk *walk, RqCandidate *candidate)
{
	RqSearch *search = walk->search;

	for (;;)
	{
		if (rq_prefetch_is_due(&walk->prefetch))
			prefetch_ahead(walk);
		if (walk->next < walk->nentries)
		{
			*candidate = (RqCandidate){
				&walk->entries[walk->next], walk->leaf, walk->verdict,
				.all_visible = walk->asks_map && walk->all_visible[walk->next]};
			walk->next++;
			CHECK_FOR_INTERRUPTS();
			if (candidate->verdict == RQ_UNDECIDED)
				candidate->verdict = search->methods->judge_entry(
					search, candidate->entry, &candidate->undecided);
			if (candidate->verdict != RQ_MISS || walk->keep_misses)
				return true;
			search->misses++;
		}
		else if (walk->depth > 0)
			(void) expand(walk, walk->stack[--walk->depth], true);
		else
			return false;
	}
}

/*
 * An entry that turns out undecided is judged again in its turn, so only points
 * are judged ahead.  And as the caller may want just a few rows, the runs start
 * short and grow.
 */
int
rq_walk_take_run(RqWalk *walk)
{
	int end = walk->verdict == RQ_HIT
				  ? walk->nentries
				  : Min(walk->nentries, walk->next + walk->ahead);
	int count = 0;

	walk->ahead = Min(4 * walk->ahead + 1, RQ_MAX_ENTRIES);
	for (; walk->asks_map && walk->next < end && walk->all_visible[walk->next];
		 walk->next++)
	{
		const RqEntry *entry = &walk->entries[walk->next];
		RqVerdict verdict = walk->verdict;
		RqKeySet undecided;

		if (verdict == RQ_UNDECIDED && entry->classes == RQ_POINT)
			verdict = walk->search->methods->judge_entry(walk->search, entry,
														 &undecided);
		if (verdict == RQ_UNDECIDED)
			break;
		count += verdict == RQ_HIT;
		walk->search->misses += verdict == RQ_MISS;
	}
	return count;
}

void
rq_walk_divide(RqWalk *walk, int subtrees)
{
	/*
	 * This goes breadth first, from the bottom of the stack.  The lowest
	 * "leaves" subtrees have been found to be leaves, and are left where they
	 * are.
	 */
	for (int leaves = 0; leaves < walk->depth && walk->depth < subtrees;)
	{
		RqPending *first = &walk->stack[leaves];
		RqPending pending = *first;
		size_t rest = (--walk->depth - leaves) * sizeof(RqPending);

		memmove(first, first + 1, rest);
		if (pending.link.level != 0 && expand(walk, pending, false))
			continue;
		memmove(first + 1, first, rest);
		*first = pending;
		walk->depth++;
		leaves++;
	}
}

void
rq_walk_resume(RqWalk *walk, const RqPending *subtree)
{
	walk->stack[walk->depth++] = *subtree;
}
