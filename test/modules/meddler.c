/*
 * meddler.c
 *	  A planner hook that hands our scan nodes, and the access methods, paths
 *	  that neither the server nor our own hook would make.
 *
 * The setting meddler.does lists what it does to each table that has an index.
 */
#include "base/compat.h"

#include "fmgr.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "utils/guc.h"

PG_MODULE_MAGIC;

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
PGDLLEXPORT void _PG_init(void);

static set_rel_pathlist_hook_type previous_hook;
static char *deeds;

static bool
does(const char *deed)
{
	return strstr(deeds, deed) != NULL;
}

/* Makes the index paths anew, as pg_hint_plan does for a scan hint. */
static void
remake_paths(PlannerInfo *root, RelOptInfo *rel)
{
	List *whole = rel->pathlist;
	ListCell *cell;

	rel->pathlist = rel->partial_pathlist = NIL;
	if (does("parallel"))
	{
		rel->rel_parallel_workers = 2;
		foreach(cell, rel->indexlist)
			lfirst_node(IndexOptInfo, cell)->amcanparallel = true;
	}
	create_index_paths(root, rel);
	if (rel->pathlist == NIL)
		rel->pathlist = whole;
	foreach(cell, does("parallel") ? rel->pathlist : NIL)
	{
		((Path *) lfirst(cell))->startup_cost += 1e7;
		((Path *) lfirst(cell))->total_cost += 1e7;
	}
}

static Path *
alter(PlannerInfo *root, RelOptInfo *rel, Path *path)
{
	if (does("unwrap") && IsA(path, CustomPath))
		path = linitial(((CustomPath *) path)->custom_paths);

	/* The server's own node asserts that an ordered scan goes forward. */
	if (does("backward") && IsA(path, IndexPath) &&
		!(does("hide") && ((IndexPath *) path)->indexorderbys != NIL))
		((IndexPath *) path)->indexscandir = BackwardScanDirection;
	if (!does("hide") || path->param_info != NULL)
		return path;

	/* Our hook does not look inside this, so the server's own node will run. */
	return (Path *) create_projection_path(root, rel, path, path->pathtarget);
}

static void
meddle(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	ListCell *cell;

	if (previous_hook != NULL)
		previous_hook(root, rel, rti, rte);
	if (rel->indexlist == NIL || rte->inh || IS_DUMMY_REL(rel))
		return;
	if (does("remake"))
		remake_paths(root, rel);
	foreach(cell, rel->pathlist)
		lfirst(cell) = alter(root, rel, lfirst(cell));
	foreach(cell, rel->partial_pathlist)
		lfirst(cell) = alter(root, rel, lfirst(cell));
}

void
_PG_init(void)
{
	DefineCustomStringVariable("meddler.does", "Lists what is done to paths.",
							   NULL, &deeds, "", PGC_USERSET, 0, NULL, NULL,
							   NULL);
	previous_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = meddle;
}
