/*
 * build.c
 *	  Builds a geometry's shape by splitting blocks from the top down.
 */
#include "shape/build.h"

typedef struct Builder
{
	RqSplitter splitter;
	RqShapeWriter writer;
	size_t block_edges;
} Builder;

/* Writes a block and its subtree, and frees its list. */
static RqWritten
build_block(Builder *builder, RqCell corner, int level, RqRunList *list)
{
	RqRunList lists[4];
	RqWritten written[4];

	if (list->edges <= builder->block_edges ||
		!rq_split_runs(&builder->splitter, corner, level, list, lists))
	{
		written[0] = rq_write_leaf(&builder->writer, list);
		rq_free_runs(&builder->splitter, list);
		return written[0];
	}
	rq_write_split_begin(&builder->writer);
	for (int q = 0; q < 4; q++)
		written[q] = build_block(builder, rq_grid_quadrant(corner, level, q),
								 level - 1, &lists[q]);
	return rq_write_split_end(&builder->writer, corner, level, written);
}

RqChunkRef
rq_shape_build(const RqGeometry *geometry, const RqShapeOptions *options,
			   RqChunkSink *sink)
{
	Builder builder = {.block_edges = (size_t) options->block_edges};
	const RqOutline *outline = &builder.splitter.outline;
	RqRunList list;

	if (!rq_splitter_begin(&builder.splitter, geometry, options->precision,
						   options->memory, &list))
		return (RqChunkRef){0};
	builder.writer = (RqShapeWriter){.outline = outline, .sink = sink};
	build_block(&builder, (RqCell){0, 0}, outline->frame.level, &list);

	RqChunkRef root = rq_write_root(&builder.writer);

	rq_splitter_end(&builder.splitter);
	return root;
}
