/*
 * estimate.c
 *	  Estimates the size that an index would have under another method.
 *
 * All rows of some scattered pages are sampled.  A few large rows can have most
 * of the vertices, so each row's size is taken from its TOAST pointer.  Some of
 * the rows then get real shapes, which tell how many bytes of shape there are
 * to a byte of value.
 */
#include "api/migration/estimate.h"

#include <math.h>

#include "access/detoast.h"
#include "access/heapam.h"
#include "catalog/index.h"
#include "catalog/pg_am.h"
#include "commands/defrem.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/snapmgr.h"

#include "api/common/attempt.h"
#include "api/common/owner.h"
#include "call/datum.h"
#include "catalog/options.h"
#include "format/chunk_page.h"
#include "format/version.h"
#include "key/types.h"

/* An index's partitions share this many pages, but each gets a few. */
#define SAMPLED_PAGES 4000
#define LEAST_PAGES 16

/* The sample ends early once expressions have made so many bytes for each page
 * of it. */
#define COMPUTED_BYTES 16384

/* The values that get shapes take this much, for each doubling of all large
 * ones. */
#define MEASURED_BYTES (1024.0 * 1024)

/* These are measured bytes for a row under GiST, with the pages' free space. */
#define GIST_GEOMETRY_BYTES 42
#define GIST_GEOGRAPHY_BYTES 74

/* Builds fill nodes so far by default, and pages of shapes come to about that.
 */
#define FILL 0.9

/* No page is sampled twice, since a table has fewer than this prime number. */
#define STRIDE UINT64CONST(4294967311)

typedef struct Sums
{
	double rows, entry_bytes;
	double large_rows, large_bytes; /* of values that may get a shape */
} Sums;

typedef struct Sampler
{
	RqChunkSink sink;
	Oid method;
	BlockNumber pages; /* to sample of each table */
	Oid partition;	   /* the index that is being sampled */
	RqIndex index;	   /* has no more than its key type needs */
	Sums sums;		   /* of that index's sample */

	/* These are totals, and the estimated ones are scaled to whole tables. */
	double present_bytes, fixed_bytes;
	Sums estimated;

	/* These are of the large rows of all samples. */
	double seen_bytes;
	double measured_rows, measured_bytes, shaped_rows, shape_bytes;
	bool is_unreadable;
} Sampler;

/* This is an RqChunkSink's "put". */
static RqChunkRef
count_chunk(RqChunkSink *sink, const void *head, size_t head_size,
			const void *body, size_t body_size)
{
	((Sampler *) sink)->shape_bytes +=
		(double) (RQ_CHUNK_HEADER_SIZE + head_size + body_size +
				  sizeof(ItemIdData));
	return (RqChunkRef){.page = 1, .item_no = 1};
}

static void
add_large_value(Sampler *sampler, Datum value, double size)
{
	RqEntry entry = {0};

	sampler->sums.large_rows++;
	sampler->sums.large_bytes += size;
	sampler->seen_bytes += size;
	if (sampler->measured_bytes >
		MEASURED_BYTES * log2(2 + sampler->seen_bytes / MEASURED_BYTES))
		return;
	sampler->index.key_type->make_entry(&sampler->index, value, &sampler->sink,
										&entry);
	sampler->measured_rows++;
	sampler->measured_bytes += size;
	sampler->shaped_rows += rq_entry_has_shape(&entry);
}

static double
entry_bytes(const Sampler *sampler, double size, bool is_large)
{
	const RqIndex *index = &sampler->index;

	if (sampler->method == GIST_AM_OID)
		return FILL * (index->key_type->on_sphere ? GIST_GEOGRAPHY_BYTES
												  : GIST_GEOMETRY_BYTES);

	RqLayout layout = is_large				 ? RQ_SHAPES
					  : index->nothers > 0	 ? RQ_WIDE
					  : size < RQ_LINE_BYTES ? RQ_POINTS
											 : RQ_PACKED_BOXES;

	return (double) BLCKSZ / rq_page_capacity(layout);
}

static void
add_row(Sampler *sampler, const Datum *values, const bool *isnull)
{
	const RqIndex *index = &sampler->index;
	Datum value = values[index->key_column];
	double size =
		isnull[index->key_column] ? 0 : (double) toast_raw_datum_size(value);
	bool is_large =
		index->meta.block_edges > 0 &&
		size >= (double) index->meta.shape_vertices * sizeof(RqPoint);

	sampler->sums.rows++;
	sampler->sums.entry_bytes += entry_bytes(sampler, size, is_large);
	if (is_large)
		add_large_value(sampler, value, size);

	/* A further key has a rank, which gives back a value of fixed length. */
	for (int i = 0; i <= index->nothers; i++)
	{
		int length = TupleDescAttr(RelationGetDescr(index->rel), i)->attlen;
		bool is_key = i <= index->nkeys;

		if (i == index->key_column || isnull[i])
			continue;
		sampler->sums.entry_bytes += is_key ? sizeof(uint64) : 0;
		if (!is_key || length < 0 || length > (int) sizeof(uint64))
			sampler->sums.entry_bytes +=
				(double) datumGetSize(values[i], false, length);
	}
}

/* Returns the share of the table's pages that it has read. */
static double
sample_table(Sampler *sampler, const RqOpened *opened)
{
	BlockNumber all = RelationGetNumberOfBlocks(opened->heap), read = 0;
	TupleTableSlot *slot = table_slot_create(opened->heap, NULL);
	EState *estate = CreateExecutorState();
	ExprContext *context = GetPerTupleExprContext(estate);
	IndexInfo *info = BuildIndexInfo(opened->rel);
	ExprState *predicate = ExecPrepareQual(info->ii_Predicate, estate);
	bool computes = info->ii_IndexAttrNumbers[sampler->index.key_column] ==
					InvalidAttrNumber;

	context->ecxt_scantuple = slot;
	for (; read < Min(all, sampler->pages) &&
		   !(computes && sampler->sums.large_bytes >
							 (double) COMPUTED_BYTES * sampler->pages);
		 read++)
		for (int offset = FirstOffsetNumber; offset <= MaxHeapTuplesPerPage;
			 offset++)
		{
			Datum values[INDEX_MAX_KEYS];
			bool isnull[INDEX_MAX_KEYS];
			ItemPointerData tid;

			CHECK_FOR_INTERRUPTS();
			ItemPointerSet(&tid, (BlockNumber) (read * STRIDE % all), offset);
			if (!table_tuple_fetch_row_version(opened->heap, &tid,
											   GetActiveSnapshot(), slot) ||
				!ExecQualAndReset(predicate, context))
				continue;
			FormIndexDatum(info, slot, estate, values, isnull);

			MemoryContext caller =
				MemoryContextSwitchTo(context->ecxt_per_tuple_memory);

			add_row(sampler, values, isnull);
			MemoryContextSwitchTo(caller);
			ResetExprContext(context);
		}
	ExecDropSingleTupleTableSlot(slot);
	FreeExecutorState(estate);
	return all > 0 ? (double) read / all : 1;
}

/* This runs in a subtransaction, since the user may lack the privileges, or an
 * expression may fail. */
static void
sample_partition(void *state)
{
	Sampler *sampler = state;
	RqOpened opened = rq_open_any_index(sampler->partition, AccessShareLock);
	RqCaller caller = rq_become_owner(opened.heap->rd_rel->relowner);

	sampler->index.rel = opened.rel;
	sampler->sums = (Sums){0};
	sampler->is_unreadable |=
		opened.heap->rd_tableam != GetHeapamTableAmRoutine();
	rq_key_type_find(&sampler->index);

	double share = sampler->is_unreadable ? 1 : sample_table(sampler, &opened);

	sampler->present_bytes +=
		(double) RelationGetNumberOfBlocks(opened.rel) * BLCKSZ;
	sampler->fixed_bytes += (sampler->method == GIST_AM_OID ? 1 : 2) * BLCKSZ;
	sampler->estimated.rows += sampler->sums.rows / share;
	sampler->estimated.entry_bytes += sampler->sums.entry_bytes / share;
	sampler->estimated.large_rows += sampler->sums.large_rows / share;
	sampler->estimated.large_bytes += sampler->sums.large_bytes / share;
	rq_become_caller(caller);
	rq_close_index(&opened);
}

static char *
pretty_size(double bytes)
{
	return TextDatumGetCString(
		DirectFunctionCall1(pg_size_pretty, Int64GetDatum((int64) bytes)));
}

/* An estimate is given to two digits, of the unit in which it will be shown. */
static double
roughly(double bytes)
{
	double unit = bytes < 10240.0 * 1024		  ? 1024
				  : bytes < 10240.0 * 1024 * 1024 ? 1024.0 * 1024
												  : 1024.0 * 1024 * 1024;

	unit *= pow(10, floor(log10(bytes / unit)) - 1);
	return rint(bytes / unit) * unit;
}

char *
rq_describe_sizes(List *family, Oid method)
{
	bool has_shapes = strcmp(get_am_name(method), "rqtree") == 0;
	Sampler sampler = {
		{count_chunk},
		method,
		Max(SAMPLED_PAGES / Max(list_length(family), 1), LEAST_PAGES),
		.index.meta = {.version = RQ_FORMAT_VERSION,
					   .block_edges = has_shapes ? RQ_DEFAULT_BLOCK_EDGES : 0,
					   .shape_vertices = RQ_DEFAULT_SHAPE_VERTICES}};
	ListCell *cell;

	foreach(cell, family)
	{
		sampler.partition = ((RqIndexRows *) lfirst(cell))->oid;
		if (!rq_is_partitioned(lfirst(cell)) && !sampler.is_unreadable &&
			!rq_attempt(sample_partition, &sampler, RQ_OTHERS))
			sampler.is_unreadable = true;
	}
	if (sampler.is_unreadable)
		return "its size is not estimated, since its rows could not be sampled";

	const Sums *all = &sampler.estimated;
	double shapes =
		all->large_bytes * sampler.shape_bytes / Max(sampler.measured_bytes, 1);
	double shaped =
		all->large_rows * sampler.shaped_rows / Max(sampler.measured_rows, 1);
	double pages =
		floor(all->entry_bytes / FILL / BLCKSZ) + ceil(shapes / FILL / BLCKSZ);
	char *sizes = psprintf(
		"%s now, about %s after the move", pretty_size(sampler.present_bytes),
		pretty_size(
			roughly(Max(sampler.fixed_bytes + pages * BLCKSZ, BLCKSZ))));

	return has_shapes ? psprintf("%s, with shapes for %.3g%% of the rows",
								 sizes, 100 * shaped / Max(all->rows, 1))
					  : sizes;
}
