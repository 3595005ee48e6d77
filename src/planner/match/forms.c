/*
 * forms.c
 *	  Finds a table's conditions, and its sort key, that our indexes can serve
 *	  although GiST could not.
 */
#include "planner/match/forms.h"

#include "access/genam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"

#include "am/index.h"
#include "catalog/options.h"
#include "catalog/postgis.h"
#include "format/node.h"
#include "planner/match/barrier.h"
#include "planner/match/calls.h"
#include "planner/match/guards.h"
#include "sphere/conversion.h"

/*
 * If another index finds no more rows than this, testing them takes about as
 * long as a search of ours that finds few.  Ours may also find many more.
 */
#define FEW_ROWS 16

typedef struct Finder
{
	PlannerInfo *root;
	RelOptInfo *rel;
	List *paths; /* those that the server has made */

	/* GiST's plan could have a condition of ours, or of another index. */
	bool has_own_rival, has_other_rival;
} Finder;

static bool
is_leakproof(const IndexOptInfo *index)
{
	if (index->hypothetical)
		return false;

	Relation rel = index_open(index->indexoid, NoLock);
	bool leakproof = rq_options_of(rel).leakproof;

	index_close(rel, NoLock);
	return leakproof;
}

static RqTrailer
root_trailer(const IndexOptInfo *index)
{
	if (index->hypothetical)
		return (RqTrailer){0};

	Relation rel = index_open(index->indexoid, NoLock);
	RqIndex open;

	rq_index_open(&open, rel);

	RqTrailer trailer = rq_root_trailer(&open);

	index_close(rel, NoLock);
	return trailer;
}

/*
 * Is there a bound on the transformation from the SRID of the index's rows?  If
 * not, a scan would only read them all.
 */
static bool
can_bound(const IndexOptInfo *index, int32 to_srid)
{
	RqTrailer all = root_trailer(index);

	return !(all.classes & RQ_DECIDABLE) ||
		   rq_projection_between(all.srid, to_srid) != RQ_UNKNOWN_PROJECTION;
}

/*
 * An ordered scan computes the distances of rows that a join may then remove,
 * which GiST's plan would not.  So none must be of a kind or an SRID on which
 * PostGIS may fail, and the join must not be one that hides rows.
 */
static bool
can_order(PlannerInfo *root, const IndexOptInfo *index)
{
	return bms_membership(root->all_baserels) == BMS_SINGLETON ||
		   (!rq_may_hide_rows(root) && !(root_trailer(index).classes &
										 ~(RQ_DECIDABLE | RQ_EMPTY | RQ_NULL)));
}

/* Are the arguments the same for all rows of one scan? */
static bool
has_fixed_arguments(const Finder *finder, const RqForm *form,
					const RqKeyTerms *terms)
{
	Node *arguments = (Node *) rq_scan_arguments(form, terms);
	const Const *surface = (Const *) form->use_spheroid;

	return (surface == NULL ||
			(IsA(surface, Const) && !surface->constisnull)) &&
		   !bms_is_member((int) finder->rel->relid,
						  pull_varnos(finder->root, arguments)) &&
		   !contain_volatile_functions(arguments) &&
		   !contain_subplans(arguments) && !contain_agg_clause(arguments) &&
		   !contain_window_function(arguments) &&
		   !expression_returns_set(arguments);
}

/*
 * Under a policy, arguments are computed as those of any index condition are.
 * Whether they fail then depends on no row of the table.
 */
List *
rq_guarded_arguments(PlannerInfo *root, RelOptInfo *rel, const RqForm *form,
					 const RqKeyTerms *terms, RestrictInfo *condition)
{
	List *arguments = rq_scan_arguments(form, terms);
	ListCell *cell;

	if (rq_gist_serves(form, terms) ||
		(condition != NULL && rq_waits_for_policy(condition, rel)))
		return NIL;
	foreach(cell, arguments)
		if (!rq_may_fail(root, lfirst(cell)))
			arguments = foreach_delete_current(arguments, cell);
	return arguments;
}

/* Does another index find few rows, given the tables that a condition needs? */
static bool
has_narrow_rival(const Finder *finder, const RestrictInfo *condition)
{
	ListCell *cell;

	foreach(cell, condition != NULL ? finder->paths : NIL)
	{
		IndexPath *scan = lfirst(cell);

		if (IsA(scan, IndexPath) && !rq_is_our_index(scan->indexinfo) &&
			scan->indexclauses != NIL &&
			bms_is_subset(PATH_REQ_OUTER(&scan->path),
						  condition->clause_relids) &&
			scan->indexselectivity * finder->rel->tuples <= FEW_ROWS)
			return true;
	}
	return false;
}

/*
 * Neither the plan nor the candidates must depend on the SRID of a hidden row.
 * rq_scan_selects_alone() sees to the latter, but computes no expression.
 */
static bool
can_serve(const Finder *finder, IndexOptInfo *index, const RqServed *served,
		  const RqKeyTerms *terms, bool has_policy)
{
	bool is_on_column = index->indexkeys[rq_spatial_column(index)] != 0;

	if (!has_fixed_arguments(finder, &served->form, terms) ||
		has_narrow_rival(finder, served->condition) ||
		(has_policy ? !is_leakproof(index) ||
						  (rq_terms_convert(terms) && !is_on_column)
					: terms->to_srid != 0 && !can_bound(index, terms->to_srid)))
		return false;
	return rq_guarded_arguments(finder->root, finder->rel, &served->form, terms,
								served->condition) == NIL ||
		   (!finder->has_own_rival && !finder->has_other_rival &&
			rq_can_find_witness(finder->root, finder->rel, served->condition));
}

/*
 * Completes what is served, and returns a copy.  Returns NULL if no index can
 * serve it, or if one does as GiST would.
 */
static RqServed *
find_indexes(const Finder *finder, RqServed served, bool has_policy)
{
	ListCell *cell;

	foreach(cell, finder->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);
		RqKeyTerms terms;

		if (!rq_is_our_index(index) ||
			(served.condition == NULL && index->indpred != NIL &&
			 !index->predOK) ||
			!rq_find_terms(index, &served.form, served.condition, &terms))
			continue;
		if (served.condition != NULL
				? rq_gist_serves(&served.form, &terms)
				: IsA(served.written, OpExpr) && !rq_terms_convert(&terms))
			return NULL;
		if ((served.condition == NULL &&
			 (terms.to_srid != 0 || !can_order(finder->root, index))) ||
			!can_serve(finder, index, &served, &terms, has_policy))
			continue;
		if (served.indexes == NIL)
			served.terms = terms;
		served.indexes = lappend(served.indexes, index);
	}
	return served.indexes != NIL
			   ? memcpy(palloc(sizeof(served)), &served, sizeof(served))
			   : NULL;
}

/*
 * A call that has no call for an operand, and no radius but a constant, has no
 * form but those that GiST serves.  Most calls are such, and this test spares
 * them the catalogs.
 */
static bool
is_plain(const Expr *call)
{
	ListCell *cell;

	foreach(cell, rq_call_arguments(call))
		if (foreach_current_index(cell) < 2 ? rq_is_call(lfirst(cell))
											: !IsA(lfirst(cell), Const))
			return false;
	return true;
}

/* Adds those of some clauses, and of their ANDs and ORs, that are calls. */
static List *
add_calls(List *calls, List *clauses)
{
	ListCell *cell;

	foreach(cell, clauses)
	{
		RestrictInfo *condition = lfirst(cell);

		if (!IsA(condition, RestrictInfo))
			calls = add_calls(calls, castNode(BoolExpr, lfirst(cell))->args);
		else if (restriction_is_or_clause(condition))
			calls =
				add_calls(calls, castNode(BoolExpr, condition->orclause)->args);
		else if (!condition->pseudoconstant && rq_is_call(condition->clause))
			calls = lappend(calls, condition);
	}
	return calls;
}

/* Makes an RqServed of each call that has a form. */
static List *
candidates_of(List *calls)
{
	List *candidates = NIL;
	ListCell *cell;

	foreach(cell, calls)
	{
		RestrictInfo *condition = lfirst(cell);
		RqServed served = {condition, condition->clause};

		if (rq_form_of(condition->clause, &served.form))
			candidates = lappend(candidates, memcpy(palloc(sizeof(served)),
													&served, sizeof(served)));
	}
	return candidates;
}

/*
 * Reads the query's first sort key, if it is a rising distance from the table.
 */
static bool
find_sort_key(PlannerInfo *root, const RelOptInfo *rel, RqServed *served)
{
	if (root->query_pathkeys == NIL)
		return false;

	const PathKey *key = linitial(root->query_pathkeys);
	EquivalenceMember *member;

	if (!rq_sorts_upward(key) || key->pk_nulls_first ||
		key->pk_eclass->ec_has_volatile)
		return false;
	rq_foreach_member(member, key->pk_eclass, rel->relids)
	{
		served->written = member->em_expr;
		if (bms_equal(member->em_relids, rel->relids) &&
			rq_is_call(served->written) &&
			!(IsA(served->written, OpExpr) && is_plain(served->written)) &&
			rq_form_of_distance(served->written, &served->form))
			return served->form.strategy == 0;
	}
	return false;
}

static void
find_rivals(Finder *finder, List *candidates)
{
	ListCell *cell, *part;

	foreach(cell, finder->paths)
		foreach(part, ((Path *) lfirst(cell))->param_info == NULL
						  ? rq_path_index_scans(lfirst(cell))
						  : NIL)
		{
			const IndexPath *scan = lfirst(part);
			bool narrows =
				scan->indexclauses != NIL || scan->indexinfo->indpred != NIL;

			if (rq_is_our_index(scan->indexinfo))
				finder->has_own_rival |= scan->indexclauses != NIL;
			else
				finder->has_other_rival |= narrows;
		}
	foreach(cell, candidates)
	{
		RqServed *served = lfirst(cell);
		RqKeyTerms terms;

		foreach(part,
				bms_equal(served->condition->clause_relids, finder->rel->relids)
					? finder->rel->indexlist
					: NIL)
			finder->has_own_rival |=
				rq_is_our_index(lfirst(part)) &&
				rq_find_terms(lfirst(part), &served->form, served->condition,
							  &terms) &&
				rq_gist_serves(&served->form, &terms) &&
				has_fixed_arguments(finder, &served->form, &terms);
	}
}

/*
 * If another index narrows the rows, they may all be far from the query.  An
 * ordered scan would then read most of the table, where GiST's plan sorts a few
 * rows.
 */
RqForms
rq_find_forms(PlannerInfo *root, RelOptInfo *rel, List *paths)
{
	List *calls = add_calls(
		add_calls(add_calls(NIL, rel->baserestrictinfo), rel->joininfo),
		rq_conditions_above(root, rel));
	Finder finder = {root, rel, paths};
	RqForms forms = {NIL, NULL};
	RqServed order = {NULL};
	bool has_order = find_sort_key(root, rel, &order);
	bool has_work = has_order;
	ListCell *cell;

	foreach(cell, calls)
		has_work |= !is_plain(lfirst_node(RestrictInfo, cell)->clause) ||
					rq_waits_for_policy(lfirst(cell), rel);
	if (!has_work)
		return forms;

	List *candidates = candidates_of(calls);

	find_rivals(&finder, candidates);
	foreach(cell, candidates)
	{
		RqServed *served = lfirst(cell);
		bool has_policy = rq_waits_for_policy(served->condition, rel);

		served = find_indexes(&finder, *served, has_policy);
		if (served == NULL)
			continue;
		forms.conditions = lappend(forms.conditions, served);
		forms.has_policy |= has_policy;
	}
	if (has_order && !finder.has_other_rival)
		forms.order = find_indexes(&finder, order,
								   rel->baserestrict_min_security <
									   root->qual_security_level);
	return forms;
}
