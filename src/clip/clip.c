/*
 * clip.c
 *	  Clips snapped edges to a window, wherever they are read from.
 */
#include "clip/clip.h"

#include "clip/lines.h"
#include "clip/polygons.h"
#include "clip/rough.h"

/* Each further attempt has pixels of a side that is 2^3 times smaller. */
#define REFINEMENT 3

static void
write_points(RqWriter *writer, const RqPixels *pixels, RqArray *points)
{
	for (size_t i = 0; i < points->count; i++)
	{
		rq_poll();
		rq_writer_part(writer, 0, 1);
		rq_writer_path(writer, 1);
		rq_writer_vertex(
			writer, rq_pixels_point(pixels, rq_fragment_get(points, i).from));
	}
}

static RqClipStatus
write_areas(const RqClip *clip, RqEdgeSource *source, RqRounding *rounding)
{
	const RqPixels *pixels = &rounding->pixels;
	RqArray *fragments = &rounding->fragments;
	RqCell corner = {pixels->inner.xmin << pixels->shift,
					 pixels->inner.ymin << pixels->shift};
	bool inside = false;

	if (corner.x > 0 && corner.y > 0 &&
		!source->locate(source, corner, &inside))
		return RQ_CLIP_INCOMPLETE;
	if (clip->style == RQ_ROUGH)
	{
		rq_close_along_border(fragments, &pixels->border, inside);
		return rq_write_rough_rings(clip->writer, pixels, fragments)
				   ? RQ_CLIPPED
				   : RQ_CLIP_DAMAGED;
	}
	rq_rounding_compact(rounding);

	size_t count = fragments->count;

	rq_close_along_border(fragments, &pixels->border, inside);
	if (fragments->count > count)
		rq_fragments_sort(fragments, RQ_REPEATS_CANCEL);
	return rq_write_polygons(clip->writer, pixels, fragments,
							 clip->style == RQ_ANTICLOCKWISE)
			   ? RQ_CLIPPED
			   : RQ_CLIP_DAMAGED;
}

static RqClipStatus
write_rounded(const RqClip *clip, RqEdgeSource *source, RqRounding *rounding)
{
	if (rounding->too_large)
		return RQ_CLIP_TOO_LARGE;
	if (rounding->dimension == 2)
		return write_areas(clip, source, rounding);
	rq_rounding_compact(rounding);
	(rounding->dimension == 0 ? write_points : rq_write_lines)(
		clip->writer, &rounding->pixels, &rounding->fragments);
	return RQ_CLIPPED;
}

/*
 * What is thinner than a pixel vanishes.  But a row that meets the window
 * should be in the result, so if nothing at all is left, the pixels are made
 * smaller.  If no edge was even seen, any that there are lie along the window's
 * sides, and it is cheap to go to the smallest pixels at once.
 */
RqClipStatus
rq_clip_edges(const RqClip *clip, RqEdgeSource *source)
{
	int shift = rq_pixels_shift(source->frame, &clip->window, clip->tolerance);
	uint32_t parts = clip->writer->parts;

	for (;;)
	{
		RqClipStatus status = RQ_CLIPPED;
		RqRounding rounding = {0};
		RqPixels pixels;

		if (rq_pixels_init(&pixels, source->frame, &clip->window, shift))
		{
			rq_rounding_begin(&rounding, &pixels, source->frame->dimension,
							  clip->limits);
			rounding.is_rough = clip->style == RQ_ROUGH;

			bool complete = source->round(source, &rounding);

			rq_rounding_end(&rounding);
			status = complete ? write_rounded(clip, source, &rounding)
							  : RQ_CLIP_INCOMPLETE;
			rq_array_end(&rounding.fragments);
		}
		if (status != RQ_CLIPPED || clip->writer->parts > parts || shift == 0 ||
			clip->may_vanish)
			return status;
		shift = rounding.saw_edges ? RQ_MAX(shift - REFINEMENT, 0) : 0;
	}
}

/* Is v in the half-plane that a turn from east to west about p sweeps over? */
static inline bool
is_over(RqCell v, RqCell p)
{
	return v.y > p.y || (v.y == p.y && v.x < p.x);
}

/*
 * The walk of winding.h ends a little to the right of the corner.  From there
 * we go over the corner to its left, and so cross the edges that lead upward
 * from it.
 */
bool
rq_clip_crosses_odd(const RqCell *vertices, size_t edges, RqCell from,
					RqCell corner)
{
	RqSpan spot = rq_span_between(corner, corner);
	int crossings = 0;

	for (size_t i = 0; i < edges; i++)
	{
		RqCell a = vertices[i];
		RqCell b = vertices[i + 1];

		rq_poll_at(i);
		crossings ^=
			rq_grid_walk_up(a, b, from, corner.y) ^
			rq_grid_walk_right(a, b, (RqCell){from.x, corner.y}, corner.x);
		if (rq_grid_touches(a, b, &spot))
			crossings ^= is_over(a, corner) ^ is_over(b, corner);
	}
	return crossings & 1;
}
