/*
 * block_store.h
 *	  Indexes that store quadtrees, opened for window block retrieval.
 */
#ifndef RQ_API_BLOCKS_BLOCK_STORE_H
#define RQ_API_BLOCKS_BLOCK_STORE_H

#include "api/common/access.h"

#include "utils/snapshot.h"

#include "api/common/frame.h"
#include "region/border.h"

/*
 * A block store presents an index as a series of quadtrees, each with a source
 * of blocks for the active border.  An rqtree index has a quadtree for each row
 * (shape_store.c).  A B-tree on a table of blocks is a single quadtree
 * (table_store.c).
 *
 * The callbacks of a store and of its source lock pages while they run.  They
 * must be called with no buffer locked, and leave none locked.
 */
typedef struct RqBlockStore
{
	RqOpened opened;
	Snapshot snapshot;

	/* Moves to the next quadtree that the window meets, or returns false. */
	bool (*next_tree)(struct RqBlockStore *store);

	/*
	 * Releases what the store holds, other than "opened" and "snapshot", which
	 * the caller releases.  May be NULL.
	 */
	void (*close)(struct RqBlockStore *store);

	/* The current quadtree. */
	RqBlockSource *source;
	RqEnvelope frame;
	RqWindow window;

	/* These describe the block that the source retrieved last. */
	ItemPointerData row; /* the table row that it belongs to */
	const char *kind;	 /* NULL if the store has no kinds or margins */
	double margin;		 /* how far snapping may have moved an edge */
} RqBlockStore;

#endif
