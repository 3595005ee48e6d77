/*
 * append.c
 *	  Lets an Append over our scan nodes be the inner side of a nested loop.
 *
 * An Append wants a path of the same parameterization from each child.  If a
 * child has none, the server makes one from a path with fewer parameters.  It
 * cannot do that with a CustomPath, and then gives up the parameterization.
 */
#include "planner/nodes/append.h"

#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "planner/nodes/custom_path.h"

static List *
live_children(PlannerInfo *root, const RelOptInfo *parent)
{
	List *children = NIL;
	ListCell *cell;

	foreach(cell, root->append_rel_list)
	{
		const AppendRelInfo *member = lfirst(cell);
		RelOptInfo *child = root->simple_rel_array[member->child_relid];

		if (member->parent_relid == parent->relid && !IS_DUMMY_REL(child))
			children = lappend(children, child);
	}
	return children;
}

/* Adds the parameterizations of a relation's paths that the list lacks. */
static List *
add_parameterizations(List *outers, const RelOptInfo *rel)
{
	ListCell *cell, *known;

	foreach(cell, rel->pathlist)
	{
		Relids outer = PATH_REQ_OUTER((Path *) lfirst(cell));
		bool listed = outer == NULL;

		foreach(known, outers)
			listed |= bms_equal(lfirst(known), outer);
		if (!listed)
			outers = lappend(outers, outer);
	}
	return outers;
}

/* Returns whether the child needed a path, and has been given one. */
static bool
parameterize(PlannerInfo *root, RelOptInfo *child, Relids outer)
{
	ListCell *cell;

	foreach(cell, child->pathlist)
		if (bms_equal(PATH_REQ_OUTER((Path *) lfirst(cell)), outer))
			return false;

	Path *best = get_cheapest_path_for_pathkeys(child->pathlist, NIL, outer,
												TOTAL_COST, false);
	Path *path = best != NULL ? rq_path_unwrap(best) : NULL;

	if (path != NULL)
		path = reparameterize_path(root, path, outer, 1);

	/* add_path() would reject it, since the original dominates it. */
	if (path != NULL)
		child->pathlist = lappend(child->pathlist, rq_path_wrap(path));
	return path != NULL;
}

void
rq_append_complete(PlannerInfo *root, RelOptInfo *parent)
{
	List *children = live_children(root, parent);
	List *outers = NIL;
	bool added = false;
	ListCell *child, *outer;

	foreach(child, children)
		outers = add_parameterizations(outers, lfirst(child));
	foreach(outer, outers)
		foreach(child, children)
			added |= parameterize(root, lfirst(child), lfirst(outer));
	if (added)
		add_paths_to_append_rel(root, parent, children);
}
