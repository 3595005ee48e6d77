/*
 * definition.h
 *	  Compares definitions of indexes by their parsed form.
 *
 * A move goes through SQL text, and a name there can come to mean another
 * function or operator than the old index has.  The extension intarray, for
 * one, hides the server's @> on arrays.  Such an index would serve other
 * queries, and could refuse rows that the old one took.
 *
 * For both functions, the caller holds a lock on the table.
 */
#ifndef RQ_API_MIGRATION_DEFINITION_H
#define RQ_API_MIGRATION_DEFINITION_H

#include "api/migration/movable.h"

/*
 * Do two indexes of a table have the same columns, collations, expressions and
 * predicate?
 */
extern bool rq_is_same_definition(const RqIndexRows *old,
								  const RqIndexRows *built);

/*
 * Would a CREATE INDEX statement have an index's collations, expressions and
 * predicate, under the current search_path?  That is not so if its names cannot
 * be resolved.
 */
extern bool rq_statement_has_definition(const char *statement,
										const RqIndexRows *old);

#endif
