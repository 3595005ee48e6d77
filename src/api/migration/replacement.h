/*
 * replacement.h
 *	  The definition and the names of the index that replaces another.
 *
 * A move keeps no record of its progress but the names of indexes:
 *
 *	after		the old index is		the new one is
 *	the build	NAME					rqtree_new_HHHHHHHHDDDDDDDD
 *	the swap	rqtree_old_HHHHHHHH		NAME
 *	the drop	gone					NAME
 *
 * H is a hash of NAME, by which a later run finds the index that a leftover
 * belongs to.  D is a hash of the new definition, so that a build is used only
 * for the definition that it was made from.  Neither depends on OIDs, so a move
 * can go on in a restored dump.
 */
#ifndef RQ_API_MIGRATION_REPLACEMENT_H
#define RQ_API_MIGRATION_REPLACEMENT_H

#include "api/migration/movable.h"

typedef struct RqReplacement
{
	const RqIndexRows *old;
	Oid method;
	const char *columns;   /* from USING to the storage options */
	const char *predicate; /* the WHERE clause, or an empty string */
	bool can_be_written;   /* in this session, those two mean what the old index
							  has */
	const char *new_name;  /* these two have no schema, and need no quotes */
	const char *retired_name;
	const RqIndexRows *built; /* the index that has new_name, or NULL */
	bool is_faithful; /* there is one, with the old index's definition */
} RqReplacement;

/*
 * Describes the replacement of an index that has no obstacle.  The caller holds
 * a lock on the table, and keeps the index from being dropped.
 */
extern RqReplacement *rq_replacement_of(const RqIndexRows *old, Oid method);

/* Returns whether the new index has been built, and can be used. */
static inline bool
rq_replacement_is_ready(const RqReplacement *replacement)
{
	return replacement->built != NULL && replacement->is_faithful &&
		   replacement->built->index->indisvalid;
}

/*
 * Returns the statement that makes the new index under its interim name.  It is
 * a concurrent build unless the table is partitioned.
 */
extern char *rq_create_statement(const RqReplacement *replacement);

/* Returns a quoted name in the schema of an index. */
extern char *rq_name_beside(const RqIndexRows *rows, const char *name);

/* Returns whether an index has one of the interim names. */
extern bool rq_has_interim_name(const RqIndexRows *rows);

/* Returns whether an interim name was made from the name of "original". */
extern bool rq_is_named_after(const RqIndexRows *interim,
							  const RqIndexRows *original);

#endif
