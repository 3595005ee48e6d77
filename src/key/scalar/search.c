/*
 * search.c
 *	  A search of a wide index.
 *
 * Ranks select the entries while their node is locked.  Where a rank does not
 * prove a key true, the key's operator is applied to the stored value later.
 */
#include "key/scalar/search.h"

#include "utils/memutils.h"

#include "key/scalar/row.h"
#include "key/scalar/type.h"
#include "key/search.h"

/* What an entry's rank, if it is among those of a key, says of that key. */
typedef enum Proof
{
	PROVED,
	PROVED_UNLESS_ZERO, /* since that may be the rank of NULL */
	NOT_PROVED
} Proof;

typedef struct WideSearch
{
	RqSearch base;
	MemoryContext lasting;
	MemoryContext scratch; /* is emptied after each use */

	/* The keys on the spatial column are "nspatial" from "first" on. */
	RqSearch *spatial; /* NULL until the keys are known */
	int first, nspatial;

	const ScanKeyData *keys;
	int nkeys;
	Proof *proofs; /* for each key */
	RqColumnSet
		tested_columns; /* those that have a key which is not always proved */

	int nlimits;
	struct
	{
		int key; /* among the ranks */
		RqRange ranks;
	} limits[INDEX_MAX_KEYS];
} WideSearch;

static RqRange
ranks_of_key(const RqIndex *index, const ScanKeyData *key, bool *exact)
{
	int column = key->sk_attno - 1;
	const RqScalarType *type =
		rq_scalar_type_of(index->rel->rd_opcintype[column]);
	const RqScalarType *argument_type =
		OidIsValid(key->sk_subtype) ? rq_scalar_type_of(key->sk_subtype) : type;

	*exact = (key->sk_flags & SK_ISNULL) != 0;
	if (key->sk_flags & SK_ISNULL)
		return (key->sk_flags & SK_SEARCHNULL)		? (RqRange){0, 0}
			   : (key->sk_flags & SK_SEARCHNOTNULL) ? RQ_ALL_RANKS
													: RQ_NO_RANKS;
	if (argument_type == NULL)
		return RQ_ALL_RANKS;
	return rq_scalar_ranks(type, index->rel->rd_indcollation[column],
						   key->sk_strategy, argument_type, key->sk_argument,
						   exact);
}

static void
add_key(WideSearch *search, int number)
{
	const RqIndex *index = search->base.index;
	int column = search->keys[number].sk_attno - 1;
	int key = rq_rank_place(index, column);
	bool exact;
	RqRange ranks = ranks_of_key(index, &search->keys[number], &exact);

	search->proofs[number] = !exact			  ? NOT_PROVED
							 : ranks.low == 0 ? PROVED_UNLESS_ZERO
											  : PROVED;
	if (search->proofs[number] != PROVED)
		search->tested_columns |= RQ_COLUMN_BIT(column);
	if (search->nlimits == 0 || search->limits[search->nlimits - 1].key != key)
	{
		search->limits[search->nlimits].key = key;
		search->limits[search->nlimits++].ranks = RQ_ALL_RANKS;
	}

	RqRange *limit = &search->limits[search->nlimits - 1].ranks;

	*limit =
		(RqRange){Max(limit->low, ranks.low), Min(limit->high, ranks.high)};
	search->base.can_match &= limit->low <= limit->high;
}

static void
create_spatial(WideSearch *search)
{
	RqIndex *index = search->base.index;
	MemoryContext caller = MemoryContextSwitchTo(search->lasting);

	for (int i = 0; i < search->nkeys; i++)
	{
		if (i > 0 && search->keys[i].sk_attno < search->keys[i - 1].sk_attno)
			elog(ERROR, "rqtree scan keys must be ordered by column");
		search->first += search->keys[i].sk_attno - 1 < index->key_column;
		search->nspatial += search->keys[i].sk_attno - 1 == index->key_column;
	}
	search->spatial = rq_spatial_search_create(index, search->nspatial);
	MemoryContextSwitchTo(caller);
}

static void
set_keys(RqSearch *base, const ScanKeyData *keys, const ScanKeyData *order)
{
	WideSearch *search = (WideSearch *) base;

	search->keys = keys;
	if (search->spatial == NULL)
		create_spatial(search);
	search->spatial->methods->set_keys(
		search->spatial, search->nspatial > 0 ? keys + search->first : NULL,
		order);
	base->can_match = search->spatial->can_match;
	search->nlimits = 0;
	search->tested_columns = 0;

	MemoryContext caller = MemoryContextSwitchTo(search->scratch);

	for (int i = 0; i < search->nkeys; i++)
		if (i < search->first || i >= search->first + search->nspatial)
			add_key(search, i);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(search->scratch);
	base->judges = search->spatial->judges || search->tested_columns != 0;
}

static inline bool
has_wanted_ranks(const WideSearch *search, const RqNode *node, int i)
{
	RqValues values = rq_node_values(node, i);

	for (int n = 0; n < search->nlimits; n++)
		if (!rq_ranges_meet(rq_values_range(values, search->limits[n].key),
							search->limits[n].ranks))
			return false;
	return true;
}

static int
select_entries(RqSearch *base, const RqNode *node, uint16 *selected)
{
	const WideSearch *search = (WideSearch *) base;
	int count =
		search->spatial->methods->select(search->spatial, node, selected);
	int kept = 0;

	if (search->nlimits == 0)
		return count;
	for (int i = 0; i < count; i++)
	{
		selected[kept] = selected[i];
		kept += has_wanted_ranks(search, node, selected[i]);
	}
	return kept;
}

static void
prioritize(RqSearch *base, const RqNode *node, double *priorities)
{
	const WideSearch *search = (WideSearch *) base;

	search->spatial->methods->prioritize(search->spatial, node, priorities);
	for (int i = 0; i < node->trailer->count && search->nlimits > 0; i++)
		if (!has_wanted_ranks(search, node, i))
			priorities[i] = RQ_PRIORITY_NONE;
}

static RqVerdict
judge_downlink(RqSearch *base, const RqEntry *downlink)
{
	const WideSearch *search = (WideSearch *) base;
	RqVerdict verdict = search->spatial->judges
							? search->spatial->methods->judge_downlink(
								  search->spatial, downlink)
							: RQ_UNDECIDED;

	return search->tested_columns != 0 ? Min(verdict, RQ_UNDECIDED) : verdict;
}

/*
 * Turns a set of the spatial search's keys into one of the scan's, or the other
 * way.
 */
static RqKeySet
translate(const WideSearch *search, RqKeySet keys, bool to_scan)
{
	RqKeySet translated = 0;

	for (int i = 0; i < search->nspatial && keys != 0; i++)
	{
		RqKeySet own = RQ_KEY_BIT(i), scans = RQ_KEY_BIT(search->first + i);

		if (keys & (to_scan ? own : scans))
			translated |= to_scan ? scans : own;
	}
	return translated;
}

static bool
satisfies(const ScanKeyData *key, Datum value, bool isnull)
{
	if (isnull || (key->sk_flags & SK_ISNULL))
		return (key->sk_flags & (isnull ? SK_SEARCHNULL : SK_SEARCHNOTNULL)) !=
			   0;
	return DatumGetBool(FunctionCall2Coll(unconstify(FmgrInfo *, &key->sk_func),
										  key->sk_collation, value,
										  key->sk_argument));
}

static inline bool
ranks_suffice(const WideSearch *search, const RqEntry *entry)
{
	for (int i = 0; i < search->nkeys && search->tested_columns != 0; i++)
	{
		int key =
			rq_rank_place(search->base.index, search->keys[i].sk_attno - 1);

		if (search->proofs[i] == NOT_PROVED ||
			(search->proofs[i] == PROVED_UNLESS_ZERO &&
			 rq_values_range(entry->values, key).low == 0))
			return false;
	}
	return true;
}

/* Returns false for a miss.  Keys whose values were left out are undecided. */
static bool
test_values(WideSearch *search, const RqEntry *entry, RqKeySet *undecided)
{
	MemoryContext caller = MemoryContextSwitchTo(search->scratch);
	Datum datums[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	RqColumnSet left_out =
		rq_row_read(search->base.index, entry->values, search->base.leaf,
					search->tested_columns, datums, isnull);
	bool passes = true;

	for (int i = 0; i < search->nkeys && passes; i++)
	{
		int column = search->keys[i].sk_attno - 1;

		if (search->proofs[i] == PROVED)
			continue;
		if (left_out & RQ_COLUMN_BIT(column))
			*undecided |= RQ_KEY_BIT(i);
		else
			passes =
				satisfies(&search->keys[i], datums[column], isnull[column]);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(search->scratch);
	return passes;
}

static RqVerdict
judge_entry(RqSearch *base, const RqEntry *entry, RqKeySet *undecided)
{
	WideSearch *search = (WideSearch *) base;
	RqKeySet spatial_keys;

	*undecided = 0;
	if (!ranks_suffice(search, entry) && !test_values(search, entry, undecided))
		return RQ_MISS;

	RqVerdict verdict = search->spatial->methods->judge_entry(
		search->spatial, entry, &spatial_keys);

	base->postponed = translate(search, search->spatial->postponed, true);
	*undecided |= translate(search, spatial_keys, true);
	return *undecided != 0 ? Min(verdict, RQ_UNDECIDED) : verdict;
}

static RqVerdict
judge_postponed(RqSearch *base, const RqEntry *entry, RqKeySet keys)
{
	const WideSearch *search = (WideSearch *) base;

	return search->spatial->methods->judge_postponed(
		search->spatial, entry, translate(search, keys, false));
}

static RqBounds
measure(RqSearch *base, const RqEntry *entry)
{
	RqSearch *spatial = ((WideSearch *) base)->spatial;

	return spatial->methods->measure(spatial, entry);
}

RqSearch *
rq_wide_create_search(RqIndex *index, int nkeys)
{
	static const RqSearchMethods methods = {.set_keys = set_keys,
											.select = select_entries,
											.prioritize = prioritize,
											.judge_downlink = judge_downlink,
											.judge_entry = judge_entry,
											.judge_postponed = judge_postponed,
											.measure = measure};
	WideSearch *search = palloc0(sizeof(WideSearch));

	search->base = (RqSearch){.methods = &methods, .index = index};
	search->lasting = CurrentMemoryContext;
	search->scratch = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree values", ALLOCSET_SMALL_SIZES);
	search->nkeys = nkeys;
	search->proofs = palloc0(nkeys * sizeof(Proof));
	return &search->base;
}
