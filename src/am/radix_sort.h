/*
 * radix_sort.h
 *	  Sorts the entries of one node by an integer.
 */
#ifndef RQ_AM_RADIX_SORT_H
#define RQ_AM_RADIX_SORT_H

#include "format/layout.h"

#define RQ_SIGN_BIT 0x80000000U

/* Maps a float to an unsigned integer that sorts as the float does. */
static inline uint32
rq_float_ordinal(float value)
{
	uint32 bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits ^ ((uint32) ((int32) bits >> 31) | RQ_SIGN_BIT);
}

typedef struct RqSortItem
{
	uint32 key;
	int position;
} RqSortItem;

/*
 * Sorts at most RQ_MAX_ENTRIES items.  It skips the high bytes in which all
 * keys agree.
 */
static inline void
rq_radix_sort(RqSortItem *items, int count)
{
	RqSortItem spare[RQ_MAX_ENTRIES];
	uint32 differing = 0;

	for (int i = 0; i < count; i++)
		differing |= items[i].key ^ items[0].key;
	for (int shift = 0; shift < 32 && differing >> shift != 0; shift += 8)
	{
		uint16 starts[257] = {0};

		for (int i = 0; i < count; i++)
			starts[(items[i].key >> shift & 0xff) + 1]++;
		for (int digit = 1; digit < 256; digit++)
			starts[digit] += starts[digit - 1];
		for (int i = 0; i < count; i++)
			spare[starts[items[i].key >> shift & 0xff]++] = items[i];
		memcpy(items, spare, count * sizeof(RqSortItem));
	}
}

#endif
