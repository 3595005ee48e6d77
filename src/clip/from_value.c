/*
 * from_value.c
 *	  Clips a geometry that has no shape, or whose shape will not do.
 *
 * Its edges are split into blocks as for a shape, but only within the window.
 */
#include "clip/from_value.h"

#include "shape/runs.h"

/* Rounding a block takes time in the square of its edges. */
#define BLOCK_EDGES 48

/* A geometry of no more vertices is not worth simplifying. */
#define FEW_VERTICES 64

/* With so much memory, the splitter need not coarsen its grid. */
#define BYTES_PER_VERTEX 64
#define BYTES_PER_PATH 512

typedef struct ValueEdges
{
	RqEdgeSource source;
	RqSplitter splitter;
	RqRunList root;
} ValueEdges;

/* Rounds the edges of a block, and frees its list. */
static void
round_runs(RqSplitter *splitter, RqCell corner, int level, RqRunList *list,
		   RqRounding *rounding)
{
	RqRunList quadrants[4];

	if (list->edges == 0 || !rq_rounding_begin_block(rounding, corner, level))
		rq_free_runs(splitter, list);
	else if (list->edges > BLOCK_EDGES && level > rounding->pixels.shift &&
			 rq_split_runs(splitter, corner, level, list, quadrants))
		for (int q = 0; q < 4; q++)
			round_runs(splitter, rq_grid_quadrant(corner, level, q), level - 1,
					   &quadrants[q], rounding);
	else
	{
		for (size_t i = 0; i < list->count; i++)
			rq_rounding_add(rounding,
							splitter->outline.vertices + list->runs[i].first,
							list->runs[i].edges);
		rq_free_runs(splitter, list);
		rq_rounding_end_block(rounding);
		if (rq_rounding_is_full(rounding))
			rq_rounding_compact(rounding);
	}
}

/* This may be called again, so it splits a copy of the root's list. */
static bool
round_value(RqEdgeSource *source, RqRounding *rounding)
{
	ValueEdges *self = (ValueEdges *) source;
	RqRunList list = self->root;
	size_t size = list.count * sizeof(RqRun);

	list.runs = memcpy(rq_alloc(size), list.runs, size);
	round_runs(&self->splitter, (RqCell){0, 0}, source->frame->level, &list,
			   rounding);
	return true;
}

static bool
locate_in_value(RqEdgeSource *source, RqCell corner, bool *inside)
{
	const ValueEdges *self = (ValueEdges *) source;

	*inside = false;
	for (size_t i = 0; i < self->root.count; i++)
	{
		rq_poll();
		*inside ^= rq_clip_crosses_odd(
			self->splitter.outline.vertices + self->root.runs[i].first,
			self->root.runs[i].edges, (RqCell){-1, corner.y}, corner);
	}
	return true;
}

RqClipStatus
rq_clip_paths(const RqClip *clip, const RqGeometry *geometry)
{
	ValueEdges edges = {.source = {&edges.splitter.outline.frame, round_value,
								   locate_in_value}};

	if (!rq_splitter_begin(&edges.splitter, geometry, RQ_GRID_BITS,
						   (size_t) geometry->vertices * BYTES_PER_VERTEX +
							   (size_t) geometry->paths * BYTES_PER_PATH,
						   &edges.root))
		return RQ_CLIP_INCOMPLETE;

	RqClipStatus status = rq_clip_edges(clip, &edges.source);

	rq_free_runs(&edges.splitter, &edges.root);
	rq_splitter_end(&edges.splitter);
	return status;
}

/* Like rq_clip_paths(), but it does no rounding that is not needed. */
static RqClipStatus
clip_uniform(const RqClip *clip, const RqGeometry *geometry)
{
	if (!rq_rect_meets(&clip->window, &geometry->extent))
		return RQ_CLIPPED;
	if (!geometry->well_formed ||
		!rq_rect_covers(&clip->window, &geometry->extent) ||
		(clip->tolerance > 0 && geometry->vertices > FEW_VERTICES))
		return rq_clip_paths(clip, geometry);
	rq_writer_copy(clip->writer, geometry, geometry->dimension, &RQ_UNSCALED);
	return RQ_CLIPPED;
}

/* The members of a collection may overlap, so each is clipped by itself. */
static RqClipStatus
clip_members(const RqClip *clip, const RqGeometry *geometry)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqClipStatus status = RQ_CLIPPED;
	RqWriter copy = {0};
	int polygons = 0;

	for (;
		 status == RQ_CLIPPED &&
		 rq_writer_copy_member(&copy, &cursor, RQ_ANY_DIMENSION, &RQ_UNSCALED);
		 copy.parts = copy.dimensions = 0)
	{
		uint32_t parts = clip->writer->parts;
		RqGeometry member;

		rq_writer_read(&copy, &member);
		status = clip_uniform(clip, &member);
		polygons += member.dimension == 2 && clip->writer->parts > parts;
	}
	clip->writer->may_overlap = polygons > 1;
	rq_free(copy.bytes);
	return status;
}

RqClipStatus
rq_clip_value(const RqClip *clip, const RqGeometry *geometry)
{
	return geometry->well_formed && geometry->dimension > 0
			   ? clip_uniform(clip, geometry)
			   : clip_members(clip, geometry);
}

double
rq_clip_value_unit(const RqBox *box)
{
	RqRect rect = rq_box_rect(box);

	return rq_power_of_two(rq_least_exponent(&rect));
}
