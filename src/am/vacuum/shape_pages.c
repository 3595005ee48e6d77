/*
 * shape_pages.c
 *	  VACUUM's pass over the pages that are not nodes.
 */
#include "am/vacuum/shape_pages.h"

#include "commands/vacuum.h"
#include "storage/freespace.h"
#include "storage/procarray.h"

#include "am/vacuum/dead_rows.h"
#include "format/version.h"

void
rq_shape_pass_begin(RqShapePass *sweep, Relation heap)
{
	sweep->horizon = rq_full_xid(GetOldestNonRemovableTransactionId(heap));
	sweep->npages = rq_index_length(sweep->index);
	sweep->node_map = palloc0(sweep->npages / 8 + 1);
	sweep->used = (RqChunkSet){sweep->npages};
	sweep->roots = sweep->lower = (RqChunkList){0};
}

void
rq_shape_pass_note_page(RqShapePass *sweep, BlockNumber blkno, bool is_node)
{
	if (blkno >= sweep->npages)
		return;
	sweep->node_map[blkno / 8] &= ~(1 << blkno % 8);
	sweep->node_map[blkno / 8] |= is_node << blkno % 8;
}

/* An RqChunkIsGarbage for an index in which each chunk names its row. */
static bool
has_dead_owner(void *state, RqChunkRef ref, const RqChunkHeader *header)
{
	return rq_shape_pass_is_dead(state, header->owner);
}

/*
 * An RqChunkIsGarbage for the others.  Whether a lower chunk is garbage is
 * known only once all roots have been seen.
 */
static bool
is_unused_root(void *state, RqChunkRef ref, const RqChunkHeader *header)
{
	RqShapePass *sweep = state;
	RqChunkRole role = rq_chunk_role(header);
	bool stays = rq_chunk_set_has(&sweep->used, ref) ||
				 !rq_chunk_set_spans(&sweep->used, ref) ||
				 !rq_chunk_is_older(header, sweep->horizon);

	if (stays && role == RQ_ROOT_CHUNK)
		rq_chunk_list_add(&sweep->roots, ref);
	if (!stays && role == RQ_LOWER_CHUNK)
		rq_chunk_list_add(&sweep->lower, ref);
	return !stays && role != RQ_LOWER_CHUNK;
}

static void
sweep_page(RqShapePass *sweep, BlockNumber blkno)
{
	RqIndex *index = sweep->index;
	Buffer buffer =
		rq_page_lock(index, blkno, BUFFER_LOCK_EXCLUSIVE, sweep->strategy);
	Page page = BufferGetPage(buffer);

	if (rq_page_is(page, RQ_PAGE_SHAPE))
	{
		rq_chunk_page_prune(index, buffer,
							rq_format_shares_shapes(index) ? is_unused_root
														   : has_dead_owner,
							sweep);
		sweep->stats->pages_newly_deleted += rq_page_is_spare(page);
	}

	Size room = rq_chunk_page_room(page);

	sweep->stats->pages_free += rq_page_is_spare(page);
	UnlockReleaseBuffer(buffer);
	RecordPageWithFreeSpace(index->rel, blkno, room);
}

/* Removes the lower chunks that no remaining root leads to. */
static void
sweep_lower_chunks(RqShapePass *sweep)
{
	RqChunkReader reader = rq_chunk_reader(sweep->index);
	RqChunkList *lower = &sweep->lower;
	RqChunkList reached = {0};
	size_t garbage = 0;

	reader.strategy = sweep->strategy;
	for (size_t i = 0; i < sweep->roots.count && lower->count > 0; i++)
	{
		rq_vacuum_delay_point();
		rq_chunk_list_shape(&reached, &reader, sweep->roots.refs[i]);
		while (reached.count > 0)
			rq_chunk_set_add(&sweep->used, reached.refs[--reached.count]);
	}
	rq_free(reached.refs);
	for (size_t i = 0; i < lower->count; i++)
		if (!rq_chunk_set_has(&sweep->used, lower->refs[i]))
			lower->refs[garbage++] = lower->refs[i];
	lower->count = garbage;

	int freed = rq_chunk_list_free(sweep->index, lower, sweep->strategy);

	sweep->stats->pages_newly_deleted += freed;
	sweep->stats->pages_free += freed;
}

/*
 * Pages that were added since VACUUM began need no visit.  Chunks never move,
 * so those pages hold only recent ones.
 */
void
rq_shape_pass_finish(RqShapePass *sweep)
{
	for (BlockNumber blkno = RQ_ROOT_BLKNO + 1; blkno < sweep->npages; blkno++)
	{
		if (sweep->node_map[blkno / 8] >> blkno % 8 & 1)
			continue;
		rq_vacuum_delay_point();
		sweep_page(sweep, blkno);
	}
	sweep_lower_chunks(sweep);
	FreeSpaceMapVacuum(sweep->index->rel);
	rq_free(sweep->roots.refs);
	rq_free(sweep->used.bits);
	pfree(sweep->node_map);
}
