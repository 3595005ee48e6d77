/*
 * array.h
 *	  Arrays that share a limit on memory, and keep the rest in temporary files.
 *
 * An array is divided into pages.  When the arrays of a pool have as many pages
 * in memory as it allows, the array with the most gives up its oldest.  This
 * suits work that moves through an array in order, or nearly so.
 *
 * Any access may thus replace another page, so items are passed by value.  It
 * reads and writes at most one page, and may be done under a buffer lock.
 */
#ifndef RQ_CLIP_ARRAY_H
#define RQ_CLIP_ARRAY_H

#include "base/host.h"

#define RQ_ARRAY_PAGE 4096
#define RQ_PAGE_ITEMS(type) (RQ_ARRAY_PAGE / sizeof(type))

typedef struct RqPool
{
	size_t free_pages;
	struct RqArray *arrays;
} RqPool;

typedef struct RqArrayPage
{
	void *items;   /* NULL if the page is not in memory */
	uint32_t next; /* the page that came into memory after this one */
	bool dirty;
	bool stored; /* it has been written to the file */
} RqArrayPage;

/* Its pool points to it, so it must not be moved. */
typedef struct RqArray
{
	size_t count; /* of items; the owner may lower it */
	size_t room;
	RqArrayPage *pages;
	uint32_t npages;
	uint32_t resident, oldest, newest; /* the pages in memory */
	RqTempFile *file;
	RqPool *pool;
	struct RqArray *next; /* in the pool */
} RqArray;

/* What sorting (see sort_template.h) does about equal items. */
typedef enum RqRepeats
{
	RQ_REPEATS_STAY,
	RQ_REPEATS_MERGE, /* one is left */
	RQ_REPEATS_CANCEL /* they go in pairs, as two crossings of a border do */
} RqRepeats;

/* Returns a pool of so many bytes, or of the few pages that a merge needs. */
extern RqPool rq_pool(size_t memory);

extern void rq_array_begin(RqArray *array, RqPool *pool);

/* Frees an array's pages and file.  Does nothing if it has already ended. */
extern void rq_array_end(RqArray *array);

/* These two are for the inline functions below. */
extern void rq_array_grow(RqArray *array, size_t page_items);
extern void *rq_array_fetch(RqArray *array, size_t number);

/* Returns a page's items, which stay until the pool's next access. */
static inline void *
rq_array_page(RqArray *array, size_t number, bool for_writing)
{
	RqArrayPage *page = &array->pages[number];
	void *items = page->items;

	if (__builtin_expect(items == NULL, 0))
		items = rq_array_fetch(array, number);
	if (for_writing)
		page->dirty = true;
	return items;
}

/* Defines NAME_get(), NAME_set() and NAME_add() for arrays of a type. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define RQ_ARRAY_FUNCTIONS(name, type)                                         \
	static inline type name##_get(RqArray *array, size_t i)                    \
	{                                                                          \
		type *items = rq_array_page(array, i / RQ_PAGE_ITEMS(type), false);    \
                                                                               \
		return items[i % RQ_PAGE_ITEMS(type)];                                 \
	}                                                                          \
	static inline void name##_set(RqArray *array, size_t i, type item)         \
	{                                                                          \
		type *items = rq_array_page(array, i / RQ_PAGE_ITEMS(type), true);     \
                                                                               \
		items[i % RQ_PAGE_ITEMS(type)] = item;                                 \
	}                                                                          \
	static inline void name##_add(RqArray *array, type item)                   \
	{                                                                          \
		if (array->count == array->room)                                       \
			rq_array_grow(array, RQ_PAGE_ITEMS(type));                         \
		name##_set(array, array->count++, item);                               \
	}                                                                          \
	extern int rq_no_such_variable
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
