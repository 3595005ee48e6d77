/*
 * chunk.c
 *	  Writes, reads, shares and frees the shapes that an index stores.
 */
#include "format/chunk.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/freespace.h"
#include "storage/smgr.h"

#include "format/change.h"
#include "format/page_batch.h"
#include "format/version.h"

/*
 * Returns the buffer of a shape page or a spare page that has room for an item,
 * pinned and locked exclusively.  The caller holds no buffer lock. *extended is
 * set if the page was added to the file and the free space map does not know
 * it.
 *
 * The page that this backend used last is tried first.  The map would hand out
 * a different spare page each time, and leave them all nearly empty.
 */
static Buffer
find_room(RqIndex *index, Size size, bool *extended)
{
	*extended = false;
	if (index->batch != NULL)
		return rq_page_batch_find_room(index, size);

	BlockNumber blkno = RelationGetTargetBlock(index->rel);

	if (blkno == InvalidBlockNumber)
		blkno = GetPageWithFreeSpace(index->rel, size);
	while (blkno != InvalidBlockNumber)
	{
		Size room = 0;

		if (rq_page_exists(index, blkno))
		{
			Buffer buffer =
				rq_page_lock(index, blkno, BUFFER_LOCK_EXCLUSIVE, NULL);

			room = rq_chunk_page_room(BufferGetPage(buffer));
			if (room >= size)
				return buffer;
			UnlockReleaseBuffer(buffer);
		}
		CHECK_FOR_INTERRUPTS();
		blkno = RecordAndGetPageWithFreeSpace(index->rel, blkno, room, size);
	}
	*extended = true;
	return rq_page_extend(index, MAIN_FORKNUM);
}

/* Enters a page's room in the free space map, where searches will find it. */
static void
publish_room(RqIndex *index, BlockNumber blkno, Size room)
{
	RecordPageWithFreeSpace(index->rel, blkno, room);
	FreeSpaceMapVacuumRange(index->rel, blkno, blkno + 1);
}

/*
 * Notes the room that is left on a page, after its buffer is released.  The map
 * may overstate a page's room, until find_room() is disappointed.
 */
static void
note_room(RqIndex *index, BlockNumber blkno, Size room, bool extended)
{
	if (index->batch != NULL)
	{
		rq_page_batch_note_room(index, room);
		return;
	}
	RelationSetTargetBlock(index->rel, blkno);
	if (extended)
		publish_room(index, blkno, room);
}

/* The sink's callback.  It stores "head" and "body" together as one chunk. */
static RqChunkRef
put_chunk(RqChunkSink *sink, const void *head, size_t head_size,
		  const void *body, size_t body_size)
{
	RqChunkWriter *writer = (RqChunkWriter *) sink;
	RqIndex *index = writer->index;
	size_t size = RQ_CHUNK_HEADER_SIZE + head_size + body_size;
	PGAlignedBlock item;
	RqChunkHeader *header = (RqChunkHeader *) item.data;
	RqChunkRole role = !sink->at_root	   ? RQ_LOWER_CHUNK
					   : writer->count > 0 ? RQ_ROOT_CHUNK
										   : RQ_ONLY_CHUNK;
	bool extended;

	/* No VACUUM runs beside a build or its validation, which may have no ID. */
	if (rq_format_shares_shapes(index))
		header->use = rq_chunk_use(role, index->building
											 ? InvalidFullTransactionId
											 : GetTopFullTransactionIdIfAny());
	else
		header->owner = writer->owner;
	Assert(head_size + body_size <= RQ_CHUNK_MAX_SIZE);
	memcpy(item.data + RQ_CHUNK_HEADER_SIZE, head, head_size);
	memcpy(item.data + RQ_CHUNK_HEADER_SIZE + head_size, body, body_size);
	writer->count++;

	Buffer buffer = find_room(index, MAXALIGN(size), &extended);
	RqChange change = rq_change_begin_one(index, buffer);
	Page page = rq_change_page(&change, buffer);
	RqChunkRef ref = rq_chunk_page_add(index, BufferGetBlockNumber(buffer),
									   page, header, size);
	Size room = rq_chunk_page_room(page);

	rq_change_finish(&change);
	UnlockReleaseBuffer(buffer);
	note_room(index, ref.page, room, extended);
	return ref;
}

RqChunkWriter
rq_chunk_writer(RqIndex *index, ItemPointerData owner)
{
	return (RqChunkWriter){{put_chunk}, index, owner};
}

static void
release_chunk(RqChunkSource *source)
{
	RqChunkReader *reader = (RqChunkReader *) source;

	if (BufferIsValid(reader->buffer))
		UnlockReleaseBuffer(reader->buffer);
	reader->buffer = InvalidBuffer;
}

/*
 * The source's callback.  It returns a pointer into a share-locked buffer, or
 * NULL if the chunk is not there.  Either way the reader may keep that buffer,
 * until release_chunk().
 */
static const uint8 *
get_chunk(RqChunkSource *source, RqChunkRef ref, size_t *size)
{
	RqChunkReader *reader = (RqChunkReader *) source;

	if (reader->buffer == InvalidBuffer ||
		BufferGetBlockNumber(reader->buffer) != ref.page)
	{
		release_chunk(source);
		if (!rq_page_exists(reader->index, ref.page))
			return NULL;
		reader->buffer = rq_page_lock(reader->index, ref.page,
									  BUFFER_LOCK_SHARE, reader->strategy);
	}

	const RqChunkHeader *header =
		rq_chunk_page_find(BufferGetPage(reader->buffer), ref, size);

	if (header == NULL ||
		(reader->owner != NULL &&
		 memcmp(&header->owner, reader->owner, sizeof(ItemPointerData)) != 0))
		return NULL;
	*size -= RQ_CHUNK_HEADER_SIZE;
	return (const uint8 *) header + RQ_CHUNK_HEADER_SIZE;
}

RqChunkReader
rq_chunk_reader(RqIndex *index)
{
	return (RqChunkReader){
		{get_chunk, release_chunk}, index, InvalidBuffer, NULL};
}

bool
rq_chunk_finish(const RqChunkReader *reader, RqShape *shape)
{
	rq_shape_close(shape);
	if (shape->status == RQ_SHAPE_DAMAGED)
		rq_corrupt(reader->index, shape->bad_page, "A shape is damaged.");
	return shape->status == RQ_SHAPE_SOUND;
}

void
rq_chunk_list_add(RqChunkList *list, RqChunkRef ref)
{
	if (list->count == list->room)
	{
		list->room = Max(2 * list->room, 16);
		list->refs = rq_realloc(list->refs, list->room * sizeof(RqChunkRef));
	}
	list->refs[list->count++] = ref;
}

static void
add_to_list(void *list, RqChunkRef ref)
{
	rq_chunk_list_add(list, ref);
}

void
rq_chunk_list_shape(RqChunkList *list, RqChunkReader *reader, RqChunkRef root)
{
	RqShape shape;

	if (rq_shape_open(&shape, &reader->source, root))
		rq_shape_visit_chunks(&shape, add_to_list, list);
	(void) rq_chunk_finish(reader, &shape);
}

bool
rq_chunk_share(RqIndex *index, RqChunkRef root)
{
	FullTransactionId xid = GetTopFullTransactionId();
	Buffer buffer = rq_page_lock(index, root.page, BUFFER_LOCK_EXCLUSIVE, NULL);
	size_t size;
	RqChunkHeader *header =
		rq_chunk_page_find(BufferGetPage(buffer), root, &size);

	/* A damaged chunk must not be given a checksum that fits. */
	bool sound =
		header != NULL && header->checksum == rq_chunk_checksum(header, size);

	Assert(rq_format_shares_shapes(index));
	if (sound && rq_chunk_is_older(header, xid))
	{
		RqChange change = rq_change_begin(index);

		header =
			rq_chunk_page_find(rq_change_page(&change, buffer), root, &size);
		header->use = rq_chunk_use(rq_chunk_role(header), xid);
		header->checksum = rq_chunk_checksum(header, size);
		rq_change_finish(&change);
	}
	UnlockReleaseBuffer(buffer);
	return sound;
}

static int
compare_refs(const void *first, const void *second)
{
	const RqChunkRef *a = first;
	const RqChunkRef *b = second;

	CHECK_FOR_INTERRUPTS();
	if (a->page != b->page)
		return a->page < b->page ? -1 : 1;
	if (a->stamp != b->stamp)
		return a->stamp < b->stamp ? -1 : 1;
	return a->item_no - b->item_no;
}

/* An RqChunkIsGarbage for a sorted list. */
static bool
is_listed(void *state, RqChunkRef ref, const RqChunkHeader *header)
{
	const RqChunkList *list = state;

	return bsearch(&ref, list->refs, list->count, sizeof(RqChunkRef),
				   compare_refs) != NULL;
}

int
rq_chunk_list_free(RqIndex *index, RqChunkList *list,
				   BufferAccessStrategy strategy)
{
	int freed = 0;

	if (list->count > 1)
		qsort(list->refs, list->count, sizeof(RqChunkRef), compare_refs);
	for (size_t i = 0; i < list->count; i++)
	{
		BlockNumber blkno = list->refs[i].page;

		if (i > 0 && blkno == list->refs[i - 1].page)
			continue;
		CHECK_FOR_INTERRUPTS();

		Buffer buffer =
			rq_page_lock(index, blkno, BUFFER_LOCK_EXCLUSIVE, strategy);
		Page page = BufferGetPage(buffer);

		if (rq_page_is(page, RQ_PAGE_SHAPE))
		{
			rq_chunk_page_prune(index, buffer, is_listed, list);
			freed += rq_page_is_spare(page);
		}

		Size room = rq_chunk_page_room(page);

		UnlockReleaseBuffer(buffer);
		publish_room(index, blkno, room);
	}
	rq_free(list->refs);
	*list = (RqChunkList){0};
	return freed;
}
