/*
 * heap_scan.c
 *	  Reads the table for a build.
 *
 * With large values, nearly all of a build's time goes into making their
 * shapes, so this is the phase that parallel workers share.  They store shapes
 * straight into the index, and pass their entries to the leader in temporary
 * files.
 */
#include "am/build/heap_scan.h"

#include "access/genam.h"
#include "access/parallel.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "storage/buffile.h"
#include "storage/sharedfileset.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/build/large_values.h"
#include "am/build/row_sort.h"
#include "am/index.h"
#include "catalog/toast.h"
#include "format/page_batch.h"
#include "key/scalar/row.h"

#define KEY_SHARED UINT64CONST(0xA000000000000001)
#define KEY_SCAN UINT64CONST(0xA000000000000002)

/*
 * The participants sort rows in 1/SORT_SHARE of maintenance_work_mem.  The
 * spool leaves that much unused until it packs.
 */
#define SORT_SHARE 4

typedef struct WorkerResult
{
	double heap_rows;
	uint64 entries;
	bool broken_hot_chain;
} WorkerResult;

typedef struct Shared
{
	Oid heap, index;
	bool concurrent;
	int sort_memory;
	SharedFileSet files;
	RqLargeValueQueue large_values;
	WorkerResult results[FLEXIBLE_ARRAY_MEMBER];
} Shared;

/*
 * One process that scans the table.  The leader passes its entries to the sink,
 * and a worker writes them to its file.
 */
typedef struct Participant
{
	RqIndex *index;
	RqBuildRole role;
	MemoryContext row_context;
	RqLargeValueQueue *large_values; /* NULL if the process is alone */
	RqRowSort sort;
	RqEntrySink *sink;
	BufFile *file;
	uint64 entries;
} Participant;

static inline void
add_entry(RqEntrySink *sink, const RqEntry *entry)
{
	sink->add(sink, entry);
	sink->count++;
}

/* Stores a row's shape, and passes its entry on. */
static void
store_row(Participant *participant, ItemPointer tid, Datum value, bool isnull,
		  RqValues others)
{
	MemoryContext caller = MemoryContextSwitchTo(participant->row_context);
	RqEntry entry =
		rq_key_make_entry(participant->index, tid, value, isnull, true);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(participant->row_context);
	participant->entries++;
	entry.values = others;
	if (participant->sink != NULL)
	{
		add_entry(participant->sink, &entry);
		return;
	}
	BufFileWrite(participant->file, &entry, sizeof(entry));
	if (others != NULL)
		BufFileWrite(participant->file, unconstify(RqValuesHeader *, others),
					 others->size);
}

/* Returns whether a row was queued or put in the sort, to be stored later. */
static bool
defer_row(Participant *participant, ItemPointer tid, Datum value)
{
	if (participant->large_values != NULL &&
		rq_large_values_put(participant->large_values, tid, value))
		return true;

	MemoryContext caller = MemoryContextSwitchTo(participant->row_context);
	bool sorted = rq_row_sort_put(&participant->sort, tid, value, caller);

	MemoryContextSwitchTo(caller);
	if (sorted)
		MemoryContextReset(participant->row_context);
	return sorted;
}

static void
build_callback(Relation rel, ItemPointer tid, Datum *values, bool *isnull,
			   bool alive, void *state)
{
	Participant *participant = state;
	int column = participant->index->key_column;

	if (rq_index_is_wide(participant->index))
	{
		MemoryContext caller = MemoryContextSwitchTo(participant->row_context);
		RqRowRoom room;
		RqValues others =
			rq_row_form(participant->index, values, isnull, &room);

		MemoryContextSwitchTo(caller);
		store_row(participant, tid, values[column], isnull[column], others);
	}
	else if (isnull[column] || !defer_row(participant, tid, values[column]))
		store_row(participant, tid, values[column], isnull[column], NULL);
}

/*
 * Scans this process's share of the table, and then helps to empty the queue of
 * large values.  Returns the number of rows that it scanned.
 */
static double
scan_heap(Participant *participant, Relation heap, IndexInfo *info,
		  ParallelTableScanDesc shared_scan)
{
	TableScanDesc scan = shared_scan != NULL
							 ? rq_table_beginscan_parallel(heap, shared_scan)
							 : NULL;

	participant->row_context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree build row", ALLOCSET_DEFAULT_SIZES);
	rq_page_batch_begin(participant->index, participant->role);

	double rows = table_index_build_scan(heap, participant->index->rel, info,
										 true, !IsParallelWorker(),
										 build_callback, participant, scan);

	ItemPointerData tid;
	Datum value;
	RqLargeValue large;

	while (rq_row_sort_take(&participant->sort, &tid, &value))
	{
		store_row(participant, &tid, value, false, NULL);
		pfree(DatumGetPointer(value));
	}
	while (participant->large_values != NULL &&
		   rq_large_values_take(participant->large_values, &large))
		store_row(participant, &large.tid, PointerGetDatum(large.pointer),
				  false, NULL);
	rq_page_batch_end(participant->index);
	MemoryContextDelete(participant->row_context);
	return rows;
}

void
rq_build_worker(dsm_segment *segment, shm_toc *toc)
{
	Shared *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	WorkerResult *result = &shared->results[ParallelWorkerNumber];

	/* A worker takes the same locks as the leader holds. */
	LOCKMODE heap_lock =
		shared->concurrent ? ShareUpdateExclusiveLock : ShareLock;
	LOCKMODE index_lock =
		shared->concurrent ? RowExclusiveLock : AccessExclusiveLock;
	Relation heap = table_open(shared->heap, heap_lock);
	Relation rel = index_open(shared->index, index_lock);
	IndexInfo *info = BuildIndexInfo(rel);
	RqIndex index;
	Participant participant = {.index = &index,
							   .role = RQ_WORKER,
							   .large_values = &shared->large_values,
							   .sort = {&index, shared->sort_memory}};

	info->ii_Concurrent = shared->concurrent;
	rq_index_open(&index, rel);
	index.building = true;
	SharedFileSetAttach(&shared->files, segment);
	participant.file = BufFileCreateFileSet(
		&shared->files.fs, psprintf("%d", ParallelWorkerNumber));
	result->heap_rows = scan_heap(&participant, heap, info,
								  shm_toc_lookup(toc, KEY_SCAN, false));
	result->entries = participant.entries;
	result->broken_hot_chain = info->ii_BrokenHotChain;
	BufFileClose(participant.file);
	index_close(rel, index_lock);
	table_close(heap, heap_lock);
}

/* Passes the entries in a finished worker's file to the sink. */
static void
add_worker_entries(Shared *shared, int worker, RqEntrySink *sink)
{
	if (shared->results[worker].entries == 0)
		return;

	BufFile *file = BufFileOpenFileSet(&shared->files.fs,
									   psprintf("%d", worker), O_RDONLY, false);

	for (uint64 i = 0; i < shared->results[worker].entries; i++)
	{
		RqEntry entry;
		RqRowRoom room;

		rq_spool_read(file, &entry, sizeof(entry));
		if (entry.values != NULL)
		{
			rq_spool_read(file, &room.header, sizeof(room.header));
			rq_spool_read(file, room.bytes + sizeof(room.header),
						  room.header.size - sizeof(room.header));
			entry.values = &room.header;
		}
		add_entry(sink, &entry);
	}
	BufFileClose(file);
}

/*
 * Returns the number of workers to request.  The server goes by the size of the
 * table's main fork, but large values lie in its TOAST table.  So the minimum
 * size is waived if the TOAST table reaches it.
 */
static int
plan_workers(Relation heap, Relation rel)
{
	if (!IsNormalProcessingMode() || IsInParallelMode() || !ActiveSnapshotSet())
		return 0;

	int nest_level = NewGUCNestLevel();

	if (rq_toast_pages(heap) >= (BlockNumber) min_parallel_table_scan_size)
		(void) set_config_option("min_parallel_table_scan_size", "0",
								 PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
								 true, 0, false);

	int workers = plan_create_index_workers(RelationGetRelid(heap),
											RelationGetRelid(rel));

	AtEOXact_GUC(true, nest_level);
	return workers;
}

static double
scan_with_workers(Participant *participant, Relation heap, IndexInfo *info,
				  ParallelContext *context, Snapshot snapshot)
{
	Size shared_size =
		offsetof(Shared, results) + context->nworkers * sizeof(WorkerResult);
	Size scan_size = table_parallelscan_estimate(heap, snapshot);

	shm_toc_estimate_chunk(&context->estimator, shared_size);
	shm_toc_estimate_chunk(&context->estimator, scan_size);
	shm_toc_estimate_keys(&context->estimator, 2);
	InitializeParallelDSM(context);
	if (context->seg == NULL)
		return scan_heap(participant, heap, info, NULL);

	Shared *shared = shm_toc_allocate(context->toc, shared_size);
	ParallelTableScanDesc scan = shm_toc_allocate(context->toc, scan_size);

	memset(shared, 0, shared_size);
	shared->heap = RelationGetRelid(heap);
	shared->index = RelationGetRelid(participant->index->rel);
	shared->concurrent = info->ii_Concurrent;
	participant->sort.memory /= context->nworkers + 1;
	shared->sort_memory = participant->sort.memory;
	participant->role = RQ_LEADER;
	rq_large_values_init(&shared->large_values);
	participant->large_values = &shared->large_values;
	SharedFileSetInit(&shared->files, context->seg);
	table_parallelscan_initialize(heap, scan, snapshot);
	shm_toc_insert(context->toc, KEY_SHARED, shared);
	shm_toc_insert(context->toc, KEY_SCAN, scan);
	LaunchParallelWorkers(context);
	ereport(DEBUG1,
			(errmsg_internal("rqtree build launched %d parallel workers",
							 context->nworkers_launched)));

	/* The leader takes part, and so does it all if no worker could start. */
	double rows = scan_heap(participant, heap, info, scan);

	WaitForParallelWorkersToFinish(context);
	for (int worker = 0; worker < context->nworkers_launched; worker++)
	{
		rows += shared->results[worker].heap_rows;
		info->ii_BrokenHotChain |= shared->results[worker].broken_hot_chain;
		add_worker_entries(shared, worker, participant->sink);
	}
	return rows;
}

double
rq_build_read_heap(Relation heap, RqIndex *index, IndexInfo *info,
				   RqEntrySink *sink)
{
	Participant participant = {
		.index = index,
		.role = RQ_ALONE,
		.sort = {index, maintenance_work_mem / SORT_SHARE},
		.sink = sink};
	int workers = plan_workers(heap, index->rel);

	if (workers == 0)
		return scan_heap(&participant, heap, info, NULL);

	Snapshot snapshot = info->ii_Concurrent
							? RegisterSnapshot(GetTransactionSnapshot())
							: SnapshotAny;

	EnterParallelMode();

	ParallelContext *context =
		CreateParallelContext("$libdir/rqtree", "rq_build_worker", workers);
	double rows =
		scan_with_workers(&participant, heap, info, context, snapshot);

	DestroyParallelContext(context);
	ExitParallelMode();
	if (info->ii_Concurrent)
		UnregisterSnapshot(snapshot);
	return rows;
}
