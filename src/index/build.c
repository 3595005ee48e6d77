/*
 * build.c
 *	  Builds an index from the leaves up.
 */
#include "index/build.h"

#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "index/gather.h"
#include "index/options.h"
#include "index/validate.h"
#include "storage/meta.h"

enum
{
	PHASE_SCAN = PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE + 1,
	PHASE_PACK,
	PHASE_LOG
};

/* The share of memory that gathers downlinks while the level below is packed.
 */
#define DOWNLINK_SHARE 16

typedef struct Level
{
	RqPacker packer;
	RqIndex *index;
	int level;
	uint64 total, done; /* entries */
	RqSpool *downlinks;
} Level;

char *
rq_build_phase_name(int64 phase)
{
	switch (phase)
	{
		case PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE:
			return "initializing";
		case PHASE_SCAN:
			return "scanning table and storing shapes";
		case PHASE_PACK:
			return "packing nodes";
		case PHASE_LOG:
			return "writing WAL";
		default:
			return NULL;
	}
}

/* A node that takes all of its level's entries is the root. */
static void
write_node(RqPacker *packer, const RqEntry *entries, int count)
{
	Level *level = (Level *) packer;
	bool is_root = (uint64) count == level->total;
	Buffer buffer = is_root ? rq_page_lock(level->index, RQ_ROOT_BLOCK,
										   BUFFER_LOCK_EXCLUSIVE, NULL)
							: rq_page_extend(level->index, MAIN_FORKNUM);
	RqNode node;

	rq_node_init(&node, BufferGetPage(buffer), level->level, 0);
	rq_node_fill(&node, entries, count);

	RqEntry downlink = rq_node_summary(&node, BufferGetBlockNumber(buffer));

	MarkBufferDirty(buffer);
	UnlockReleaseBuffer(buffer);
	if (!is_root)
		rq_spool_add(level->downlinks, &downlink);
	level->done += count;
	if (level->level == 0)
		pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE,
									 (int64) level->done);
}

static void
pack_levels(RqIndex *index, RqSpool *spool, int fillfactor, size_t memory)
{
	Level level = {.packer.emit = write_node, .index = index};

	for (; rq_spool_count(spool) > 0; level.level++)
	{
		for (RqLayout layout = RQ_POINTS; layout <= RQ_SHAPES; layout++)
		{
			int full =
				rq_layout_capacity(index, level.level > 0 ? RQ_BOXES : layout);

			level.packer.capacities[layout] = Max(full * fillfactor / 100, 2);
		}
		level.total = rq_spool_count(spool);
		level.downlinks = rq_spool_create(memory);
		rq_spool_pack(spool, &level.packer);
		spool = level.downlinks;
	}
}

static RqOptions
create_index(RqIndex *index, Relation rel, ForkNumber fork)
{
	RqOptions options = rq_options_of(rel);

	rq_require_geometry(rel);
	rq_index_create(index, rel, fork, options.node_capacity,
					options.shapes ? options.block_edges : 0);
	return options;
}

IndexBuildResult *
rq_build(Relation heap, Relation rel, IndexInfo *info)
{
	IndexBuildResult *result = palloc(sizeof(IndexBuildResult));
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree build", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	size_t memory = (size_t) maintenance_work_mem * 1024;
	RqSpool *spool = rq_spool_create(memory - memory / DOWNLINK_SHARE);
	RqIndex index;
	RqOptions options = create_index(&index, rel, MAIN_FORKNUM);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SCAN);
	result->heap_tuples = rq_gather_rows(heap, &index, info, spool);
	result->index_tuples = (double) rq_spool_count(spool);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_PACK);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL,
								 (int64) rq_spool_count(spool));
	pack_levels(&index, spool, options.fillfactor, memory / DOWNLINK_SHARE);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_LOG);
	for (BlockNumber block = 0, end = rq_index_length(&index); block < end;
		 block++)
		rq_page_log(&index, block);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return result;
}

void
rq_build_empty(Relation rel)
{
	RqIndex index;

	(void) create_index(&index, rel, INIT_FORKNUM);
}
