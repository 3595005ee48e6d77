/*
 * mark.h
 *	  Lets a scan mark the entries of dead rows, so that later scans skip them.
 *
 * A marked entry is one of the first "dead" in its leaf.  Marks are logged, and
 * scans on a standby ignore them.  docs/design/locking.md has the argument
 * under "Dead entries".
 */
#ifndef RQ_AM_VACUUM_MARK_H
#define RQ_AM_VACUUM_MARK_H

#include "format/node.h"

/* The entries that one scan has found dead, and has not marked yet. */
typedef struct RqMarker RqMarker;

/* Returns whether scans of this index and table can mark entries. */
extern bool rq_marker_is_possible(const RqIndex *index, Relation heap);

extern RqMarker *rq_marker_create(RqIndex *index, Relation heap,
								  MemoryContext context);

/*
 * Suggests that an entry, which was read from the leaf on page "leaf", is dead.
 * This may flush.  The caller of both functions holds no buffer lock, and none
 * is left.
 */
extern void rq_marker_add(RqMarker *marker, BlockNumber leaf,
						  const RqEntry *entry);

/* Marks the suggested entries, as far as that is possible without waiting. */
extern void rq_marker_flush(RqMarker *marker);

#endif
