/*
 * key.c
 *	  What all key types share.
 */
#include "key/key.h"

#include "format/chunk.h"
#include "format/version.h"
#include "call/datum.h"

/*
 * This is enough to build the shape of 16 million vertices or 2 million paths.
 * It is not a setting, because the quality of a shape should not depend on the
 * session that wrote it.
 */
#define SHAPE_MEMORY ((size_t) 256 * 1024 * 1024)

RqShapeOptions
rq_key_shape_options(const RqIndex *index)
{
	return (RqShapeOptions){index->meta.block_edges, RQ_SHAPE_PRECISION,
							SHAPE_MEMORY};
}

bool
rq_key_is_small(const RqIndex *index, Datum value)
{
	return !rq_datum_is_toasted(value) &&
		   (index->meta.block_edges == 0 ||
			VARSIZE_ANY(DatumGetPointer(value)) <
				rq_format_shape_vertices(index) * sizeof(RqPoint));
}

RqEntry
rq_key_make_entry(RqIndex *index, ItemPointer tid, Datum value, bool isnull,
				  bool with_shape)
{
	RqEntry entry = {.box = RQ_VOID_BOX,
					 .blkno = ItemPointerGetBlockNumber(tid),
					 .offset = ItemPointerGetOffsetNumber(tid),
					 .classes = RQ_NULL};

	if (isnull)
		return entry;
	if (!with_shape || index->meta.block_edges == 0)
	{
		index->key_type->make_entry(index, value, NULL, &entry);
		return entry;
	}

	RqChunkWriter writer = rq_chunk_writer(index, *tid);

	index->key_type->make_entry(index, value, &writer.sink, &entry);
	index->wrote_large_shape = writer.count > 1;
	return entry;
}
