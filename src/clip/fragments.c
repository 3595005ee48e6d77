/*
 * fragments.c
 *	  Lists of fragments: the straight pieces into which edges are rounded.
 */
#include "clip/fragments.h"

static inline bool
precedes(RqFragment a, RqFragment b)
{
	int64_t start = rq_cell_ordinal(a.from);

	if (start != rq_cell_ordinal(b.from))
		return start < rq_cell_ordinal(b.from);

	int64_t first = rq_cell_ordinal(a.to), second = rq_cell_ordinal(b.to);
	int64_t turn = first != second && first > start && second > start
					   ? rq_grid_orient(a.from, a.to, b.to)
					   : 0;

	return turn != 0 ? turn > 0 : first < second;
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
