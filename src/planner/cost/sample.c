/*
 * sample.c
 *	  Counts the matches of random rows of one table in an index on another.
 */
#include "planner/cost/sample.h"

#include <math.h>

#include "access/detoast.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_class.h"
#include "common/pg_prng.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/scan/scan.h"
#include "call/call.h"
#include "catalog/predicate.h"
#include "planner/match/calls.h"
#include "planner/match/join_clauses.h"

/* Probing goes on past the usual number while it has found few matches. */
#define USUAL_PROBES 32
#define MOST_PROBES 512
#define FEW_MATCHES 5

/* Only the first entries of a probe have their rows read. */
#define FETCHES_PER_PROBE 8

/* All probes together find no more entries, and have no more bytes. */
#define MOST_ENTRIES 20000
#define MOST_BYTES 50000

/* So many random TIDs are tried for a probe, as some will have no row. */
#define TRIES 16

/* The part of one side that is open. */
typedef struct Reader
{
	const RqSamplePart *part;
	Relation table, index;
	TupleTableSlot *slot;
	BlockNumber pages;
	IndexScanDesc scan;
	AttrNumber key; /* the index's spatial column */
} Reader;

typedef struct Sampler
{
	const RqSampling *sampling;
	pg_prng_state random;
	Reader sampled, indexed;
	RqCall call;
	int entries;
	Size bytes;
} Sampler;

static bool
is_column(const Expr *expression, const RqSamplePart *part)
{
	return IsA(expression, Var) &&
		   ((const Var *) expression)->varno == (int) part->rel->relid &&
		   ((const Var *) expression)->varattno > 0;
}

/* To evaluate any other expression could raise an error. */
bool
rq_can_sample(const RqSampling *sampling)
{
	ListCell *cell;

	foreach(cell, sampling->indexed)
	{
		const RqSamplePart *part = lfirst(cell);

		if (rq_index_on(part->rel, part->geometry) == NULL)
			return false;
	}
	foreach(cell, sampling->sampled)
	{
		const RqSamplePart *part = lfirst(cell);

		if (part->rel->fdwroutine != NULL || !is_column(part->geometry, part) ||
			!(part->radius == NULL || IsA(part->radius, Const) ||
			  is_column(part->radius, part)))
			return false;
	}
	return sampling->indexed != NIL && sampling->sampled != NIL;
}

static void
close_part(Reader *reader)
{
	if (reader->part == NULL)
		return;
	if (reader->scan != NULL)
	{
		index_endscan(reader->scan);
		index_close(reader->index, NoLock);
	}
	ExecDropSingleTupleTableSlot(reader->slot);
	table_close(reader->table, NoLock);
}

/* Opens the part that a random row is in, unless that is open. */
static void
choose_part(Sampler *sampler, Reader *reader, List *parts)
{
	const RqSamplePart *chosen = linitial(parts);
	double rows = 0;
	ListCell *cell;

	foreach(cell, parts)
	{
		const RqSamplePart *part = lfirst(cell);

		rows += part->rel->tuples;
		if (pg_prng_double(&sampler->random) * rows < part->rel->tuples)
			chosen = part;
	}
	if (chosen == reader->part)
		return;
	close_part(reader);
	*reader = (Reader){chosen, table_open(chosen->table, NoLock)};
	reader->slot = table_slot_create(reader->table, NULL);
	if (reader == &sampler->sampled)
	{
		/* Only a heap is known to take any TID on its pages. */
		if (reader->table->rd_tableam == GetHeapamTableAmRoutine())
			reader->pages = RelationGetNumberOfBlocks(reader->table);
		return;
	}

	const IndexOptInfo *index = rq_index_on(chosen->rel, chosen->geometry);

	reader->index = index_open(index->indexoid, NoLock);
	reader->key = (AttrNumber) (rq_spatial_column(index) + 1);
	reader->scan = rq_index_beginscan(reader->table, reader->index,
									  GetActiveSnapshot(), 1, 0, false);
}

static bool
fetch_random_row(Sampler *sampler)
{
	Reader *reader = &sampler->sampled;
	const RelOptInfo *rel = reader->part->rel;

	/* Some pages have more rows than the mean. */
	double offsets =
		Min(ceil(2 * rel->tuples / Max(rel->pages, 1)), MaxHeapTuplesPerPage);

	for (int i = 0; i < TRIES && reader->pages > 0; i++)
	{
		ItemPointerData tid;

		ItemPointerSet(&tid,
					   (BlockNumber) pg_prng_uint64_range(&sampler->random, 0,
														  reader->pages - 1),
					   (OffsetNumber) pg_prng_uint64_range(&sampler->random, 1,
														   (uint64) offsets));
		if (table_tuple_fetch_row_version(reader->table, &tid,
										  GetActiveSnapshot(), reader->slot))
			return true;
	}
	return false;
}

static Datum
value_of(const Expr *expression, TupleTableSlot *slot, bool *isnull)
{
	if (IsA(expression, Var))
		return slot_getattr(slot, ((const Var *) expression)->varattno, isnull);
	*isnull = ((const Const *) expression)->constisnull;
	return ((const Const *) expression)->constvalue;
}

/*
 * Returns the chance that the scan's row is a match.  A large one is not read.
 */
static double
chance_of_row(Sampler *sampler)
{
	const Reader *reader = &sampler->indexed;
	RqVerdict verdict = RQ_UNDECIDED;
	bool isnull;

	if (sampler->sampling->test == RQ_OVERLAP_OPERATOR ||
		rq_scan_undecided(reader->scan) == 0)
		return 1;
	if (is_column(reader->part->geometry, reader->part))
	{
		Datum value = value_of(reader->part->geometry, reader->slot, &isnull);

		if (!isnull && rq_datum_is_small(value))
			verdict = rq_call_judge(&sampler->call, value);
	}
	return verdict == RQ_UNDECIDED ? 0.5 : verdict == RQ_HIT;
}

/* Returns about how many rows of the open part match the sampled row. */
static double
count_matches(Sampler *sampler)
{
	const RqSamplePart *part = sampler->sampled.part;
	const Reader *reader = &sampler->indexed;
	bool isnull, radius_isnull = false;
	Datum query = value_of(part->geometry, sampler->sampled.slot, &isnull);
	Datum radius =
		part->radius != NULL
			? value_of(part->radius, sampler->sampled.slot, &radius_isnull)
			: Float8GetDatum(0);
	ScanKeyData key = {.sk_attno = reader->key,
					   .sk_strategy = RQ_OVERLAPS,
					   .sk_argument = query};
	double matches = 0;
	int entries = 0;

	if (isnull || radius_isnull)
		return 0;
	sampler->bytes += toast_raw_datum_size(query);
	if (sampler->sampling->test != RQ_OVERLAP_OPERATOR)
	{
		rq_call_set(&sampler->call, query, DatumGetFloat8(radius),
					RQ_ON_SPHEROID);
		key.sk_flags = RQ_SK_CALL;
		key.sk_strategy = RQ_STRATEGY_PREDICATE;
		key.sk_argument = PointerGetDatum(&sampler->call);
	}
	index_rescan(reader->scan, &key, 1, NULL, 0);
	for (; entries < MOST_ENTRIES &&
		   index_getnext_tid(reader->scan, ForwardScanDirection) != NULL;
		 entries++)
		if (entries < FETCHES_PER_PROBE &&
			index_fetch_heap(reader->scan, reader->slot))
			matches += chance_of_row(sampler);
	sampler->entries += entries;
	return matches * Max((double) entries / FETCHES_PER_PROBE, 1);
}

bool
rq_sample_join(const RqSampling *sampling, Selectivity *share)
{
	/* The call's cache must not outlive it. */
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree sample", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Sampler *sampler = palloc0(sizeof(Sampler));
	const RqSamplePart *first = linitial(sampling->sampled);
	double matches = 0, shares = 0, rows = 0;
	int probes = 0;

	sampler->sampling = sampling;
	pg_prng_seed(&sampler->random, 0);
	if (sampling->test != RQ_OVERLAP_OPERATOR)
		rq_call_init(
			&sampler->call,
			rq_question(rq_predicate(sampling->test), sampling->indexed_side),
			exprType((Node *) first->geometry), context);
	for (int i = 0;
		 i < Min(sampling->most_probes,
				 matches < FEW_MATCHES ? MOST_PROBES : USUAL_PROBES) &&
		 sampler->entries < MOST_ENTRIES && sampler->bytes < MOST_BYTES;
		 i++)
	{
		CHECK_FOR_INTERRUPTS();
		choose_part(sampler, &sampler->sampled, sampling->sampled);
		choose_part(sampler, &sampler->indexed, sampling->indexed);
		if (!fetch_random_row(sampler))
			continue;

		double found = count_matches(sampler);

		matches += found;
		shares += found / sampler->indexed.part->rel->tuples;
		rows += sampler->indexed.part->rel->tuples;
		probes++;
	}
	close_part(&sampler->sampled);
	close_part(&sampler->indexed);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	if (probes == 0 || (probes < RQ_LEAST_PROBES / 2 && matches < FEW_MATCHES))
		return false;

	/*
	 * If there was no match, the next might have come after as many probes
	 * again.
	 */
	*share = Min(matches > 0 ? shares / probes : 0.5 / rows, 1);
	return true;
}
