/*
 * tile.c
 *	  Makes a geometry into a feature of a vector tile.
 *
 * Points, lines and rings are rounded and then cut, as by ST_AsMVTGeom.  Unless
 * that leaves one simple ring, a feature's rings are then snap-rounded
 * together.  A ring of many edges side by side is not rounded before that,
 * since they would come to cross in the square of their number.
 *
 * A tile's pixels are not aligned with a shape's blocks.  So a shape is first
 * clipped on its own grid, and what is left is treated as a value.
 */
#include "clip/tile.h"

#include <stdlib.h>

#include "clip/from_shape.h"
#include "clip/from_value.h"
#include "clip/ring.h"
#include "shape/build.h"
#include "shape/locate.h"

/* Clipping a shape may move a point by this part of a tile's pixel. */
#define FIRST_ERROR 0.25

/* A shape's vertices are out by half its unit, which is then no more. */
#define COARSEST_UNIT (2 * FIRST_ERROR)

/* Coordinates must resolve a pixel well: this leaves it 2^7 ulps. */
#define LEAST_PIXEL 0x1p-45

/* All that is no further than this beyond the box is rounded into it. */
#define RIM 0.499

/*
 * Before snap rounding, rings are cut so many pixels beyond the box.  The edges
 * that this makes are then of no account.
 */
#define GUARD 2

/*
 * These are nanoseconds to decode an edge of a shape, and to make it part of a
 * rough ring if it is longer than a pixel of the shape's own.
 */
#define DECODING_TIME 25
#define JOINING_TIME 130

/* A leaf of a shape has up to so many edges by default, and is read whole. */
#define LEAF_EDGES 64

static RqRect
grown_by_pixels(const RqRect *rect, RqPoint pixel, double count)
{
	return (RqRect){rect->xmin - count * pixel.x, rect->xmax + count * pixel.x,
					rect->ymin - count * pixel.y, rect->ymax + count * pixel.y};
}

bool
rq_tile_init(RqTile *tile, const RqRect *bounds, int extent, int buffer,
			 RqClipLimits limits)
{
	RqPoint size = {bounds->xmax - bounds->xmin, bounds->ymax - bounds->ymin};
	RqPoint pixel = {size.x / extent, size.y / extent};

	*tile = (RqTile){
		{{bounds->xmin, bounds->ymax}, {extent / size.x, -extent / size.y}},
		pixel,
		rq_rect_grow((RqRect){0, extent, 0, extent}, buffer),
		grown_by_pixels(bounds, pixel, buffer),
		limits};

	double least =
		RQ_MAX(FLT_MIN, LEAST_PIXEL * rq_rect_magnitude(&tile->window));

	return pixel.x >= least && pixel.y >= least;
}

static inline bool
is_speck(const RqTile *tile, const RqBox *box)
{
	return (double) box->xmax - box->xmin < tile->pixel.x / 2 &&
		   (double) box->ymax - box->ymin < tile->pixel.y / 2;
}

bool
rq_tile_drops(const RqTile *tile, const RqGeometry *geometry)
{
	return is_speck(tile, &geometry->box) &&
		   rq_geometry_is_lines_or_polygons(geometry);
}

static inline void
write_point(RqWriter *writer, RqCell node)
{
	rq_writer_part(writer, 0, 1);
	rq_writer_path(writer, 1);
	rq_writer_vertex(writer, (RqPoint){node.x, node.y});
}

/* Finds a point's pixel, and returns whether the tile has that. */
static inline bool
place_point(const RqTile *tile, RqPoint point, RqCell *node)
{
	RqRect box = rq_rect_grow(tile->box, RIM);
	RqRect spot = rq_point_rect(point = rq_scaled(point, &tile->scaling));

	if (!rq_rect_covers(&box, &spot))
		return false;
	*node = rq_node_of(point);
	return true;
}

/* Points in one pixel become one. */
static void
write_points(const RqTile *tile, const RqGeometry *geometry, RqWriter *writer)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPool pool = rq_pool(tile->limits.memory);
	RqArray nodes;
	RqPath path;
	RqCell node;

	rq_array_begin(&nodes, &pool);
	while (rq_path_next_filled(&cursor, &path))
		if (place_point(tile, rq_path_vertex(&path, 0), &node))
			rq_fragment_add(&nodes, (RqFragment){node, node});
	rq_fragments_sort(&nodes, RQ_REPEATS_MERGE);
	for (size_t i = 0; i < nodes.count; i++)
	{
		rq_poll_at(i);
		write_point(writer, rq_fragment_get(&nodes, i).from);
	}
	rq_array_end(&nodes);
}

/* A rounded line that is being made. */
typedef struct Line
{
	RqNodes nodes;
	bool has_turned_back; /* a spike has gone since the last node came */
} Line;

/*
 * A node at which the line goes straight on is left out.  So is a spike of one
 * pixel, which a line makes whenever it wavers about the side of a pixel, and a
 * third pass over one edge.
 */
static inline void
extend_line(Line *line, RqCell node)
{
	size_t count = line->nodes.count;

	if (count >= 1 && rq_cell_same(line->nodes.items[count - 1], node))
		return;
	line->has_turned_back = !line->has_turned_back && count >= 2 &&
							rq_cell_same(line->nodes.items[count - 2], node) &&
							abs(line->nodes.items[count - 1].x - node.x) <= 1 &&
							abs(line->nodes.items[count - 1].y - node.y) <= 1;
	if (line->has_turned_back)
	{
		line->nodes.count--;
		return;
	}
	if (count >= 3 && rq_cell_same(line->nodes.items[count - 2], node) &&
		rq_cell_same(line->nodes.items[count - 3],
					 line->nodes.items[count - 1]))
	{
		line->nodes.count--;
		return;
	}
	if (count >= 2 && rq_grid_orient(line->nodes.items[count - 2],
									 line->nodes.items[count - 1], node) == 0)
	{
		RqSpan between = rq_span_between(line->nodes.items[count - 2], node);

		line->nodes.count -=
			rq_span_holds(&between, line->nodes.items[count - 1]);
	}
	rq_nodes_add(&line->nodes, node);
}

static void
end_line(Line *line, RqWriter *writer)
{
	if (line->nodes.count >= 2)
	{
		rq_writer_part(writer, 1, 1);
		rq_writer_path(writer, (uint32_t) line->nodes.count);
		for (size_t i = 0; i < line->nodes.count; i++)
		{
			rq_poll_at(i);
			rq_writer_vertex(writer, (RqPoint){line->nodes.items[i].x,
											   line->nodes.items[i].y});
		}
	}
	line->nodes.count = 0;
}

static void
write_lines(const RqTile *tile, const RqGeometry *geometry, RqWriter *writer)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqRect rim = rq_rect_grow(tile->box, RIM);
	RqCutPath cut = {0};
	Line line = {0};
	RqPath path;

	while (rq_path_next(&cursor, &path))
	{
		if (path.dimension != 1)
			continue;
		rq_cut_take(&cut, &path, &tile->scaling, &rim);
		rq_cut_round(&cut);
		for (size_t i = 1; i < cut.count; i++)
		{
			RqPoint from = cut.vertices[i - 1], to = cut.vertices[i];
			RqRect spot = rq_point_rect(to);
			bool stays = rq_rect_covers(&tile->box, &spot);
			bool goes_on = line.nodes.count > 0;

			rq_poll_at(i);
			if (!(goes_on && stays) && !rq_cut_edge(&from, &to, &tile->box))
				continue;
			if (!goes_on)
				extend_line(&line, rq_node_of(from));
			extend_line(&line, rq_node_of(to));
			if (!stays)
				end_line(&line, writer);
		}
		end_line(&line, writer);
	}
	rq_free(line.nodes.items);
	rq_cut_end(&cut);
}

/* Snap-rounds polygons that are in pixels already. */
static RqClipStatus
snap_round(const RqTile *tile, RqWriter *polygons, RqWriter *writer)
{
	RqClip clip = {tile->box,		   1,
				   tile->limits,	   writer,
				   .may_vanish = true, .style = RQ_ANTICLOCKWISE};
	RqGeometry geometry;

	rq_writer_read(polygons, &geometry);

	/*
	 * A tolerance of 1 gives pixels of side 1.  Their grid starts halfway
	 * between two whole numbers, so their centres are whole.
	 */
	geometry.extent = rq_rect_grow(polygons->extent, 1);
	geometry.extent.xmin = floor(geometry.extent.xmin) - 0.5;
	geometry.extent.ymin = floor(geometry.extent.ymin) - 0.5;
	return rq_clip_paths(&clip, &geometry);
}

/* A feature's rings, as they are cut and rounded one by one. */
typedef struct Rings
{
	RqCutPath cut;
	RqRing ring;
	RqWriter polygons; /* one for each ring that is left */
	bool is_simple;	   /* the last of those is */
} Rings;

/*
 * The first ring is cut at the box, so that it can stand if it is the only one.
 * A ring that cannot be rounded by itself is taken again, as it is.
 */
static void
add_ring(const RqTile *tile, Rings *rings, const RqPath *path)
{
	RqRect guard = rq_rect_grow(tile->box, GUARD);
	RqCutPath *cut = &rings->cut;

	rq_cut_take(cut, path, &tile->scaling, &guard);
	rq_cut_round(cut);
	rq_cut_ring(cut, rings->polygons.parts == 0 ? &tile->box : &guard);
	if (rq_ring_round(&rings->ring, cut))
	{
		if (rings->ring.corners.count == 0)
			return;
		rq_ring_write(&rings->ring, &rings->polygons);
		rings->is_simple = rings->ring.is_simple;
		return;
	}
	rq_cut_take(cut, path, &tile->scaling, &guard);
	rq_cut_ring(cut, &guard);
	if (cut->count == 0)
		return;
	rq_writer_part(&rings->polygons, 2, 1);
	rq_writer_vertices(&rings->polygons, cut->vertices, (uint32_t) cut->count);
	rings->is_simple = false;
}

static RqClipStatus
write_polygons(const RqTile *tile, const RqGeometry *geometry, RqWriter *writer)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	Rings rings = {0};
	RqPath path;

	while (rq_path_next(&cursor, &path))
		if (path.dimension == 2)
			add_ring(tile, &rings, &path);
	rq_cut_end(&rings.cut);
	rq_ring_end(&rings.ring);
	if (rings.polygons.parts == 0 ||
		(rings.polygons.parts == 1 && rings.is_simple))
	{
		*writer = rings.polygons;
		return RQ_CLIPPED;
	}

	RqClipStatus status = snap_round(tile, &rings.polygons, writer);

	rq_free(rings.polygons.bytes);
	return status;
}

static int
highest_dimension(const RqGeometry *geometry)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	int dimension = 0;
	RqPath path;

	if (rq_geometry_has_sound_parts(geometry))
		return geometry->dimension;
	while (rq_path_next_filled(&cursor, &path))
		dimension = RQ_MAX(dimension, path.dimension);
	return dimension;
}

static RqClipStatus
write_feature(const RqTile *tile, const RqGeometry *geometry, int dimension,
			  RqWriter *writer)
{
	if (dimension == 2)
		return write_polygons(tile, geometry, writer);
	(dimension == 1 ? write_lines : write_points)(tile, geometry, writer);
	return RQ_CLIPPED;
}

RqClipStatus
rq_tile_value(const RqTile *tile, const RqGeometry *geometry, RqWriter *writer)
{
	RqCell node;

	if (geometry->class == RQ_POINT)
	{
		if (place_point(tile,
						(RqPoint){geometry->extent.xmin, geometry->extent.ymin},
						&node))
			write_point(writer, node);
		return RQ_CLIPPED;
	}
	if (rq_tile_drops(tile, geometry))
		return RQ_CLIPPED;
	return write_feature(tile, geometry, highest_dimension(geometry), writer);
}

static void
write_box(const RqRect *box, RqWriter *writer)
{
	rq_writer_part(writer, 2, 1);
	rq_writer_vertices(writer,
					   (RqPoint[]){{box->xmin, box->ymin},
								   {box->xmax, box->ymin},
								   {box->xmax, box->ymax},
								   {box->xmin, box->ymax},
								   {box->xmin, box->ymin}},
					   5);
}

static double
share_within(double low, double high, double window_low, double window_high)
{
	return high > low ? (RQ_MIN(high, window_high) - RQ_MAX(low, window_low)) /
							(high - low)
					  : 1;
}

/*
 * Estimates the time to clip a shape, for each vertex of its row.  It spares
 * the edges outside the window, and those that are far finer than the
 * tolerance.
 */
static double
clipping_time(const RqShape *shape, const RqClip *clip)
{
	const RqRect *extent = &shape->extent, *window = &clip->window;
	double edge =
		shape->unit * (1 << (RQ_SHAPE_PRECISION - 1)) / clip->tolerance;

	return share_within(extent->xmin, extent->xmax, window->xmin,
						window->xmax) *
		   share_within(extent->ymin, extent->ymax, window->ymin,
						window->ymax) *
		   (DECODING_TIME * RQ_MIN(LEAF_EDGES * edge, 1) +
			JOINING_TIME * RQ_MIN(edge, 1));
}

RqClipStatus
rq_tile_shape(const RqTile *tile, RqShape *shape, const RqBox *box,
			  RqReadingTime reading, RqWriter *writer)
{
	double pixel = RQ_MIN(tile->pixel.x, tile->pixel.y);
	int dimension = shape->frame.dimension;
	RqWriter part = {0};
	RqClip clip = {grown_by_pixels(&tile->window, tile->pixel, GUARD),
				   FIRST_ERROR * pixel,
				   tile->limits,
				   &part,
				   .may_vanish = true,
				   .style = RQ_ROUGH};

	if (dimension > 0 && is_speck(tile, box))
		return RQ_CLIPPED;

	RqSide side = rq_locate(shape, &clip.window);

	rq_shape_close(shape);
	if (side == RQ_INSIDE)
		write_box(&tile->box, writer);
	if (side != RQ_UNSURE)
		return RQ_CLIPPED;
	if (shape->unit > COARSEST_UNIT * pixel ||
		clipping_time(shape, &clip) > reading)
		return RQ_CLIP_INCOMPLETE;

	RqClipStatus status = rq_clip_shape(&clip, shape);
	RqGeometry geometry;

	if (status == RQ_CLIPPED && part.parts > 0)
	{
		rq_writer_read(&part, &geometry);
		status = write_feature(tile, &geometry, dimension, writer);
	}
	rq_free(part.bytes);
	return status;
}
