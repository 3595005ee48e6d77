/*
 * generate.c
 *	  Makes the index paths that have PostGIS's calls as conditions of our
 *	  indexes.
 *
 * PostGIS's support function derives index conditions from its predicates, but
 * only for an operator family of GiST, SP-GiST or BRIN.  So our indexes borrow
 * GiST's family for a moment, in the planner's private IndexOptInfo, while the
 * server makes index paths again.  A call therefore becomes an index condition
 * wherever it would under GiST: with the same proofs of partial indexes, the
 * same ORs and joins, and the same regard for security levels.
 */
#include "planner/match/generate.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "catalog/postgis.h"
#include "key/key.h"
#include "planner/match/calls.h"
#include "planner/match/stand_in.h"

RqPaths
rq_paths_take(RelOptInfo *rel)
{
	RqPaths paths = {rel->pathlist, rel->partial_pathlist};

	rel->pathlist = rel->partial_pathlist = NIL;
	return paths;
}

void
rq_paths_append(RqPaths *paths, RqPaths more)
{
	paths->whole = list_concat(paths->whole, more.whole);
	paths->partial = list_concat(paths->partial, more.partial);
}

void
rq_paths_add(RelOptInfo *rel, RqPaths paths)
{
	ListCell *cell;

	foreach(cell, paths.whole)
		add_path(rel, lfirst(cell));

	/*
	 * Costing an index-only scan anew as a plain one may have left it no
	 * workers.
	 */
	foreach(cell, paths.partial)
		if (((Path *) lfirst(cell))->parallel_workers > 0)
			add_partial_path(rel, lfirst(cell));
}

static List *
our_indexes(const RelOptInfo *rel)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach(cell, rel->indexlist)
		if (rq_is_our_index(lfirst(cell)))
			indexes = lappend(indexes, lfirst(cell));
	return indexes;
}

/*
 * PostGIS derives ~= from a test of equality, and some versions declare no
 * commutator for it.  They would give no condition for a call that has the
 * indexed value second, so such calls are turned round while the paths are
 * made.
 */
static void
swap_arguments(List *calls)
{
	ListCell *cell;

	foreach(cell, calls)
	{
		FuncExpr *call = lfirst(cell);

		call->args = list_make2(lsecond(call->args), linitial(call->args));
	}
}

/* An index's own operator family, while it names GiST's. */
typedef struct Borrowed
{
	Oid index;
	Oid family;
} Borrowed;

/*
 * An error discards the planner's state, so nothing needs returning after one.
 */
List *
rq_borrow_families(RelOptInfo *rel)
{
	List *borrowed = NIL;
	ListCell *cell;

	foreach(cell, our_indexes(rel))
	{
		IndexOptInfo *index = lfirst(cell);
		int column = rq_spatial_column(index);
		Borrowed *own = palloc(sizeof(Borrowed));
		RqIndex open;

		rq_planner_open_index(&open, index);
		*own = (Borrowed){index->indexoid, index->opfamily[column]};
		borrowed = lappend(borrowed, own);

		Oid gist = rq_gist_family(index->opcintype[column],
								  open.key_type->gist_family);

		if (OidIsValid(gist))
			index->opfamily[column] = gist;
	}
	return borrowed;
}

/* Another extension may have freed some of the indexes in the meantime. */
void
rq_return_families(RelOptInfo *rel, List *borrowed)
{
	ListCell *cell, *other;

	foreach(cell, borrowed)
	{
		const Borrowed *own = lfirst(cell);

		foreach(other, rel->indexlist)
		{
			IndexOptInfo *index = lfirst(other);

			if (index->indexoid == own->index)
				index->opfamily[rq_spatial_column(index)] = own->family;
		}
	}
}

void
rq_limit_scan(IndexPath *scan)
{
	scan->path.pathtype = T_IndexScan;
	if (list_length(scan->indexorderbys) > 1)
	{
		scan->indexorderbys = list_make1(linitial(scan->indexorderbys));
		scan->indexorderbycols =
			list_make1_int(linitial_int(scan->indexorderbycols));
		scan->path.pathkeys = list_truncate(list_copy(scan->path.pathkeys), 1);
	}
}

/* See rq_path_waits_for_policy(). */
static void
allow_bitmaps(const RelOptInfo *rel, bool allowed)
{
	ListCell *cell;

	foreach(cell, our_indexes(rel))
		lfirst_node(IndexOptInfo, cell)->amhasgetbitmap = allowed;
}

/*
 * Runs the server's own path generation on some of the table's indexes.  Before
 * version 17, it orders a scan by distance only if that is the query's sole
 * order, so it is shown no more than the first sort key.
 */
static RqPaths
generate_as_gist(PlannerInfo *root, RelOptInfo *rel, List *indexes,
				 const RqForms *forms)
{
	List *all = rel->indexlist;
	List *order = root->query_pathkeys;
	List *reversed = rq_reversed_equalities(rel);
	List *borrowed = rq_borrow_families(rel);

	rel->indexlist = indexes;
	if (list_length(order) > 1)
		root->query_pathkeys = list_make1(linitial(order));
	swap_arguments(reversed);
	rq_stand_in_begin(root, forms);
	if (forms->has_policy)
		allow_bitmaps(rel, false);
	create_index_paths(root, rel);
	if (forms->has_policy)
		allow_bitmaps(rel, true);
	rq_stand_in_end(forms, order,
					list_concat_copy(rel->pathlist, rel->partial_pathlist));
	swap_arguments(reversed);
	root->query_pathkeys = order;
	rel->indexlist = all;
	rq_return_families(rel, borrowed);
	return rq_paths_take(rel);
}

static bool
has_call(Path *path)
{
	const List *order =
		IsA(path, IndexPath) ? ((IndexPath *) path)->indexorderbys : NIL;

	return rq_path_calls(path) != NIL ||
		   (order != NIL && rq_written_distance(linitial(order)) != NULL);
}

static RqPaths
keep_only(RqPaths paths, bool (*wanted)(Path *path))
{
	ListCell *cell;

	foreach(cell, paths.whole)
		if (!wanted(lfirst(cell)))
			paths.whole = foreach_delete_current(paths.whole, cell);
	foreach(cell, paths.partial)
		if (!wanted(lfirst(cell)))
			paths.partial = foreach_delete_current(paths.partial, cell);
	return paths;
}

static bool
is_ordered_without_call(Path *path)
{
	return IsA(path, IndexPath) && ((IndexPath *) path)->indexorderbys != NIL &&
		   !has_call(path);
}

RqPaths
rq_generate_ordered_paths(PlannerInfo *root, RelOptInfo *rel)
{
	if (RQ_SERVER_ORDERS_BY_PREFIX || list_length(root->query_pathkeys) < 2)
		return (RqPaths){NIL, NIL};

	const EquivalenceClass *first =
		linitial_node(PathKey, root->query_pathkeys)->pk_eclass;

	if (!IsA(linitial_node(EquivalenceMember, first->ec_members)->em_expr,
			 OpExpr))
		return (RqPaths){NIL, NIL};
	return (RqPaths){keep_only(generate_as_gist(root, rel, our_indexes(rel),
												&(RqForms){NIL}),
							   is_ordered_without_call)
						 .whole,
					 NIL};
}

/* Could one of these clauses be a condition of an index that is not ours? */
static bool
has_other_clause(const RelOptInfo *rel, List *clauses)
{
	ListCell *cell;

	foreach(cell, clauses)
	{
		Node *clause = (Node *) lfirst_node(RestrictInfo, cell)->clause;

		if (!IsA(clause, FuncExpr) || !rq_clauses_have_call(rel, clause))
			return true;
	}
	return false;
}

/* Might another index's path push out one of ours whose bid would be lower? */
static bool
may_be_underbid(const RelOptInfo *rel, List *ours)
{
	ListCell *cell;

	if (list_length(ours) == list_length(rel->indexlist) ||
		!(rel->has_eclass_joins ||
		  has_other_clause(rel, rel->baserestrictinfo) ||
		  has_other_clause(rel, rel->joininfo)))
		return false;
	foreach(cell, ours)
	{
		RqIndex open;

		rq_planner_open_index(&open, lfirst(cell));
		if (rq_index_has_shapes(&open, lfirst(cell)))
			return true;
	}
	return false;
}

/* Adds the paths of those parameterizations that a list lacks. */
static List *
add_missing(List *paths, List *more)
{
	List *all = list_copy(paths);
	ListCell *cell, *other;

	foreach(cell, more)
	{
		bool is_missing = true;

		foreach(other, paths)
			is_missing &= !bms_equal(PATH_REQ_OUTER((Path *) lfirst(cell)),
									 PATH_REQ_OUTER((Path *) lfirst(other)));
		if (is_missing)
			all = lappend(all, lfirst(cell));
	}
	return all;
}

/*
 * A path that the server has pushed out is made again only if the winner leaves
 * the call to PostGIS.  Against one that we run too, a low bid means nothing.
 */
RqPaths
rq_generate_call_paths(PlannerInfo *root, RelOptInfo *rel, const RqForms *forms)
{
	List *ours = our_indexes(rel);
	RqPaths paths =
		keep_only(generate_as_gist(root, rel, rel->indexlist, forms), has_call);

	if (!may_be_underbid(rel, ours))
		return paths;

	RqPaths alone =
		keep_only(generate_as_gist(root, rel, ours, forms), has_call);

	return (RqPaths){add_missing(paths.whole, alone.whole),
					 add_missing(paths.partial, alone.partial)};
}

RqPaths
rq_generate_bitmap_paths(PlannerInfo *root, RelOptInfo *rel, IndexPath *scan)
{
	add_path(rel, (Path *) create_bitmap_heap_path(root, rel, (Path *) scan,
												   NULL, 1, 0));
	if (rel->consider_parallel)
		create_partial_bitmap_paths(root, rel, (Path *) scan);
	return rq_paths_take(rel);
}
