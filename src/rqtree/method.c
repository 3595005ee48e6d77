/*
 * method.c
 *	  The R/Q tree as an access method: one R*-tree, whose rows may have shapes.
 */
#include "rqtree/method.h"

#include "am/build/build.h"
#include "am/check/faults.h"
#include "am/insert/insert.h"
#include "am/method.h"
#include "am/vacuum/vacuum.h"
#include "catalog/options.h"
#include "format/meta.h"
#include "format/version.h"

static relopt_kind options_kind;

typedef struct SpoolSink
{
	RqEntrySink sink;
	RqSpool *spool;
} SpoolSink;

static void
spool_entry(RqEntrySink *sink, const RqEntry *entry)
{
	rq_spool_add(((SpoolSink *) sink)->spool, entry);
}

static IndexBuildResult *
build_index(Relation heap, Relation rel, IndexInfo *info)
{
	RqBuild build;

	rq_build_begin(&build, rel);

	SpoolSink leaves = {{spool_entry},
						rq_spool_create_for(&build.index, build.memory)};

	rq_build_scan(&build, heap, info, &leaves.sink);
	(void) rq_build_tree(&build, leaves.spool, RQ_ROOT_BLKNO, 0);
	return rq_build_end(&build);
}

/* This is the aminsert callback. */
static bool
insert_row(Relation rel, Datum *values, bool *isnull, ItemPointer tid,
		   Relation heap, IndexUniqueCheck unique, bool unchanged,
		   IndexInfo *info)
{
	RqIndex index;
	RqRowRoom room;
	RqEntry entry = rq_insert_prepare(&index, rel, heap, tid, values, isnull,
									  unchanged, info, &room);

	rq_insert_entry(&index, RQ_ROOT_BLKNO, &entry, rq_append_entry, NULL);

	return false;
}

/* The index has one tree and no directory, so "trees" must be 0. */
static int
count_roots(const RqMeta *meta)
{
	return meta->trees == 0 ? 0 : -1;
}

static void
init_root(const RqIndex *index, Page page)
{
	RqNode root;

	rq_node_init(&root, page, 0, 0, 0);
}

static void
vacuum_tree(RqIndex *index, RqVacuum *vacuum)
{
	int64 removed;

	if (rq_vacuum_tree(vacuum, RQ_ROOT_BLKNO, &removed))
		UnlockReleaseBuffer(rq_vacuum_root(vacuum, RQ_ROOT_BLKNO));
}

static RqTreeLabel
label_tree(const RqIndex *index, int rootno)
{
	return (RqTreeLabel){0};
}

static bytea *
parse_options(Datum options, bool validate)
{
	static const relopt_parse_elt table[] = {
		RQ_COMMON_OPTIONS, RQ_OPTION(block_edges, INT),
		RQ_OPTION(shape_vertices, INT), RQ_OPTION(shapes, BOOL)};

	return build_reloptions(options, validate, options_kind, sizeof(RqOptions),
							table, lengthof(table));
}

void
rq_rqtree_register(void)
{
	static const RqMethod method = {.build = build_index,
									.has_shapes = true,
									.can_be_wide = true,
									.count_roots = count_roots,
									.init_root = init_root,
									.vacuum_trees = vacuum_tree,
									.check_node = rq_check_capacity,
									.label_tree = label_tree};

	options_kind = rq_options_add_kind();
	add_int_reloption(options_kind, "block_edges",
					  "Splits a shape's blocks that have more edges than this",
					  RQ_DEFAULT_BLOCK_EDGES, RQ_MIN_BLOCK_EDGES,
					  RQ_MAX_BLOCK_EDGES, RQ_OPTION_LOCK);
	add_int_reloption(
		options_kind, "shape_vertices",
		"Stores the shapes of rows with at least this many vertices",
		RQ_DEFAULT_SHAPE_VERTICES, RQ_SHAPE_MIN_VERTICES, INT_MAX,
		RQ_OPTION_LOCK);
	add_bool_reloption(options_kind, "shapes",
					   "Stores a quadtree of each large row", true,
					   RQ_OPTION_LOCK);
	rq_method_register(&method);
}

void
rq_rqtree_routine(IndexAmRoutine *routine)
{
	rq_shared_routine(routine);
	routine->amoptions = parse_options;
	routine->ambuild = build_index;
	routine->aminsert = insert_row;
}
