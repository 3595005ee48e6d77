/*
 * reclaim.c
 *	  Makes room in a full leaf by removing the entries of dead rows.
 *
 * The table is first asked about a copy of the leaf, so that nobody waits while
 * its pages are read.  Only the suspects are asked about again under the leaf's
 * lock.  docs/design/locking.md has the argument under "Dead entries".
 */
#include "am/vacuum/reclaim.h"

#include "miscadmin.h"

#include "am/scan/same_box.h"
#include "am/vacuum/dead_rows.h"
#include "format/change.h"
#include "format/chunk.h"
#include "format/delta.h"
#include "format/version.h"

/*
 * Without a sign of dead entries, only so many are looked at.  That finds one
 * 29 times in 30 if a tenth are dead, and costs a table that only grows one
 * visit for every eight rows or so.
 */
#define SAMPLE_SIZE 32

/*
 * A leaf that churns reclaims for one entry in so many, and goes on churning if
 * that frees one part in so many.  A leaf that a build has filled then keeps
 * about seven in eight of its rows, at four visits to the table for each
 * insert.
 */
#define CHURN_RATIO 16

/* Among more entries of one box, it is left to VACUUM to free a shape. */
#define MAX_SAME_BOX (64 * RQ_MAX_ENTRIES)

/* The state is large, as it has a leaf's entries twice. */
typedef struct Reclaim
{
	RqIndex *index;
	const RqBox *near; /* as for rq_reclaim_shapes(); or NULL */
	RqDeadRows dead_rows;
	int nsuspects, nremoved;
	RqEntry suspects[RQ_MAX_ENTRIES]; /* in the table's order */
	RqEntry entries[RQ_MAX_ENTRIES];
} Reclaim;

#define ST_SORT sort_by_tid
#define ST_ELEMENT_TYPE RqEntry
#define ST_COMPARE(a, b) rq_compare_tids(a, b)
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

bool
rq_leaf_spills(const RqIndex *index, const RqNode *leaf, const RqEntry *entry)
{
	const RqTrailer *trailer = leaf->trailer;

	/* If a quarter of the entries are marked, it is time to reclaim anyway. */
	return trailer->churns && index->heap != NULL &&
		   4 * trailer->dead < trailer->count &&
		   rq_entry_hash(entry) % CHURN_RATIO != 0;
}

/*
 * Returns the leaf pinned and locked in "mode", and views it.  Returns
 * InvalidBuffer, holding nothing, if the page is no longer that leaf.
 */
static Buffer
lock_leaf(RqIndex *index, BlockNumber blkno, uint64 born, int mode,
		  RqNode *leaf)
{
	Buffer buffer = rq_page_lock(index, blkno, mode, NULL);
	Page page = BufferGetPage(buffer);

	if (!rq_page_is_leaf(page) || rq_page_trailer(page)->born != born)
	{
		UnlockReleaseBuffer(buffer);
		return InvalidBuffer;
	}
	rq_node_view(leaf, page);
	return buffer;
}

static bool
sample_has_dead(Reclaim *reclaim, int count)
{
	int size = Min(count, SAMPLE_SIZE);

	for (int i = 0; i < size; i++)
		if (rq_row_is_dead(&reclaim->dead_rows,
						   &reclaim->entries[i * count / size]))
			return true;
	return false;
}

static bool
has_shape_near(const RqEntry *entry, const RqBox *box)
{
	RqRect own = rq_box_rect(&entry->box);
	RqRect other = rq_box_rect(box);

	return rq_entry_has_shape(entry) && rq_rect_meets(&own, &other);
}

/* Finds the suspects among a copy of the entries, of which some are marked. */
static void
find_suspects(Reclaim *reclaim, int count, int marked)
{
	RqEntry *entries = reclaim->entries;

	if (reclaim->near == NULL)
		sort_by_tid(entries + marked, count - marked);
	for (int i = 0; i < count; i++)
	{
		if (reclaim->near != NULL &&
			!has_shape_near(&entries[i], reclaim->near))
			continue;
		CHECK_FOR_INTERRUPTS();
		if (i < marked || rq_row_is_dead(&reclaim->dead_rows, &entries[i]))
			reclaim->suspects[reclaim->nsuspects++] = entries[i];
	}
	sort_by_tid(reclaim->suspects, reclaim->nsuspects);
}

/*
 * Removes the suspects that the table confirms, and leaves them at the end of
 * reclaim->entries.  The caller holds the buffer pinned and locked exclusively,
 * and still does on return.
 */
static void
remove_suspects(Reclaim *reclaim, Buffer buffer, RqNode *leaf)
{
	int count = leaf->trailer->count;
	int kept = 0;

	reclaim->dead_rows.horizon = InvalidTransactionId;
	for (int i = 0; i < count; i++)
	{
		RqEntry entry;

		rq_node_get(leaf, i, &entry);
		if (bsearch(&entry, reclaim->suspects, reclaim->nsuspects,
					sizeof(RqEntry), rq_compare_tids) != NULL &&
			rq_row_is_dead(&reclaim->dead_rows, &entry))
			reclaim->entries[RQ_MAX_ENTRIES - ++reclaim->nremoved] = entry;
		else
			reclaim->entries[kept++] = entry;
	}

	/*
	 * The first find in a full leaf starts the churning, however small it is.
	 */
	uint16 churns = leaf->trailer->churns;

	if (reclaim->near == NULL)
		churns = churns ? reclaim->nremoved * CHURN_RATIO >= count
						: reclaim->nremoved > 0;
	if (kept == count)
	{
		if (churns != leaf->trailer->churns)
			rq_page_write_field(reclaim->index, buffer, &leaf->trailer->churns,
								&churns, sizeof(churns));
		return;
	}
	rq_dead_rows_log_conflict(&reclaim->dead_rows,
							  BufferGetBlockNumber(buffer));

	RqChange change = rq_change_begin(reclaim->index);

	rq_node_view(leaf, rq_change_page(&change, buffer));
	rq_node_fill(reclaim->index, leaf, reclaim->entries, kept);
	leaf->trailer->churns = churns;
	rq_change_finish(&change);
}

typedef struct Sharers
{
	RqChunkRef shape;
	int visited;
} Sharers;

/* An RqVisitEntry that ends the search at an entry with the shape. */
static bool
has_other_shape(void *state, const RqEntry *entry)
{
	Sharers *sharers = state;

	return !rq_chunk_same(entry->shape, sharers->shape) &&
		   ++sharers->visited < MAX_SAME_BOX;
}

/* Frees the shapes of removed entries, unless other entries may have them. */
static void
free_shapes(RqIndex *index, RqEntry *removed, int count)
{
	RqChunkReader reader = rq_chunk_reader(index);
	RqChunkList garbage = {0};

	for (int i = 0; i < count; i++)
	{
		bool done = !rq_entry_has_shape(&removed[i]);

		for (int j = i; !done && j-- > 0;)
			done = rq_chunk_same(removed[i].shape, removed[j].shape);
		if (!done &&
			(!rq_format_shares_shapes(index) ||
			 rq_visit_same_box(index, &removed[i].box, RQ_VISIT_ALL,
							   has_other_shape, &(Sharers){removed[i].shape})))
			rq_chunk_list_shape(&garbage, &reader, removed[i].shape);
	}
	(void) rq_chunk_list_free(index, &garbage, NULL);
}

static int
reclaim_leaf(RqIndex *index, BlockNumber blkno, uint64 born, const RqBox *near)
{
	RqNode leaf;
	Buffer buffer = index->heap != NULL ? lock_leaf(index, blkno, born,
													BUFFER_LOCK_SHARE, &leaf)
										: InvalidBuffer;

	if (buffer == InvalidBuffer)
		return 0;

	Reclaim *reclaim = palloc(sizeof(Reclaim));
	const RqTrailer seen = *leaf.trailer;

	(void) rq_node_read(&leaf, reclaim->entries);
	UnlockReleaseBuffer(buffer);
	reclaim->index = index;
	reclaim->near = near;
	reclaim->nsuspects = reclaim->nremoved = 0;
	rq_dead_rows_begin(&reclaim->dead_rows, index, index->heap);
	if (near != NULL || seen.churns || seen.dead > 0 ||
		sample_has_dead(reclaim, seen.count))
		find_suspects(reclaim, seen.count, seen.dead);

	/* A full leaf in which nothing was found must stop churning. */
	buffer = reclaim->nsuspects > 0 || (near == NULL && seen.churns)
				 ? lock_leaf(index, blkno, born, BUFFER_LOCK_EXCLUSIVE, &leaf)
				 : InvalidBuffer;
	if (buffer != InvalidBuffer)
	{
		remove_suspects(reclaim, buffer, &leaf);
		UnlockReleaseBuffer(buffer);
	}
	rq_dead_rows_end(&reclaim->dead_rows);

	int removed = reclaim->nremoved;

	free_shapes(index, reclaim->entries + RQ_MAX_ENTRIES - removed, removed);
	pfree(reclaim);
	return removed;
}

int
rq_reclaim(RqIndex *index, BlockNumber blkno, uint64 born)
{
	return reclaim_leaf(index, blkno, born, NULL);
}

void
rq_reclaim_shapes(RqIndex *index, BlockNumber blkno, uint64 born,
				  const RqBox *box)
{
	(void) reclaim_leaf(index, blkno, born, box);
}
