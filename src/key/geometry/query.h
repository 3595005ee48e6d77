/*
 * query.h
 *	  The query geometry of a predicate or a distance, kept with its argument.
 *
 * A toasted value is not fetched until some candidate needs it.
 */
#ifndef RQ_KEY_GEOMETRY_QUERY_H
#define RQ_KEY_GEOMETRY_QUERY_H

#include "key/argument.h"
#include "key/geometry/value.h"

/*
 * Calls that differ in their radius may share one, so each sets the query's
 * radius before it judges by it.  What the query allocates must go to the
 * argument's context.
 */
typedef struct RqKeptQuery
{
	RqQuery query;
	RqArgument *argument;

	/*
	 * If not, the geometry has only its stored box and SRID, and is box-only.
	 */
	bool loaded;
} RqKeptQuery;

/*
 * Returns the query of an argument.  With "by_box", it may not be loaded yet.
 * The current context is for what is not kept, and no buffer is locked.
 */
extern RqKeptQuery *rq_kept_query_of(RqArgument *argument, bool by_box);

/* Reads the whole geometry.  The caller holds no buffer lock. */
extern void rq_kept_query_load(RqKeptQuery *kept);

#endif
