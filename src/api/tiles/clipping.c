/*
 * clipping.c
 *	  Clips the rows of an index, each from its shape or from the table.
 */
#include "api/tiles/clipping.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "api/common/owner.h"
#include "catalog/postgis.h"
#include "clip/from_shape.h"
#include "clip/from_value.h"

/* An index of format 1 stores a finite row with a stale box as unbounded. */
#define CLIPPED_CLASSES (RQ_BOXED | RQ_UNBOUNDED)

/* This much memory is kept between rows.  It is enough for a small one. */
#define ROW_MEMORY ((Size) 16 * RQ_ARRAY_PAGE)

void
rq_clipping_begin(RqClipping *self, Oid geometry_type)
{
	self->rows.skips_misses = true;
	self->clip.window = self->rows.window.rect;
	self->clip.limits = rq_clip_limits();
	self->clip.writer = &self->writer;
	self->geometry_type = geometry_type;
	self->context =
		AllocSetContextCreate(CurrentMemoryContext, "rqtree clipped row",
							  ROW_MEMORY, ROW_MEMORY, ALLOCSET_DEFAULT_MAXSIZE);
}

Datum
rq_envelope_datum(const RqEnvelope *envelope)
{
	const RqRect *rect = &envelope->rect;
	bool is_line = rect->xmin < rect->xmax || rect->ymin < rect->ymax;
	RqWriter writer = {0};

	rq_writer_part(&writer, is_line, 1);
	rq_writer_path(&writer, 1 + is_line);
	rq_writer_vertex(&writer, (RqPoint){rect->xmin, rect->ymin});
	if (is_line)
		rq_writer_vertex(&writer, (RqPoint){rect->xmax, rect->ymax});
	return rq_written_datum(&writer, envelope->srid);
}

/* Has PostGIS clip a value to a window that is a point or a line. */
static Datum
clip_to_flat_window(RqClipping *self, Datum value)
{
	const Oid types[] = {self->geometry_type, self->geometry_type, FLOAT8OID};
	RqGeometry part;

	value = OidFunctionCall3(
		rq_function_beside(types[0], "st_intersection", 3, types), value,
		rq_envelope_datum(&self->rows.window), Float8GetDatum(-1));
	value = OidFunctionCall1(
		rq_function_beside(types[0], "st_force2d", 1, types), value);
	rq_datum_read(&part, value);
	return part.class == RQ_EMPTY ? 0 : value;
}

static bool
has_area(const RqRect *window)
{
	return window->xmin < window->xmax && window->ymin < window->ymax;
}

/* Clips the row's value in the table.  Returns 0 if nothing is left of it. */
static Datum
clip_from_table(RqClipping *self)
{
	RqWindowRows *rows = &self->rows;
	RqGeometry geometry;
	Datum value;

	if (!rq_read_indexed_value(&rows->opened, rows->index.key_column,
							   rows->snapshot, self->row, &value))
		return 0;
	rq_datum_read(&geometry, value);
	if (!(geometry.class & RQ_BOXED))
		return 0;
	rq_require_same_srid("window", rows->window.srid, "indexed row",
						 geometry.srid);
	if (!has_area(&self->clip.window))
		return clip_to_flat_window(self, value);
	if (!rq_straighten(&geometry, value, self->geometry_type))
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("cannot clip row (%u,%u) of table \"%s\"",
					ItemPointerGetBlockNumber(&self->row),
					ItemPointerGetOffsetNumber(&self->row),
					RelationGetRelationName(rows->opened.heap)),
			 errdetail("It is not made of points, lines, arcs and polygons.")));

	RqClipStatus status =
		self->for_tile ? rq_tile_value(&self->tile, &geometry, &self->writer)
					   : rq_clip_value(&self->clip, &geometry);

	return rq_clipped_datum(&self->writer, status, geometry.srid);
}

static Datum
clip_row(RqClipping *self, const RqEntry *entry)
{
	RqWindowRows *rows = &self->rows;
	RqShape *shape =
		has_area(&self->clip.window) ? rq_window_rows_shape(rows, entry) : NULL;

	if (shape == NULL)
		return clip_from_table(self);
	rq_require_same_srid("window", rows->window.srid, "indexed row",
						 shape->frame.srid);

	RqClipStatus status =
		self->for_tile ? rq_tile_shape(&self->tile, shape, &entry->box,
									   rq_index_is_on_expression(&rows->index)
										   ? RQ_COMPUTED_READING
										   : RQ_COMPRESSED_READING,
									   &self->writer)
					   : rq_clip_shape(&self->clip, shape);

	rq_window_rows_check_shape(rows);
	rq_require_closed_rings(status, &rows->index, entry);
	return status == RQ_CLIP_INCOMPLETE
			   ? clip_from_table(self)
			   : rq_clipped_datum(&self->writer, status, shape->frame.srid);
}

bool
rq_clipping_next(RqClipping *self)
{
	const RqEntry *entry;

	if (self->clip.window.xmin > self->clip.window.xmax)
		return false;
	while ((entry = rq_window_rows_next(&self->rows, CLIPPED_CLASSES,
										&self->row)) != NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(self->context);

		CHECK_FOR_INTERRUPTS();
		MemoryContextReset(self->context);
		self->writer = (RqWriter){0};
		self->has_met_row = true;
		self->result = clip_row(self, entry);
		MemoryContextSwitchTo(caller);
		if (self->result != 0)
			return true;
	}
	if (!self->has_met_row)
		rq_window_rows_check_srid(&self->rows);
	return false;
}
