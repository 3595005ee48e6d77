/*
 * generic_record.h
 *	  Writes the server's generic WAL records, without GenericXLogFinish().
 *
 * That function copies each page and compares it byte by byte, which would be a
 * large part of an insert's time.  The record's layout is not documented; see
 * docs/design/reliances.md.
 */
#ifndef RQ_FORMAT_GENERIC_RECORD_H
#define RQ_FORMAT_GENERIC_RECORD_H

#include "base/compat.h"

#include "access/rmgr.h"
#include "access/xloginsert.h"
#include "storage/bufmgr.h"

typedef struct RqLoggedPage
{
	Buffer buffer;
	bool whole;		 /* it is logged as a full image */
	char *fragments; /* otherwise as these */
	int size;
} RqLoggedPage;

/*
 * A generic record's data for a page is a series of fragments, each an offset,
 * a length and that many bytes.  This writes one, and returns where it ends.
 */
static inline char *
rq_put_fragment(char *out, const char *page, const void *start, size_t length)
{
	OffsetNumber header[] = {(OffsetNumber) ((const char *) start - page),
							 (OffsetNumber) length};

	memcpy(out, header, sizeof(header));
	memcpy(out + sizeof(header), start, length);
	return out + sizeof(header) + length;
}

/*
 * Logs some pages in one record, and sets their LSNs.  The caller is in a
 * critical section, and has the buffers locked exclusively and marked dirty.
 */
static inline void
rq_log_pages(const RqLoggedPage *pages, int count)
{
	XLogBeginInsert();
	for (int i = 0; i < count; i++)
	{
		XLogRegisterBuffer(i, pages[i].buffer,
						   REGBUF_STANDARD |
							   (pages[i].whole ? REGBUF_FORCE_IMAGE : 0));
		if (pages[i].size > 0)
			XLogRegisterBufData(i, pages[i].fragments, pages[i].size);
	}

	XLogRecPtr lsn = XLogInsert(RM_GENERIC_ID, 0);

	for (int i = 0; i < count; i++)
		PageSetLSN(BufferGetPage(pages[i].buffer), lsn);
}

#endif
