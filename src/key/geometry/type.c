/*
 * type.c
 *	  PostGIS's geometry as a key type: its entries, and its table of callbacks.
 */
#include "key/geometry/type.h"

#include "catalog/predicate.h"
#include "format/version.h"
#include "key/geometry/search.h"
#include "shape/build.h"

static bool
gets_shape(const RqIndex *index, const RqGeometry *geometry)
{
	return geometry->vertices >= rq_format_shape_vertices(index) &&
		   (geometry->well_formed || (geometry->is_collection &&
									  rq_format_has_collection_shapes(index)));
}

static void
make_entry(const RqIndex *index, Datum value, RqChunkSink *sink, RqEntry *entry)
{
	RqGeometry geometry;

	rq_datum_read(&geometry, value);
	entry->box = geometry.cover;
	entry->classes = geometry.class | (geometry.nonplanar ? RQ_NONPLANAR : 0);
	entry->srid = geometry.srid;
	if (geometry.stale_box && rq_format_has_stale_boxes(index))
		entry->classes |= RQ_STALE_BOX;
	else if (geometry.stale_box)
	{
		entry->box = RQ_VOID_BOX;
		entry->classes = RQ_UNBOUNDED;
	}

	if (sink != NULL && gets_shape(index, &geometry))
	{
		RqShapeOptions options = rq_key_shape_options(index);

		entry->shape = rq_shape_build(&geometry, &options, sink);
	}
}

static bool
peek_box(const RqIndex *index, Datum value, RqBox *box)
{
	RqGeometry geometry;

	if (rq_key_is_small(index, value))
		return false;
	rq_datum_read_box(&geometry, value);
	*box = geometry.box;
	return (geometry.class & RQ_BOXED) != 0;
}

static bool
shape_matches(const RqEntry *entry, const RqShape *shape)
{
	RqRect box = rq_box_rect(&entry->box);

	return (!(entry->classes & RQ_DECIDABLE) ||
			shape->frame.srid == entry->srid) &&
		   rq_rect_distance2(&shape->extent, &box) <= shape->unit * shape->unit;
}

const RqKeyType rq_geometry_key_type = {
	.name = "geometry",
	.gist_family = "gist_geometry_ops_2d",
	.strategies = (2U << RQ_STRATEGIES) - 2,
	.make_entry = make_entry,
	.peek_box = peek_box,
	.shape_matches = shape_matches,
	.boxes = &rq_geometry_boxes,
};
