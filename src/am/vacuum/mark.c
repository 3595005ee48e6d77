/*
 * mark.c
 *	  Lets a scan mark the entries of dead rows, so that later scans skip them.
 */
#include "am/vacuum/mark.h"

#include "miscadmin.h"

#include "am/vacuum/dead_rows.h"
#include "format/change.h"
#include "format/version.h"

/* This holds several leaves' worth, so that few are visited twice. */
#define MAX_SUGGESTIONS (4 * RQ_MAX_ENTRIES)

typedef struct Suggestion
{
	BlockNumber leaf;
	int64 tid; /* as rq_entry_order() gives it */
} Suggestion;

struct RqMarker
{
	RqIndex *index;
	Relation heap;
	int count;
	Suggestion suggestions[MAX_SUGGESTIONS];
};

#define ST_SORT sort_suggestions
#define ST_ELEMENT_TYPE Suggestion
#define ST_COMPARE(a, b)                                                       \
	((a)->leaf != (b)->leaf ? ((a)->leaf > (b)->leaf ? 1 : -1)                 \
							: ((a)->tid > (b)->tid) - ((a)->tid < (b)->tid))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

bool
rq_marker_is_possible(const RqIndex *index, Relation heap)
{
	return rq_format_has_dead_marks(index) && rq_can_tell_dead_rows(heap);
}

RqMarker *
rq_marker_create(RqIndex *index, Relation heap, MemoryContext context)
{
	RqMarker *marker = MemoryContextAlloc(context, sizeof(RqMarker));

	marker->index = index;
	marker->heap = heap;
	marker->count = 0;
	return marker;
}

void
rq_marker_add(RqMarker *marker, BlockNumber leaf, const RqEntry *entry)
{
	marker->suggestions[marker->count++] =
		(Suggestion){leaf, rq_entry_order(entry)};
	if (marker->count == MAX_SUGGESTIONS)
		rq_marker_flush(marker);
}

static inline bool
is_suggested(const Suggestion *sorted, int count, int64 tid)
{
	for (; count > 1; count -= count / 2)
		sorted += sorted[count / 2].tid <= tid ? count / 2 : 0;
	return sorted->tid == tid;
}

/*
 * Marks those of a leaf's entries that were suggested, and that the table still
 * calls dead.  The page may have become any leaf since it was read.  The caller
 * holds the buffer pinned and locked exclusively, and still does on return.
 */
static void
mark_leaf(RqDeadRows *dead_rows, Buffer buffer, const Suggestion *sorted,
		  int count)
{
	RqChange change = rq_change_begin(dead_rows->index);
	RqNode leaf, image = {0};

	rq_node_view(&leaf, BufferGetPage(buffer));
	for (int i = leaf.trailer->dead; i < leaf.trailer->count; i++)
	{
		RqEntry entry;

		rq_node_get(&leaf, i, &entry);
		if (!is_suggested(sorted, count, rq_entry_order(&entry)) ||
			!rq_row_is_dead(dead_rows, &entry))
			continue;
		if (image.page == NULL)
			rq_node_view(&image, rq_change_page(&change, buffer));
		rq_node_swap(&image, i, image.trailer->dead++);
	}
	if (image.page != NULL)
		rq_change_finish(&change);
}

void
rq_marker_flush(RqMarker *marker)
{
	const Suggestion *all = marker->suggestions;
	int count = marker->count;
	RqDeadRows dead_rows;

	if (count == 0)
		return;
	marker->count = 0;
	sort_suggestions(marker->suggestions, count);
	rq_dead_rows_begin(&dead_rows, marker->index, marker->heap);
	for (int start = 0, end = 0; start < count; start = end)
	{
		Buffer buffer = rq_page_pin(marker->index, all[start].leaf, NULL);
		Page page = BufferGetPage(buffer);

		while (end < count && all[end].leaf == all[start].leaf)
			end++;
		if (ConditionalLockBuffer(buffer))
		{
			if (rq_page_is_leaf(page))
				mark_leaf(&dead_rows, buffer, all + start, end - start);
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		}
		ReleaseBuffer(buffer);
		CHECK_FOR_INTERRUPTS();
	}
	rq_dead_rows_end(&dead_rows);
}
