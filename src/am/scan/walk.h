/*
 * walk.h
 *	  Finds a search's candidates, depth first.
 *
 * Each of these functions locks one page at a time, and leaves no lock or pin
 * on the index.
 */
#ifndef RQ_AM_SCAN_WALK_H
#define RQ_AM_SCAN_WALK_H

#include "am/scan/candidate.h"
#include "am/scan/prefetch.h"
#include "format/link.h"

/* A subtree that is still to be visited. */
typedef struct RqPending
{
	RqLink link;
	RqEntry downlink;
	RqVerdict verdict; /* on its parent, which holds for it too if decided */
	bool prefetched;
} RqPending;

typedef struct RqWalk
{
	RqSearch *search;
	RqTraversal traversal;
	bool keep_misses; /* return misses too, and so skip no subtree for being one
					   */

	Relation heap; /* if its pages are to be prefetched too; else NULL */
	RqPrefetch prefetch;

	/*
	 * With "asks_map", the heap's visibility map is asked about each entry
	 * while its leaf is locked.  docs/design/locking.md says why under
	 * "Skipping the table".  The map's last page stays pinned, until the walk's
	 * owner releases it.
	 */
	bool asks_map;
	Buffer map_buffer;

	RqPending *stack;
	int depth, room;

	/* The selected entries of the last leaf, and the verdict on that leaf. */
	BlockNumber leaf;
	RqVerdict verdict;
	int nentries, next;
	int ahead;		/* how many rq_walk_take_run() may judge */
	int prefetched; /* the entries before this one have been */
	RqEntry entries[RQ_MAX_ENTRIES];
	bool all_visible[RQ_MAX_ENTRIES];
	Page copy; /* in a wide index, the leaf that their values point into */
} RqWalk;

/* Allocates in the current context. */
extern void rq_walk_init(RqWalk *walk, RqSearch *search);

/* Starts from the root.  Call it after the search's keys have been set. */
extern void rq_walk_start(RqWalk *walk);

/* Finds the next candidate, or returns false. */
extern bool rq_walk_next(RqWalk *walk, RqCandidate *candidate);

/*
 * Takes the leaf's next candidates at once, for as long as they are decided and
 * on all-visible pages.  Returns the number of hits.
 */
extern int rq_walk_take_run(RqWalk *walk);

/*
 * Reads the top of a started walk's tree until the stack holds about so many
 * subtrees, the larger ones lower.  It may exceed that by one node's entries.
 */
extern void rq_walk_divide(RqWalk *walk, int subtrees);

/* Gives a walk that has ended a subtree from the stack of another. */
extern void rq_walk_resume(RqWalk *walk, const RqPending *subtree);

#endif
