/*
 * box_tree.c
 *	  Holds searches of the packed tree against a test of every box.
 */
#include "geom/box_tree.h"

#include "support/harness.h"

#define MOST_BOXES 5000

typedef enum Spread
{
	EVEN,
	ON_LATTICE, /* so that middles tie, and edges touch */
	IN_ONE_SPOT,
	WITH_ODD_ONES,
	SPREADS
} Spread;

static RqBox
random_box(Spread spread)
{
	static const RqBox odd[] = {{INFINITY, -INFINITY, INFINITY, -INFINITY},
								{-FLT_MAX, FLT_MAX, -FLT_MAX, FLT_MAX},
								{FLT_MAX, FLT_MAX, FLT_MAX, FLT_MAX},
								{-FLT_MAX, -FLT_MAX, -FLT_MAX, -FLT_MAX}};
	double x = random_between(-50, 50), y = random_between(-50, 50);
	RqRect rect = {x, x + random_between(0, 5), y, y + random_between(0, 5)};

	if (spread == WITH_ODD_ONES && random_below(4) == 0)
		return odd[random_below(4)];
	if (spread == IN_ONE_SPOT)
		return (RqBox){1, 1, 1, 1};
	if (spread == ON_LATTICE)
		rect = (RqRect){floor(rect.xmin / 8), floor(rect.xmax / 8),
						floor(rect.ymin / 8), floor(rect.ymax / 8)};
	return rq_rect_box(&rect);
}

/* Returns the number of boxes that a search has found wrongly, or not once. */
static int
count_faults(const RqBoxTree *tree, const RqBox *boxes, uint32_t count,
			 RqBox window, long *found)
{
	static int times[MOST_BOXES];
	RqBoxSearch search;
	uint32_t number;
	int faults = 0;

	memset(times, 0, sizeof(times));
	rq_box_search_begin(&search, tree, window);
	for (; rq_box_search_next(&search, &number); ++*found)
		times[number]++;
	faults += rq_box_search_next(&search, &number);
	for (uint32_t i = 0; i < count; i++)
		faults += times[i] != rq_boxes_meet(&boxes[i], &window);
	return faults;
}

int
main(void)
{
	static const uint32_t counts[] = {0,  1,  7,   8,	9,	  63,
									  64, 65, 511, 513, 4096, MOST_BOXES};
	static RqBox boxes[MOST_BOXES];

	test_begin();
	for (Spread spread = EVEN; spread < SPREADS; spread++)
	{
		int faults = 0;
		long found = 0;

		for (size_t i = 0; i < sizeof(counts) / sizeof(counts[0]); i++)
		{
			RqArena *arena = arena_create();
			RqArena *caller = rq_enter_arena(arena);
			RqBoxTree tree;

			for (uint32_t j = 0; j < counts[i]; j++)
				boxes[j] = random_box(spread);
			rq_box_tree_build(&tree, boxes, counts[i]);
			for (int j = 0; j < 50; j++)
				faults += count_faults(&tree, boxes, counts[i],
									   random_box(spread), &found);
			rq_enter_arena(caller);
			arena_delete(arena);
		}
		test_ok(faults == 0 && found > 0,
				"spread %d: each of %ld boxes is found once, and no other",
				spread, found);
	}
	return test_end();
}
