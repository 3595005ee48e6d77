/*
 * rescale.c
 *	  Gives a query level's scans and joins their true costs.
 */
#include "planner/cost/rescale.h"

#include "planner/nodes/custom_path.h"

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

/*
 * Gives a path and all below it their true costs.  The part of its cost that is
 * its inputs' shrinks as they do, and the rest stays.
 */
static void
lower(Path *path)
{
	const Path *scan = rq_path_unwrap(path);
	Cost before = 0, after = 0;
	ListCell *cell;

	if (scan != NULL)
	{
		before = path->total_cost;
		after = scan->total_cost;
	}
	foreach(cell, inputs_of(path))
	{
		Path *input = lfirst(cell);
		double runs = runs_of(path, input);

		before += runs * input->total_cost;
		lower(input);
		after += runs * input->total_cost;
	}
	if (after < before)
		multiply(path, 1 - (before - after) / Max(before, path->total_cost));
}

void
rq_rescale(RelOptInfo *rel)
{
	ListCell *cell;

	if (rel->pathlist == NIL)
		return;

	/* The list is in the order of costs. */
	Path *cheapest = linitial(rel->pathlist);
	Cost bid = cheapest->total_cost;

	/* Only a join's costs rest on guesses, and must therefore not rise. */
	if (rq_path_unwrap(cheapest) != NULL && cheapest->param_info == NULL)
		multiply(cheapest, rq_path_unwrap(cheapest)->total_cost / bid);
	else
		lower(cheapest);
	if (cheapest->total_cost == bid)
		return;
	foreach(cell, list_concat_copy(rel->pathlist, rel->partial_pathlist))
		if (lfirst(cell) != cheapest)
			multiply(lfirst(cell), cheapest->total_cost / bid);
}
