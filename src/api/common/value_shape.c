/*
 * value_shape.c
 *	  Finds a stored shape for a function's argument, by its TOAST pointer.
 */
#include "api/common/value_shape.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/relation.h"
#include "catalog/index.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "am/method.h"
#include "api/common/snapshot.h"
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

	/* While ALTER TABLE rewrites a table, the catalog is ahead of its files. */
	if (table->rd_rel->reltoastrelid == toast &&
		!CheckRelationLockedByMe(table, AccessExclusiveLock, false))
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

bool
rq_value_shape_open(RqValueShape *found, Datum value)
{
	const RqIndex *index = &found->shapes.index;
	struct varatt_external pointer;
	ListCell *cell;

	found->is_open = false;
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
		found->is_open =
			index->meta.block_edges > 0 && !index->key_type->on_sphere &&
			index->rel->rd_index->indkey.values[index->key_column] != 0 &&
			rq_stored_shapes_find(&found->shapes, value, &found->entry);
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
