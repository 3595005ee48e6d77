/*
 * argument.h
 *	  The value that rows are compared with, and what has been derived from it.
 *
 * Reading a large geometry and building its shape can take far longer than a
 * search, and many times its size in memory.  So that work is kept with the
 * value, for all searches that come with the same one: the rescans of a join,
 * and the scans of a table's partitions.
 */
#ifndef RQ_KEY_ARGUMENT_H
#define RQ_KEY_ARGUMENT_H

#include "key/datum.h"

#include "access/skey.h"

#include "catalog/predicate.h"

/* It starts zeroed but for its context, which holds all that it keeps. */
typedef struct RqArgument
{
	MemoryContext context;
	RqKeptValue value;
	uint64 version; /* counts the values that it has had */

	/* These are the key type's: its form of a value, and of which version. */
	void *query;
	uint64 query_version;
} RqArgument;

/* Keeps a value, and returns the copy.  That lasts until another is kept. */
static inline Datum
rq_argument_set(RqArgument *argument, Datum value)
{
	argument->version +=
		rq_kept_value_set(&argument->value, value, argument->context);
	return PointerGetDatum(argument->value.bytes);
}

/*
 * Returns where a call's geometry is kept.  If its caller keeps none, it goes
 * to the search's "own".
 */
static inline RqArgument *
rq_argument_of(const RqCall *call, RqArgument *own)
{
	if (call->argument != NULL)
		return call->argument;
	(void) rq_argument_set(own, call->geometry);
	return own;
}

/*
 * Returns the key type's form of an argument, which has "size" bytes and starts
 * zeroed.  Sets *is_stale if it was made from another value, or from none; the
 * caller must then bring it up to date.
 */
static inline void *
rq_argument_query(RqArgument *argument, Size size, bool *is_stale)
{
	if (argument->query == NULL)
		argument->query = MemoryContextAllocZero(argument->context, size);
	*is_stale = argument->query_version != argument->version;
	argument->query_version = argument->version;
	return argument->query;
}

/* Returns an ORDER BY key as a call, of which only the geometry is set. */
static inline RqCall
rq_order_call(const ScanKeyData *key)
{
	if (key->sk_flags & RQ_SK_CALL)
		return *(const RqCall *) DatumGetPointer(key->sk_argument);
	return (RqCall){.isnull = (key->sk_flags & SK_ISNULL) != 0,
					.geometry = key->sk_argument};
}

#endif
