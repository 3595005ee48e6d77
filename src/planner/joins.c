/*
 * joins.c
 *	  Offers the join node in place of the server's best join of two relations.
 */
#include "planner/joins.h"

#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "catalog/settings.h"
#include "planner/cost/join_cost.h"
#include "planner/cost/pricing.h"
#include "planner/cost/rescale.h"

/* The server takes costs that are within 1% of each other for equal. */
#define UNDERBID 0.97

/*
 * The server makes an inner or a full join of two relations in one order, and
 * then in the other.  This says whether it has come to the second.
 */
static bool
is_second_order(const RelOptInfo *outer, const RelOptInfo *inner)
{
	static const RelOptInfo *last[2];
	bool is_second = last[0] == inner && last[1] == outer;

	last[0] = is_second ? NULL : outer;
	last[1] = inner;
	return is_second;
}

/*
 * Sets the relations' types, if this is the server's last try at joining them.
 */
static bool
is_last_try(JoinType type, RqJoinClauses *clauses)
{
	switch (type)
	{
		case JOIN_INNER:
		case JOIN_FULL:
			clauses->types[0] = clauses->types[1] =
				type == JOIN_FULL ? JOIN_LEFT : JOIN_INNER;
			return is_second_order(clauses->rels[0], clauses->rels[1]);
		case JOIN_RIGHT:
			clauses->types[1] = JOIN_LEFT;
			return true;
		case JOIN_SEMI:
		case JOIN_ANTI:
			clauses->types[0] = type;
			return true;
		default:
			return false;
	}
}

/*
 * The rows of an UPDATE's target that has children are named by Vars which only
 * the children's scans can resolve.  A CustomScan's scan tuple must have none.
 */
static bool
names_target_rows(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->reltarget->exprs)
		if (IsA(lfirst(cell), Var) &&
			lfirst_node(Var, cell)->varno == ROWID_VAR)
			return true;
	return false;
}

static bool
can_be_input(const Path *path)
{
	return path != NULL && path->param_info == NULL && !rq_is_disabled(path);
}

/*
 * Returns the cheaper of the node's two ways round, or NULL if there is none.
 */
static RqJoinPath *
best_path(const RqJoinFacts *facts, RelOptInfo *join, bool is_partial)
{
	RelOptInfo *const *rels = facts->clauses->rels;
	RqJoinPath *best = NULL;

	for (int rel = 0; rel < 2; rel++)
	{
		Path *probe = rels[!rel]->cheapest_total_path;
		Path *build = rels[rel]->cheapest_total_path;

		if (is_partial)
		{
			probe =
				join->consider_parallel && rels[!rel]->partial_pathlist != NIL
					? linitial(rels[!rel]->partial_pathlist)
					: NULL;
			build = get_cheapest_parallel_safe_total_inner(rels[rel]->pathlist);
		}
		if (!can_be_input(probe) || !can_be_input(build))
			continue;

		RqJoinPath *path =
			rq_join_path_make(join, facts->clauses, probe, build);

		rq_cost_join_path(facts, path);
		path->custom.path.total_cost = rq_true_cost(&path->custom.path);
		path->custom.path.startup_cost =
			rq_true_cost(build) + path->own_startup;
		if (best == NULL ||
			path->custom.path.total_cost < best->custom.path.total_cost)
			best = path;
	}
	return best;
}

/* Returns the cheapest of some paths that is enabled and takes no parameter. */
static Path *
winner_of(List *paths)
{
	ListCell *cell;

	foreach(cell, paths)
		if (can_be_input(lfirst(cell)))
			return lfirst(cell);
	return NULL;
}

/* Is a path one of the server's joins of just these two relations? */
static bool
joins_the_same(const Path *path, const RqJoinClauses *clauses)
{
	if (!IsA(path, NestPath) && !IsA(path, HashPath) && !IsA(path, MergePath))
		return false;

	Relids outer = ((const JoinPath *) path)->outerjoinpath->parent->relids;

	return bms_equal(outer, clauses->rels[0]->relids) ||
		   bms_equal(outer, clauses->rels[1]->relids);
}

/*
 * Returns by what a path's true costs must be multiplied to make a bid that
 * beats a rival's, or 0 if it should not.
 */
static double
rate_to_beat(const RqJoinFacts *facts, RqJoinPath *path, Path *rival)
{
	Cost cost;

	if (!joins_the_same(rival, facts->clauses) ||
		!rq_surely_beats(facts, path, (JoinPath *) rival, &cost))
		return 0;
	return rival->total_cost *
		   Min(UNDERBID / path->custom.path.total_cost, RQ_SURE_FACTOR / cost);
}

static Path *
with_bid(RqJoinPath *join, double rate)
{
	Path *path = &join->custom.path;

	path->startup_cost *= rate;
	path->total_cost *= rate;
	return path;
}

void
rq_offer_join(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer,
			  RelOptInfo *inner, JoinType type, JoinPathExtraData *extra)
{
	RqJoinClauses clauses = {{outer, inner}, {JOIN_INNER, JOIN_INNER}};

	/* Hints for other methods of joining work by turning hash joins off. */
	if (!is_last_try(type, &clauses) || !rq_enable_join ||
		!(rq_allows_hash_join(extra) || type == JOIN_FULL) ||
		join->lateral_relids != NULL ||
		!rq_sort_join_clauses(root, join, extra, &clauses) ||
		names_target_rows(join))
		return;

	RqJoinFacts facts = rq_join_facts(root, &clauses, extra);
	RqJoinPath *whole = best_path(&facts, join, false);
	Path *rival = winner_of(join->pathlist);

	if (whole == NULL)
		return;

	double rate = rival == NULL ? 1 : rate_to_beat(&facts, whole, rival);

	if (rate == 0)
		return;

	/* Both paths get one rate, so that the truth decides between them. */
	RqJoinPath *partial = best_path(&facts, join, true);
	Path *partial_rival = winner_of(join->partial_pathlist);
	double partial_rate =
		partial_rival == NULL
			? 0
			: rate_to_beat(&facts,
						   partial != NULL && partial->custom.path.total_cost <
												  whole->custom.path.total_cost
							   ? partial
							   : whole,
						   partial_rival);

	if (partial_rate > 0)
		rate = Min(rate, partial_rate);
	add_path(join, with_bid(whole, rate));
	if (partial != NULL)
		add_partial_path(join, with_bid(partial, rate));
}
