/*
 * box_tree.c
 *	  Builds a packed R-tree of boxes in memory.
 *
 * The boxes are halved across the longer side of their middles until the parts
 * fit leaves.  Unlike a sort along a curve, that is not upset by outliers.
 */
#include "geom/box_tree.h"

/* So many items choose the axis of a cut. */
#define SAMPLE 16

typedef struct Item
{
	float middle[2];
	uint32_t number;
} Item;

static int
longer_axis(const Item *items, size_t count)
{
	RqBox spread = RQ_VOID_BOX;

	for (size_t i = 0; i < count; i += 1 + count / SAMPLE)
	{
		const float *at = items[i].middle;

		rq_box_extend(&spread, &(RqBox){at[0], at[0], at[1], at[1]});
	}
	return spread.ymax - spread.ymin > spread.xmax - spread.xmin;
}

/*
 * Moves the items that lie below a bound to the front, and returns their
 * number.  It has no branch, since that would be mispredicted half the time.
 */
static size_t
partition(Item *items, size_t count, int axis, float bound)
{
	size_t below = 0;

	for (size_t i = 0; i < count; i++)
	{
		Item item = items[i];

		rq_poll_at(i);
		items[i] = items[below];
		items[below] = item;
		below += item.middle[axis] < bound;
	}
	return below;
}

/* Puts the "first" lowest items before the others.  This is quickselect. */
static void
select_lowest(Item *items, size_t count, size_t first, int axis)
{
	uint64_t random = count;

	while (first > 0 && first < count)
	{
		random = random * 6364136223846793005U + 1442695040888963407U;

		float pivot = items[(random >> 32) * count >> 32].middle[axis];
		size_t below = partition(items, count, axis, pivot);

		/* If the pivot is the least, all that equal it are set apart. */
		if (below == 0)
		{
			below = partition(items, count, axis, rq_float_next(pivot));
			if (below >= first)
				return;
		}
		if (below > first)
			count = below;
		else
		{
			items += below;
			count -= below;
			first -= below;
		}
	}
}

/* Each cut is at a power of two, so that it runs through no subtree. */
static void
arrange(Item *items, size_t count)
{
	while (count > RQ_TREE_FANOUT)
	{
		size_t first = (size_t) 1 << (63 - __builtin_clzll(count - 1));

		rq_poll();
		select_lowest(items, count, first, longer_axis(items, count));
		arrange(items + first, count - first);
		count = first;
	}
}

static inline void
put_box(RqBoxGroup *groups, size_t number, RqBox box)
{
	RqBoxGroup *group = &groups[number / RQ_TREE_FANOUT];
	size_t i = number % RQ_TREE_FANOUT;

	rq_poll_at(number);
	group->xmin[i] = box.xmin;
	group->xmax[i] = box.xmax;
	group->ymin[i] = box.ymin;
	group->ymax[i] = box.ymax;
}

static RqBox
box_around(const RqBoxGroup *group)
{
	RqBox box = RQ_VOID_BOX;

	for (int i = 0; i < RQ_TREE_FANOUT; i++)
		rq_box_extend(&box, &(RqBox){group->xmin[i], group->xmax[i],
									 group->ymin[i], group->ymax[i]});
	return box;
}

void
rq_box_tree_build(RqBoxTree *tree, const RqBox *boxes, uint32_t count)
{
	Item *items = rq_alloc((count + (size_t) 1) * sizeof(Item));

	for (uint32_t i = 0; i < count; i++)
	{
		rq_poll_at(i);
		items[i] = (Item){
			{rq_box_middle(&boxes[i], 0), rq_box_middle(&boxes[i], 1)}, i};
	}
	arrange(items, count);
	tree->numbers = rq_alloc((count + (size_t) 1) * sizeof(uint32_t));
	for (uint32_t i = 0; i < count; i++)
	{
		rq_poll_at(i);
		tree->numbers[i] = items[i].number;
	}
	rq_free(items);

	size_t used = count;

	for (tree->top = 0;; tree->top++)
	{
		size_t ngroups =
			RQ_MAX((used + RQ_TREE_FANOUT - 1) / RQ_TREE_FANOUT, 1);
		char *memory = rq_alloc(ngroups * sizeof(RqBoxGroup) + RQ_CACHE_LINE);
		RqBoxGroup *groups =
			(RqBoxGroup *) (memory + -(uintptr_t) memory % RQ_CACHE_LINE);

		for (size_t i = 0; i < ngroups * RQ_TREE_FANOUT; i++)
			put_box(groups, i,
					i >= used ? RQ_VOID_BOX
					: tree->top == 0
						? boxes[tree->numbers[i]]
						: box_around(&tree->groups[tree->top - 1][i]));
		tree->groups[tree->top] = groups;
		if (ngroups == 1)
			return;
		used = ngroups;
	}
}
