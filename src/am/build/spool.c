/*
 * spool.c
 *	  Collects entries, and halves them on disk until the parts fit in memory.
 */
#include "am/build/spool.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "am/build/groups.h"

/*
 * The median of a sample of this size is within a few percent of the true one.
 */
#define SAMPLE_SIZE 256

/* Entries are read back this many at a time. */
#define BATCH 128

/* Entries in a file, with every "stride"-th of them kept as a sample. */
typedef struct Part
{
	BufFile *file;
	uint64 count;
	uint64 stride;
	int nsamples;
	RqEntry *samples;
} Part;

struct RqSpool
{
	RqSlimEntry *entries;
	size_t count, room, max_room;
	Part overflow; /* what came after memory was full */
	RqGroups
		*groups; /* if set, it has all the entries, and only "count" is used */
};

RqSpool *
rq_spool_create(size_t memory)
{
	RqSpool *spool = palloc0(sizeof(RqSpool));

	spool->max_room = memory / (sizeof(RqSlimEntry) + RQ_PACK_BYTES_PER_ENTRY);
	spool->max_room = Min(spool->max_room, PG_INT32_MAX);
	spool->max_room = Max(spool->max_room, (size_t) 2 * RQ_MAX_ENTRIES);
	spool->room = RQ_MAX_ENTRIES;
	spool->entries = palloc(spool->room * sizeof(RqSlimEntry));
	return spool;
}

RqSpool *
rq_spool_create_for(const RqIndex *index, size_t memory)
{
	if (!rq_index_is_wide(index))
		return rq_spool_create(memory);

	RqSpool *spool = palloc0(sizeof(RqSpool));

	spool->groups = rq_groups_create(index, memory);
	return spool;
}

static void
part_add(Part *part, const RqEntry *entry)
{
	if (part->file == NULL)
	{
		part->file = BufFileCreateTemp(false);
		part->samples = palloc(SAMPLE_SIZE * sizeof(RqEntry));
		part->stride = 1;
	}
	if ((part->count++ & (part->stride - 1)) == 0)
	{
		if (part->nsamples == SAMPLE_SIZE)
		{
			part->nsamples /= 2;
			part->stride *= 2;
			for (size_t i = 0; i < SAMPLE_SIZE / 2; i++)
				part->samples[i] = part->samples[2 * i];
		}
		part->samples[part->nsamples++] = *entry;
	}
	BufFileWrite(part->file, unconstify(RqEntry *, entry), sizeof(RqSlimEntry));
}

void
rq_spool_add(RqSpool *spool, const RqEntry *entry)
{
	if (unlikely(spool->groups != NULL))
	{
		rq_groups_add(spool->groups, entry);
		spool->count++;
		return;
	}
	if (spool->count == spool->room && spool->room < spool->max_room)
	{
		spool->room = Min(2 * spool->room, spool->max_room);
		spool->entries =
			repalloc_huge(spool->entries, spool->room * sizeof(RqSlimEntry));
	}
	if (spool->count < spool->room)
		rq_slim_store(&spool->entries[spool->count++], entry);
	else
		part_add(&spool->overflow, entry);
}

uint64
rq_spool_count(const RqSpool *spool)
{
	return spool->count + spool->overflow.count;
}

static void
part_rewind(Part *part)
{
	if (BufFileSeek(part->file, 0, 0, SEEK_SET) != 0)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not rewind rqtree temporary file")));
}

void
rq_spool_read(BufFile *file, void *into, size_t size)
{
	CHECK_FOR_INTERRUPTS();
	if (BufFileRead(file, into, size) != size)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not read from rqtree temporary file")));
}

static void
part_close(Part *part)
{
	BufFileClose(part->file);
	pfree(part->samples);
}

/* Chooses a cut from an even sample of the entries in memory and on disk. */
static RqCut
choose_cut(const RqSpool *spool, bool by_line)
{
	const Part *part = &spool->overflow;
	RqEntry *samples = palloc(SAMPLE_SIZE * sizeof(RqEntry));
	double step = (double) rq_spool_count(spool) / SAMPLE_SIZE;

	for (int i = 0; i < SAMPLE_SIZE; i++)
	{
		uint64 at = (uint64) (i * step);

		samples[i] = at < spool->count
						 ? rq_entry_of_slim(&spool->entries[at])
						 : part->samples[(at - spool->count) / part->stride];
	}

	RqCut cut = rq_cut_choose(samples, SAMPLE_SIZE, by_line);

	pfree(samples);
	return cut;
}

/* Sends an entry to the spool, to "rest" or to the packer, by its side. */
static inline void
distribute(RqSpool *spool, Part *rest, RqPacker *packer, const RqCut *cut,
		   RqEntry entry)
{
	RqCutSide side = rq_cut_side(cut, &entry);

	if (side == RQ_BEFORE_CUT)
		rq_spool_add(spool, &entry);
	else if (side == RQ_AFTER_CUT)
		part_add(rest, &entry);
	else /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): a line cut */
		packer->evict(packer, &entry);
}

/* Keeps the entries before a cut in the spool, and returns those after it. */
static Part
halve(RqSpool *spool, RqPacker *packer)
{
	RqCut cut = choose_cut(spool, packer->evict != NULL);
	Part source = spool->overflow;
	Part rest = {0};
	size_t count = spool->count;
	RqSlimEntry batch[BATCH];

	spool->overflow = (Part){0};
	spool->count = 0;
	for (size_t i = 0; i < count; i++)
	{
		rq_poll_at(i);
		distribute(spool, &rest, packer, &cut,
				   rq_entry_of_slim(&spool->entries[i]));
	}
	part_rewind(&source);
	for (uint64 left = source.count; left > 0; left -= count)
	{
		count = Min(left, BATCH);
		rq_spool_read(source.file, batch, count * sizeof(RqSlimEntry));
		for (size_t i = 0; i < count; i++)
			distribute(spool, &rest, packer, &cut, rq_entry_of_slim(&batch[i]));
	}
	part_close(&source);
	return rest;
}

/* Makes a part the contents of an empty spool. */
static void
load(RqSpool *spool, Part *part)
{
	if (part->count == 0)
		return;
	if (part->count > spool->room)
	{
		spool->overflow = *part;
		return;
	}
	part_rewind(part);
	rq_spool_read(part->file, spool->entries,
				  part->count * sizeof(RqSlimEntry));
	spool->count = part->count;
	part_close(part);
}

/* Packs all the spool's entries, and leaves it empty. */
static void
pack_all(RqSpool *spool, RqPacker *packer, int depth, void *scratch)
{
	check_stack_depth();
	for (; spool->overflow.count > 0; depth++)
	{
		Part rest = halve(spool, packer);

		pack_all(spool, packer, depth + 1, scratch);
		packer->depth = Min(packer->depth, depth);
		load(spool, &rest);
	}
	rq_pack(packer, spool->entries, spool->count, depth, scratch);
	spool->count = 0;
}

void
rq_spool_pack(RqSpool *spool, RqPacker *packer)
{
	if (spool->groups != NULL)
	{
		rq_groups_pack(spool->groups, packer);
		pfree(spool);
		return;
	}

	/*
	 * All parts use one scratch array.  Allocating and freeing arrays of many
	 * sizes would fragment the process's memory.
	 */
	void *scratch = rq_alloc(spool->room * RQ_PACK_BYTES_PER_ENTRY);

	pack_all(spool, packer, 0, scratch);
	pfree(scratch);
	pfree(spool->entries);
	pfree(spool);
}
