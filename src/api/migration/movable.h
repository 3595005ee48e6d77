/*
 * movable.h
 *	  Decides which indexes can be moved to another access method.
 *
 * Nothing here takes a lock.  The answers hold only as long as the caller keeps
 * the indexes from changing.
 */
#ifndef RQ_API_MIGRATION_MOVABLE_H
#define RQ_API_MIGRATION_MOVABLE_H

#include "base/compat.h"

#include "access/htup.h"
#include "catalog/pg_class.h"
#include "catalog/pg_index.h"
#include "nodes/pg_list.h"

/* Copies of what the catalog says of an index. */
typedef struct RqIndexRows
{
	Oid oid;
	HeapTuple class_tuple, index_tuple;
	Form_pg_class class;
	Form_pg_index index;
	Form_pg_class table;
	const Oid *opclasses;  /* of the key columns */
	const Oid *collations; /* likewise */
	const char *name;	   /* quoted, with its schema */
	const char *table_name;
} RqIndexRows;

/* Returns NULL if there is no such index, or no longer. */
extern RqIndexRows *rq_index_rows(Oid index);

/*
 * Returns the rows of an index and of its partitions at all levels, with each
 * parent before its partitions.  The list is empty if the index is gone.
 */
extern List *rq_index_family(Oid index);

static inline bool
rq_is_partitioned(const RqIndexRows *rows)
{
	return rows->class->relkind == RELKIND_PARTITIONED_INDEX;
}

/*
 * Returns the method of this name, or raises an error if no move leads to it.
 */
extern Oid rq_target_method(const char *name);

/* Returns whether this is GiST or one of our methods. */
extern bool rq_is_migration_method(Oid method);

/*
 * Returns whether a move to "method" concerns the index.  It concerns GiST
 * indexes with a spatial key, or on the way back all of ours.
 */
extern bool rq_move_concerns(const RqIndexRows *rows, Oid method);

/* Returns why the user may not drop an index, or NULL. */
extern const char *rq_drop_obstacle(const RqIndexRows *rows);

/*
 * Returns why an index that the move concerns must stay as it is, or NULL.  The
 * argument is the index's family.
 */
extern const char *rq_move_obstacle(List *family, Oid method);

#endif
