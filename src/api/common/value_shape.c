/*
 * value_shape.c
 *	  Finds a stored shape for a function's argument.
 */
#include "api/common/value_shape.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "am/method.h"
#include "am/scan/scan.h"
#include "api/common/snapshot.h"
#include "call/datum.h"
#include "key/key.h"

/*
 * Returns a relation, open and locked, or NULL if it is gone or is locked
 * against us.
 */
static Relation
open_without_waiting(Oid relation)
{
	return ConditionalLockRelationOid(relation, AccessShareLock)
			   ? try_relation_open(relation, NoLock)
			   : NULL;
}

/*
 * While ALTER TABLE rewrites a table, the catalog is ahead of its files.  This
 * transaction has then locked the table, and changed one of its columns.
 */
static bool
may_be_in_rewrite(Relation table)
{
	bool has_changed = false;

	if (!CheckRelationLockedByMe(table, AccessExclusiveLock, false))
		return false;
	for (int column = RelationGetNumberOfAttributes(table);
		 column > 0 && !has_changed; column--)
	{
		HeapTuple tuple =
			SearchSysCache2(ATTNUM, ObjectIdGetDatum(RelationGetRelid(table)),
							Int16GetDatum((int16) column));

		if (!HeapTupleIsValid(tuple))
			return true;
		has_changed = TransactionIdIsCurrentTransactionId(
			HeapTupleHeaderGetXmin(tuple->t_data));
		ReleaseSysCache(tuple);
	}
	return has_changed;
}

/*
 * A TOAST table is named for its owner.  That is only a hint, which is checked.
 */
static List *
indexes_of_owner(Oid toast)
{
	const char *name = get_rel_name(toast);
	const char *number = name != NULL ? strrchr(name, '_') : NULL;
	Oid owner = number != NULL ? atooid(number + 1) : InvalidOid;
	Relation table = OidIsValid(owner) ? open_without_waiting(owner) : NULL;
	List *indexes = NIL;

	if (table == NULL)
		return NIL;

	if (table->rd_rel->reltoastrelid == toast && !may_be_in_rewrite(table))
		indexes = RelationGetIndexList(table);
	relation_close(table, NoLock);
	return indexes;
}

static bool
may_be_read(Oid oid, Snapshot snapshot)
{
	Relation index =
		ReindexIsProcessingIndex(oid) ? NULL : open_without_waiting(oid);

	if (index == NULL)
		return false;

	/*
	 * An index that this process may be building or writing to is left alone.
	 */
	bool is_fit = !CheckRelationLockedByMe(index, RowExclusiveLock, true) &&
				  rq_method_of(index->rd_indam) != NULL &&
				  index->rd_index->indisvalid &&
				  rq_index_suits_snapshot(index, snapshot);

	relation_close(index, NoLock);
	return is_fit;
}

/* Returns the column whose transform an index has, or InvalidAttrNumber. */
static AttrNumber
transformed_column(const RqIndex *index, const RqTransform *transform)
{
	int place = 0;

	for (int i = 0; i < index->key_column; i++)
		place += index->rel->rd_index->indkey.values[i] == InvalidAttrNumber;

	const FuncExpr *call =
		list_nth(RelationGetIndexExpressions(index->rel), place);

	if (!IsA(call, FuncExpr) || call->funcid != transform->function.fn_oid)
		return InvalidAttrNumber;

	const Var *column = linitial(call->args);
	const Const *srid = lsecond(call->args);

	return IsA(column, Var) && IsA(srid, Const) && !srid->constisnull &&
				   DatumGetInt32(srid->constvalue) == transform->srid
			   ? column->varattno
			   : InvalidAttrNumber;
}

/*
 * The transform's box is not known without all its vertices, but it holds the
 * first.  If that cannot be transformed, neither can the value.
 */
static bool
find_transform(RqValueShape *found, Datum value, RqTransform *transform)
{
	RqStoredShapes *shapes = &found->shapes;
	RqWriter writer = {0};
	RqGeometry image;
	RqPoint vertex;
	int32 srid;

	shapes->column = transformed_column(&shapes->index, transform);
	if (shapes->column == InvalidAttrNumber ||
		!rq_datum_first_vertex(value, &vertex, &srid))
		return false;
	rq_writer_part(&writer, 0, 1);
	rq_writer_vertices(&writer, &vertex, 1);
	rq_datum_read(&image,
				  rq_transformed(transform, rq_written_datum(&writer, srid)));
	return image.class == RQ_POINT &&
		   rq_stored_shapes_find_around(
			   shapes, value, (RqPoint){image.extent.xmin, image.extent.ymin},
			   &found->entry);
}

/* A transform to the value's own SRID changes nothing. */
static bool
find_entry(RqValueShape *found, Datum value, RqTransform *transform)
{
	RqGeometry header;

	if (found->shapes.column == InvalidAttrNumber)
		return transform != NULL && find_transform(found, value, transform);
	if (transform != NULL)
		rq_datum_read_box(&header, value);
	return (transform == NULL ||
			(header.srid == transform->srid && header.srid != 0)) &&
		   rq_stored_shapes_find(&found->shapes, value, &found->entry);
}

static bool
find_in_scan(RqValueShape *found, Datum value, const RqTransform *transform)
{
	IndexScanDesc scan = rq_scan_with_shape(&found->entry);
	RqStoredShapes *shapes = &found->shapes;

	if (scan == NULL)
		return false;
	rq_stored_shapes_share(shapes, scan);
	if (transform != NULL && shapes->column == InvalidAttrNumber)
		shapes->column = transformed_column(&shapes->index, transform);
	else if (transform != NULL &&
			 (!(found->entry.classes & RQ_DECIDABLE) ||
			  found->entry.srid != transform->srid || transform->srid == 0))
		shapes->column = InvalidAttrNumber;
	found->is_open = shapes->column != InvalidAttrNumber &&
					 !shapes->index.key_type->on_sphere &&
					 rq_stored_shapes_row_has(shapes, &found->entry, value);
	if (!found->is_open)
		rq_stored_shapes_close(shapes);
	return found->is_open;
}

bool
rq_value_shape_open(RqValueShape *found, Datum value, RqTransform *transform)
{
	const RqIndex *index = &found->shapes.index;
	struct varatt_external pointer;
	ListCell *cell;

	found->is_open = false;
	if (rq_datum_is_toasted(value) && find_in_scan(found, value, transform))
		return true;
	if (!VARATT_IS_EXTERNAL_ONDISK(DatumGetPointer(value)) ||
		!ActiveSnapshotSet() ||
		GetActiveSnapshot()->snapshot_type != SNAPSHOT_MVCC)
		return false;
	VARATT_EXTERNAL_GET_POINTER(pointer, DatumGetPointer(value));
	foreach(cell, indexes_of_owner(pointer.va_toastrelid))
	{
		if (!may_be_read(lfirst_oid(cell), GetActiveSnapshot()))
			continue;
		rq_stored_shapes_open(&found->shapes, lfirst_oid(cell),
							  GetActiveSnapshot());
		found->is_open = index->meta.block_edges > 0 &&
						 !index->key_type->on_sphere &&
						 find_entry(found, value, transform);
		if (found->is_open)
			return true;
		rq_stored_shapes_close(&found->shapes);
	}
	return false;
}

void
rq_value_shape_close(RqValueShape *found)
{
	if (found->is_open)
		rq_stored_shapes_close(&found->shapes);
	found->is_open = false;
}
