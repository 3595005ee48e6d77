/*
 * hook.c
 *	  Lets PostGIS's predicates use our indexes.
 *
 * Once the server has made a table's paths, the hook adds those that have calls
 * as index conditions, corrects their costs, lets them compete with the rest,
 * and hands the winners to our scan nodes.
 *
 * The planner opens a table's indexes before it makes paths, and that loads
 * this library.  So even a connection's first query is served.
 */
#include "planner/hook.h"

#include "base/compat.h"

#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"

#include "executor/bitmap_scan.h"
#include "executor/index_scan.h"
#include "planner/coexist/adopt.h"
#include "planner/coexist/chain.h"
#include "planner/cost/heap_skip.h"
#include "planner/cost/pricing.h"
#include "planner/cost/subplan.h"
#include "planner/match/calls.h"
#include "planner/nodes/append.h"
#include "planner/nodes/custom_path.h"
#include "planner/nodes/sort_key.h"

/*
 * A scan of fewer rows, which a leaf could hold, gains nothing from a bitmap.
 */
#define WIDE_SCAN_ROWS 256

static create_upper_paths_hook_type previous_upper_hook;

/* The path as a scan of one of our indexes, or NULL if it is anything else. */
static IndexPath *
as_our_scan(Path *path)
{
	return IsA(path, IndexPath) &&
				   rq_is_our_index(((IndexPath *) path)->indexinfo)
			   ? (IndexPath *) path
			   : NULL;
}

static bool
is_wide_scan(PlannerInfo *root, Path *path)
{
	IndexPath *scan = as_our_scan(path);

	return scan != NULL && scan->indexclauses != NIL &&
		   path->param_info == NULL &&
		   rq_rows_fetched(root, path) > WIDE_SCAN_ROWS;
}

/* The plain scan of one of our indexes that a path is, or that could take its
 * place; or NULL. */
static IndexPath *
plain_form(Path *path)
{
	IndexPath *scan = as_our_scan(IsA(path, BitmapHeapPath)
									  ? ((BitmapHeapPath *) path)->bitmapqual
									  : path);
	ListCell *cell;

	/* Only a bitmap scan can take a condition with ANY. */
	foreach(cell, scan != NULL ? scan->indexclauses : NIL)
		if (IsA(lfirst_node(IndexClause, cell)->rinfo->clause,
				ScalarArrayOpExpr))
			return NULL;
	return scan;
}

/* Could our costs change the server's choice between this path and others? */
static bool
needs_pricing(PlannerInfo *root, Path *path)
{
	IndexPath *scan = plain_form(path);

	return is_wide_scan(root, path) ||
		   (scan != NULL && rq_can_skip_heap(root, scan));
}

/*
 * Limits the scans of our indexes to what we can run, and drops parallel
 * ordered ones, of which one process would do all.  Returns whether any was
 * dropped.
 */
static bool
apply_limits(RqPaths *paths)
{
	int npartial = list_length(paths->partial);
	ListCell *cell;

	foreach(cell, paths->partial)
		if (as_our_scan(lfirst(cell)) != NULL &&
			lfirst_node(IndexPath, cell)->indexorderbys != NIL)
			paths->partial = foreach_delete_current(paths->partial, cell);
	foreach(cell, list_concat_copy(paths->whole, paths->partial))
		if (as_our_scan(lfirst(cell)) != NULL)
			rq_limit_scan(lfirst(cell));
	return list_length(paths->partial) < npartial;
}

static void
append_paths(RqPaths *paths, RqPaths more)
{
	paths->whole = list_concat(paths->whole, more.whole);
	paths->partial = list_concat(paths->partial, more.partial);
}

/*
 * The server has chosen between a plain and a bitmap scan by costs that are
 * about to change.  This adds the other kind again, where it could win.
 */
static void
add_alternatives(PlannerInfo *root, RelOptInfo *rel, RqPaths *paths)
{
	ListCell *cell;

	foreach(cell, list_copy(paths->whole))
	{
		Path *path = lfirst(cell);

		if (is_wide_scan(root, path))
			append_paths(
				paths, rq_generate_bitmap_paths(root, rel, (IndexPath *) path));
		else if (IsA(path, BitmapHeapPath))
		{
			IndexPath *scan = plain_form(path);

			if (scan != NULL &&
				(rq_path_calls(path) != NIL || rq_can_skip_heap(root, scan)))
				paths->whole = list_append_unique_ptr(paths->whole, scan);
		}
	}
}

static void
price_all(RqPricing *pricing, RqPaths paths)
{
	ListCell *cell;

	foreach(cell, list_concat_copy(paths.whole, paths.partial))
		rq_price_truly(pricing, lfirst(cell));
}

/*
 * Moves those that need pricing out of a list of the server's paths, and drops
 * sequential ones.
 */
static List *
sort_out(PlannerInfo *root, List *paths, List **wide)
{
	ListCell *cell;

	foreach(cell, paths)
	{
		Path *path = lfirst(cell);

		if (needs_pricing(root, path))
			*wide = lappend(*wide, path);
		else if (path->pathtype != T_SeqScan)
			continue;
		paths = foreach_delete_current(paths, cell);
	}
	return paths;
}

/* Drops each scan that one of ours repeats with calls as further conditions. */
static List *
drop_improved(List *paths, List *ours)
{
	ListCell *cell, *other;

	foreach(cell, paths)
	{
		IndexPath *scan = as_our_scan(lfirst(cell));

		foreach(other, scan != NULL ? ours : NIL)
		{
			IndexPath *better = as_our_scan(lfirst(other));

			if (better != NULL && better->indexinfo == scan->indexinfo &&
				bms_equal(PATH_REQ_OUTER(&better->path),
						  PATH_REQ_OUTER(&scan->path)))
			{
				paths = foreach_delete_current(paths, cell);
				break;
			}
		}
	}
	return paths;
}

static List *
drop_wasteful(RqPricing *pricing, List *paths)
{
	ListCell *cell;

	foreach(cell, paths)
		if (rq_bitmap_is_wasteful(pricing, lfirst(cell)))
			paths = foreach_delete_current(paths, cell);
	return paths;
}

/* Chooses a table's paths anew, from the server's and those with calls. */
static void
choose_paths(PlannerInfo *root, RelOptInfo *rel, RqPaths others, bool has_calls)
{
	RqPricing pricing = {root, rel};
	RqPaths sequential = rq_generate_sequential_paths(root, rel);
	RqPaths wide = {NIL, NIL};

	others.whole = sort_out(root, others.whole, &wide.whole);
	others.partial = sort_out(root, others.partial, &wide.partial);
	add_alternatives(root, rel, &wide);
	price_all(&pricing, wide);
	append_paths(&others, wide);

	if (has_calls)
	{
		RqPaths ours = rq_generate_call_paths(root, rel);
		RqPaths combined = rq_generate_combined_paths(root, rel);

		combined.whole = drop_wasteful(&pricing, combined.whole);
		combined.partial = drop_wasteful(&pricing, combined.partial);
		add_alternatives(root, rel, &ours);
		(void) apply_limits(&ours);
		others.whole = drop_improved(others.whole, ours.whole);
		others.partial = drop_improved(others.partial, ours.partial);
		price_all(&pricing, ours);
		price_all(&pricing, combined);

		/*
		 * Ours compete among themselves first, while their costs are the true
		 * ones.
		 */
		rq_paths_add(rel, ours);
		ours = rq_paths_take(rel);
		append_paths(&ours, combined);
		rq_price_against_rivals(&pricing, ours, sequential, others.whole);
		rq_paths_add(rel, ours);
	}
	rq_paths_add(rel, sequential);
	rq_paths_add(rel, others);
}

static void
wrap_all(PlannerInfo *root, List *paths)
{
	ListCell *cell;

	foreach(cell, paths)
		if (rq_path_needs_node(root, lfirst(cell)))
			lfirst(cell) = rq_path_wrap(lfirst(cell));
}

static void
revise_paths(PlannerInfo *root, RelOptInfo *rel)
{
	RqPaths paths = rq_paths_take(rel);
	bool has_calls = rq_table_has_call(rel);
	RqPaths ordered = rq_generate_ordered_paths(root, rel);
	bool choose_anew =
		apply_limits(&paths) || has_calls || ordered.whole != NIL;
	ListCell *cell;

	append_paths(&paths, ordered);
	foreach(cell, paths.whole)
		choose_anew |= needs_pricing(root, lfirst(cell));
	if (choose_anew)
		choose_paths(root, rel, paths, has_calls);
	else
	{
		rel->pathlist = paths.whole;
		rel->partial_pathlist = paths.partial;
	}
	wrap_all(root, rel->pathlist);
	wrap_all(root, rel->partial_pathlist);
}

/*
 * Has the server made index paths for this table, one of whose indexes is ours?
 */
static bool
concerns_us(RelOptInfo *rel, const RangeTblEntry *rte)
{
	ListCell *cell;

	if (rte->rtekind != RTE_RELATION || rte->inh || rte->tablesample != NULL ||
		IS_DUMMY_REL(rel))
		return false;

	/* Only a TID scan can execute WHERE CURRENT OF. */
	foreach(cell, rel->baserestrictinfo)
		if (IsA(lfirst_node(RestrictInfo, cell)->clause, CurrentOfExpr))
			return false;
	foreach(cell, rel->indexlist)
		if (rq_is_our_index(lfirst(cell)))
			return true;
	return false;
}

/*
 * Other extensions come after our own work, so that they see our paths as they
 * see GiST's.
 */
static void
set_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	bool is_ours = concerns_us(rel, rte);
	bool had_children = rte->inh;

	if (is_ours)
		revise_paths(root, rel);
	else if (had_children && !IS_DUMMY_REL(rel))
		rq_append_complete(root, rel);
	if (!rq_chain_has_others())
		return;

	List *borrowed = is_ours ? rq_adopt_begin(root, rel) : NIL;

	rq_chain_call_others(root, rel, rti, rte);
	if (is_ours)
		rq_adopt_end(root, rel, borrowed);

	/* TimescaleDB finds a hypertable's children only in its own hook. */
	if (rte->inh && !had_children && !IS_DUMMY_REL(rel))
		rq_append_complete(root, rel);
}

static void
set_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
				RelOptInfo *output, void *extra)
{
	if (stage == UPPERREL_FINAL)
		rq_charge_subplan(root, output);
	if (previous_upper_hook != NULL)
		previous_upper_hook(root, stage, input, output, extra);
	if (stage == UPPERREL_FINAL)
		rq_drop_unread_distance(root, output);
}

void
rq_planner_install(void)
{
	RegisterCustomScanMethods(&rq_index_scan_methods);
	RegisterCustomScanMethods(&rq_bitmap_scan_methods);
	rq_chain_install(set_paths);
	previous_upper_hook = create_upper_paths_hook;
	create_upper_paths_hook = set_upper_paths;
}
