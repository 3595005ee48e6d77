/*
 * fragments.h
 *	  Lists of fragments: the straight pieces into which edges are rounded.
 */
#ifndef RQ_CLIP_FRAGMENTS_H
#define RQ_CLIP_FRAGMENTS_H

#include "clip/array.h"
#include "shape/grid.h"

typedef struct RqFragment
{
	RqCell from, to;
} RqFragment;

RQ_ARRAY_FUNCTIONS(rq_fragment, RqFragment);

/* Returns a number by which points sort from left to right, and then upward. */
static inline int64_t
rq_cell_ordinal(RqCell cell)
{
	return cell.x * (INT64_C(1) << 32) + cell.y;
}

static inline bool
rq_cell_same(RqCell a, RqCell b)
{
	return (a.x == b.x) & (a.y == b.y);
}

/* Adds a fragment from its lesser end to its greater, if it has a length. */
static inline void
rq_fragment_add_undirected(RqArray *list, RqCell a, RqCell b)
{
	bool ascends = rq_cell_ordinal(a) < rq_cell_ordinal(b);

	if (!rq_cell_same(a, b))
		rq_fragment_add(list, (RqFragment){ascends ? a : b, ascends ? b : a});
}

/*
 * Sorts by "from".  Of the fragments that start at one node, those to lesser
 * nodes come first, by "to", and then the others, from the bottom up.
 */
extern void rq_fragments_sort(RqArray *list, RqRepeats repeats);

#endif
