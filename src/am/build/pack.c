/*
 * pack.c
 *	  Divides entries among nodes, by halving them across their longer side.
 *
 * Ties are broken by position, so all keys differ, and equal boxes cost no more
 * than any others.
 */
#include "am/build/pack.h"

#include "common/pg_prng.h"
#include "miscadmin.h"

#include "am/radix_sort.h"

/* An entry's centre, as integers that sort as the floats do. */
typedef struct Key
{
	uint32 centre[2];
	uint32 tag; /* the entry's position */
} Key;

StaticAssertDecl(sizeof(Key) + sizeof(uint8) == RQ_PACK_BYTES_PER_ENTRY,
				 "scratch memory holds a key and a fit for each entry");

/* The axis and the pivot of a cut are chosen from samples of these sizes. */
#define AXIS_SAMPLE 256
#define PIVOT_SAMPLE 31

/*
 * A range that is too large for one node is tallied by a sample of this size.
 */
#define TALLY_SAMPLE (2 * RQ_MAX_ENTRIES)

typedef struct Packing
{
	RqPacker *packer;
	const RqSlimEntry *entries;
	uint8 *fits;			   /* of the entries; see layout.h */
	unsigned common, possible; /* the bits in all fits, and in some */
	pg_prng_state random;
	RqEntry node[RQ_MAX_ENTRIES];
} Packing;

static inline double
float_of_ordinal(uint32 bits)
{
	float value;

	bits = (bits & RQ_SIGN_BIT) ? bits ^ RQ_SIGN_BIT : ~bits;
	memcpy(&value, &bits, sizeof(value));
	return value;
}

/*
 * Returns an entry's centre along an axis, as by rq_float_ordinal().  Entries
 * without a box come last along both axes, grouped by class.
 *
 * A point's box may be one float wide.  Its centre is taken to be its lower
 * end, so that a line through any centre crosses no point.
 */
static inline uint32
centre_of(const RqEntry *entry, int axis)
{
	float low = rq_box_low(&entry->box, axis);
	float high = rq_box_high(&entry->box, axis);

	if (!(entry->classes & RQ_BOXED))
		return PG_UINT32_MAX - entry->classes;
	return rq_float_ordinal(high <= rq_float_next(low) ? low
													   : low / 2 + high / 2);
}

static inline RqCutSide
side_of_line(const RqEntry *entry, int axis, uint32 line)
{
	double position = float_of_ordinal(line);

	if (rq_box_low(&entry->box, axis) < position &&
		position < rq_box_high(&entry->box, axis))
		return RQ_ACROSS_CUT;
	if (rq_box_low(&entry->box, axis) < position)
		return RQ_BEFORE_CUT;
	return centre_of(entry, axis) < line ? RQ_BEFORE_CUT : RQ_AFTER_CUT;
}

static inline bool
has_box(uint32 centre)
{
	return centre < PG_UINT32_MAX - RQ_ANY_CLASS;
}

/*
 * Returns the axis along which the keys spread most, judging by every step-th.
 */
static int
longer_axis(const Key *keys, size_t count, size_t step)
{
	uint32 low[2] = {PG_UINT32_MAX, PG_UINT32_MAX};
	uint32 high[2] = {0, 0};

	for (size_t i = 0; i < count; i += step)
	{
		for (int axis = 0; axis < 2 && has_box(keys[i].centre[0]); axis++)
		{
			low[axis] = Min(low[axis], keys[i].centre[axis]);
			high[axis] = Max(high[axis], keys[i].centre[axis]);
		}
	}
	return float_of_ordinal(high[1]) - float_of_ordinal(low[1]) >
		   float_of_ordinal(high[0]) - float_of_ordinal(low[0]);
}

static inline Key
key_of(const RqEntry *entry, size_t position)
{
	return (Key){{centre_of(entry, 0), centre_of(entry, 1)}, (uint32) position};
}

static int
compare_along(const void *a, const void *b, void *axis)
{
	const RqEntry *first = a;
	const RqEntry *second = b;
	uint32 one = centre_of(first, *(int *) axis);
	uint32 two = centre_of(second, *(int *) axis);

	if (one != two)
		return one < two ? -1 : 1;
	if (first->blkno != second->blkno)
		return first->blkno < second->blkno ? -1 : 1;
	return first->offset - second->offset;
}

RqCut
rq_cut_choose(RqEntry *sample, int count, bool by_line)
{
	Key *keys = palloc(count * sizeof(Key));
	int middle = count / 2;
	RqCut cut = {.by_line = by_line};

	for (int i = 0; i < count; i++)
		keys[i] = key_of(&sample[i], i);
	cut.axis = longer_axis(keys, count, 1);
	pfree(keys);
	qsort_arg(sample, count, sizeof(RqEntry), compare_along, &cut.axis);

	/* The sample may repeat an entry, and the pivot must not be the least. */
	while (middle < count - 1 &&
		   compare_along(&sample[0], &sample[middle], &cut.axis) == 0)
		middle++;
	cut.pivot = sample[middle];
	cut.line = centre_of(&cut.pivot, cut.axis);
	cut.evicts_pivot = centre_of(&sample[0], cut.axis) ==
					   centre_of(&sample[count - 1], cut.axis);
	cut.line += cut.line == centre_of(&sample[0], cut.axis);
	return cut;
}

RqCutSide
rq_cut_side(const RqCut *cut, const RqEntry *entry)
{
	int axis = cut->axis;

	if (!cut->by_line)
		return compare_along(entry, &cut->pivot, &axis) < 0 ? RQ_BEFORE_CUT
															: RQ_AFTER_CUT;
	if (cut->evicts_pivot && centre_of(entry, 0) == centre_of(&cut->pivot, 0) &&
		centre_of(entry, 1) == centre_of(&cut->pivot, 1))
		return RQ_ACROSS_CUT;
	return side_of_line(entry, axis, cut->line);
}

/* Returns a key's sort order along an axis.  No two keys have the same. */
static inline uint64
ordinal_of(const Key *key, int axis)
{
	return (uint64) key->centre[axis] << 32 | key->tag;
}

/* Moves the keys that sort below a pivot to the front, without branching. */
static size_t
partition(Key *keys, size_t count, int axis, uint64 pivot)
{
	size_t below = 0;

	for (size_t i = 0; i < count; i++)
	{
		Key key = keys[i];

		rq_poll_at(i);
		keys[i] = keys[below];
		keys[below] = key;
		below += ordinal_of(&key, axis) < pivot;
	}
	return below;
}

/*
 * Returns a pivot for select_lowest(), which estimates from a random sample the
 * ordinal of the key at position "wanted".  Near either end of the range it
 * aims a little towards the middle, so that the wanted position is likely to
 * fall in the smaller part.
 */
static uint64
choose_pivot(Packing *packing, const Key *keys, size_t count, int axis,
			 size_t wanted)
{
	int size = count > 512 ? PIVOT_SAMPLE : 3;
	int at = (int) (wanted * size / count);
	uint64 ordinals[PIVOT_SAMPLE];

	for (int i = 0; i < size; i++)
	{
		size_t pick = (uint64) pg_prng_uint32(&packing->random) * count >> 32;
		uint64 ordinal = ordinal_of(&keys[pick], axis);
		int j = i;

		for (; j > 0 && ordinals[j - 1] > ordinal; j--)
			ordinals[j] = ordinals[j - 1];
		ordinals[j] = ordinal;
	}
	if (size > 3)
		at += at < size / 3 ? 2 : at > 2 * size / 3 ? -2 : 0;
	return ordinals[at];
}

/* Moves the lowest "wanted" keys to the front, by quickselect. */
static void
select_lowest(Packing *packing, Key *keys, size_t count, int axis,
			  size_t wanted)
{
	while (wanted > 0 && wanted < count)
	{
		uint64 pivot = choose_pivot(packing, keys, count, axis, wanted);
		size_t below = partition(keys, count, axis, pivot);

		if (below == 0)
			below = partition(keys, count, axis, pivot + 1);
		if (below > wanted)
			count = below;
		else
		{
			keys += below;
			count -= below;
			wanted -= below;
		}
	}
}

/*
 * Passes the keys' entries to the packer as one node.  A radix sort first
 * restores their original order, which for leaf entries is the table's.  A scan
 * then fetches the rows of a heap page together.
 */
static void
emit_node(Packing *packing, const Key *keys, int count)
{
	RqSortItem tags[RQ_MAX_ENTRIES];

	for (int i = 0; i < count; i++)
	{
		tags[i] = (RqSortItem){keys[i].tag};
		__builtin_prefetch(&packing->entries[keys[i].tag]);
	}
	rq_radix_sort(tags, count);
	for (int i = 0; i < count; i++)
		rq_slim_load(&packing->node[i], &packing->entries[tags[i].key]);
	packing->packer->emit(packing->packer, packing->node, count);
}

static RqTally
tally_keys(const Packing *packing, const Key *keys, size_t count)
{
	size_t step = Max(count / TALLY_SAMPLE, 1);
	RqTally tally = {0};

	if (packing->common == packing->possible)
		rq_tally_add(&tally, packing->common);
	else
		for (size_t i = 0; i < count; i += step)
			rq_tally_add(&tally,
						 packing->fits[keys[i].tag] & packing->possible);
	return tally;
}

/*
 * Returns how many entries of such a mix go in a node, given so many by layout.
 */
static size_t
entries_a_node(const RqTally *tally, const int *by_layout)
{
	return Max(by_layout[rq_tally_uniform(tally)],
			   by_layout[RQ_MIXED] * tally->count / rq_tally_slots(tally));
}

/* Keys that are being cut in two.  The first "before" lie before the cut. */
typedef struct Range
{
	Key *keys;
	size_t count, before;
} Range;

/*
 * Evicts the entries that a line runs through, and partitions the others into
 * those before and after it.
 */
static void
evict_across(Packing *packing, Range *range, int axis, uint32 line)
{
	Key *keys = range->keys;
	size_t count = range->count;

	range->count = range->before = 0;
	for (size_t i = 0; i < count; i++)
	{
		Key key = keys[i];
		RqEntry entry = rq_entry_of_slim(&packing->entries[key.tag]);
		RqCutSide side = side_of_line(&entry, axis, line);

		rq_poll_at(i);
		if (side == RQ_ACROSS_CUT)
		{
			packing->packer->evict(packing->packer, &entry);
			continue;
		}
		keys[range->count++] =
			side == RQ_BEFORE_CUT ? keys[range->before] : key;
		if (side == RQ_BEFORE_CUT)
			keys[range->before++] = key;
	}
}

/*
 * Turns a cut at a position in the keys' order into a cut along a line.
 * Returns false if the line neither separates nor evicts any entries.
 */
static bool
cut_by_line(Packing *packing, Range *range, int axis)
{
	size_t count = range->count;
	uint32 line = PG_UINT32_MAX;

	for (size_t i = range->before; i < count; i++)
	{
		rq_poll_at(i);
		line = Min(line, range->keys[i].centre[axis]);
	}

	/* Equal centres stay together. */
	range->before =
		partition(range->keys, range->before, axis, (uint64) line << 32);
	if (range->before == 0)
		range->before =
			partition(range->keys, count, axis, (uint64) ++line << 32);
	if (!(packing->common & RQ_LAYOUT_BIT(RQ_POINTS)))
		evict_across(packing, range, axis, line);
	return range->count < count || (range->before > 0 && range->before < count);
}

/*
 * Cuts a range so that about "half" keys lie before the cut.  If nodes must not
 * overlap and no line along either axis helps, all its entries are evicted.
 */
static void
cut_range(Packing *packing, Range *range, size_t half)
{
	RqPacker *packer = packing->packer;
	int axis = longer_axis(range->keys, range->count,
						   Max(range->count / AXIS_SAMPLE, 1));

	for (int attempt = 0; attempt < 2; attempt++, axis = !axis)
	{
		select_lowest(packing, range->keys, range->count, axis, half);
		range->before = half;
		if (packer->evict == NULL || cut_by_line(packing, range, axis))
			return;
	}
	for (size_t i = 0; i < range->count; i++)
	{
		RqEntry entry = rq_entry_of_slim(&packing->entries[range->keys[i].tag]);

		rq_poll_at(i);
		packer->evict(packer, &entry);
	}
	range->count = range->before = 0;
}

/*
 * Cuts a range again and again until each part fits a node.  The cuts are
 * placed so that the nodes come out about equally full.
 */
static void
pack_range(Packing *packing, Key *keys, size_t count, int depth)
{
	RqPacker *packer = packing->packer;

	check_stack_depth();
	for (; count > 0; depth++)
	{
		RqTally tally = tally_keys(packing, keys, count);
		size_t capacity = entries_a_node(&tally, packer->capacities);
		size_t limit = Max(capacity, entries_a_node(&tally, packer->limits));
		Range range = {keys, count};

		CHECK_FOR_INTERRUPTS();
		if (count <= limit)
		{
			emit_node(packing, keys, (int) count);
			return;
		}

		/* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): it is 2 or more */
		size_t nodes = (count - limit + capacity - 1) / capacity + 1;

		cut_range(packing, &range, count * (nodes / 2) / nodes);
		pack_range(packing, keys, range.before, depth + 1);
		packer->depth = Min(packer->depth, depth);
		keys += range.before;
		count = range.count - range.before;
	}
}

void
rq_pack(RqPacker *packer, const RqSlimEntry *entries, size_t count, int depth,
		void *scratch)
{
	Packing *packing = palloc(sizeof(Packing));
	Key *keys = scratch;
	size_t boxed = 0;
	int32 srid = -1; /* of the last decidable entry */
	bool one_srid = true;

	packing->packer = packer;
	packing->entries = entries;
	packing->common = ~0U;
	packing->fits = (uint8 *) (keys + count);
	packing->possible = 0;
	pg_prng_seed(&packing->random, count);
	for (size_t i = 0; i < count; i++)
	{
		RqEntry entry = rq_entry_of_slim(&entries[i]);
		unsigned fit = packing->fits[i] = (uint8) rq_entry_fit(&entry);

		rq_poll_at(i);
		keys[i] = key_of(&entry, i);
		boxed += has_box(keys[i].centre[0]);
		packing->common &= fit;
		packing->possible |= fit;
		if (entry.classes & RQ_DECIDABLE)
		{
			one_srid &= srid < 0 || srid == entry.srid;
			srid = entry.srid;
		}
	}
	if (!one_srid)
	{
		packing->common &= ~RQ_OF_ONE_SRID;
		packing->possible &= ~RQ_OF_ONE_SRID;
	}

	/* Entries without a box get their own nodes, unless one node holds all. */
	if (count <= (size_t) packer->capacities[rq_tally_uniform(
					 &(RqTally){.lacking = ~packing->common})])
		boxed = count;
	select_lowest(packing, keys, count, 0, boxed);
	pack_range(packing, keys, boxed, depth);
	pack_range(packing, keys + boxed, count - boxed, depth);
	pfree(packing);
}
