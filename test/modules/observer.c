/*
 * observer.c
 *	  A planner hook that notes the paths which each table is left with.
 *
 * Our own hook is the outermost, and calls this one when it has revised a
 * table's paths.  So their costs are those that they compete with.
 */
#include "base/compat.h"

#include "fmgr.h"
#include "lib/stringinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

PG_MODULE_MAGIC;

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
PGDLLEXPORT void _PG_init(void);

static set_rel_pathlist_hook_type previous_hook;
static StringInfoData notes;
static int scans;

static bool
has_bitmap_and(const Path *path)
{
	ListCell *cell;

	if (IsA(path, BitmapHeapPath))
		return has_bitmap_and(((BitmapHeapPath *) path)->bitmapqual);
	foreach(cell, IsA(path, BitmapOrPath) ? ((BitmapOrPath *) path)->bitmapquals
										  : NIL)
		if (has_bitmap_and(lfirst(cell)))
			return true;
	return IsA(path, BitmapAndPath);
}

/* The server takes no notice of a parameterized path's order. */
static void
note(PlannerInfo *root, const RangeTblEntry *rte, const Path *path)
{
	const char *separator = "";
	double outer_rows = 0;

	appendStringInfo(&notes,
					 "%s{\"scan\": %d, \"alias\": \"%s\", \"sort_keys\": %d, "
					 "\"cost\": %f, \"has_and\": %d, \"outer_tables\": [",
					 notes.len > 0 ? ", " : "", scans, rte->eref->aliasname,
					 path->param_info == NULL ? list_length(path->pathkeys) : 0,
					 path->total_cost, has_bitmap_and(path));
	for (int table = -1;
		 (table = bms_next_member(PATH_REQ_OUTER(path), table)) >= 0;
		 separator = ", ")
	{
		appendStringInfo(&notes, "%s%d", separator, table);
		if (root->simple_rel_array[table] != NULL)
			outer_rows += root->simple_rel_array[table]->rows;
	}
	appendStringInfo(&notes, "], \"outer_rows\": %f}", outer_rows);
}

static void
observe(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	ListCell *cell;

	if (previous_hook != NULL)
		previous_hook(root, rel, rti, rte);
	if (rte->rtekind != RTE_RELATION || rte->inh)
		return;
	scans++;

	/* What a subquery costs has been settled by then, and is not GiST's. */
	if (contain_subplans(
			(Node *) extract_actual_clauses(rel->baserestrictinfo, false)))
		return;
	foreach(cell, rel->pathlist)
		note(root, rte, lfirst(cell));
}

PG_FUNCTION_INFO_V1(observed_paths);

/* Returns the notes since the last call, as an array in JSON. */
Datum
observed_paths(PG_FUNCTION_ARGS)
{
	char *array = psprintf("[%s]", notes.data);

	resetStringInfo(&notes);
	scans = 0;
	PG_RETURN_TEXT_P(cstring_to_text(array));
}

void
_PG_init(void)
{
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);

	initStringInfo(&notes);
	MemoryContextSwitchTo(caller);
	previous_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = observe;
}
