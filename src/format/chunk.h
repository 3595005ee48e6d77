/*
 * chunk.h
 *	  Writes, reads, shares and frees the shapes that an index stores.
 *
 * docs/design/locking.md explains under "Shapes that rows share" how long one
 * lives.
 */
#ifndef RQ_FORMAT_CHUNK_H
#define RQ_FORMAT_CHUNK_H

#include "format/chunk_page.h"

#include "shape/shape.h"
#include "shape/write.h"

/*
 * Stores the chunks of one row's shape.  The caller holds no buffer lock while
 * it uses the sink, and no pin or lock is left after each chunk.
 */
typedef struct RqChunkWriter
{
	RqChunkSink sink;
	RqIndex *index;
	ItemPointerData owner;
	int count; /* of chunks so far */
} RqChunkWriter;

/*
 * Returns pointers to chunks in their shared buffers.  The page of the last
 * chunk stays pinned and share-locked until the source is asked for a chunk on
 * another page or is released, which rq_shape_close() does.  The caller holds
 * no other buffer lock meanwhile.
 */
typedef struct RqChunkReader
{
	RqChunkSource source;
	RqIndex *index;
	Buffer buffer;

	/*
	 * This may be set if the index shares no shapes.  A chunk of any other row
	 * is then treated as missing.
	 */
	const ItemPointerData *owner;
	BufferAccessStrategy strategy;
} RqChunkReader;

extern RqChunkWriter rq_chunk_writer(RqIndex *index, ItemPointerData owner);
extern RqChunkReader rq_chunk_reader(RqIndex *index);

/*
 * Closes a shape that was read through the reader, which releases its buffer.
 * Returns false if VACUUM has removed the shape.  Damage raises an error.
 */
extern bool rq_chunk_finish(const RqChunkReader *reader, RqShape *shape);

/*
 * The caller of the remaining functions holds no buffer lock, and no pin or
 * lock is left.
 *
 * This one announces that the current transaction is about to give a shape to
 * another entry.  It returns false if the shape is gone or damaged.
 */
extern bool rq_chunk_share(RqIndex *index, RqChunkRef root);

/* A list of chunks.  Start from zero. */
typedef struct RqChunkList
{
	RqChunkRef *refs;
	size_t count, room;
} RqChunkList;

extern void rq_chunk_list_add(RqChunkList *list, RqChunkRef ref);

/* Adds those chunks of a shape that can still be reached from its root. */
extern void rq_chunk_list_shape(RqChunkList *list, RqChunkReader *reader,
								RqChunkRef root);

/*
 * Removes the listed chunks from the index, unless they are gone already, and
 * empties the list.  Returns the number of pages that it has freed.
 */
extern int rq_chunk_list_free(RqIndex *index, RqChunkList *list,
							  BufferAccessStrategy strategy);

#endif
