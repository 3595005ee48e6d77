/*
 * call_cost.c
 *	  What a call of a PostGIS predicate really costs, and how often the index
 *	  spares it.
 */
#include "planner/cost/call_cost.h"

#include "access/detoast.h"
#include "access/heaptoast.h"
#include "access/table.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "call/datum.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "catalog/toast.h"

/*
 * These are in units of cpu_operator_cost.  One such unit is about 12 ns where
 * a sequential scan of a cached table costs what the server says.
 */
#define BOX_TEST_COST 8		   /* the call itself, and its test of the boxes */
#define DETOAST_BYTE_COST 0.15 /* fetching a toasted value */
#define POINT_TEST_COST 15	   /* a test of a point, which needs no GEOS */
#define POINT_TEST_BYTE_COST 0.03
#define MEASURE_BYTE_COST 0.15 /* a distance, which visits every edge */
#define GEOS_TEST_COST 300
#define GEOS_TEST_BYTE_COST 0.6
#define PROBE_COST 10			/* judging an entry by its box or its shape */
#define QUERY_BYTE_COST 0.4		/* fetching a query and building its shape */
#define UNINDEXED_CALL_COST 100 /* judging two values, from their boxes on */

/*
 * On the sphere, PostGIS tests no boxes first, and takes sines of each vertex.
 */
#define SPHERE_TEST_COST 80
#define SPHERE_BYTE_COST 1.0

/* A small polygon takes this many bytes. */
#define SMALL_BYTES 128

/*
 * The share of undecided candidates, where the index decides nearly all, or
 * some.
 */
#define RARELY_UNDECIDED 0.002
#define OFTEN_UNDECIDED 0.3

/* What an exact test costs, as a share of PostGIS's own test or of GEOS's. */
#define EXACT_POINT_SHARE 0.5
#define EXACT_GEOS_SHARE 0.1

/* The cache of a rechecked row takes about this many times the row's bytes. */
#define CACHE_FACTOR 3

/* The bytes in a column's mean value, counting what its table has in TOAST. */
static double
column_bytes(PlannerInfo *root, const Var *var)
{
	RangeTblEntry *rte = planner_rt_fetch(var->varno, root);
	RelOptInfo *rel = root->simple_rel_array[var->varno];

	if (rte->rtekind != RTE_RELATION || rel == NULL || var->varattno <= 0)
		return 0;

	double bytes = get_attavgwidth(rte->relid, var->varattno);
	Relation table = table_open(rte->relid, NoLock);

	bytes +=
		(double) rq_toast_pages_estimate(table) * BLCKSZ / Max(rel->tuples, 1);
	table_close(table, NoLock);
	return bytes;
}

double
rq_value_bytes(PlannerInfo *root, const Node *value)
{
	double bytes = 0;

	if (IsA(value, Var) && ((Var *) value)->varlevelsup == 0)
		bytes = column_bytes(root, (Var *) value);
	else if (IsA(value, Const) && !((Const *) value)->constisnull)
		bytes = (double) toast_raw_datum_size(((Const *) value)->constvalue);
	return bytes > 0 ? bytes : SMALL_BYTES;
}

/* False for a constant that we can judge nothing by, such as an arc. */
static bool
may_be_judged_by(const Node *query, RqRelation relation)
{
	RqGeometry geometry;

	if (!IsA(query, Const) || ((Const *) query)->constisnull)
		return true;
	rq_datum_read(&geometry, ((Const *) query)->constvalue);
	return rq_can_judge_by(&geometry, relation);
}

/*
 * Nothing tells the planner whether a join's lines or polygons touch each
 * other.  If they do, and the indexed rows are the larger and too many to
 * cache, each pair makes GEOS convert a large row anew.  With the large side
 * outermost that happens once for each row.  So this risk is charged as if it
 * were common.
 */
static bool
risks_cold_rechecks(const RqIndexedCall *call, double row_bytes,
					double query_bytes)
{
	const RelOptInfo *rel = call->scan->indexinfo->rel;

	return !bms_is_subset(call->clause->rinfo->clause_relids, rel->relids) &&
		   query_bytes >= RQ_LINE_BYTES && row_bytes > TOAST_TUPLE_THRESHOLD &&
		   row_bytes > query_bytes &&
		   row_bytes * rel->tuples * CACHE_FACTOR >
			   (double) get_hash_memory_limit();
}

/* The share of the candidates whose values must be tested. */
static double
undecided_share(const RqIndexedCall *call, RqRelation relation,
				double row_bytes, double query_bytes)
{
	RqIndex open;

	if (relation == RQ_OPAQUE)
		return 1;
	rq_planner_open_index(&open, call->scan->indexinfo);

	/*
	 * A row without a shape is decided only if its box is clear of the query's
	 * boundary.  That is so for points, and never if the query is a point.
	 */
	if (row_bytes >= RQ_LINE_BYTES &&
		!rq_index_has_shapes(&open, call->scan->indexinfo))
		return query_bytes < RQ_LINE_BYTES ||
					   row_bytes > query_bytes + SMALL_BYTES
				   ? 1
				   : OFTEN_UNDECIDED;

	if (risks_cold_rechecks(call, row_bytes, query_bytes))
		return OFTEN_UNDECIDED;

	/*
	 * Shapes prove no hit of these two, so each row that is returned is tested.
	 */
	return relation == RQ_TOUCHES || relation == RQ_CROSSES ? OFTEN_UNDECIDED
															: RARELY_UNDECIDED;
}

/*
 * The share of PostGIS's work on the undecided candidates that exact tests
 * leave.
 */
static double
remaining_share(const RqIndexedCall *call, double row_bytes, double query_bytes)
{
	/* An exact test saves little on a value that must first be fetched. */
	if (rq_exact_test_of(call->form.predicate) == RQ_TEST_NONE ||
		row_bytes > TOAST_TUPLE_THRESHOLD)
		return 1;
	return Min(row_bytes, query_bytes) < RQ_LINE_BYTES ? EXACT_POINT_SHARE
													   : EXACT_GEOS_SHARE;
}

RqCallCost
rq_postgis_cost(int number, double row_bytes, double query_bytes)
{
	const RqPredicate *predicate = rq_predicate(number);
	bool has_point = Min(row_bytes, query_bytes) < RQ_LINE_BYTES;
	double fetch =
		row_bytes > TOAST_TUPLE_THRESHOLD ? row_bytes * DETOAST_BYTE_COST : 0;
	double test =
		BOX_TEST_COST +
		(has_point ? POINT_TEST_COST + row_bytes * POINT_TEST_BYTE_COST
				   : GEOS_TEST_COST + row_bytes * GEOS_TEST_BYTE_COST);

	/* Without a test of boxes, PostGIS measures the distance to every row. */
	double reject =
		rq_predicate_tests_boxes(predicate)
			? BOX_TEST_COST
			: BOX_TEST_COST + POINT_TEST_COST + row_bytes * MEASURE_BYTE_COST;

	if (predicate->on_sphere)
		reject = test = SPHERE_TEST_COST + row_bytes * SPHERE_BYTE_COST;
	return (RqCallCost){.reject = (reject + fetch) * cpu_operator_cost,
						.test =
							(Max(test, reject) + fetch) * cpu_operator_cost};
}

Cost
rq_preparing_cost(double bytes)
{
	return bytes * QUERY_BYTE_COST * cpu_operator_cost;
}

static Cost
declared_cost(PlannerInfo *root, Expr *call)
{
	QualCost declared = {0};

	add_function_cost(root, rq_call_function(call), (Node *) call, &declared);
	return declared.per_tuple;
}

static Cost
whole_cost(PlannerInfo *root, Expr *condition)
{
	QualCost cost;

	cost_qual_eval_node(&cost, (Node *) condition, root);
	return cost.per_tuple;
}

RqCallCost
rq_call_cost(PlannerInfo *root, const RqIndexedCall *call)
{
	const RqForm *form = &call->form;
	const RqPredicate *predicate = rq_predicate(form->predicate);
	const Node *query = (Node *) form->arguments[!call->terms.side];
	Expr *row = form->arguments[call->terms.side];
	bool converts = rq_terms_convert(&call->terms);
	double row_bytes = rq_value_bytes(
		root, converts ? linitial(rq_call_arguments(row)) : (Node *) row);
	double query_bytes = rq_value_bytes(root, query);
	RqCallCost cost = rq_postgis_cost(form->predicate, row_bytes, query_bytes);
	RqRelation relation = predicate->relations[call->terms.side];
	bool judged = predicate->on_sphere || may_be_judged_by(query, relation);

	/* A verdict spares a form its conversion and its comparison too. */
	cost.declared = rq_gist_serves(form, &call->terms)
						? declared_cost(root, form->call)
						: whole_cost(root, call->call);
	cost.prepare = rq_preparing_cost(query_bytes);
	cost.undecided =
		judged ? undecided_share(call, relation, row_bytes, query_bytes) : 1;
	cost.candidate =
		PROBE_COST * cpu_operator_cost +
		cost.test * (judged ? cost.undecided *
								  remaining_share(call, row_bytes, query_bytes)
							: 1);
	return cost;
}

Cost
rq_spared_by_engine(PlannerInfo *root, List *calls)
{
	Cost spared = 0;
	ListCell *cell;

	foreach(cell, calls)
		if (rq_predicate_may_be_judged(
				rq_predicate(rq_predicate_of_call(lfirst(cell)))))
			spared += Max(declared_cost(root, lfirst(cell)) -
							  UNINDEXED_CALL_COST * cpu_operator_cost,
						  0);
	return spared;
}
