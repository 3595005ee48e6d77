/*
 * change.c
 *	  Writes generic WAL records for changes of whole pages.
 *
 * This does what the server's GenericXLogFinish() does, but that compares pages
 * byte by byte, which would take most of the time of VACUUM and of storing a
 * shape.  test/t/standby.pl uses wal_consistency_checking to verify that the
 * server replays the records as intended.
 */
#include "format/change.h"

#include "access/generic_xlog.h"
#include "miscadmin.h"

#include "format/generic_record.h"

/* Pages are compared in words, and long equal stretches in strides. */
#define WORD 4
#define SAMPLE 16
#define STRIDE 64

/*
 * Fragments are further apart than their headers are long.  So they exceed a
 * page only by one header for each of the six ranges that are compared.
 */
#define MAX_DELTA (BLCKSZ + 6 * 2 * sizeof(OffsetNumber))

typedef struct ChangedPage
{
	PGAlignedBlock image;
	Buffer buffer;
	bool whole; /* it is logged as a full image */
	int size;
	char delta[MAX_DELTA];
} ChangedPage;

static ChangedPage changed[MAX_GENERIC_XLOG_PAGES];

Page
rq_change_page(RqChange *change, Buffer buffer)
{
	Page page = BufferGetPage(buffer);

	if (change->in_place)
	{
		MarkBufferDirty(buffer);
		return page;
	}
	Assert(change->npages < MAX_GENERIC_XLOG_PAGES);

	ChangedPage *slot = &changed[change->npages++];

	/*
	 * Where the record is replayed, a spare page may have other contents or not
	 * exist at all, so it is logged whole.
	 */
	slot->buffer = buffer;
	slot->whole = rq_page_is_spare(page);
	return memcpy(slot->image.data, page, BLCKSZ);
}

static inline bool
same(const char *old, const char *image, int at, size_t length)
{
	return memcmp(old + at, image + at, length) == 0;
}

/* Writes fragments for the words of a range that differ. */
static char *
put_differences(char *out, const char *old, const char *image, int at, int end)
{
	while (at < end)
	{
		while (at + STRIDE <= end && same(old, image, at, STRIDE))
			at += STRIDE;
		while (at < end && same(old, image, at, WORD))
			at += WORD;

		int start = at;

		/* A long change is only sampled, so a few equal words may go along. */
		while (at + 2 * SAMPLE <= end && !same(old, image, at + SAMPLE, WORD))
			at += SAMPLE;

		/* One equal word is no longer than a new fragment's header. */
		while (at + 2 * WORD <= end && !same(old, image, at, (size_t) 2 * WORD))
			at += WORD;
		if (at < end && !same(old, image, at, WORD))
			at += WORD;
		if (at > start)
			out = rq_put_fragment(out, image, image + start, at - start);
	}
	return out;
}

/*
 * Writes fragments for a range of the image.  The old page's unused space may
 * have other contents where the record is replayed, so it is never relied on.
 */
static char *
put_range(char *out, Page old, const char *image, int start, int end)
{
	int lower = TYPEALIGN_DOWN(WORD, ((PageHeader) old)->pd_lower);
	int upper = TYPEALIGN(WORD, ((PageHeader) old)->pd_upper);

	lower = Min(Max(lower, start), end);
	upper = Min(Max(upper, lower), end);
	out = put_differences(out, old, image, start, lower);
	if (lower < upper)
		out = rq_put_fragment(out, image, image + lower, upper - lower);
	return put_differences(out, old, image, upper, end);
}

/*
 * A node has no unused space for a full image to leave out, although half of a
 * new one is zeros.  So a page that has just been added to the file is first
 * logged as a free page, whose image is tiny, and which replay fills with
 * zeros.  The node is then logged as a difference from that.
 */
static void
log_as_free(Buffer buffer)
{
	START_CRIT_SECTION();
	rq_page_init(BufferGetPage(buffer), RQ_PAGE_FREE, 0);
	MarkBufferDirty(buffer);
	log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
}

/*
 * Zeroes an image's unused space, as replay will, and finds what has changed.
 */
static void
prepare(ChangedPage *slot, bool logged)
{
	char *image = slot->image.data;
	Page old = BufferGetPage(slot->buffer);
	int lower = ((PageHeader) image)->pd_lower;
	int upper = ((PageHeader) image)->pd_upper;
	char *out = slot->delta;

	Assert(lower <= upper && upper <= BLCKSZ);
	memset(image + lower, 0, upper - lower);
	if (logged && PageIsNew(old) && rq_page_is(image, RQ_PAGE_NODE))
	{
		log_as_free(slot->buffer);
		PageSetLSN(image, PageGetLSN(old));
		slot->whole = false;
		out = put_differences(out, old, image, 0, BLCKSZ);
	}
	else if (logged && !slot->whole)
	{
		lower = TYPEALIGN(WORD, lower);
		upper = Max((int) TYPEALIGN_DOWN(WORD, upper), lower);
		out = put_range(out, old, image, 0, lower);
		out = put_range(out, old, image, upper, BLCKSZ);
	}
	slot->size = (int) (out - slot->delta);
}

void
rq_change_finish(RqChange *change)
{
	if (change->in_place)
		return;

	RqLoggedPage pages[MAX_GENERIC_XLOG_PAGES];

	for (int i = 0; i < change->npages; i++)
	{
		ChangedPage *slot = &changed[i];

		prepare(slot, change->logged);
		pages[i] =
			(RqLoggedPage){slot->buffer, slot->whole, slot->delta, slot->size};
	}

	START_CRIT_SECTION();
	for (int i = 0; i < change->npages; i++)
	{
		memcpy(BufferGetPage(changed[i].buffer), changed[i].image.data, BLCKSZ);
		MarkBufferDirty(changed[i].buffer);
	}
	if (change->logged)
		rq_log_pages(pages, change->npages);
	END_CRIT_SECTION();
}
