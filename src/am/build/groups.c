/*
 * groups.c
 *	  Collects a level's entries of a wide index, and divides them among nodes.
 */
#include "am/build/groups.h"

#include "miscadmin.h"
#include "port/pg_bswap.h"

#include "am/build/row_sort.h"

/* An entry in the batch takes about this much memory, besides its record. */
#define BATCH_OVERHEAD (3 * sizeof(RqEntry) + RQ_PACK_BYTES_PER_ENTRY + 32)

struct RqGroups
{
	RqPacker packer; /* the one that divides a batch */
	RqPacker *target;

	/* A record is the leading ranks, the place, the entry and its values. */
	Tuplesortstate *sort;
	int nleading;
	size_t memory; /* for the batch */

	/*
	 * The batch has the entries that have left the sort, and have no node yet.
	 */
	RqEntry *entries;
	size_t count, room;
	size_t bytes; /* that they would take on pages */
};

static inline size_t
key_size(const RqGroups *groups)
{
	return (groups->nleading + 1) * sizeof(uint64);
}

static inline size_t
values_offset(const RqGroups *groups)
{
	return VARHDRSZ + key_size(groups) + sizeof(RqEntry);
}

RqGroups *
rq_groups_create(const RqIndex *index, size_t memory)
{
	RqGroups *groups = palloc0(sizeof(RqGroups));

	groups->memory = memory / 2;
	groups->sort = rq_sort_bytes((int) Max(memory / 2 / 1024, 64));
	groups->nleading = index->key_column;
	return groups;
}

void
rq_groups_add(RqGroups *groups, const RqEntry *entry)
{
	size_t size = values_offset(groups) + entry->values->size;
	uint64 key[INDEX_MAX_KEYS + 1];
	char *record = palloc(size);

	for (int i = 0; i < groups->nleading; i++)
		key[i] = pg_hton64(rq_values_range(entry->values, i).low);
	key[groups->nleading] = rq_place_key(&entry->box);
	SET_VARSIZE(record, size);
	memcpy(record + VARHDRSZ, key, key_size(groups));
	memcpy(record + VARHDRSZ + key_size(groups), entry, sizeof(RqEntry));
	memcpy(record + values_offset(groups), entry->values, entry->values->size);
	tuplesort_putdatum(groups->sort, PointerGetDatum(record), false);
	pfree(record);
}

/* Passes a node on, or several if its values are larger than most. */
static void
pass_on(RqPacker *target, RqEntry *entries, int count)
{
	if (rq_wide_size(entries, count) > RQ_WIDE_ROOM)
	{
		pass_on(target, entries, count / 2);
		pass_on(target, entries + count / 2, count - count / 2);
		return;
	}
	qsort(entries, count, sizeof(RqEntry), rq_compare_tids);
	target->emit(target, entries, count);
}

/*
 * The packer's callback.  In place of their pages, its entries have their
 * places in the batch.
 */
static void
emit_node(RqPacker *packer, const RqEntry *places, int count)
{
	const RqGroups *groups = (RqGroups *) packer;
	RqEntry entries[RQ_MAX_ENTRIES];

	for (int i = 0; i < count; i++)
		entries[i] = groups->entries[places[i].blkno];
	pass_on(groups->target, entries, count);
}

static inline size_t
size_of(const RqEntry *entry)
{
	return rq_wide_entry_size(rq_entry_has_shape(entry)) + entry->values->size;
}

/*
 * Returns how many entries like those of the batch, which is not empty, go in a
 * node.
 */
static size_t
node_entries(const RqGroups *groups)
{
	size_t room = RQ_WIDE_ROOM * groups->target->fillfactor / 100;
	size_t fitting = groups->count * room / Max(groups->bytes, 1);

	return Max(Min(fitting, (size_t) groups->target->capacities[RQ_WIDE]), 2);
}

/* Makes nodes of the batch's first entries, and drops those. */
static void
flush(RqGroups *groups, size_t count)
{
	void *scratch = rq_alloc(count * RQ_PACK_BYTES_PER_ENTRY);
	RqSlimEntry *places = rq_alloc(count * sizeof(RqSlimEntry));

	for (size_t i = 0; i < count; i++)
	{
		RqEntry place = groups->entries[i];

		place.blkno = (BlockNumber) i;
		rq_slim_store(&places[i], &place);
	}
	for (RqLayout layout = 0; layout < RQ_LAYOUTS; layout++)
		groups->packer.capacities[layout] = (int) node_entries(groups);
	groups->packer.capacities[RQ_MIXED] = 0;
	rq_pack(&groups->packer, places, count, 0, scratch);
	pfree(places);
	pfree(scratch);
	for (size_t i = 0; i < count; i++)
	{
		groups->bytes -= size_of(&groups->entries[i]);
		pfree(unconstify(char *, (const char *) groups->entries[i].values) -
			  values_offset(groups));
	}
	groups->count -= count;
	memmove(groups->entries, groups->entries + count,
			groups->count * sizeof(RqEntry));
}

static bool
same_group(const RqGroups *groups, const RqEntry *a, const RqEntry *b)
{
	for (int i = 0; i < groups->nleading; i++)
		if (rq_values_range(a->values, i).low !=
			rq_values_range(b->values, i).low)
			return false;
	return true;
}

static void
append(RqGroups *groups, const RqEntry *entry)
{
	if (groups->count == groups->room)
	{
		groups->room = Max(2 * groups->room, RQ_MAX_ENTRIES);
		groups->entries =
			rq_realloc(groups->entries, groups->room * sizeof(RqEntry));
	}
	groups->entries[groups->count++] = *entry;
	groups->bytes += size_of(entry);
}

static bool
is_out_of_memory(const RqGroups *groups)
{
	return groups->count > RQ_MAX_ENTRIES &&
		   groups->bytes +
				   groups->count * (values_offset(groups) + BATCH_OVERHEAD) >
			   groups->memory;
}

void
rq_groups_pack(RqGroups *groups, RqPacker *packer)
{
	size_t closed = 0; /* the batch's entries that are of earlier groups */
	Datum record;
	bool isnull;

	groups->target = packer;
	groups->packer.emit = emit_node;
	tuplesort_performsort(groups->sort);
	while (rq_tuplesort_copy_datum(groups->sort, &record, &isnull))
	{
		const char *values =
			(char *) DatumGetPointer(record) + values_offset(groups);
		RqEntry entry;

		CHECK_FOR_INTERRUPTS();
		memcpy(&entry, values - sizeof(RqEntry), sizeof(RqEntry));
		entry.values = (RqValues) values;
		if (groups->count > 0 &&
			!same_group(groups, &entry, &groups->entries[groups->count - 1]))
			closed = groups->count;
		append(groups, &entry);
		if (closed > 0 ? groups->count > node_entries(groups)
					   : is_out_of_memory(groups))
		{
			flush(groups, closed > 0 ? closed : groups->count);
			closed = 0;
		}
	}
	if (groups->count > 0)
		flush(groups, groups->count);
	tuplesort_end(groups->sort);
	rq_free(groups->entries);
	pfree(groups);
}
