/*
 * method.c
 *	  The SMR-tree, and the PML-tree, as an access method.
 */
#include "smrtree/method.h"

#include "am/insert/insert.h"
#include "catalog/options.h"
#include "format/version.h"
#include "smrtree/build.h"
#include "smrtree/check.h"
#include "smrtree/move_lock.h"
#include "smrtree/place.h"
#include "smrtree/vacuum.h"

static relopt_kind options_kind;

/*
 * The aminsert callback.  An entry without a box goes straight to the overflow
 * tree.  The locks that a split takes are held until the insert ends.
 */
static bool
insert_row(Relation rel, Datum *values, bool *isnull, ItemPointer tid,
		   Relation heap, IndexUniqueCheck unique, bool unchanged,
		   IndexInfo *info)
{
	RqIndex index;
	RqEntry entry = rq_insert_prepare(&index, rel, heap, tid, values, isnull,
									  unchanged, info, NULL);
	RqWriter writer = {.index = &index, .place = rq_smr_place};

	if (rq_format_has_sole_writers(&index))
		rq_writer_lock(&writer, ShareLock);
	rq_smr_place(&writer, &entry, (entry.classes & RQ_BOXED) ? 0 : RQ_LAYERS,
				 rq_append_entry, NULL);
	if (writer.move_lock != InvalidBuffer)
		UnlockReleaseBuffer(writer.move_lock);
	rq_writer_lock(&writer, NoLock);

	return false;
}

/* Each layer has its trees and a transit page; the overflow tree comes last. */
static int
count_roots(const RqMeta *meta)
{
	if (meta->trees < 1 || meta->trees > RQ_MAX_TREES)
		return -1;
	return RQ_LAYERS * (meta->trees + 1) + 1;
}

static void
lock_writers(const RqIndex *index)
{
	rq_forest_lock(index, ExclusiveLock);
}

static void
unlock_writers(const RqIndex *index)
{
	rq_forest_unlock(index, ExclusiveLock);
}

static RqTreeLabel
label_tree(const RqIndex *index, int rootno)
{
	return (RqTreeLabel){rq_root_tree(index, rootno),
						 rootno == rq_overflow_root(index)};
}

static bytea *
parse_options(Datum options, bool validate)
{
	static const relopt_parse_elt table[] = {RQ_COMMON_OPTIONS,
											 RQ_OPTION(trees, INT),
											 RQ_OPTION(distribution, ENUM)};

	return build_reloptions(options, validate, options_kind, sizeof(RqOptions),
							table, lengthof(table));
}

void
rq_smrtree_register(void)
{
	static const RqMethod method = {.build = rq_smr_build,
									.count_roots = count_roots,
									.init_root = rq_forest_init,
									.create_guard = rq_move_lock_create_guard,
									.cover_root = rq_forest_cover_root,
									.vacuum_trees = rq_smr_vacuum_trees,
									.lock_writers = lock_writers,
									.unlock_writers = unlock_writers,
									.check_node = rq_smr_check_node,
									.label_tree = label_tree};
	static relopt_enum_elt_def distributions[] = {
		{"entries", RQ_BY_ENTRIES},
		{"absolute", RQ_BY_ABSOLUTE_CROWD},
		{"relative", RQ_BY_RELATIVE_CROWD},
		{NULL}};

	options_kind = rq_options_add_kind();
	add_int_reloption(options_kind, "trees", "Makes each layer so many trees",
					  1, 1, RQ_MAX_TREES, RQ_OPTION_LOCK);
	add_enum_reloption(
		options_kind, "distribution",
		"Picks the tree of a layer that takes a new row", distributions,
		RQ_BY_ENTRIES,
		"Valid values are \"entries\", \"absolute\", and \"relative\".",
		RQ_OPTION_LOCK);
	rq_method_register(&method);
}

void
rq_smrtree_routine(IndexAmRoutine *routine)
{
	rq_shared_routine(routine);
	routine->amoptions = parse_options;
	routine->ambuild = rq_smr_build;
	routine->aminsert = insert_row;
}
