/*
 * waiting.c
 *	  The entries of a bitmap scan whose judgement waits for their row's turn.
 */
#include "executor/waiting.h"

#include "executor/nodeHash.h"
#include "miscadmin.h"

/* Sorting the entries takes about as long as so many passes over them. */
#define SEARCHES_TO_SORT 32

static inline int
compare(const void *first, const void *second)
{
	const RqEntry *a = first, *b = second;

	if (a->blkno != b->blkno)
		return a->blkno < b->blkno ? -1 : 1;
	return a->offset - b->offset;
}

#define ST_SORT sort_entries
#define ST_ELEMENT_TYPE RqWaitingEntry
#define ST_COMPARE compare
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

bool
rq_waiting_add(RqWaiting *waiting, RqWaitingEntry entry, MemoryContext context)
{
	bool has_room = true;

	if (waiting->count == waiting->room)
	{
		MemoryContext caller = MemoryContextSwitchTo(context);

		waiting->room = Max(2 * waiting->room, 16);
		waiting->entries = rq_realloc(waiting->entries,
									  waiting->room * sizeof(RqWaitingEntry));
		MemoryContextSwitchTo(caller);
	}
	entry.entry.values = NULL;
	waiting->entries[waiting->count++] = entry;
	if (waiting->count == waiting->room)
		has_room = 2 * waiting->room * sizeof(RqWaitingEntry) <=
				   get_hash_memory_limit();
	return has_room;
}

const RqWaitingEntry *
rq_waiting_find(RqWaiting *waiting, BlockNumber blkno, OffsetNumber offset)
{
	RqEntry wanted = {.blkno = blkno, .offset = offset};

	if (waiting->count == 0)
		return NULL;
	if (waiting->searches < SEARCHES_TO_SORT &&
		++waiting->searches == SEARCHES_TO_SORT)
		sort_entries(waiting->entries, waiting->count);
	if (waiting->searches == SEARCHES_TO_SORT)
		return bsearch(&wanted, waiting->entries, waiting->count,
					   sizeof(RqWaitingEntry), compare);
	for (size_t i = 0; i < waiting->count; i++)
	{
		rq_poll_at(i);
		if (compare(&wanted, &waiting->entries[i]) == 0)
			return &waiting->entries[i];
	}
	return NULL;
}
