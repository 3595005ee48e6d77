/*
 * walk.h
 *	  Finds a search's candidates, depth first.
 */
#ifndef RQ_WALK_H
#define RQ_WALK_H

#include "index/search.h"

#include "storage/link.h"

typedef struct RqPending
{
	RqLink link;
	RqEntry downlink;
	RqVerdict verdict; /* on the parent */
} RqPending;

/* It holds no lock or pin between calls. */
typedef struct RqWalk
{
	RqSearch *search;
	RqTrail trail;
	bool keep_misses; /* return them too, and so prune no node */

	RqPending *stack;
	int depth, room;

	RqVerdict verdict; /* on the leaf that "rows" came from */
	int nrows, next;
	RqEntry rows[RQ_MAX_ENTRIES];
} RqWalk;

/* Allocates in the current context. */
extern void rq_walk_init(RqWalk *walk, RqSearch *search);
extern void rq_walk_start(RqWalk *walk);

/* Returns the next candidate, valid until the next call, or NULL. */
extern const RqEntry *rq_walk_next(RqWalk *walk, RqVerdict *verdict);

#endif
