/*
 * shape_pages.h
 *	  VACUUM's pass over the pages that are not nodes.
 *
 * docs/design/locking.md explains under "Shapes that rows share" why it removes
 * only garbage, and all of it.
 */
#ifndef RQ_AM_VACUUM_SHAPE_PAGES_H
#define RQ_AM_VACUUM_SHAPE_PAGES_H

#include "format/chunk.h"

#include "access/genam.h"

#include "format/chunk_set.h"

typedef struct RqShapePass
{
	RqIndex *index;
	BufferAccessStrategy strategy;
	IndexBulkDeleteResult *stats;
	IndexBulkDeleteCallback is_dead; /* NULL if no row is dead */
	void *state;

	/*
	 * The index had "npages" pages when VACUUM began.  The map has a bit for
	 * each, which is set if the page is known to be a node.
	 */
	BlockNumber npages;
	uint8 *node_map;

	/* The rest serve an index whose shapes can be shared. */
	FullTransactionId horizon; /* earlier transactions had ended by then */
	RqChunkSet used;		   /* chunks that an entry leads to */
	RqChunkList roots;		   /* of shapes of several chunks, that stay */
	RqChunkList lower;		   /* chunks that go unless such a root has them */
} RqShapePass;

/* The caller has set the first five fields.  Call it before a leaf is read. */
extern void rq_shape_pass_begin(RqShapePass *sweep, Relation heap);

/* Notes that a page is a node, or has ceased to be one. */
extern void rq_shape_pass_note_page(RqShapePass *sweep, BlockNumber blkno,
									bool is_node);

/* The callback asserts that a TID is valid, so a damaged one is not dead. */
static inline bool
rq_shape_pass_is_dead(const RqShapePass *sweep, ItemPointerData tid)
{
	return sweep->is_dead != NULL && ItemPointerIsValid(&tid) &&
		   sweep->is_dead(&tid, sweep->state);
}

/* Notes the shape of an entry that stays. */
static inline void
rq_shape_pass_keep(RqShapePass *sweep, RqChunkRef shape)
{
	rq_chunk_set_add(&sweep->used, shape);
}

/*
 * Removes the garbage from the shape pages, and enters all pages but the nodes
 * in the free space map.  The caller holds no lock, and none is left.
 */
extern void rq_shape_pass_finish(RqShapePass *sweep);

#endif
