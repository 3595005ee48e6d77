/*
 * owner.h
 *	  Runs an index's expressions, which are its owner's code, as that owner.
 */
#ifndef RQ_API_COMMON_OWNER_H
#define RQ_API_COMMON_OWNER_H

#include "api/common/access.h"

#include "utils/snapshot.h"

/* What rq_become_caller() restores.  After an error, the abort does that. */
typedef struct RqCaller
{
	Oid user;
	int context, nest_level;
} RqCaller;

/*
 * Takes a table's owner as the user, restricted as during a build.  The
 * search_path is made safe, unless the caller has all the owner's privileges.
 */
extern RqCaller rq_become_owner(Oid owner);
extern void rq_become_caller(RqCaller caller);

/*
 * Gives the value that an index has for a row, detoasted and in the current
 * context.  Returns false if the snapshot does not see that version of the row,
 * or if the value is NULL.  The caller holds no buffer lock, and no pin is
 * left.
 */
extern bool rq_read_indexed_value(const RqOpened *opened, int column,
								  Snapshot snapshot, ItemPointerData tid,
								  Datum *value);

#endif
