/*
 * stored_shapes.h
 *	  Finds the shape that an index has of a value, given nothing but the value.
 *
 * The entries with the value's box are looked up, and their rows fetched.  If
 * one has the same TOAST pointer or the same compressed bytes, it has the same
 * value.  That row is visible to the snapshot, so VACUUM leaves its shape
 * alone.  Whoever holds a value may see its shape, so this needs no privilege.
 */
#ifndef RQ_EXECUTOR_STORED_SHAPES_H
#define RQ_EXECUTOR_STORED_SHAPES_H

#include "key/store.h"

#include "access/genam.h"
#include "access/tableam.h"
#include "nodes/execnodes.h"

#include "format/entry.h"

typedef struct RqStoredShapes
{
	RqIndex index;
	AttrNumber column; /* of the table; at first the one that the index has */
	RqIndexStore store;
	Relation table;
	TupleTableSlot *slot;
} RqStoredShapes;

/*
 * The first opens and locks an index and its table.  After the second the locks
 * stay.
 */
extern void rq_stored_shapes_open(RqStoredShapes *shapes, Oid index,
								  Snapshot snapshot);
extern void rq_stored_shapes_close(RqStoredShapes *shapes);

/* Opens those of a scan, under its locks and its snapshot. */
extern void rq_stored_shapes_share(RqStoredShapes *shapes, IndexScanDesc scan);

/* Has an entry a visible row, with this very value?  No pin is left.
 */
extern bool rq_stored_shapes_row_has(RqStoredShapes *shapes,
									 const RqEntry *entry, Datum value);

static inline RqOperand
rq_stored_shapes_operand(RqStoredShapes *shapes, const RqEntry *entry)
{
	return (RqOperand){entry->classes & RQ_BOXED, entry->srid,
					   rq_box_rect(&entry->box), .store = &shapes->store.base,
					   .shape = entry->shape};
}

/*
 * The indexes that one node may take shapes from.  It starts with the first two
 * set.
 */
typedef struct RqShapeIndexes
{
	EState *estate;
	List *oids;
	List *opened; /* RqStoredShapes, for the first so many */
} RqShapeIndexes;

/*
 * Returns one of the indexes.  It opens and locks that and its table if need
 * be.
 */
extern RqStoredShapes *rq_shape_index(RqShapeIndexes *indexes, int number);

/* The locks stay. */
extern void rq_shape_indexes_close(RqShapeIndexes *indexes);

/*
 * Finds the entry of a toasted value, and returns false unless there is one
 * with a shape.  The caller holds no buffer lock, and no pin or lock is left.
 */
extern bool rq_stored_shapes_find(RqStoredShapes *shapes, Datum value,
								  RqEntry *entry);

/*
 * The same for an index on an expression of that column, given a point of what
 * the expression makes of the value.
 */
extern bool rq_stored_shapes_find_around(RqStoredShapes *shapes, Datum value,
										 RqPoint point, RqEntry *entry);

/*
 * The same as the first in all indexes, for a value that may come again.  The
 * outcome is kept in the statement's cache.
 */
extern bool rq_stored_operand(RqShapeIndexes *indexes, Datum value,
							  bool on_sphere, RqOperand *operand);

#endif
