/*
 * rings.c
 *	  Finds the parts of each block's sides that face white cells, and joins
 *	  them into rings.
 *
 * Usually just one stretch of boundary starts where another ends.  But where
 * the region meets itself diagonally, there are two to choose from:
 *
 *   #####|
 *   #####|  B        A ring that arrives from the west turns right,
 *   -->--+-----      to the south, and so stays with white cell A.
 *     A  v#####
 *        |#####
 *
 * The region is connected, so it separates A from B, and the ring that goes
 * around A cannot also go around B.  Hence no ring passes the same corner
 * twice, which would make the polygon invalid.
 */
#include "region/rings.h"

#include <string.h>

/*
 * A straight piece of the boundary, with the region on its left.  Headings are
 * numbered as for rq_morton_neighbour().
 */
typedef struct RqStretch
{
	RqCorner from, to;
	uint8_t heading;
	bool used;
} RqStretch;

/*
 * For each heading, the quadrants at the start and at the end of the side of a
 * block that runs that way.  For example, the bottom side runs east.
 */
static const int side_quadrants[4][2] = {{0, 2}, {2, 3}, {3, 1}, {1, 0}};

static int
right_of(int heading)
{
	return (heading + 3) % 4;
}

static RqCorner
corner_of(RqMortonBlock block, int quadrant)
{
	int64_t side = rq_morton_side(block);

	return (RqCorner){(uint32_t) (block.x + (quadrant >> 1) * side),
					  (uint32_t) (block.y + (quadrant & 1) * side)};
}

/*
 * Takes the side of a black block that has this heading, and adds the parts of
 * it that face white cells or the edge of the grid.
 */
static void
add_side(RqRings *rings, const RqRegion *region, RqMortonBlock block,
		 int heading)
{
	const int *ends = side_quadrants[heading];
	RqMortonBlock beyond;
	RqColour colour = rq_morton_neighbour(block, right_of(heading), &beyond)
						  ? rq_region_colour(region, beyond)
						  : RQ_WHITE;

	rq_poll();
	if (colour == RQ_GREY)
	{
		add_side(rings, region, rq_morton_quadrant(block, ends[0]), heading);
		add_side(rings, region, rq_morton_quadrant(block, ends[1]), heading);
	}
	if (colour != RQ_WHITE)
		return;
	if (rings->count == rings->room)
	{
		rings->room = RQ_MAX(2 * rings->room, 16);
		rings->stretches =
			rq_realloc(rings->stretches, rings->room * sizeof(RqStretch));
	}
	rings->stretches[rings->count++] =
		(RqStretch){corner_of(block, ends[0]), corner_of(block, ends[1]),
					(uint8_t) heading, false};
}

static inline uint64_t
corner_order(RqCorner corner)
{
	return (uint64_t) corner.x << 32 | corner.y;
}

static inline bool
starts_before(const RqStretch *p, const RqStretch *q)
{
	return corner_order(p->from) != corner_order(q->from)
			   ? corner_order(p->from) < corner_order(q->from)
			   : p->heading < q->heading;
}

/* "spare" has room for half the stretches. */
static void
merge_sort(RqStretch *stretches, size_t count, RqStretch *spare)
{
	size_t half = count / 2;

	if (count < 2)
		return;
	merge_sort(stretches, half, spare);
	merge_sort(stretches + half, count - half, spare);
	memcpy(spare, stretches, half * sizeof(RqStretch));
	for (size_t left = 0, right = half, out = 0; left < half; out++)
	{
		rq_poll();
		stretches[out] =
			right < count && starts_before(&stretches[right], &spare[left])
				? stretches[right++]
				: spare[left++];
	}
}

/* qsort() cannot be interrupted. */
static void
sort_by_start(RqStretch *stretches, size_t count)
{
	RqStretch *spare = rq_alloc(count / 2 * sizeof(RqStretch));

	merge_sort(stretches, count, spare);
	rq_free(spare);
}

/* Finds the stretch that follows this one, turning right if there are two. */
static RqStretch *
successor(const RqRings *rings, const RqStretch *stretch)
{
	RqStretch *next = rings->stretches;

	for (size_t span = rings->count; span > 1; span -= span / 2)
		if (corner_order(next[span / 2].from) <= corner_order(stretch->to))
			next += span / 2;
	if (next > rings->stretches &&
		corner_order(next[-1].from) == corner_order(stretch->to) &&
		next[-1].heading == right_of(stretch->heading))
		next--;
	return next;
}

void
rq_rings_begin(RqRings *rings, const RqRegion *component)
{
	RqRegionCursor cursor = {.region = component};
	RqMortonBlock block;

	*rings = (RqRings){0};
	while (rq_region_next(&cursor, &block))
		for (int heading = 0; heading < 4; heading++)
			add_side(rings, component, block, heading);

	/* Sorting puts the leftmost corner first, and that is on the shell. */
	sort_by_start(rings->stretches, rings->count);
	rings->corners = rq_alloc(rings->count * sizeof(RqCorner));
}

bool
rq_rings_next(RqRings *rings)
{
	while (rings->at < rings->count && rings->stretches[rings->at].used)
	{
		rq_poll_at(rings->at);
		rings->at++;
	}
	if (rings->at == rings->count)
	{
		rq_free(rings->stretches);
		rq_free(rings->corners);
		*rings = (RqRings){0};
		return false;
	}

	/*
	 * Keep only the points where the heading changes.  The ring starts at the
	 * lowest of its leftmost points, which is always one of them.
	 */
	int heading = -1;

	rings->corner_count = 0;
	for (RqStretch *stretch = &rings->stretches[rings->at]; !stretch->used;
		 stretch = successor(rings, stretch))
	{
		rq_poll();
		if (stretch->heading != heading)
			rings->corners[rings->corner_count++] = stretch->from;
		heading = stretch->heading;
		stretch->used = true;
	}
	return true;
}
