/*
 * same_box.h
 *	  Finds the leaf entries that have one particular box.
 *
 * All versions of a row whose geometry has not changed are among them, and so
 * are all entries that share a shape.
 */
#ifndef RQ_AM_SCAN_SAME_BOX_H
#define RQ_AM_SCAN_SAME_BOX_H

#include "format/node.h"

/* Which entries of each leaf are visited.  The latest come first. */
typedef enum RqVisited
{
	RQ_VISIT_AROUND, /* all, and those with a larger box that holds it too */
	RQ_VISIT_ALL,
	RQ_VISIT_UNMARKED, /* those that are not marked as dead */
	RQ_VISIT_LATEST	   /* only the first of those */
} RqVisited;

/*
 * Is given a copy of an entry, with no buffer locked.  It returns false to end
 * the search.
 */
typedef bool (*RqVisitEntry)(void *state, const RqEntry *entry);

/*
 * Visits the entries, and returns true if it has met all that stayed in their
 * tree throughout.  It gives up where very many nodes would have to be read in
 * vain.  The caller holds no buffer lock, and no pin or lock is left.
 */
extern bool rq_visit_same_box(RqIndex *index, const RqBox *box, RqVisited which,
							  RqVisitEntry visit, void *state);

#endif
