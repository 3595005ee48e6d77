/*
 * build.h
 *	  Builds a geometry's shape: a bucket PMR quadtree of its edges.
 */
#ifndef RQ_SHAPE_BUILD_H
#define RQ_SHAPE_BUILD_H

#include "shape/write.h"

/*
 * The grid of a stored shape has 2^14 units to a mean edge.  Deltas then take
 * about 15 bits, and the band of undecided points along the boundary is a few
 * 2^-13 of an edge wide.
 */
#define RQ_SHAPE_PRECISION 14

typedef struct RqShapeOptions
{
	int block_edges; /* a block with more edges is split */
	int precision;	 /* a mean edge is about 2^precision units long */
	size_t memory;	 /* bytes to work in */
} RqShapeOptions;

/*
 * Builds the shape of a geometry of sound parts, and sends its chunks to the
 * sink.  Returns a reference to the root chunk, which is sent last.  If the
 * geometry cannot be made to fit the memory, as when it has too many paths, it
 * sends nothing and returns a reference whose item_no is 0.
 *
 * A sink that stores chunks in the index locks pages, so the caller must then
 * hold no buffer lock.
 */
extern RqChunkRef rq_shape_build(const RqGeometry *geometry,
								 const RqShapeOptions *options,
								 RqChunkSink *sink);

#endif
