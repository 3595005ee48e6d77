/*
 * rescale.c
 *	  Gives a query level's scans and joins their true costs.
 */
#include "planner/cost/rescale.h"

#include "planner/nodes/custom_path.h"
#include "planner/nodes/join_path.h"

static void
multiply(Path *path, double factor)
{
	path->startup_cost *= factor;
	path->total_cost *= factor;
}

/* Lists the inputs of a path that can be part of a join, or else NIL. */
static List *
inputs_of(Path *path)
{
	switch (nodeTag(path))
	{
		case T_NestPath:
		case T_MergePath:
		case T_HashPath:
			return list_make2(((JoinPath *) path)->outerjoinpath,
							  ((JoinPath *) path)->innerjoinpath);
		case T_AppendPath:
			return ((AppendPath *) path)->subpaths;
		case T_MergeAppendPath:
			return ((MergeAppendPath *) path)->subpaths;
		case T_MaterialPath:
			return list_make1(((MaterialPath *) path)->subpath);
		case T_MemoizePath:
			return list_make1(((MemoizePath *) path)->subpath);
		case T_UniquePath:
			return list_make1(((UniquePath *) path)->subpath);
		case T_GatherPath:
			return list_make1(((GatherPath *) path)->subpath);
		default:
			return NIL;
	}
}

/*
 * Returns how many times a path's cost includes that of an input.  A nested
 * loop may stop its inner scans early, or find their rows in a cache.
 */
static double
runs_of(const Path *path, const Path *input)
{
	const JoinPath *join = (const JoinPath *) path;

	if (!IsA(path, NestPath) || input != join->innerjoinpath ||
		IsA(input, MaterialPath))
		return 1;
	return join->outerjoinpath->rows;
}

static Cost true_cost(Path *path, bool is_final);

static Cost
true_cost_of_join(RqJoinPath *join, bool is_final)
{
	Path *path = &join->custom.path;
	Path *probe = linitial(join->custom.custom_paths);
	Cost build = true_cost(lsecond(join->custom.custom_paths), is_final);
	Cost total = true_cost(probe, is_final) + build + join->own_total;

	if (is_final)
	{
		path->startup_cost = probe->startup_cost + build + join->own_startup;
		path->total_cost = total;
	}
	return total;
}

/*
 * Returns a path's true cost and, if that is final, gives it and all below it
 * theirs.  The part of a cost that is the inputs' shrinks as they do, and the
 * rest stays.  It never rises, since in a join it rests on guesses.
 */
static Cost
true_cost(Path *path, bool is_final)
{
	const Path *scan = rq_path_unwrap(path);
	Cost before = 0, after = 0, total = path->total_cost;
	ListCell *cell;

	if (rq_as_join_path(path) != NULL)
		return true_cost_of_join((RqJoinPath *) path, is_final);
	if (scan != NULL)
	{
		before = total;
		after = scan->total_cost;
	}
	foreach(cell, inputs_of(path))
	{
		Path *input = lfirst(cell);
		double runs = runs_of(path, input);

		before += runs * input->total_cost;
		after += runs * true_cost(input, is_final);
	}

	double factor =
		after < before ? 1 - (before - after) / Max(before, total) : 1;

	if (is_final)
		multiply(path, factor);
	return total * factor;
}

Cost
rq_true_cost(Path *path)
{
	return true_cost(path, false);
}

static void
rescale_paths(RelOptInfo *rel)
{
	ListCell *cell;

	if (rel->pathlist == NIL)
		return;

	/* The list is in the order of costs. */
	Path *cheapest = linitial(rel->pathlist);
	Cost bid = cheapest->total_cost;

	/* Nothing about a lone scan is guessed, so its cost may rise too. */
	if (rq_path_unwrap(cheapest) != NULL && cheapest->param_info == NULL)
		multiply(cheapest, rq_path_unwrap(cheapest)->total_cost / bid);
	else
		(void) true_cost(cheapest, true);
	if (cheapest->total_cost == bid)
		return;
	foreach(cell, list_concat_copy(rel->pathlist, rel->partial_pathlist))
		if (lfirst(cell) != cheapest)
			multiply(lfirst(cell), cheapest->total_cost / bid);
}

/*
 * The server makes a partitionwise join's paths again from those of its parts,
 * when it applies the query's target list.
 */
void
rq_rescale(RelOptInfo *rel)
{
	rescale_paths(rel);
	for (int i = 0;
		 IS_JOIN_REL(rel) && IS_PARTITIONED_REL(rel) && i < rel->nparts; i++)
		if (rel->part_rels[i] != NULL)
			rq_rescale(rel->part_rels[i]);
}
