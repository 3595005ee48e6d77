/*
 * share.h
 *	  Lets the processes of a parallel join agree on which build rows matched.
 *
 * Each process probes with its part of the probe side, in a table of its own.
 * That needs nothing shared, unless the result depends on whether a build row
 * has any match at all.  Then the first process to arrive runs the build side,
 * and writes its rows to a file from which all fill their tables.  So a row has
 * one number in all of them.  The last process to finish reads the file again.
 *
 * A process waits only for that file, whose writer puts out no row meanwhile.
 * So a leader that waits cannot hold up the worker that it waits for.
 */
#ifndef RQ_EXECUTOR_JOIN_SHARE_H
#define RQ_EXECUTOR_JOIN_SHARE_H

#include "executor/join/row.h"

#include "storage/dsm.h"
#include "utils/dsa.h"

typedef struct RqJoinShare RqJoinShare;

extern Size rq_share_size(void);

/* These are for the leader, a worker, and the leader before a rescan. */
extern void rq_share_create(RqJoinShare *share, dsm_segment *segment);
extern void rq_share_attach(RqJoinShare *share);
extern void rq_share_reset(RqJoinShare *share, dsa_area *area);

/*
 * A process enters before it takes a probe row.  This returns false if the join
 * has been finished without it.
 */
extern bool rq_share_enter(RqJoinShare *share);

/*
 * Returns a new file to the first process that asks, which must fill it and
 * pass it to the next function.  The others wait for that, and get NULL.
 */
extern BufFile *rq_share_claim_rows(RqJoinShare *share);
extern void rq_share_publish_rows(RqJoinShare *share, BufFile *file,
								  uint64 count, dsa_area *area);

/* Opens the file, and sets *matches to an array with a flag for each row. */
extern BufFile *rq_share_open_rows(RqJoinShare *share, dsa_area *area,
								   bool **matches);

/* Sets one of those flags, and returns whether it was not set yet. */
extern bool rq_share_note_match(RqJoinShare *share, bool *flag);

/* Returns true to the last process, which then sees the flags of all. */
extern bool rq_share_leave(RqJoinShare *share);

#endif
