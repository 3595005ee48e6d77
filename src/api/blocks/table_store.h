/*
 * table_store.h
 *	  A table of blocks under a B-tree, as a store of blocks.
 */
#ifndef RQ_API_BLOCKS_TABLE_STORE_H
#define RQ_API_BLOCKS_TABLE_STORE_H

#include "api/blocks/block_store.h"

/* A B-tree on a table whose rows are the blocks of one quadtree. */
extern RqBlockStore *rq_table_store_open(RqOpened opened, Snapshot snapshot,
										 const RqEnvelope *frame,
										 const RqWindow *window);

#endif
