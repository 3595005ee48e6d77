/*
 * access.h
 *	  Opens an index for a function that shows its contents.
 */
#ifndef RQ_API_COMMON_ACCESS_H
#define RQ_API_COMMON_ACCESS_H

#include "format/page.h"
#include "geom/box.h"

/* An index and its table, both open and locked in the mode "lock". */
typedef struct RqOpened
{
	Relation heap, rel;
	LOCKMODE lock;
} RqOpened;

/*
 * Opens an index of one of our methods, locking the table and then the index.
 * Raises an error unless the user may read all that the index holds: the
 * columns that it is made from, in every row.
 */
extern RqOpened rq_open_index(Oid index, LOCKMODE lock);

/* Like rq_open_index(), for an index of any access method. */
extern RqOpened rq_open_any_index(Oid index, LOCKMODE lock);

/* Like rq_open_index(), but the index may also be a partitioned one. */
extern RqOpened rq_open_index_or_parent(Oid index, LOCKMODE lock);

/*
 * Opens a partition of an open partitioned table, and its part of the parent's
 * index, in the parent's lock mode.  As in a query, the privileges on the
 * parent suffice.  Returns false, and holds nothing, if the partition has no
 * such index, as a foreign table has not.
 */
extern bool rq_open_partition_index(const RqOpened *parent, Oid partition,
									RqOpened *opened);

/* Closes both relations, and releases their locks unless "lock" is NoLock. */
extern void rq_close_index(RqOpened *opened);

/*
 * Returns an index's expressions as written.  RelationGetIndexExpressions()
 * would fold their constants, and so run the owner's functions with the
 * caller's rights.
 */
extern List *rq_stored_index_expressions(Oid index);

/* Returns an index's predicate in the same way, or NULL. */
extern Node *rq_stored_index_predicate(Oid index);

/* Lists the functions that an expression calls, each once. */
extern List *rq_functions_in(Node *expression);

/* Returns the SRID in the type of an index's geometry column, or 0. */
extern int32 rq_declared_srid(const RqIndex *index);

/*
 * Returns one of an index's boxes as a map can show it.  For geography, a box
 * that crosses the antimeridian gets all longitudes.
 */
extern RqBox rq_box_on_map(const RqIndex *index, RqBox box);

#endif
