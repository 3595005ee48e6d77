/*
 * copy.h
 *	  Copies a stored shape to memory, by degrees.
 */
#ifndef RQ_SHAPE_COPY_H
#define RQ_SHAPE_COPY_H

#include "shape/memory.h"

/*
 * Starts a copy of an open stored shape.  It grows while its "room", which its
 * owner sets, is positive.  Blocks that it lacks are read from their chunks.
 */
extern RqMemoryShape *rq_memory_shape_copy(const RqShape *stored);

#endif
