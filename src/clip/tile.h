/*
 * tile.h
 *	  Makes a geometry into a feature of a vector tile.
 *
 * A feature has the geometry's parts of the highest dimension, in whole pixels
 * from the tile's upper left corner.  Polygons are read by the even-odd rule.
 * They come out valid, and wound as the Mapbox Vector Tile format demands.
 */
#ifndef RQ_CLIP_TILE_H
#define RQ_CLIP_TILE_H

#include "clip/clip.h"
#include "shape/shape.h"

/*
 * A tile and its buffers may be at most this many of its pixels wide.  The grid
 * of grid.h then has several units to a pixel.
 */
#define RQ_TILE_MAX_SIDE (1 << 27)

typedef struct RqTile
{
	RqScaling scaling; /* from the map to pixels */
	RqPoint pixel;	   /* its width and height on the map */
	RqRect box;		   /* the pixels that are kept */
	RqRect window;	   /* the same on the map */
	RqClipLimits limits;
} RqTile;

/*
 * Sets up a tile that has "extent" pixels along each side, and keeps "buffer"
 * more beyond each.  Returns false if its pixels are too small for coordinates
 * of that size.
 */
extern bool rq_tile_init(RqTile *tile, const RqRect *bounds, int extent,
						 int buffer, RqClipLimits limits);

/*
 * ST_AsMVTGeom drops lines and polygons whose box is under half a pixel each
 * way, unless they are a GEOMETRYCOLLECTION, and so do we.  This says whether a
 * geometry is such a speck.  Its header is enough.
 */
extern bool rq_tile_drops(const RqTile *tile, const RqGeometry *geometry);

/*
 * Gives an empty writer the feature of a geometry that has a box and no curves.
 * Nothing may be left of it.
 */
extern RqClipStatus rq_tile_value(const RqTile *tile,
								  const RqGeometry *geometry, RqWriter *writer);

/* These are the nanoseconds that it takes to get a vertex of a value. */
typedef enum RqReadingTime
{
	RQ_PLAIN_READING = 15,
	RQ_COMPRESSED_READING = 40,
	RQ_COMPUTED_READING = 200 /* as by ST_Transform */
} RqReadingTime;

/*
 * The same for an open shape and its row's box, on the terms of from_shape.h.
 * The result is also incomplete if the shape has edges in the tile, and is
 * either too coarse for its pixels or slower than the value.
 */
extern RqClipStatus rq_tile_shape(const RqTile *tile, RqShape *shape,
								  const RqBox *box, RqReadingTime reading,
								  RqWriter *writer);

#endif
