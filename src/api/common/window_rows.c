/*
 * window_rows.c
 *	  The visible rows of an rqtree index whose boxes meet a window.
 */
#include "api/common/window_rows.h"

#include "access/tableam.h"
#include "access/xlog.h"

#include "am/index.h"
#include "key/search.h"
#include "shape/locate.h"

static void
start_walk(RqWindowRows *rows, Datum window)
{
	ScanKeyData key = {.sk_strategy = RQ_OVERLAPS, .sk_argument = window};
	RqSearch *search = rq_spatial_search_create(&rows->index, window != 0);

	search->methods->set_keys(search, &key, NULL);
	rq_walk_init(&rows->walk, search);
	rq_walk_start(&rows->walk);
}

void
rq_window_rows_begin(RqWindowRows *rows, RqOpened opened, Snapshot snapshot,
					 Datum window)
{
	rows->opened = opened;
	rows->snapshot = snapshot;
	rq_index_open(&rows->index, opened.rel);

	int32 srid = rq_declared_srid(&rows->index);

	rows->window = window != 0 ? rq_envelope_read(window, "window")
							   : (RqEnvelope){RQ_VOID_RECT, 0};
	rows->srid_declared = srid != 0;
	if (rows->srid_declared && rows->window.rect.xmin <= rows->window.rect.xmax)
		rq_require_same_srid("window", rows->window.srid, "indexed column",
							 srid);

	rows->index.snapshot = snapshot;
	if (!rows->index.method->has_shapes)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is not an rqtree index",
							   RelationGetRelationName(opened.rel)),
						errdetail("An smrtree index stores no shapes.")));
	if (rows->index.key_type->on_sphere)
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("index \"%s\" is on geography, which has no blocks",
						RelationGetRelationName(opened.rel)),
				 errdetail("Blocks and windows are squares in a plane."),
				 errhint("Index the expression (column::geometry) for them.")));
	rows->reader = rq_chunk_reader(&rows->index);
	start_walk(rows, window);
}

/* The row may be dead, and its shape gone, which proves nothing. */
static bool
misses_window(RqWindowRows *rows, const RqEntry *entry)
{
	RqShape *shape = &rows->shape;

	if (!rq_entry_has_shape(entry))
		return false;

	bool misses = rq_shape_open(shape, &rows->reader.source, entry->shape) &&
				  shape->frame.srid == rows->window.srid &&
				  rq_locate(shape, &rows->window.rect) == RQ_OUTSIDE;

	return rq_chunk_finish(&rows->reader, shape) && misses;
}

const RqEntry *
rq_window_rows_next(RqWindowRows *rows, int classes, ItemPointer row)
{
	RqCandidate candidate;

	while (rq_walk_next(&rows->walk, &candidate))
	{
		/* The fetch follows a HOT chain, and leaves the visible row's TID. */
		*row = rq_entry_tid(candidate.entry);
		if ((candidate.entry->classes & classes) &&
			!(rows->skips_misses && misses_window(rows, candidate.entry)) &&
			table_index_fetch_tuple_check(rows->opened.heap, row,
										  rows->snapshot, NULL))
			return candidate.entry;
	}
	return NULL;
}

/* The root's SRID may be that of dead rows, so a visible one must confirm it.
 */
void
rq_window_rows_check_srid(RqWindowRows *rows)
{
	RqTrailer all = rq_root_trailer(&rows->index);
	ItemPointerData row;

	if (!(all.classes & RQ_DECIDABLE) || all.srid == rows->window.srid)
		return;
	rows->skips_misses = false;
	start_walk(rows, 0);

	const RqEntry *entry = rq_window_rows_next(rows, RQ_DECIDABLE, &row);

	if (entry != NULL)
		rq_require_same_srid("window", rows->window.srid, "indexed row",
							 entry->srid);
}

RqShape *
rq_window_rows_shape(RqWindowRows *rows, const RqEntry *entry)
{
	if (!rq_entry_has_shape(entry))
		return NULL;
	(void) rq_shape_open(&rows->shape, &rows->reader.source, entry->shape);
	return rq_chunk_finish(&rows->reader, &rows->shape) &&
				   !(rows->shape.frame.flags & RQ_FRAME_COLLECTION)
			   ? &rows->shape
			   : NULL;
}

/* Only WAL replay can remove the shape of a row that the snapshot sees. */
void
rq_window_rows_check_shape(RqWindowRows *rows)
{
	if (rq_chunk_finish(&rows->reader, &rows->shape))
		return;
	if (!RecoveryInProgress())
		rq_corrupt(&rows->index, rows->shape.bad_page,
				   "Part of a visible row's shape is missing.");
	ereport(ERROR,
			(errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			 errmsg("canceling statement due to conflict with recovery"),
			 errdetail("A shape was removed while its blocks were read.")));
}
