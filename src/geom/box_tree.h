/*
 * box_tree.h
 *	  A packed R-tree of boxes in memory, which is built once and then searched.
 *
 * Every node is full but the last of its level, so the tree needs no pointers:
 * the children of box i are group i of the level below.
 */
#ifndef RQ_BOX_TREE_H
#define RQ_BOX_TREE_H

#include "geom/box.h"

#define RQ_TREE_BITS 3
#define RQ_TREE_FANOUT (1 << RQ_TREE_BITS)
#define RQ_TREE_LEVELS (32 / RQ_TREE_BITS + 1)

/* A box takes at most so many bytes, counting what building needs. */
#define RQ_TREE_BYTES 36

typedef float RqFourFloats
	__attribute__((vector_size(16), aligned(4), may_alias));
typedef int32_t RqFourInts __attribute__((vector_size(16)));

/* The boxes of one node.  Those that are not used are void. */
typedef struct RqBoxGroup
{
	float xmin[RQ_TREE_FANOUT], xmax[RQ_TREE_FANOUT];
	float ymin[RQ_TREE_FANOUT], ymax[RQ_TREE_FANOUT];
} RqBoxGroup;

typedef struct RqBoxTree
{
	int top; /* the level of the root; the leaves' is 0 */
	RqBoxGroup *groups[RQ_TREE_LEVELS];
	uint32_t *numbers; /* of the leaves' boxes, in the array that was given */
} RqBoxTree;

/* Builds a tree in the current arena.  It does not keep the array. */
extern void rq_box_tree_build(RqBoxTree *tree, const RqBox *boxes,
							  uint32_t count);

/* Returns the middle of a box along an axis, or 0 if the box is void. */
static inline float
rq_box_middle(const RqBox *box, int axis)
{
	return rq_box_is_void(box)
			   ? 0
			   : rq_box_low(box, axis) / 2 + rq_box_high(box, axis) / 2;
}

/* A search for the boxes that meet a window. */
typedef struct RqBoxSearch
{
	const RqBoxTree *tree;
	RqBox window;
	int level;
	uint32_t group;

	/* For each level from this up, a bit for each box that is still to come. */
	uint8_t pending[RQ_TREE_LEVELS];
} RqBoxSearch;

static inline uint8_t
rq_boxes_meeting(const RqBoxGroup *group, const RqBox *window)
{
	RqFourInts bits = {0};

#pragma GCC unroll 2
	for (int i = 0; i < RQ_TREE_FANOUT; i += 4)
		bits |= (*(const RqFourFloats *) (group->xmin + i) <= window->xmax) &
				(*(const RqFourFloats *) (group->xmax + i) >= window->xmin) &
				(*(const RqFourFloats *) (group->ymin + i) <= window->ymax) &
				(*(const RqFourFloats *) (group->ymax + i) >= window->ymin) &
				((RqFourInts){1, 2, 4, 8} << i);
	return (uint8_t) (bits[0] | bits[1] | bits[2] | bits[3]);
}

/* The window must be finite or void. */
static inline void
rq_box_search_begin(RqBoxSearch *search, const RqBoxTree *tree, RqBox window)
{
	search->tree = tree;
	search->window = window;
	search->level = tree->top;
	search->group = 0;
	search->pending[tree->top] =
		rq_boxes_meeting(tree->groups[tree->top], &window);
}

/* Finds the number of the next box, or returns false if there is none. */
static inline bool
rq_box_search_next(RqBoxSearch *search, uint32_t *number)
{
	const RqBoxTree *tree = search->tree;
	int level = search->level;
	uint32_t group = search->group;

	for (;;)
	{
		unsigned pending = search->pending[level];

		rq_poll();
		if (pending == 0 && level == tree->top)
		{
			search->level = level;
			return false;
		}
		if (pending == 0)
		{
			level++;
			group >>= RQ_TREE_BITS;
			continue;
		}

		uint32_t box = group << RQ_TREE_BITS | __builtin_ctz(pending);

		search->pending[level] = (uint8_t) (pending & (pending - 1));
		if (level == 0)
		{
			search->level = 0;
			search->group = group;
			*number = tree->numbers[box];
			return true;
		}
		group = box;
		level--;
		search->pending[level] =
			rq_boxes_meeting(&tree->groups[level][group], &search->window);
	}
}

#endif
