/*
 * rstar.c
 *	  The R*-tree's rules, after Beckmann, Kriegel, Schneider and Seeger.
 *
 * There is no forced reinsertion, since it could move an entry to a node that a
 * running scan has already passed.  Where areas tie, margins (the sums of the
 * sides) decide.  This places points along a line well, whose boxes have no
 * area.
 */
#include "am/insert/rstar.h"

#include "common/hashfn.h"

#include "am/radix_sort.h"

/*
 * Overlap is costly to compute, so it is computed only for this many downlinks:
 * those that would grow the least.
 */
#define OVERLAP_CANDIDATES 4

/* Each half gets at least this share of the entries, as the paper advises. */
#define MIN_HALF_PERCENT 40

/* The cost of a choice.  A later part counts only if the earlier ones tie. */
typedef struct Penalty
{
	double parts[3];
} Penalty;

#define WORST_PENALTY ((Penalty){{INFINITY, INFINITY, INFINITY}})

static inline bool
is_better(const Penalty *a, const Penalty *b)
{
	for (int i = 0; i < 2; i++)
		if (a->parts[i] != b->parts[i])
			return a->parts[i] < b->parts[i];
	return a->parts[2] < b->parts[2];
}

static inline bool
is_of_kind(const RqNode *node, int i, RqChoice choice)
{
	return (node->offsets[i] == RQ_SPILL) == choice.spill &&
		   (choice.passed_over == NULL || !choice.passed_over[i]);
}

/*
 * Returns the penalty that decides between equal downlinks.  A split appends
 * its new downlink, so the last child is the likeliest to have room.
 */
static inline double
tie_penalty(int i, RqChoice choice)
{
	return choice.salt != 0 ? (double) murmurhash32(choice.salt + i) : -i;
}

/*
 * Chooses a downlink for an entry that has no box.  It prefers one that has the
 * entry's class already, and then one without a box, so that such entries
 * gather in nodes of their own.
 */
static int
choose_by_class(const RqNode *node, int class, RqChoice choice)
{
	int best = -1;
	Penalty least = WORST_PENALTY;

	for (int i = 0; i < node->trailer->count; i++)
	{
		int flags = rq_node_classes(node, i);
		Penalty penalty = {{(flags & class) == 0, (flags & RQ_BOXED) != 0,
							tie_penalty(i, choice)}};

		if (is_of_kind(node, i, choice) && is_better(&penalty, &least))
		{
			best = i;
			least = penalty;
		}
	}
	return best;
}

/* Returns the smallest downlink that covers the box, or -1 if none does. */
static int
choose_covering(const RqNode *node, const RqBox *box, RqChoice choice)
{
	RqColumns columns = rq_downlink_columns(node);
	RqFilter filter = RQ_OPEN_FILTER;
	uint16 covering[RQ_MAX_ENTRIES];
	Penalty least = WORST_PENALTY;
	int best = -1;

	rq_filter_require(&filter, RQ_COVERS, box);

	for (int i = rq_kernel()->filter(&columns, &filter, covering); i-- > 0;)
	{
		RqBox candidate = rq_node_box(node, covering[i]);
		Penalty penalty = {{rq_box_area(&candidate), rq_box_margin(&candidate),
							tie_penalty(covering[i], choice)}};

		if (is_of_kind(node, covering[i], choice) &&
			is_better(&penalty, &least))
		{
			least = penalty;
			best = covering[i];
		}
	}
	return best;
}

/*
 * Returns how much more downlink i would overlap its siblings if it were
 * widened to cover the box.
 */
static double
overlap_growth(const RqNode *node, int i, const RqBox *box, RqChoice choice)
{
	RqColumns columns = rq_downlink_columns(node);
	RqFilter filter = RQ_OPEN_FILTER;
	RqBox before = rq_node_box(node, i);
	RqBox after = before;
	uint16 siblings[RQ_MAX_ENTRIES];
	double growth = 0;

	rq_box_extend(&after, box);
	rq_filter_require(&filter, RQ_OVERLAPS, &after);
	for (int j = rq_kernel()->filter(&columns, &filter, siblings); j-- > 0;)
	{
		RqBox sibling = rq_node_box(node, siblings[j]);

		if (siblings[j] != i && is_of_kind(node, siblings[j], choice))
			growth += rq_box_overlap(&after, &sibling) -
					  rq_box_overlap(&before, &sibling);
	}
	return growth;
}

/*
 * Finds how much each downlink's area would grow, in a loop without branches.
 */
static void
area_growths(const RqNode *node, const RqBox *box, double *growths)
{
	const RqColumns in = rq_downlink_columns(node);
	const RqBox by = *box;

	for (int i = 0; i < in.count; i++)
	{
		float xmin = in.xmin[i], xmax = in.xmax[i];
		float ymin = in.ymin[i], ymax = in.ymax[i];

		growths[i] = ((double) Max(xmax, by.xmax) - Min(xmin, by.xmin)) *
						 ((double) Max(ymax, by.ymax) - Min(ymin, by.ymin)) -
					 ((double) xmax - xmin) * ((double) ymax - ymin);
	}
}

/*
 * Chooses the downlink to widen for a box that none covers: by the growth of
 * its overlap, then of its area, then of its margin.
 */
static int
choose_to_grow(const RqNode *node, const RqBox *box, RqChoice choice)
{
	Penalty penalties[OVERLAP_CANDIDATES + 1];
	int candidates[OVERLAP_CANDIDATES + 1];
	int count = 0;
	int first = -1;
	double growths[RQ_MAX_ENTRIES];

	area_growths(node, box, growths);
	for (int i = 0; i < node->trailer->count; i++)
	{
		if (count == OVERLAP_CANDIDATES &&
			growths[i] > penalties[count - 1].parts[1])
			continue;

		RqBox before = rq_node_box(node, i);
		RqBox after = before;
		int at = count;

		if (!is_of_kind(node, i, choice))
			continue;
		if (first < 0)
			first = i;
		if (rq_box_is_void(&before))
			continue;
		rq_box_extend(&after, box);

		Penalty penalty = {
			{0, growths[i], rq_box_margin(&after) - rq_box_margin(&before)}};

		for (; at > 0 && is_better(&penalty, &penalties[at - 1]); at--)
		{
			penalties[at] = penalties[at - 1];
			candidates[at] = candidates[at - 1];
		}
		penalties[at] = penalty;
		candidates[at] = i;
		count = Min(count + 1, OVERLAP_CANDIDATES);
	}

	int best = 0;

	for (int c = 0; c < count; c++)
	{
		penalties[c].parts[0] =
			overlap_growth(node, candidates[c], box, choice);
		if (is_better(&penalties[c], &penalties[best]))
			best = c;
		if (penalties[c].parts[0] == 0)
			break;
	}
	return count > 0 ? candidates[best] : first;
}

int
rq_choose_subtree(const RqNode *node, const RqEntry *entry, RqChoice choice)
{
	if (!(entry->classes & RQ_BOXED))
		return choose_by_class(node, entry->classes, choice);

	int covering = choose_covering(node, &entry->box, choice);

	return covering >= 0 ? covering : choose_to_grow(node, &entry->box, choice);
}

/*
 * The entries sorted by one coordinate, and the best place to cut that order.
 */
typedef struct Sweep
{
	RqSortItem order[RQ_MAX_ENTRIES];
	double margins;	 /* summed over all cuts */
	Penalty penalty; /* of the best cut */
	int left;		 /* the number of entries before the best cut */
} Sweep;

/* Fills in the sweep for a coordinate: 0 to 3 are xmin, xmax, ymin, ymax. */
static void
sweep_entries(Sweep *sweep, const RqEntry *entries, int count, int coordinate)
{
	int least = Max(count * MIN_HALF_PERCENT / 100, RQ_MIN_ENTRIES / 2);
	RqBox rights[RQ_MAX_ENTRIES + 1];
	RqBox left = RQ_VOID_BOX;

	for (int i = 0; i < count; i++)
	{
		const RqBox *box = &entries[i].box;
		float keys[] = {box->xmin, box->xmax, box->ymin, box->ymax};

		sweep->order[i] = (RqSortItem){rq_float_ordinal(keys[coordinate]), i};
	}
	rq_radix_sort(sweep->order, count);

	rights[count] = RQ_VOID_BOX;
	for (int i = count; i-- > 0;)
	{
		rights[i] = rights[i + 1];
		rq_box_extend(&rights[i], &entries[sweep->order[i].position].box);
	}
	sweep->margins = 0;
	sweep->penalty = WORST_PENALTY;
	sweep->left = count / 2;
	for (int cut = 1; cut <= count - least; cut++)
	{
		rq_box_extend(&left, &entries[sweep->order[cut - 1].position].box);
		if (cut < least)
			continue;

		Penalty penalty = {{rq_box_overlap(&left, &rights[cut]),
							rq_box_area(&left) + rq_box_area(&rights[cut]),
							abs(2 * cut - count)}};

		sweep->margins += rq_box_margin(&left) + rq_box_margin(&rights[cut]);
		if (is_better(&penalty, &sweep->penalty))
		{
			sweep->penalty = penalty;
			sweep->left = cut;
		}
	}
}

/* Moves the entries that have a box to the front, and counts them. */
static int
boxed_first(RqEntry *entries, int count)
{
	int boxed = 0;

	for (int i = 0; i < count; i++)
	{
		if (entries[i].classes & RQ_BOXED)
		{
			RqEntry entry = entries[i];

			entries[i] = entries[boxed];
			entries[boxed++] = entry;
		}
	}
	return boxed;
}

int
rq_choose_split(RqEntry *entries, int count)
{
	int boxed = boxed_first(entries, count);

	if (boxed < count)
		return boxed > 0 ? boxed : count / 2;

	Sweep *sweeps = palloc(4 * sizeof(Sweep));
	RqEntry *unsorted = palloc(count * sizeof(RqEntry));

	for (int coordinate = 0; coordinate < 4; coordinate++)
		sweep_entries(&sweeps[coordinate], entries, count, coordinate);

	/* Take the axis with the smaller margins, and the better of its cuts. */
	const Sweep *best = sweeps[2].margins + sweeps[3].margins <
								sweeps[0].margins + sweeps[1].margins
							? &sweeps[2]
							: &sweeps[0];

	if (is_better(&best[1].penalty, &best[0].penalty))
		best++;

	int left = best->left;

	memcpy(unsorted, entries, count * sizeof(RqEntry));
	for (int i = 0; i < count; i++)
		entries[i] = unsorted[best->order[i].position];
	pfree(unsorted);
	pfree(sweeps);
	return left;
}
