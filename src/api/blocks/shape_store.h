/*
 * shape_store.h
 *	  The quadtrees of the rows of an rqtree index, as a store of blocks.
 */
#ifndef RQ_API_BLOCKS_SHAPE_STORE_H
#define RQ_API_BLOCKS_SHAPE_STORE_H

#include "api/blocks/block_store.h"

/*
 * Opens an rqtree index as a block store.  It has one quadtree for each row
 * that the snapshot sees and whose box overlaps the geometry "window".  A row
 * without a shape appears as a single boundary block, which is its box.
 *
 * Raises an error if the index's method stores no shapes, or if the column
 * declares an SRID other than the window's.  No buffer is locked on return.
 */
extern RqBlockStore *rq_shape_store_open(RqOpened opened, Snapshot snapshot,
										 Datum window);

#endif
