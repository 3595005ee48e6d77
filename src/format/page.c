/*
 * page.c
 *	  Reads, initialises and allocates pages.
 */
#include "format/page.h"

#include "access/htup_details.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/freespace.h"
#include "storage/indexfsm.h"
#include "storage/lmgr.h"

#define RECENT_PAGES 256

/*
 * ReadRecentBuffer() may leave a buffer's usage count as it is.  So one pin in
 * so many goes the usual way, and a page in use is not taken for an idle one.
 */
#define PINS_A_SEARCH 16

typedef struct RqRecentPage
{
	BlockNumber blkno;
	Buffer buffer;
	int pins_left; /* before the next search */
} RqRecentPage;

void
rq_corrupt(const RqIndex *index, BlockNumber blkno, const char *detail)
{
	ereport(ERROR,
			(errcode(ERRCODE_INDEX_CORRUPTED),
			 errmsg("index \"%s\" is corrupted at page %u",
					RelationGetRelationName(index->rel), blkno),
			 errdetail_internal("%s", detail), errhint("Please REINDEX it.")));
	pg_unreachable();
}

void
rq_cancel_for_recovery(const RqIndex *index, const char *detail)
{
	ereport(ERROR,
			(errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			 errmsg("canceling statement due to conflict with recovery"),
			 errdetail_internal("%s", detail),
			 errhint("Run the query again; the conflict was in index \"%s\".",
					 RelationGetRelationName(index->rel))));
	pg_unreachable();
}

void
rq_page_init(Page page, RqPageKind kind, uint64 time)
{
	RqTrailer *trailer = rq_page_trailer(page);
	uint64 lost = PageIsNew(page) ? 0 : Max(trailer->lost, trailer->split);
	XLogRecPtr lsn = PageGetLSN(page);

	PageInit(page, BLCKSZ, sizeof(RqTrailer));
	PageSetLSN(page, lsn);
	trailer->clock = trailer->born = time;
	trailer->lost = lost;
	trailer->right = InvalidBlockNumber;
	trailer->kind = (uint8) kind;
	trailer->page_id = RQ_PAGE_ID;
}

BlockNumber
rq_index_length(RqIndex *index)
{
	RqIndex *cached = index->rel->rd_amcache;

	index->npages = RelationGetNumberOfBlocks(index->rel);
	if (cached != NULL)
		cached->npages = index->npages;
	return index->npages;
}

Buffer
rq_page_pin(RqIndex *index, BlockNumber blkno, BufferAccessStrategy strategy)
{
	if (!rq_page_exists(index, blkno))
		rq_corrupt(index, blkno, "The page is past the end of the index.");
	if (index->recent == NULL)
		return ReadBufferExtended(index->rel, MAIN_FORKNUM, blkno, RBM_NORMAL,
								  strategy);

	RqRecentPage *recent = &index->recent[blkno % RECENT_PAGES];

	if (recent->blkno == blkno && --recent->pins_left > 0 &&
		ReadRecentBuffer(rq_relation_file(index->rel), MAIN_FORKNUM, blkno,
						 recent->buffer))
	{
		pgstat_count_buffer_read(index->rel);
		pgstat_count_buffer_hit(index->rel);
	}
	else
		*recent =
			(RqRecentPage){blkno, ReadBuffer(index->rel, blkno), PINS_A_SEARCH};
	return recent->buffer;
}

void
rq_index_remember_buffers(RqIndex *index)
{
	index->recent = palloc0(RECENT_PAGES * sizeof(RqRecentPage));
}

Buffer
rq_page_lock(RqIndex *index, BlockNumber blkno, int mode,
			 BufferAccessStrategy strategy)
{
	Buffer buffer = rq_page_pin(index, blkno, strategy);

	LockBuffer(buffer, mode);
	return buffer;
}

void
rq_page_copy(RqIndex *index, BlockNumber blkno, Page copy)
{
	CHECK_FOR_INTERRUPTS();

	Buffer buffer = rq_page_lock(index, blkno, BUFFER_LOCK_SHARE, NULL);

	memcpy(copy, BufferGetPage(buffer), BLCKSZ);
	UnlockReleaseBuffer(buffer);
}

void
rq_page_log(RqIndex *index, BlockNumber blkno)
{
	if (!RelationNeedsWAL(index->rel))
		return;
	CHECK_FOR_INTERRUPTS();

	Buffer buffer = rq_page_lock(index, blkno, BUFFER_LOCK_EXCLUSIVE, NULL);
	Page page = BufferGetPage(buffer);

	if (!PageIsNew(page) && XLogRecPtrIsInvalid(PageGetLSN(page)))
	{
		START_CRIT_SECTION();
		MarkBufferDirty(buffer);
		log_newpage_buffer(buffer, true);
		END_CRIT_SECTION();
	}
	UnlockReleaseBuffer(buffer);
}

/*
 * The caller has pinned the buffer.  If the page is spare and can be locked
 * without waiting, this returns true with the buffer pinned and locked
 * exclusively.  Otherwise it drops the pin and returns false.
 */
static bool
try_lock_spare(Buffer buffer)
{
	if (ConditionalLockBuffer(buffer))
	{
		if (rq_page_is_spare(BufferGetPage(buffer)))
			return true;
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	}
	ReleaseBuffer(buffer);
	return false;
}

Buffer
rq_page_extend(RqIndex *index, ForkNumber fork)
{
	Buffer buffer;

	/*
	 * Before we lock the new page, VACUUM may enter it in the free space map
	 * and another backend may take it.  We then extend the file again.
	 */
	do
	{
		LockRelationForExtension(index->rel, ExclusiveLock);
		buffer = ReadBufferExtended(index->rel, fork, P_NEW, RBM_NORMAL, NULL);
		UnlockRelationForExtension(index->rel, ExclusiveLock);
	} while (!try_lock_spare(buffer));
	return buffer;
}

Buffer
rq_page_allocate(RqIndex *index)
{
	/*
	 * The map also lists shape pages that are partly full, but only a spare
	 * page has as much room as this asks for.
	 */
	for (;;)
	{
		BlockNumber blkno = GetPageWithFreeSpace(index->rel, MaxHeapTupleSize);

		if (blkno == InvalidBlockNumber)
			return rq_page_extend(index, MAIN_FORKNUM);
		RecordUsedIndexPage(index->rel, blkno);
		if (rq_page_exists(index, blkno))
		{
			Buffer buffer = ReadBuffer(index->rel, blkno);

			if (try_lock_spare(buffer))
				return buffer;
		}
	}
}
