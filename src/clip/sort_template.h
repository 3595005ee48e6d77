/*
 * sort_template.h
 *	  A merge sort for the arrays of array.h.
 *
 * qsort() would need all items in memory, and cannot be interrupted.  A file
 * includes this once, after defining:
 *
 *	  SORT_TYPE		  the type of the items
 *	  SORT_ARRAY(f)	  the name of their array function f, such as _get
 *	  SORT_PRECEDES	  a function that says whether one item precedes another
 *
 * It gets sort_from(), which is at the end.
 */
#include <string.h>

/* Insertion sorts a range of up to so many items. */
#define SHORT_RANGE 12

#define PAGE_ITEMS RQ_PAGE_ITEMS(SORT_TYPE)

/* "spare" has room for half the items. */
static void
sort_within_page(SORT_TYPE *items, size_t count, SORT_TYPE *spare)
{
	size_t half = count / 2;

	if (count <= SHORT_RANGE)
	{
		for (size_t i = 1; i < count; i++)
		{
			SORT_TYPE item = items[i];
			size_t at = i;

			for (; at > 0 && SORT_PRECEDES(item, items[at - 1]); at--)
				items[at] = items[at - 1];
			items[at] = item;
		}
		return;
	}
	sort_within_page(items, half, spare);
	sort_within_page(items + half, count - half, spare);
	if (!SORT_PRECEDES(items[half], items[half - 1]))
		return;
	memcpy(spare, items, half * sizeof(SORT_TYPE));
	for (size_t left = 0, right = half, out = 0; left < half; out++)
		items[out] = right < count && SORT_PRECEDES(items[right], spare[left])
						 ? items[right++]
						 : spare[left++];
}

/* Merges the sorted ranges on both sides of "middle". */
static void
merge_ranges(RqArray *array, size_t first, size_t middle, size_t end,
			 RqArray *spare)
{
	SORT_TYPE right = SORT_ARRAY(_get)(array, middle);

	if (!SORT_PRECEDES(right, SORT_ARRAY(_get)(array, middle - 1)))
		return;
	while (!SORT_PRECEDES(right, SORT_ARRAY(_get)(array, first)))
	{
		rq_poll();
		first++;
	}
	spare->count = 0;
	for (size_t i = first; i < middle; i++)
	{
		rq_poll_at(i);
		SORT_ARRAY(_add)(spare, SORT_ARRAY(_get)(array, i));
	}
	for (size_t i = 0; i < spare->count; i++)
	{
		SORT_TYPE left = SORT_ARRAY(_get)(spare, i);

		while (middle < end && SORT_PRECEDES(right, left))
		{
			rq_poll_at(first);
			SORT_ARRAY(_set)(array, first++, right);
			if (++middle < end)
				right = SORT_ARRAY(_get)(array, middle);
		}
		rq_poll_at(first);
		SORT_ARRAY(_set)(array, first++, left);
	}
}

/* Halves are sorted depth first, so those that fit in memory stay there. */
static void
sort_pages(RqArray *array, size_t first, size_t end, RqArray *spare)
{
	size_t first_page = first / PAGE_ITEMS;
	size_t last_page = (end - 1) / PAGE_ITEMS;
	size_t middle = (first_page + last_page + 1) / 2 * PAGE_ITEMS;

	if (first_page == last_page)
	{
		SORT_TYPE *items = rq_array_page(array, first_page, true);
		SORT_TYPE half[PAGE_ITEMS / 2];

		rq_poll();
		sort_within_page(items + first % PAGE_ITEMS, end - first, half);
		return;
	}
	sort_pages(array, first, middle, spare);
	sort_pages(array, middle, end, spare);
	merge_ranges(array, first, middle, end, spare);
}

/* Sorts the items from "first" to the end of the array. */
static void
sort_from(RqArray *array, size_t first, RqRepeats repeats)
{
	size_t kept = first;
	RqArray spare;

	if (array->count - first < 2)
		return;
	rq_array_begin(&spare, array->pool);
	sort_pages(array, first, array->count, &spare);
	rq_array_end(&spare);
	if (repeats == RQ_REPEATS_STAY)
		return;
	for (size_t i = first; i < array->count; i++)
	{
		SORT_TYPE item = SORT_ARRAY(_get)(array, i);

		rq_poll_at(i);
		if (kept == first ||
			SORT_PRECEDES(SORT_ARRAY(_get)(array, kept - 1), item))
		{
			if (kept != i)
				SORT_ARRAY(_set)(array, kept, item);
			kept++;
		}
		else if (repeats == RQ_REPEATS_CANCEL)
			kept--;
	}
	array->count = kept;
}
