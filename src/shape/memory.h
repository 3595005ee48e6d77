/*
 * memory.h
 *	  Shapes in memory, which grow only where they are read.
 *
 * Such a shape starts as one block.  It is made either from a geometry, and
 * then splits its blocks as searches come to them, or from a stored shape, and
 * then copies them (see copy.h).  So an operand that is probed in a few places
 * is prepared in those places alone.  All of it goes to the arena that was
 * current when it was made, and is freed with that.
 */
#ifndef RQ_SHAPE_MEMORY_H
#define RQ_SHAPE_MEMORY_H

#include "shape/build.h"
#include "shape/shape.h"

/*
 * Starts the shape of a geometry of sound parts, whose bytes it does not need
 * afterwards.  It will keep within options->memory, with a coarser grid if need
 * be.  Returns NULL if it cannot.  No block of options->block_edges edges or
 * fewer is ever split.
 */
extern RqMemoryShape *rq_memory_shape_make(const RqGeometry *geometry,
										   const RqShapeOptions *options);

/*
 * Opens a shape in memory.  A copy needs the source of its chunks, and must be
 * closed as a stored shape is.  Any other takes NULL, and splits at once each
 * block of more than "leaf_edges" edges that the reader comes to.  It splits a
 * smaller one when searching that has cost as much.  The budget may be NULL.
 */
static inline void
rq_memory_shape_open(RqShape *shape, RqMemoryShape *memory,
					 RqChunkSource *source, size_t leaf_edges, RqBudget *budget)
{
	rq_shape_begin(shape, source, memory);
	memcpy(&shape->frame, &memory->frame, RQ_FRAME_SIZE(0));
	if (memory->frame.nstrips > 0)
		shape->frame = memory->frame;
	shape->unit = memory->unit;
	shape->extent = memory->extent;
	shape->leaf_edges = leaf_edges;
	shape->budget = budget;
	shape->root.corner = (RqCell){0, 0};
	shape->root.level = memory->frame.level;
	rq_shape_reach(shape, &memory->root, &shape->root);
}

/* Allocates a part of a shape in memory, and counts it against the room. */
extern void *rq_memory_shape_alloc(RqMemoryShape *memory, size_t size);

/*
 * Opens a shape for a single point that lies somewhere in "rect".  Its vertex
 * is the rectangle's centre and its unit exceeds the rectangle's sides, so the
 * uncertainty is no greater than that of snapping.  It allocates nothing.
 */
extern void rq_point_shape(RqShape *shape, const RqRect *rect);

#endif
