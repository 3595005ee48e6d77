/*
 * write.h
 *	  Encodes blocks, and cuts the encoded tree into chunks.
 *
 * Blocks are written depth first into a buffer.  As soon as a block turns out
 * to be too large for a chunk, its quadrants are moved to chunks of their own
 * and replaced by links.  The memory needed thus depends on the depth of the
 * tree, and not on its size.
 */
#ifndef RQ_SHAPE_WRITE_H
#define RQ_SHAPE_WRITE_H

#include "shape/runs.h"

/*
 * Where chunks go.  "put" stores the head followed by the body as one chunk,
 * and returns its address.  It may lock pages, but leaves none locked.
 */
typedef struct RqChunkSink
{
	RqChunkRef (*put)(struct RqChunkSink *sink, const void *head,
					  size_t head_size, const void *body, size_t body_size);
	bool at_root; /* the chunk being put is the root, and so the last */
} RqChunkSink;

/* The caller sets the first two fields, and zeroes the others. */
typedef struct RqShapeWriter
{
	const RqOutline *outline;
	RqChunkSink *sink;
	uint8_t *bytes;
	size_t size, room;
} RqShapeWriter;

/*
 * Describes a block that was just written: its bytes in the buffer, and whether
 * they include links to other chunks.
 */
typedef struct RqWritten
{
	size_t size;
	bool has_links;
} RqWritten;

/* Writes a leaf, of the kind that rq_leaf_kind() gives it. */
extern RqWritten rq_write_leaf(RqShapeWriter *writer, const RqRunList *list);

/* Starts a SPLIT block.  The caller then writes its four quadrants in order. */
extern void rq_write_split_begin(RqShapeWriter *writer);

/*
 * Finishes a SPLIT block, given what writing each quadrant returned.  It may
 * send some of the quadrants to the sink as chunks.
 */
extern RqWritten rq_write_split_end(RqShapeWriter *writer, RqCell corner,
									int level, RqWritten quadrants[4]);

/*
 * Sends the frame and the root block to the sink, frees the writer's buffer,
 * and returns the address of that chunk.
 */
extern RqChunkRef rq_write_root(RqShapeWriter *writer);

#endif
