/*
 * sharing.h
 *	  Checks that entries which share a shape have the same box.
 *
 * Only rows with the same value share a shape.  A box that differs would also
 * hide an entry from the insert that is about to free the shape.
 */
#ifndef RQ_AM_CHECK_SHARING_H
#define RQ_AM_CHECK_SHARING_H

#include "am/check/faults.h"

#include "utils/hsearch.h"

#include "format/chunk_set.h"

/* Start from zero, but for the set's length. */
typedef struct RqSharing
{
	RqChunkSet seen;
	HTAB *shared; /* the shapes that were seen again, with a box; or NULL */
} RqSharing;

/* This is given every entry that has a shape. */
extern void rq_sharing_add(RqSharing *sharing, const RqEntry *entry);

/* This is then given a copy of every leaf. */
extern void rq_sharing_check(const RqSharing *sharing, BlockNumber blkno,
							 Page page, RqFaults *faults);

extern void rq_sharing_free(RqSharing *sharing);

#endif
