/*
 * arguments.h
 *	  Keeps the geometries of calls, once for all partitions of a table.
 *
 * Each partition has a scan node with its own copy of a call.  But the nodes
 * get the same geometry, or else one after another as in a partitionwise join.
 * So they draw on one pool, which has a place for each of the query's calls of
 * that function.  A node takes the place that has its geometry already, or else
 * the one that has gone unused for longest.
 *
 * A node holds its place only while it runs.  If it finds in the middle of a
 * scan that another has put a different geometry there, the two run by turns,
 * as under a Merge Append.  It then leaves the pool for a place of its own.
 */
#ifndef RQ_EXECUTOR_ARGUMENTS_H
#define RQ_EXECUTOR_ARGUMENTS_H

#include "executor/recheck.h"

#include "nodes/execnodes.h"

#include "key/argument.h"

/* A place for a geometry, and for all that is derived from it. */
typedef struct RqArgumentPlace
{
	RqArgument argument;
	RqRecheck *recheck; /* NULL until a node makes it */
} RqArgumentPlace;

/* One call's use of a pool. */
typedef struct RqArgumentUser
{
	struct RqArgumentPool *pool;
	RqArgumentPlace *place; /* the last that it took, or NULL */
	uint64 version;			/* of the argument that it left there */
} RqArgumentUser;

/*
 * Which calls share a pool.  A table of 0 stands for a pool that is not shared.
 */
typedef struct RqPoolName
{
	Index table; /* the topmost parent's place in the range table */
	Oid function;
	int side; /* which argument is the indexed value */
} RqPoolName;

/* Finds or makes a pool that has room for so many calls. */
extern RqArgumentUser rq_arguments_join(EState *estate, RqPoolName name,
										int calls);

/*
 * Puts a call's geometry, which is not NULL, in a place of the pool, and points
 * the call to that.  The caller's own copy is not needed afterwards.
 */
extern void rq_arguments_keep(RqArgumentUser *user, RqCall *call);

/* Has another geometry been put in the user's place? */
static inline bool
rq_arguments_are_lost(const RqArgumentUser *user)
{
	return user->place != NULL &&
		   user->place->argument.version != user->version;
}

#endif
