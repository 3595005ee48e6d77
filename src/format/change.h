/*
 * change.h
 *	  Changes up to four pages atomically, with one generic WAL record.
 *
 * The caller pins and exclusively locks every buffer before it adds it to a
 * change, and releases it after rq_change_finish().  Nothing here takes or
 * releases a pin or a lock.  A process makes one change at a time.  An error
 * before its end leaves all pages as they were.
 */
#ifndef RQ_FORMAT_CHANGE_H
#define RQ_FORMAT_CHANGE_H

#include "format/page.h"

typedef struct RqChange
{
	bool in_place; /* the page is written directly, and without WAL */
	bool logged;
	int npages;
} RqChange;

static inline RqChange
rq_change_begin(const RqIndex *index)
{
	return (RqChange){.logged = RelationNeedsWAL(index->rel)};
}

/*
 * Begins a change of just one page, whose buffer the caller has locked
 * exclusively.  During a build, a page that rq_page_log() has not yet logged is
 * changed in place, without WAL.
 */
static inline RqChange
rq_change_begin_one(const RqIndex *index, Buffer buffer)
{
	if (index->building &&
		XLogRecPtrIsInvalid(PageGetLSN(BufferGetPage(buffer))))
		return (RqChange){.in_place = true};
	return rq_change_begin(index);
}

/*
 * Adds a buffer to the change, and returns the image of its page that the
 * caller is to modify.  The buffer must stay locked exclusively until the
 * change is finished.  Add pages from the root down, since replay locks them in
 * the order in which they were added.
 */
extern Page rq_change_page(RqChange *change, Buffer buffer);

/* Applies and logs the change.  Its buffers stay pinned and locked. */
extern void rq_change_finish(RqChange *change);

#endif
