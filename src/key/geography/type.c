/*
 * type.c
 *	  PostGIS's geography as a key type: its entries and its callbacks.
 *
 * An entry's box is a range of longitude and latitude, so the trees and their
 * pages are those of geometry.  A shape is that of the flattened value.
 */
#include "key/geography/type.h"

#include "access/detoast.h"

#include "catalog/predicate.h"
#include "format/version.h"
#include "key/geography/search.h"
#include "key/geography/select.h"
#include "sphere/flatten.h"

static void
make_entry(const RqIndex *index, Datum value, RqChunkSink *sink, RqEntry *entry)
{
	RqShapeOptions options = rq_key_shape_options(index);
	RqGeography geography;
	RqGeometry flat;

	rq_geography_read_datum(&geography, value);
	entry->classes = geography.class;
	entry->srid = geography.plane.srid;
	if (!(geography.class & RQ_BOXED))
		return;
	entry->box = rq_rect_box(&geography.rect);
	entry->classes |= geography.ignores_z ? RQ_IGNORES_Z : 0;
	if (sink == NULL || geography.class != RQ_LINEAR ||
		geography.plane.vertices < rq_format_shape_vertices(index))
		return;

	void *bytes =
		rq_flatten(&geography, RQ_FLAT_PRECISION, options.memory, &flat);

	options.precision = RQ_GRID_BITS;
	if (bytes != NULL)
		entry->shape = rq_shape_build(&flat, &options, sink);
	rq_free(bytes);
}

static bool
peek_box(const RqIndex *index, Datum value, RqBox *box)
{
	RqGeography geography;

	if (rq_key_is_small(index, value))
		return false;
	if (toast_raw_datum_size(value) - VARHDRSZ >= RQ_LARGE_GEOGRAPHY)
		rq_geography_read_datum_header(&geography, value);
	else
		rq_geography_read_datum(&geography, value);
	if (!(geography.class & RQ_BOXED))
		return false;
	*box = rq_rect_box(&geography.rect);
	return true;
}

static bool
shape_matches(const RqEntry *entry, const RqShape *shape)
{
	RqRect box = rq_box_rect(&entry->box);

	return (!(entry->classes & RQ_DECIDABLE) ||
			shape->frame.srid == entry->srid) &&
		   rq_angle_of(rq_haversine_below(&box, rq_least_cosine(&box),
										  &shape->extent)) <=
			   2 * shape->unit * RQ_DEGREE;
}

const RqKeyType rq_geography_key_type = {
	.name = "geography",
	.gist_family = "gist_geography_ops",
	.strategies = 1U << RQ_OVERLAPS | 1U << RQ_STRATEGY_DISTANCE,
	.on_sphere = true,
	.make_entry = make_entry,
	.peek_box = peek_box,
	.shape_matches = shape_matches,
	.boxes = &rq_geography_boxes,
};
