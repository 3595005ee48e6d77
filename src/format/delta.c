/*
 * delta.c
 *	  Writes one entry of a node, and logs just the bytes that change.
 *
 * Copying and comparing the page, as change.c does, would be a large part of an
 * insert's time.  Here the changed bytes are known.
 */
#include "format/delta.h"

#include "miscadmin.h"

#include "format/change.h"
#include "format/generic_record.h"

/*
 * An entry has up to this many fields, with its extension and in the trailer.
 */
#define MAX_FRAGMENTS (9 + RQ_EXTENSION_WORDS)

/* A field of the page, with its bytes from before the change. */
typedef struct Field
{
	const char *place;
	int size;
	char old[sizeof(RqChunkRef)];
} Field;

typedef struct Delta
{
	int count;
	Field fields[MAX_FRAGMENTS];
} Delta;

/* Notes a field that is about to be changed. */
static inline void
watch(Delta *delta, const void *place, int size)
{
	Field *field = &delta->fields[delta->count++];

	Assert(delta->count <= MAX_FRAGMENTS && size <= (int) sizeof(field->old));
	field->place = place;
	field->size = size;
	memcpy(field->old, place, size);
}

#define WATCH(delta, field) watch(delta, &(field), sizeof(field))

/*
 * Logs the bytes of the fields that have changed, and sets the page's LSN.  The
 * caller is in a critical section, and has the buffer locked exclusively and
 * marked dirty.
 */
static void
log_delta(Buffer buffer, const Delta *delta)
{
	Page page = BufferGetPage(buffer);
	char bytes[MAX_FRAGMENTS * (2 * sizeof(OffsetNumber) + sizeof(RqChunkRef))];
	char *out = bytes;

	for (const Field *field = delta->fields;
		 field < delta->fields + delta->count; field++)
	{
		int start = 0, end = field->size;

		while (end > 0 && field->place[end - 1] == field->old[end - 1])
			end--;
		while (start < end && field->place[start] == field->old[start])
			start++;
		if (start < end)
			out = rq_put_fragment(out, page, field->place + start, end - start);
	}
	rq_log_pages(&(RqLoggedPage){buffer, false, bytes, (int) (out - bytes)}, 1);
}

/* Starts a delta with all that writing entry i may change. */
static void
watch_entry(Delta *delta, const RqNode *node, int i)
{
	delta->count = 0;
	WATCH(delta, node->xmin[i]);
	WATCH(delta, node->ymin[i]);
	if (node->spans != NULL)
		WATCH(delta, node->spans[i]);
	if (rq_node_has_upper_bounds(node))
	{
		WATCH(delta, node->xmax[i]);
		WATCH(delta, node->ymax[i]);
	}
	WATCH(delta, node->blknos[i]);
	if (node->offsets != NULL)
	{
		WATCH(delta, node->offsets[i]);
		WATCH(delta, node->flags[i]);
	}
	if (node->shapes != NULL)
		WATCH(delta, node->shapes[i]);
	if (node->tail != NULL)
	{
		for (int word = 0; word < RQ_EXTENSION_WORDS; word++)
			watch(delta, rq_extension_word(node, node->tail->extensions, word),
				  sizeof(uint32));
		WATCH(delta, node->tail->extensions);
	}
	WATCH(delta, node->trailer->srid);
	WATCH(delta, node->trailer->count);
	WATCH(delta, node->trailer->classes);
}

void
rq_node_write_entry(const RqIndex *index, Buffer buffer, int i,
					const RqEntry *entry)
{
	RqNode node;

	rq_node_view(&node, BufferGetPage(buffer));
	if (rq_index_is_wide(index) ||
		(i == node.trailer->count && !rq_node_suits(&node, entry)))
	{
		/* More changes than a few fields, so log it the usual way. */
		RqChange change = rq_change_begin(index);

		rq_node_view(&node, rq_change_page(&change, buffer));
		if (i == node.trailer->count)
			rq_node_append(index, &node, entry);
		else
			rq_node_replace(&node, i, entry);
		rq_change_finish(&change);
		return;
	}

	Delta delta;

	watch_entry(&delta, &node, i);
	START_CRIT_SECTION();
	if (i == node.trailer->count)
		rq_node_append(index, &node, entry);
	else
		rq_node_replace(&node, i, entry);
	MarkBufferDirty(buffer);
	if (RelationNeedsWAL(index->rel))
		log_delta(buffer, &delta);
	END_CRIT_SECTION();
}

void
rq_page_write_field(const RqIndex *index, Buffer buffer, void *field,
					const void *value, size_t size)
{
	Delta delta;

	delta.count = 0;
	watch(&delta, field, (int) size);
	START_CRIT_SECTION();
	memcpy(field, value, size);
	MarkBufferDirty(buffer);
	if (RelationNeedsWAL(index->rel))
		log_delta(buffer, &delta);
	END_CRIT_SECTION();
}
