/*
 * snapshot.h
 *	  The snapshot of a function that returns an index's rows.
 */
#ifndef RQ_API_COMMON_SNAPSHOT_H
#define RQ_API_COMMON_SNAPSHOT_H

#include "api/common/access.h"

#include "utils/snapshot.h"

/*
 * Registers the active snapshot and returns it.  Raises an error if the index
 * cannot answer for it.
 */
extern Snapshot rq_begin_reading(const RqOpened *opened);

/*
 * Releases the snapshot, and closes the relations.  Their locks are kept until
 * the transaction ends, as in any query, so that the TIDs that were returned
 * keep their meaning.
 */
extern void rq_end_reading(RqOpened *opened, Snapshot snapshot);

/*
 * An index that was built over broken HOT chains has entries only for their
 * latest versions, so it would give wrong answers to a snapshot from before the
 * build.  See indcheckxmin.
 */
extern bool rq_index_suits_snapshot(Relation index, Snapshot snapshot);

#endif
