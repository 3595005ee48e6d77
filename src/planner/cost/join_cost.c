/*
 * join_cost.c
 *	  What a spatial join truly costs, by our node and by the server's.
 */
#include "planner/cost/join_cost.h"

#include "access/heaptoast.h"
#include "executor/nodeHash.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"

#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "judge/operand.h"
#include "planner/cost/call_cost.h"
#include "planner/cost/pricing.h"
#include "planner/cost/rescale.h"
#include "planner/nodes/custom_path.h"

/* These are in units of cpu_operator_cost, which is about 12 ns. */
#define START_COST 1000
#define BUILD_ROW_COST 25 /* storing a row, and its share of the tree */
#define PROBE_ROW_COST 15 /* reading a geometry, and searching the tree */
#define HEADER_COST 400	  /* fetching a toasted value's box */
#define CANDIDATE_COST 3  /* coming to a pair */
#define JUDGEMENT_COST 20 /* the engine's, on average */
#define SPILL_BYTE_COST                                                        \
	0.15				  /* writing and reading, with the copies of probes */
#define OUR_SCAN_COST 150 /* starting a scan of our index, and descending */
#define OTHER_SCAN_COST 300
#define FETCH_COST 20 /* a row that an index has found */

/* A row takes so many bytes in the table, beside its columns. */
#define ROW_OVERHEAD 130

/* There are about so many candidates for each pair that matches. */
#define CANDIDATES_PER_MATCH 3

/*
 * A larger share of all pairs is nearly always an error of PostGIS's estimate.
 */
#define MOST_CANDIDATES 0.1

/*
 * In a table that has large values, the largest meet the most rows.  So those
 * of a pair are many times their mean size.
 */
#define LARGE_MEAN_BYTES 1000
#define SIZE_BIAS 16

/* So large a share of the candidates may well need the build side's value. */
#define CLOSE_CALLS 0.002

/* Our node must be this much cheaper if all is as expected. */
#define MARGIN 1.3

/* A function of a geometry is taken to give one of about its size. */
static double
argument_bytes(PlannerInfo *root, const Node *argument)
{
	while (IsA(argument, FuncExpr) &&
		   ((const FuncExpr *) argument)->args != NIL)
		argument = linitial(((const FuncExpr *) argument)->args);
	return rq_value_bytes(root, argument);
}

static Cost
cost_of(PlannerInfo *root, List *expressions)
{
	QualCost cost;

	cost_qual_eval(&cost, expressions, root);
	return cost.per_tuple -
		   rq_spared_by_engine(root, rq_predicate_calls(expressions));
}

RqJoinFacts
rq_join_facts(PlannerInfo *root, const RqJoinClauses *clauses,
			  const JoinPathExtraData *extra)
{
	RqJoinFacts facts = {root, clauses};

	for (int rel = 0; rel < 2; rel++)
	{
		Expr *argument = rq_join_argument(clauses, rel);

		facts.rows[rel] = clauses->rels[rel]->rows;
		facts.bytes[rel] = argument_bytes(root, (Node *) argument);
		facts.argument_costs[rel] =
			cost_of(root, lcons(argument, list_copy(clauses->guards[rel])));
	}
	facts.candidates =
		Min(CANDIDATES_PER_MATCH *
				rq_share_of_pairs(root, list_make1(clauses->spatial), extra),
			MOST_CANDIDATES);
	facts.reaching = rq_share_of_pairs(root, clauses->before, extra);
	facts.others =
		facts.reaching * rq_share_of_pairs(root, clauses->after, extra);
	facts.before_cost = cost_of(root, clauses->before);
	return facts;
}

static double
pairs_of(const RqJoinFacts *facts)
{
	return facts->rows[0] * facts->rows[1];
}

/* What judging the candidates costs, once they have been found. */
static Cost
judging_cost(const RqJoinFacts *facts)
{
	return pairs_of(facts) * facts->candidates *
		   (facts->before_cost +
			facts->reaching * JUDGEMENT_COST * cpu_operator_cost);
}

/* What reading and preparing one relation's geometries costs. */
static Cost
preparing_cost(const RqJoinFacts *facts, int rel)
{
	double rows = facts->rows[rel];
	int test = facts->clauses->test;

	/*
	 * A value's reach can be had from its header only if PostGIS tests boxes.
	 */
	if (test == RQ_OVERLAP_OPERATOR)
		return 0;
	if (rq_predicate_tests_boxes(rq_predicate(test)))
		rows = Min(rows, pairs_of(facts) * facts->candidates * facts->reaching);
	return facts->bytes[rel] < LARGE_MEAN_BYTES
			   ? 0
			   : rows * rq_preparing_cost(facts->bytes[rel]);
}

/* What it costs to come by one relation's geometries and their boxes. */
static Cost
arguments_cost(const RqJoinFacts *facts, int rel)
{
	double toasted =
		facts->bytes[rel] < LARGE_MEAN_BYTES / 2.0
			? 0
			: Min(facts->bytes[rel] / (4 * TOAST_TUPLE_THRESHOLD), 1);

	return facts->rows[rel] * (facts->argument_costs[rel] +
							   toasted * HEADER_COST * cpu_operator_cost);
}

/* A row that has a stored shape must have no radius; see matcher.c. */
static Oid
shape_index_of(const RqJoinFacts *facts, int rel)
{
	const RqJoinClauses *clauses = facts->clauses;

	if (clauses->test == RQ_OVERLAP_OPERATOR || clauses->radius_rel == rel ||
		facts->bytes[rel] < LARGE_MEAN_BYTES / 2.0)
		return InvalidOid;
	return rq_shape_index_of(facts->root, rq_join_argument(clauses, rel));
}

static double
stored_bytes(const RqJoinFacts *facts, int rel)
{
	return facts->rows[rel] *
		   (ROW_OVERHEAD + Min(facts->clauses->rels[rel]->reltarget->width,
							   TOAST_TUPLE_THRESHOLD));
}

static Cost
own_cost(const RqJoinFacts *facts, const RqJoinPath *path, Cost *startup)
{
	int build = path->build;
	bool has_shapes = OidIsValid(path->shape_index);
	double processes = rq_processes(&path->custom.path);
	double weight =
		stored_bytes(facts, build) +
		(has_shapes ? 0 : preparing_cost(facts, build) / rq_preparing_cost(1));
	Cost probing = facts->rows[!build] * PROBE_ROW_COST * cpu_operator_cost +
				   arguments_cost(facts, !build) +
				   preparing_cost(facts, !build) +
				   pairs_of(facts) * facts->candidates * CANDIDATE_COST *
					   cpu_operator_cost +
				   judging_cost(facts);

	*startup =
		(START_COST + facts->rows[build] * BUILD_ROW_COST) * cpu_operator_cost +
		(1 + has_shapes) * arguments_cost(facts, build) +
		(has_shapes ? 0 : preparing_cost(facts, build));
	if (weight > (double) get_hash_memory_limit())
		*startup += (2 * stored_bytes(facts, build) +
					 stored_bytes(facts, !build) / processes) *
					SPILL_BYTE_COST * cpu_operator_cost;
	return *startup + probing / processes;
}

void
rq_cost_join_path(const RqJoinFacts *facts, RqJoinPath *path)
{
	path->shape_index = shape_index_of(facts, path->build);
	path->own_total = own_cost(facts, path, &path->own_startup);
}

/* What PostGIS spends on so many pairs, of which a share are candidates. */
static Cost
postgis_cost(const RqJoinFacts *facts, double pairs, Selectivity candidates)
{
	double larger = Max(facts->bytes[0], facts->bytes[1]);

	if (facts->clauses->test == RQ_OVERLAP_OPERATOR)
		return pairs * CANDIDATE_COST * cpu_operator_cost;

	RqCallCost cost =
		rq_postgis_cost(facts->clauses->test,
						larger < LARGE_MEAN_BYTES ? larger : SIZE_BIAS * larger,
						Min(facts->bytes[0], facts->bytes[1]));

	return pairs * (cost.reject + candidates * (cost.test - cost.reject));
}

/* What one run of a nested loop's inner side is made of. */
typedef struct Scans
{
	Cost starts;
	double rows;		/* that the server expects them to fetch */
	bool has_condition; /* some scan does */
	bool is_ours;		/* some scan is run by our nodes */
} Scans;

static void
add_scans(const RqJoinFacts *facts, Path *path, Scans *scans)
{
	bool has_condition = false;
	ListCell *cell, *clause;

	if (IsA(path, MemoizePath))
		path = ((MemoizePath *) path)->subpath;

	Path *unwrapped = rq_path_unwrap(path);

	if (IsA(path, AppendPath))
	{
		foreach(cell, ((AppendPath *) path)->subpaths)
			add_scans(facts, lfirst(cell), scans);
		return;
	}
	path = unwrapped != NULL ? unwrapped : path;
	foreach(cell, rq_path_index_scans(path))
		foreach(clause, lfirst_node(IndexPath, cell)->indexclauses)
			has_condition |=
				rq_spatial_test_of(
					lfirst_node(IndexClause, clause)->rinfo->clause,
					&(RqForm){0}) == facts->clauses->test;
	scans->starts += (rq_path_is_ours(path) ? OUR_SCAN_COST : OTHER_SCAN_COST) *
					 cpu_operator_cost;
	scans->has_condition |= has_condition;
	scans->is_ours |= unwrapped != NULL;
	scans->rows += rq_rows_fetched(facts->root, path);
}

/*
 * The cost of a nested loop whose inner side takes parameters from the outer.
 */
static Cost
probing_loop_cost(const RqJoinFacts *facts, const Scans *scans, int outer)
{
	double candidates = pairs_of(facts) * facts->candidates;
	double fetched =
		scans->has_condition ? candidates : facts->rows[outer] * scans->rows;
	double tested =
		Min(fetched, (scans->has_condition ? candidates : pairs_of(facts)) *
						 facts->reaching);
	Cost cost = facts->rows[outer] * scans->starts +
				arguments_cost(facts, outer) +
				fetched * (FETCH_COST * cpu_operator_cost + facts->before_cost);

	if (scans->is_ours)
		return cost + preparing_cost(facts, outer) +
			   tested * JUDGEMENT_COST * cpu_operator_cost;
	return cost + postgis_cost(facts, tested,
							   scans->has_condition ? 1 : facts->candidates);
}

/* The cost of a nested loop that has the call in its filter. */
static Cost
filtering_loop_cost(const RqJoinFacts *facts)
{
	double tested = pairs_of(facts) * facts->reaching;

	return pairs_of(facts) * (cpu_tuple_cost / 2 + facts->before_cost) +
		   tested * (facts->argument_costs[0] + facts->argument_costs[1]) +
		   postgis_cost(facts, tested, facts->candidates);
}

/*
 * Returns a rival's true cost, given the scans of its inner side if those take
 * parameters.  A hash or merge join is charged only for the pairs that it
 * finds, and a merge join may not read its inputs to their ends.
 */
static Cost
rival_cost(const RqJoinFacts *facts, JoinPath *rival, const Scans *scans,
		   int outer)
{
	double processes = rq_processes(&rival->path);
	Cost inputs = rq_true_cost(rival->outerjoinpath);

	if (scans != NULL)
		return inputs + probing_loop_cost(facts, scans, outer) / processes;
	inputs += rq_true_cost(rival->innerjoinpath);
	if (IsA(rival, NestPath))
		return inputs + filtering_loop_cost(facts) / processes;

	double tested = pairs_of(facts) * facts->others;

	return Min(inputs, rival->path.total_cost) +
		   (tested * cpu_tuple_cost +
			postgis_cost(facts, tested, facts->candidates)) /
			   processes;
}

/* A nested loop has no more rows than its inner scans are expected to find. */
static double
rows_by_scans(const Path *path)
{
	const JoinPath *join = (const JoinPath *) path;

	return IsA(path, NestPath)
			   ? Min(path->rows, rows_by_scans(join->outerjoinpath) *
									 join->innerjoinpath->rows)
			   : path->rows;
}

/* Returns by how much a relation's rows may well exceed the estimate. */
static double
growth_of(const RelOptInfo *rel)
{
	if (rq_is_counted(rel))
		return 1;
	return IS_SIMPLE_REL(rel) && rel->rtekind == RTE_RELATION &&
				   rel->tuples > rel->rows
			   ? Min(rel->tuples / rel->rows, RQ_SURE_FACTOR)
			   : RQ_SURE_FACTOR;
}

/*
 * A nested loop reads each outer value once.  If we keep those rows by their
 * shapes, and the pairs turn out to be close calls, we must read the values
 * too.  They then come in any order, and what the cache cannot hold is read
 * again.
 */
static Cost
close_calls_cost(const RqJoinFacts *facts, int rel)
{
	double size = RQ_PREPARED_GROWTH * facts->rows[rel] * facts->bytes[rel];
	double uncached = Max(1 - (double) get_hash_memory_limit() / size, 0);

	return MARGIN * preparing_cost(facts, rel) +
		   pairs_of(facts) * facts->candidates * CLOSE_CALLS * uncached *
			   rq_preparing_cost(facts->bytes[rel]);
}

/*
 * The rival gains if a side has fewer rows than expected.  If it probes
 * an index, we also lose if the other side has more, as we read all of that.
 * And if it goes by another condition than ours, we lose if there are more
 * candidates, or if that condition leaves PostGIS less to do.
 */
bool
rq_surely_beats(const RqJoinFacts *facts, RqJoinPath *path, JoinPath *rival,
				Cost *cost)
{
	RelOptInfo *const *rels = facts->clauses->rels;
	int outer =
		bms_equal(rival->outerjoinpath->parent->relids, rels[1]->relids);
	bool probes = PATH_REQ_OUTER(rival->innerjoinpath) != NULL;
	Path *our_inner = list_nth(path->custom.custom_paths, path->build != outer);
	Cost ours = rq_true_cost(&path->custom.path);
	RqJoinFacts worse = *facts;
	Scans scans = {0};
	Cost unused;

	if (probes)
		add_scans(facts, rival->innerjoinpath, &scans);
	*cost = rival_cost(facts, rival, probes ? &scans : NULL, outer);
	if (ours + (MARGIN - 1) * path->own_total > *cost)
		return false;

	if (!rq_is_counted(rels[outer]))
		worse.rows[outer] = Min(worse.rows[outer] / RQ_SURE_FACTOR,
								rows_by_scans(rival->outerjoinpath) *
									rq_processes(&rival->path));
	else if (!probes && !rq_is_counted(rels[!outer]))
		worse.rows[!outer] /= RQ_SURE_FACTOR;

	/*
	 * PostGIS's estimate of a join can be many times that of the scans in it.
	 */
	if (scans.has_condition)
		worse.candidates =
			Min(worse.candidates, scans.rows / facts->rows[!outer]);

	if (!IsA(rival, NestPath))
	{
		RqJoinFacts rarer = worse;

		rarer.others /= RQ_SURE_FACTOR;
		if (ours - path->own_total + own_cost(&rarer, path, &unused) >
			rival_cost(&rarer, rival, NULL, outer))
			return false;
	}

	Cost least = rival_cost(&worse, rival, probes ? &scans : NULL, outer);

	if (probes)
	{
		double growth = growth_of(rels[!outer]);

		worse.rows[!outer] *= growth;
		worse.candidates /= growth;
		if (our_inner->pathtype != T_SeqScan)
			ours += (growth - 1) * rq_true_cost(our_inner);
		if (path->build == outer && OidIsValid(path->shape_index))
			ours += close_calls_cost(&worse, outer);
	}
	if (probes ? !scans.has_condition : !IsA(rival, NestPath))
		worse.candidates = Min(worse.candidates * RQ_SURE_FACTOR, 1);
	return ours - path->own_total + own_cost(&worse, path, &unused) <= least;
}
