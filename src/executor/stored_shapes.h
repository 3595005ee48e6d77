/*
 * stored_shapes.h
 *	  Finds the shape that an index has of a value, given nothing but the value.
 *
 * The entries with the value's box are looked up, and their rows fetched.  If
 *one has the same TOAST pointer or the same compressed bytes, it has the same
 *value. That row is visible to the snapshot, so VACUUM leaves its shape alone.
 *Whoever holds a value may see its shape, so this needs no privilege.
 */
#ifndef RQ_EXECUTOR_STORED_SHAPES_H
#define RQ_EXECUTOR_STORED_SHAPES_H

#include "key/store.h"

#include "access/tableam.h"

#include "format/entry.h"

typedef struct RqStoredShapes
{
	RqIndex index; /* whose spatial column is a column of its table */
	RqIndexStore store;
	Relation table;
	TupleTableSlot *slot;
} RqStoredShapes;

/* Opens and locks an index and its table.  The locks stay after closing. */
extern RqStoredShapes *rq_stored_shapes_open(Oid index, Snapshot snapshot,
											 RqCache *cache);
extern void rq_stored_shapes_close(RqStoredShapes *shapes);

/*
 * Finds the entry of a toasted value, and returns false unless there is one
 * with a shape.  The caller holds no buffer lock, and no pin or lock is left.
 */
extern bool rq_stored_shapes_find(RqStoredShapes *shapes, Datum value,
								  RqEntry *entry);

#endif
