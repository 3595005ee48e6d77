/*
 * server.c
 *	  Stubs of the server's functions that src/format/ calls.
 *
 * The other functions stay unresolved, so the fuzzer reports a call to one as a
 * crash.  Pages pose as local buffers, and each is allocated separately so that
 * the sanitizer catches an overrun.  Locks are tracked, but pins are not.
 */
#include "support/server.h"

#include "format/version.h"

#include <setjmp.h>

#include "miscadmin.h"
#include "storage/freespace.h"
#include "storage/lmgr.h"
#include "storage/smgr.h"

#include "support/fuzz.h"

static Block pages[SERVER_PAGES];
static bool locked[SERVER_PAGES];
static RqIndex the_index;
static BlockNumber length;
static jmp_buf on_corruption;
static int last_code;

Block *LocalBufferBlockPointers = pages;
int NLocBuffer = SERVER_PAGES;

RqIndex *
server_index(BlockNumber npages)
{
	static FormData_pg_class class;
	static SMgrRelationData file;
	static RelationData rel = {.rd_rel = &class, .rd_smgr = &file};

	for (int i = 0; i < SERVER_PAGES; i++)
	{
		if (pages[i] == NULL)
			pages[i] = rq_alloc(BLCKSZ);
		memset(pages[i], 0, BLCKSZ);
	}
	length = npages;
	file.smgr_targblock = InvalidBlockNumber;

	/* A build writes in place, and so needs no WAL. */
	the_index = (RqIndex){
		.rel = &rel, .meta.version = RQ_FORMAT_VERSION, .building = true};
	return &the_index;
}

Page
server_page(BlockNumber blkno)
{
	return pages[blkno];
}

bool
server_try(void (*function)(RqIndex *index))
{
	memset(locked, 0, sizeof(locked));
	if (setjmp(on_corruption) != 0)
		return false;
	function(&the_index);
	for (int i = 0; i < SERVER_PAGES; i++)
		REQUIRE(!locked[i]);
	return true;
}

void *
palloc(Size size)
{
	return rq_alloc(size);
}

void
pfree(void *pointer)
{
	rq_free(pointer);
}

/* Errors */

bool
errstart_cold(int elevel, const char *domain)
{
	last_code = 0;
	return true;
}

bool
errstart(int elevel, const char *domain)
{
	return errstart_cold(elevel, domain);
}

int
errcode(int sqlerrcode)
{
	return last_code = sqlerrcode;
}

#define IGNORE_TEXT(function)                                                  \
	int function(const char *fmt, ...)                                         \
	{                                                                          \
		return 0;                                                              \
	}

IGNORE_TEXT(errmsg)
IGNORE_TEXT(errmsg_internal)
IGNORE_TEXT(errdetail_internal)
IGNORE_TEXT(errhint)

void
errfinish(const char *filename, int lineno, const char *funcname)
{
	if (last_code != ERRCODE_INDEX_CORRUPTED)
		fuzz_fail(filename, lineno, "the error is one of corruption");
	longjmp(on_corruption, 1);
}

/* Buffers */

BlockNumber
RelationGetNumberOfBlocksInFork(Relation relation, ForkNumber forkNum)
{
	return length;
}

Buffer
ReadBufferExtended(Relation reln, ForkNumber forkNum, BlockNumber blockNum,
				   ReadBufferMode mode, BufferAccessStrategy strategy)
{
	if (blockNum == P_NEW)
		blockNum = length++;
	REQUIRE(blockNum < length && length <= SERVER_PAGES);
	return -(Buffer) blockNum - 1;
}

BlockNumber
BufferGetBlockNumber(Buffer buffer)
{
	return -buffer - 1;
}

bool
ConditionalLockBuffer(Buffer buffer)
{
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	return true;
}

/* A process that locks a page twice would wait for itself. */
void
LockBuffer(Buffer buffer, int mode)
{
	bool *state = &locked[BufferGetBlockNumber(buffer)];

	REQUIRE(*state == (mode == BUFFER_LOCK_UNLOCK));
	*state = !*state;
}

void
UnlockReleaseBuffer(Buffer buffer)
{
	LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
}

void
MarkBufferDirty(Buffer buffer)
{
}

void
LockRelationForExtension(Relation relation, LOCKMODE lockmode)
{
}

void
UnlockRelationForExtension(Relation relation, LOCKMODE lockmode)
{
}

/* A free space map that knows of nothing */

BlockNumber
GetPageWithFreeSpace(Relation rel, Size spaceNeeded)
{
	return InvalidBlockNumber;
}

BlockNumber
RecordAndGetPageWithFreeSpace(Relation rel, BlockNumber oldPage,
							  Size oldSpaceAvail, Size spaceNeeded)
{
	return InvalidBlockNumber;
}

void
RecordPageWithFreeSpace(Relation rel, BlockNumber heapBlk, Size spaceAvail)
{
}

void
FreeSpaceMapVacuumRange(Relation rel, BlockNumber start, BlockNumber end)
{
}

/* Standard pages, to which items are only ever added */

void
PageInit(Page page, Size pageSize, Size specialSize)
{
	PageHeader header = memset(page, 0, pageSize);

	header->pd_lower = SizeOfPageHeaderData;
	header->pd_upper = header->pd_special = pageSize - specialSize;
}

Size
PageGetFreeSpace(Page page)
{
	PageHeader header = (PageHeader) page;

	return Max(header->pd_upper - header->pd_lower - (int) sizeof(ItemIdData),
			   0);
}

OffsetNumber
PageAddItemExtended(Page page, Item item, Size size, OffsetNumber offsetNumber,
					int flags)
{
	PageHeader header = (PageHeader) page;
	OffsetNumber item_no = PageGetMaxOffsetNumber(page) + 1;

	header->pd_lower += sizeof(ItemIdData);
	header->pd_upper -= MAXALIGN(size);
	ItemIdSetNormal(PageGetItemId(page, item_no), header->pd_upper, size);
	memcpy(page + header->pd_upper, item, size);
	return item_no;
}
