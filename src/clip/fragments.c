/*
 * fragments.c
 *	  Lists of fragments: the straight pieces into which edges are rounded.
 */
#include "clip/fragments.h"

static inline bool
precedes(RqFragment a, RqFragment b)
{
	int64_t first = rq_cell_ordinal(a.from);
	int64_t second = rq_cell_ordinal(b.from);

	return first != second ? first < second
						   : rq_cell_ordinal(a.to) < rq_cell_ordinal(b.to);
}

#define SORT_TYPE RqFragment
#define SORT_ARRAY(function) rq_fragment##function
#define SORT_PRECEDES precedes
#include "clip/sort_template.h"

void
rq_fragments_sort(RqArray *list, RqRepeats repeats)
{
	sort_from(list, 0, repeats);
}
