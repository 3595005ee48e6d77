/*
 * array.c
 *	  Arrays that share a limit on memory, and keep the rest in temporary files.
 */
#include "clip/array.h"

#include <string.h>

#define LEAST_PAGES 16

RqPool
rq_pool(size_t memory)
{
	return (RqPool){RQ_MAX(memory / RQ_ARRAY_PAGE, LEAST_PAGES), NULL};
}

void
rq_array_begin(RqArray *array, RqPool *pool)
{
	*array = (RqArray){.pool = pool, .next = pool->arrays};
	pool->arrays = array;
}

void
rq_array_end(RqArray *array)
{
	if (array->pool == NULL)
		return;

	RqArray **link = &array->pool->arrays;
	uint32_t number = array->oldest;

	while (*link != array)
		link = &(*link)->next;
	*link = array->next;
	array->pool->free_pages += array->resident;
	for (uint32_t i = 0; i < array->resident; i++)
	{
		rq_free(array->pages[number].items);
		number = array->pages[number].next;
	}
	if (array->file != NULL)
		rq_temp_close(array->file);
	rq_free(array->pages);
	*array = (RqArray){0};
}

void
rq_array_grow(RqArray *array, size_t page_items)
{
	uint32_t added = array->npages / 4 + 4;

	array->pages =
		rq_realloc(array->pages, (array->npages + added) * sizeof(RqArrayPage));
	memset(array->pages + array->npages, 0, added * sizeof(RqArrayPage));
	array->npages += added;
	array->room = array->npages * page_items;
}

/* Takes a page out of memory, and returns the memory that it had. */
static void *
evict(RqPool *pool)
{
	RqArray *victim = pool->arrays;

	for (RqArray *array = victim->next; array != NULL; array = array->next)
		if (array->resident > victim->resident)
			victim = array;

	RqArrayPage *page = &victim->pages[victim->oldest];
	void *items = page->items;

	if (page->dirty)
	{
		if (victim->file == NULL)
			victim->file = rq_temp_open();
		rq_temp_write(victim->file, (uint64_t) victim->oldest * RQ_ARRAY_PAGE,
					  items, RQ_ARRAY_PAGE);
		page->stored = true;
	}
	page->items = NULL;
	page->dirty = false;
	victim->oldest = page->next;
	victim->resident--;
	return items;
}

void *
rq_array_fetch(RqArray *array, size_t number)
{
	RqPool *pool = array->pool;
	RqArrayPage *page = &array->pages[number];

	if (pool->free_pages == 0)
		page->items = evict(pool);
	else
	{
		page->items = rq_alloc(RQ_ARRAY_PAGE);
		pool->free_pages--;
	}
	if (page->stored)
		rq_temp_read(array->file, (uint64_t) number * RQ_ARRAY_PAGE,
					 page->items, RQ_ARRAY_PAGE);
	if (array->resident++ == 0)
		array->oldest = (uint32_t) number;
	else
		array->pages[array->newest].next = (uint32_t) number;
	array->newest = (uint32_t) number;
	return page->items;
}
