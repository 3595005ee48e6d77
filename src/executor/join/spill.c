/*
 * spill.c
 *	  Divides a join by place into batches, when its build rows outgrow memory.
 */
#include "executor/join/spill.h"

#include "common/pg_prng.h"
#include "utils/memutils.h"

/* The sample has at least so many rows for each batch that there can be. */
#define SAMPLE_PER_BATCH 32

/* A batch has two files, each with a buffer.  Those get half of the memory. */
#define BATCH_BYTES (4 * BLCKSZ)
#define MAX_BATCHES 4096

typedef struct Middle
{
	float at[2];
} Middle;

typedef struct Cut
{
	int axis;
	float bound; /* the first half is below this */
} Cut;

typedef struct Batch
{
	BufFile *builds, *probes;
	uint64 unloaded; /* build rows */
} Batch;

struct RqSpill
{
	MemoryContext context;
	RqJoinTable *table;
	RqRowBuffer buffer;

	/* The build rows before they are divided, and a sample of them. */
	BufFile *undivided;
	uint64 count, sampled;
	double weight;
	int most_batches;
	Middle *sample;
	pg_prng_state random;

	/* Cut i is followed by 2i and 2i + 1.  The number of batches is 2^n. */
	int nbatches;
	Cut *cuts;
	Batch *batches;
	RqBoxTree tree; /* of the boxes around each batch's reaches */
	int current;

	uint8 *matches; /* a bit for each probe row */
	uint64 nprobes;
};

static void
write_row(RqSpill *spill, BufFile **file, const RqJoinRow *row)
{
	MemoryContext caller = MemoryContextSwitchTo(spill->context);

	rq_join_row_write(file, row);
	MemoryContextSwitchTo(caller);
}

RqSpill *
rq_spill_begin(RqJoinTable *table, MemoryContext parent)
{
	MemoryContext context = AllocSetContextCreate(parent, "rqtree join batches",
												  ALLOCSET_DEFAULT_SIZES);
	RqSpill *spill = MemoryContextAllocZero(context, sizeof(RqSpill));

	spill->context = spill->buffer.context = context;
	spill->table = table;
	spill->most_batches =
		(int) Min(Max(table->limit / BATCH_BYTES, 4), MAX_BATCHES);
	spill->sample =
		MemoryContextAlloc(context, (Size) spill->most_batches *
										SAMPLE_PER_BATCH * sizeof(Middle));
	spill->current = -1;
	pg_prng_seed(&spill->random, 0);
	for (uint32 i = 0; i < table->count; i++)
	{
		rq_poll();
		rq_spill_add_build_row(spill, table->rows[i]);
	}
	rq_table_clear(table);
	return spill;
}

static Middle
middle_of(const RqJoinRow *row)
{
	return (Middle){
		{rq_box_middle(&row->reach, 0), rq_box_middle(&row->reach, 1)}};
}

/* The sample is a reservoir. */
void
rq_spill_add_build_row(RqSpill *spill, const RqJoinRow *row)
{
	uint64 room = (uint64) spill->most_batches * SAMPLE_PER_BATCH;
	uint64 place = spill->count < room
					   ? spill->sampled++
					   : pg_prng_uint64_range(&spill->random, 0, spill->count);

	if (place < room)
		spill->sample[place] = middle_of(row);
	spill->count++;
	spill->weight += (double) rq_table_weight_of(spill->table, row);
	write_row(spill, &spill->undivided, row);
}

static int
compare_middles(const void *first, const void *second, void *axis)
{
	float a = ((const Middle *) first)->at[*(int *) axis];
	float b = ((const Middle *) second)->at[*(int *) axis];

	rq_poll();
	return (a > b) - (a < b);
}

/* Halves a sample across its longer side, which outliers do not decide. */
static void
choose_cuts(RqSpill *spill, int number, Middle *sample, Size count)
{
	float spreads[2];
	int axis;

	if (number >= spill->nbatches || count == 0)
		return;
	for (axis = 0; axis < 2; axis++)
	{
		qsort_arg(sample, count, sizeof(Middle), compare_middles, &axis);
		spreads[axis] =
			sample[count - 1 - count / 8].at[axis] - sample[count / 8].at[axis];
	}
	axis = spreads[1] > spreads[0];
	qsort_arg(sample, count, sizeof(Middle), compare_middles, &axis);
	spill->cuts[number] = (Cut){axis, sample[count / 2].at[axis]};
	choose_cuts(spill, 2 * number, sample, count / 2);
	choose_cuts(spill, 2 * number + 1, sample + count / 2, count - count / 2);
}

static int
batch_of(const RqSpill *spill, const RqJoinRow *row)
{
	Middle middle = middle_of(row);
	int number = 1;

	while (number < spill->nbatches)
		number = 2 * number + (middle.at[spill->cuts[number].axis] >=
							   spill->cuts[number].bound);
	return number - spill->nbatches;
}

void
rq_spill_divide(RqSpill *spill)
{
	MemoryContext caller = MemoryContextSwitchTo(spill->context);

	/* A third more batches than would just do allow for the sample's error. */
	double wanted = Min(spill->weight * 4 / 3 / (double) spill->table->limit,
						(double) spill->count);
	RqJoinRow *row;

	spill->nbatches = 1;
	while (spill->nbatches < wanted &&
		   2 * spill->nbatches <= spill->most_batches)
		spill->nbatches *= 2;
	spill->cuts = palloc0(spill->nbatches * sizeof(Cut));
	spill->batches = palloc0(spill->nbatches * sizeof(Batch));
	choose_cuts(spill, 1, spill->sample, spill->sampled);
	pfree(spill->sample);

	RqBox *boxes = palloc(spill->nbatches * sizeof(RqBox));

	for (int i = 0; i < spill->nbatches; i++)
		boxes[i] = RQ_VOID_BOX;
	rq_join_rows_rewind(spill->undivided);
	while ((row = rq_join_rows_next(spill->undivided, &spill->buffer)) != NULL)
	{
		int number = batch_of(spill, row);

		rq_box_extend(&boxes[number], &row->reach);
		rq_join_row_write(&spill->batches[number].builds, row);
		spill->batches[number].unloaded++;
	}
	rq_join_rows_close(&spill->undivided);
	rq_box_tree_build(&spill->tree, boxes, spill->nbatches);
	MemoryContextSwitchTo(caller);
}

void
rq_spill_add_probe_row(RqSpill *spill, RqJoinRow *row, bool is_needed)
{
	RqBoxSearch search;
	uint32 number;
	int last = -1;

	/* The last batch is known only at the end, so it gets its copy then. */
	row->number = spill->nprobes++;
	row->is_last = false;
	rq_box_search_begin(&search, &spill->tree, row->reach);
	while (rq_box_search_next(&search, &number))
	{
		if (last >= 0)
			write_row(spill, &spill->batches[Min(last, (int) number)].probes,
					  row);
		last = Max(last, (int) number);
	}
	row->is_last = true;
	if (last >= 0 || is_needed)
		write_row(spill, &spill->batches[Max(last, 0)].probes, row);
}

static void
close_batch(Batch *batch)
{
	rq_join_rows_close(&batch->builds);
	rq_join_rows_close(&batch->probes);
}

bool
rq_spill_load_piece(RqSpill *spill)
{
	rq_table_clear(spill->table);
	if (spill->current < 0 || spill->batches[spill->current].unloaded == 0)
	{
		if (spill->current >= 0)
			close_batch(&spill->batches[spill->current]);
		if (spill->current + 1 == spill->nbatches)
			return false;
		rq_join_rows_rewind(spill->batches[++spill->current].builds);
	}

	Batch *batch = &spill->batches[spill->current];

	for (bool has_room = true; has_room && batch->unloaded > 0;
		 batch->unloaded--)
	{
		RqJoinRow *row = rq_join_rows_next(batch->builds, &spill->buffer);

		if (row == NULL)
			elog(ERROR, "a spatial join's temporary file is too short");
		has_room = rq_table_add(spill->table, row);
	}
	rq_join_rows_rewind(batch->probes);
	return true;
}

RqJoinRow *
rq_spill_next_probe_row(RqSpill *spill)
{
	const Batch *batch = &spill->batches[spill->current];
	RqJoinRow *row = rq_join_rows_next(batch->probes, &spill->buffer);

	if (row == NULL)
		return NULL;
	row->is_last &= batch->unloaded == 0;
	row->has_matched = spill->matches != NULL &&
					   (spill->matches[row->number / 8] >> row->number % 8 & 1);
	return row;
}

void
rq_spill_note_match(RqSpill *spill, const RqJoinRow *row)
{
	if (row->is_last)
		return;
	if (spill->matches == NULL)
		spill->matches =
			MemoryContextAllocExtended(spill->context, spill->nprobes / 8 + 1,
									   MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	spill->matches[row->number / 8] |= 1 << row->number % 8;
}

void
rq_spill_end(RqSpill *spill)
{
	rq_join_rows_close(&spill->undivided);
	for (int i = 0; i < spill->nbatches; i++)
		close_batch(&spill->batches[i]);
	MemoryContextDelete(spill->context);
}
