/*
 * shape_store.c
 *	  The quadtrees of the rows of an rqtree index that are in a window.
 */
#include "api/blocks/shape_store.h"

#include "access/tableam.h"
#include "utils/memutils.h"

#include "api/common/owner.h"
#include "api/common/window_rows.h"
#include "call/datum.h"
#include "format/version.h"
#include "shape/memory.h"
#include "shape/source.h"

typedef struct ShapeStore
{
	RqBlockStore store;
	RqBlockSource source; /* forwards to "leaves", and checks the chunks */
	RqWindowRows rows;
	MemoryContext row_context; /* holds a shape that is made from the table */
	RqShapeSource leaves;
} ShapeStore;

static ShapeStore *
store_of(RqBlockSource *source)
{
	return (ShapeStore *) ((char *) source - offsetof(ShapeStore, source));
}

static void
request_blocks(RqBlockSource *source, RqMortonBlock wanted)
{
	RqBlockSource *leaves = &store_of(source)->leaves.source;

	leaves->request(leaves, wanted);
}

static bool
next_block(RqBlockSource *source, RqMortonBlock *block)
{
	ShapeStore *self = store_of(source);
	RqShapeSource *leaves = &self->leaves;

	if (!leaves->source.next(&leaves->source, block))
		return false;
	if (leaves->shape == &self->rows.shape)
		rq_window_rows_check_shape(&self->rows);

	RqBlockKind kind = rq_shape_source_kind(leaves);

	self->store.kind = kind == RQ_BLOCK_INSIDE	  ? "inside"
					   : kind == RQ_BLOCK_OUTSIDE ? "outside"
												  : "boundary";
	return true;
}

/*
 * Returns the SRID of the current row, which has no shape.  Only entries of the
 * decidable classes record one.  For any other, the first bytes of the value
 * are read from the table, unless the column declares an SRID.  If the index is
 * on an expression, there is no stored value, and we assume the window's SRID.
 */
static int32
srid_of_row(ShapeStore *self, const RqEntry *entry)
{
	RqBlockStore *store = &self->store;
	AttrNumber column =
		store->opened.rel->rd_index->indkey.values[self->rows.index.key_column];

	if (entry->classes & RQ_DECIDABLE)
		return entry->srid;
	if (self->rows.srid_declared || column == InvalidAttrNumber)
		return self->rows.window.srid;

	TupleTableSlot *slot = table_slot_create(store->opened.heap, NULL);
	RqGeometry geometry;
	bool isnull = true;
	Datum value = 0;

	if (table_tuple_fetch_row_version(store->opened.heap, &store->row,
									  store->snapshot, slot))
		value = slot_getattr(slot, column, &isnull);
	if (isnull)
		rq_corrupt(&self->rows.index, RQ_ROOT_BLKNO,
				   "An entry has a box, but its row has no value.");

	rq_datum_read_box(&geometry, value);
	ExecDropSingleTupleTableSlot(slot);
	return geometry.srid;
}

/* A frame needs an area, so a flat box is widened to the next float. */
static RqRect
frame_of_box(RqBox box)
{
	if (box.xmin == box.xmax)
		box.xmax = rq_float_next(box.xmax);
	if (box.ymin == box.ymax)
		box.ymax = rq_float_next(box.ymax);
	return rq_box_rect(&box);
}

/*
 * Makes the shape that the current row would have if shape_vertices were at its
 * least, or returns NULL if it would have none.
 */
static RqShape *
make_shape(ShapeStore *self, const RqEntry *entry)
{
	RqShapeOptions options = rq_key_shape_options(&self->rows.index);
	RqMemoryShape *made = NULL;
	RqShape *shape = NULL;
	RqGeometry geometry;
	Datum value;

	if (options.block_edges == 0 ||
		!(entry->classes & (RQ_LINEAR | RQ_BOX_ONLY)) ||
		rq_format_shape_vertices(&self->rows.index) == RQ_SHAPE_MIN_VERTICES)
		return NULL;
	MemoryContextReset(self->row_context);

	MemoryContext caller = MemoryContextSwitchTo(self->row_context);

	if (rq_read_indexed_value(&self->store.opened, self->rows.index.key_column,
							  self->store.snapshot, self->store.row, &value))
	{
		rq_datum_read(&geometry, value);
		if (geometry.well_formed && geometry.vertices >= RQ_SHAPE_MIN_VERTICES)
			made = rq_memory_shape_make(&geometry, &options);
	}
	if (made != NULL)
	{
		shape = palloc(sizeof(RqShape));
		rq_memory_shape_open(shape, made, NULL, options.block_edges, NULL);
	}
	MemoryContextSwitchTo(caller);
	return shape;
}

/* Makes a visible row's shape the current quadtree, or else its box. */
static void
open_row(ShapeStore *self, const RqEntry *entry)
{
	RqBlockStore *store = &self->store;
	RqShape *shape = rq_entry_has_shape(entry)
						 ? rq_window_rows_shape(&self->rows, entry)
						 : make_shape(self, entry);

	if (shape != NULL)
		store->frame =
			(RqEnvelope){rq_shape_frame_rect(shape), shape->frame.srid};
	else
		store->frame =
			(RqEnvelope){frame_of_box(entry->box), srid_of_row(self, entry)};
	rq_require_same_srid("window", self->rows.window.srid, "indexed row",
						 store->frame.srid);

	/* Snapping moves an edge by half a unit; the other half covers rounding. */
	store->margin = shape != NULL ? shape->unit : 0;
	store->window = rq_frame_window(&store->frame.rect, &self->rows.window.rect,
									shape != NULL ? shape->frame.level : 0);
	rq_shape_source_init(&self->leaves, shape);
}

/* The store's next_tree callback.  It skips rows that are not visible. */
static bool
next_row(RqBlockStore *store)
{
	ShapeStore *self = (ShapeStore *) store;
	const RqEntry *entry =
		rq_window_rows_next(&self->rows, RQ_BOXED, &store->row);

	if (entry != NULL)
		open_row(self, entry);
	return entry != NULL;
}

RqBlockStore *
rq_shape_store_open(RqOpened opened, Snapshot snapshot, Datum window)
{
	ShapeStore *self = palloc0(sizeof(ShapeStore));

	self->store = (RqBlockStore){.opened = opened,
								 .snapshot = snapshot,
								 .next_tree = next_row,
								 .source = &self->source};
	self->source = (RqBlockSource){request_blocks, next_block, NULL};
	self->row_context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree row shape", ALLOCSET_DEFAULT_SIZES);
	rq_window_rows_begin(&self->rows, opened, snapshot, window);
	return &self->store;
}
