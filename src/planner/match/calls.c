/*
 * calls.c
 *	  Finds the calls (executor/plan.h) that a path has as conditions of our
 *	  indexes.
 */
#include "planner/match/calls.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"

#include "catalog/postgis.h"
#include "catalog/predicate.h"

/*
 * Which of a call's first two arguments is the index's column; -1 if neither.
 */
static int
indexed_side(IndexOptInfo *index, const FuncExpr *call)
{
	for (int side = 0; side < 2 && list_length(call->args) >= 2; side++)
		if (match_index_to_operand(list_nth(call->args, side),
								   rq_spatial_column(index), index))
			return side;
	return -1;
}

/* The paths that a bitmap path combines, or NIL. */
static List *
parts_of(Path *path)
{
	if (IsA(path, BitmapHeapPath))
		return list_make1(((BitmapHeapPath *) path)->bitmapqual);
	if (IsA(path, BitmapAndPath))
		return ((BitmapAndPath *) path)->bitmapquals;
	return IsA(path, BitmapOrPath) ? ((BitmapOrPath *) path)->bitmapquals : NIL;
}

List *
rq_path_index_scans(Path *path)
{
	List *scans = NIL;
	ListCell *cell;

	if (IsA(path, IndexPath))
		return list_make1(path);
	foreach(cell, parts_of(path))
		scans = list_concat(scans, rq_path_index_scans(lfirst(cell)));
	return scans;
}

bool
rq_path_is_ours(Path *path)
{
	ListCell *cell;

	foreach(cell, rq_path_index_scans(path))
		if (rq_is_our_index(lfirst_node(IndexPath, cell)->indexinfo))
			return true;
	return false;
}

static List *
add_scan_calls(List *calls, IndexPath *scan, bool under_or)
{
	IndexOptInfo *index = scan->indexinfo;
	ListCell *cell;

	foreach(cell, scan->indexclauses)
	{
		IndexClause *clause = lfirst_node(IndexClause, cell);
		RqIndexedCall found = {scan, clause, clause->rinfo->clause,
							   .under_or = under_or};

		if (clause->lossy && list_length(clause->indexquals) == 1 &&
			clause->indexcol == rq_spatial_column(index) &&
			rq_form_of(found.call, &found.form) &&
			rq_find_terms(index, &found.form, clause->rinfo, &found.terms))
			calls = lappend(
				calls, memcpy(palloc(sizeof(found)), &found, sizeof(found)));
	}
	return calls;
}

static List *
add_calls(List *calls, Path *path, bool under_or)
{
	ListCell *cell;

	if (IsA(path, IndexPath) &&
		rq_is_our_index(((IndexPath *) path)->indexinfo))
		return add_scan_calls(calls, (IndexPath *) path, under_or);
	foreach(cell, parts_of(path))
		calls =
			add_calls(calls, lfirst(cell), under_or || IsA(path, BitmapOrPath));
	return calls;
}

List *
rq_path_calls(Path *path)
{
	return add_calls(NIL, path, false);
}

List *
rq_path_judged_calls(Path *path)
{
	List *calls = rq_path_calls(path);
	ListCell *cell;

	foreach(cell, calls)
		if (((RqIndexedCall *) lfirst(cell))->terms.only_selects)
			calls = foreach_delete_current(calls, cell);
	return calls;
}

bool
rq_path_waits_for_policy(Path *path)
{
	ListCell *cell;

	foreach(cell, rq_path_calls(path))
		if (rq_waits_for_policy(((RqIndexedCall *) lfirst(cell))->clause->rinfo,
								path->parent))
			return true;
	return false;
}

List *
rq_path_other_calls(Path *path)
{
	List *calls = list_concat(
		rq_predicate_calls(path->parent->baserestrictinfo),
		rq_predicate_calls(
			path->param_info != NULL ? path->param_info->ppi_clauses : NIL));
	ListCell *cell;

	foreach(cell, rq_path_judged_calls(path))
		calls = list_delete_ptr(calls, ((RqIndexedCall *) lfirst(cell))->call);
	return calls;
}

IndexOptInfo *
rq_index_on(const RelOptInfo *rel, Expr *expression)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		if (rq_is_our_index(index) && !index->hypothetical &&
			(index->indpred == NIL || index->predOK) &&
			match_index_to_operand((Node *) expression,
								   rq_spatial_column(index), index))
			return index;
	}
	return NULL;
}

Oid
rq_shape_index_of(PlannerInfo *root, Expr *column)
{
	int table = IsA(column, Var) ? ((Var *) column)->varno : 0;
	const RelOptInfo *rel = table > 0 ? root->simple_rel_array[table] : NULL;
	const IndexOptInfo *index = rel != NULL ? rq_index_on(rel, column) : NULL;
	RqIndex open;

	/* An index on a cast that changes nothing matches the column too. */
	if (index == NULL || index->indexkeys[rq_spatial_column(index)] == 0)
		return InvalidOid;
	rq_planner_open_index(&open, index);
	return open.meta.block_edges > 0 ? index->indexoid : InvalidOid;
}

List *
rq_shape_indexes_of(PlannerInfo *root, List *calls)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach(cell, calls)
	{
		for (int side = 0; side < 2; side++)
		{
			Oid index = rq_shape_index_of(
				root, list_nth(rq_call_arguments(lfirst(cell)), side));

			if (OidIsValid(index))
				indexes = list_append_unique_oid(indexes, index);
		}
	}
	return indexes;
}

/*
 * Is some function call among these clauses, or under their ANDs and ORs,
 * wanted?
 */
static bool
any_call(Node *clauses, bool (*wanted)(const FuncExpr *, const void *),
		 const void *argument)
{
	ListCell *cell;

	if (clauses == NULL)
		return false;
	if (IsA(clauses, FuncExpr))
		return wanted((FuncExpr *) clauses, argument);
	if (IsA(clauses, RestrictInfo))
		return any_call((Node *) ((RestrictInfo *) clauses)->clause, wanted,
						argument);
	if (is_andclause(clauses) || is_orclause(clauses))
		clauses = (Node *) ((BoolExpr *) clauses)->args;
	if (!IsA(clauses, List))
		return false;
	foreach(cell, (List *) clauses)
		if (any_call(lfirst(cell), wanted, argument))
			return true;
	return false;
}

static bool
takes_indexed_column(const FuncExpr *call, const void *rel)
{
	ListCell *cell;

	foreach(cell, ((const RelOptInfo *) rel)->indexlist)
		if (rq_is_our_index(lfirst(cell)) &&
			indexed_side(lfirst(cell), call) >= 0)
			return true;
	return false;
}

bool
rq_clauses_have_call(const RelOptInfo *rel, Node *clauses)
{
	return any_call(clauses, takes_indexed_column, rel);
}

bool
rq_table_has_call(const RelOptInfo *rel)
{
	return rq_clauses_have_call(rel, (Node *) rel->baserestrictinfo) ||
		   rq_clauses_have_call(rel, (Node *) rel->joininfo);
}

typedef struct Listing
{
	const RelOptInfo *rel;
	bool reversed_only;
	List **calls;
} Listing;

static bool
list_call(const FuncExpr *call, const void *argument)
{
	const Listing *listing = argument;
	ListCell *cell;

	foreach(cell, listing->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);
		int side = rq_is_our_index(index) ? indexed_side(index, call) : -1;

		if (side < 0 || (listing->reversed_only && side != 1))
			continue;

		int predicate = rq_postgis_predicate(
			index->opcintype[rq_spatial_column(index)], call->funcid);

		if (predicate >= 0 &&
			(!listing->reversed_only || rq_predicate(predicate)->is_equality))
			*listing->calls = list_append_unique_ptr(
				*listing->calls, unconstify(FuncExpr *, call));
	}
	return false;
}

static List *
list_calls(const RelOptInfo *rel, bool reversed_only)
{
	List *calls = NIL;
	Listing listing = {rel, reversed_only, &calls};

	(void) any_call((Node *) rel->baserestrictinfo, list_call, &listing);
	(void) any_call((Node *) rel->joininfo, list_call, &listing);
	return calls;
}

List *
rq_table_calls(const RelOptInfo *rel)
{
	return list_calls(rel, false);
}

List *
rq_reversed_equalities(const RelOptInfo *rel)
{
	return list_calls(rel, true);
}
