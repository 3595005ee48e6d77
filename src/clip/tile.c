/*
 * tile.c
 *	  Rounds a clipped geometry to the whole coordinates of a vector tile.
 *
 * A tile's pixels are not aligned with a shape's blocks, so this is a second
 * snap rounding, of a result that is already small.
 */
#include "clip/tile.h"

#include "clip/from_value.h"
#include "clip/small.h"

/* The first rounding may move a point by this part of a tile's pixel. */
#define FIRST_ERROR 0.25

/* Coordinates must resolve a pixel well: this leaves it 2^7 ulps. */
#define LEAST_PIXEL 0x1p-45

static RqPoint
pixel_size(const RqTile *tile)
{
	return (RqPoint){(tile->bounds.xmax - tile->bounds.xmin) / tile->extent,
					 (tile->bounds.ymax - tile->bounds.ymin) / tile->extent};
}

bool
rq_tile_clip(const RqTile *tile, RqClip *clip)
{
	const RqRect *bounds = &tile->bounds;
	RqPoint pixel = pixel_size(tile);
	double least = RQ_MIN(pixel.x, pixel.y);

	clip->window = (RqRect){bounds->xmin - tile->buffer * pixel.x,
							bounds->xmax + tile->buffer * pixel.x,
							bounds->ymin - tile->buffer * pixel.y,
							bounds->ymax + tile->buffer * pixel.y};
	clip->tolerance = FIRST_ERROR * least;
	clip->may_vanish = true;
	return least >= FLT_MIN &&
		   least >= LEAST_PIXEL * rq_rect_magnitude(&clip->window);
}

/* Replaces a writer's parts by scaled copies of those of the highest dimension.
 */
static void
rescale(RqWriter *writer, const RqScaling *scaling)
{
	RqWriter copy = {0};
	RqGeometry geometry;

	rq_writer_read(writer, &geometry);
	rq_writer_copy(&copy, &geometry, geometry.dimension, scaling);
	rq_free(writer->bytes);
	*writer = copy;
}

/* Snap-rounds what the clip's writer holds, which is already in pixels. */
static RqClipStatus
snap_round(const RqTile *tile, const RqClip *clip)
{
	RqWriter rounded = {0};
	RqGeometry geometry;

	rq_writer_read(clip->writer, &geometry);

	/*
	 * A tolerance of 1 gives pixels of side 1.  Their grid starts halfway
	 * between two whole numbers, so their centres are whole.
	 */
	geometry.extent = rq_rect_grow((RqRect){0, tile->extent, 0, tile->extent},
								   tile->buffer + 1.5);

	RqClip second = {geometry.extent, 1, clip->limits, &rounded, true};
	RqClipStatus status = rq_clip_paths(&second, &geometry);

	rq_free(clip->writer->bytes);
	*clip->writer = rounded;
	return status;
}

RqClipStatus
rq_tile_round(const RqTile *tile, const RqClip *clip)
{
	RqPoint pixel = pixel_size(tile);
	RqScaling to_pixels = {{tile->bounds.xmin, tile->bounds.ymin},
						   {1 / pixel.x, 1 / pixel.y}};
	RqClipStatus status = RQ_CLIPPED;

	if (clip->writer->parts > 0 && !rq_round_small(clip->writer, &to_pixels))
	{
		rescale(clip->writer, &to_pixels);
		status = snap_round(tile, clip);
	}

	/* The format's y runs downward, which also turns the rings around. */
	if (clip->writer->parts > 0)
		rescale(clip->writer, &(RqScaling){{0, tile->extent}, {1, -1}});
	return status;
}
