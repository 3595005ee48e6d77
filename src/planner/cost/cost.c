/*
 * cost.c
 *	  What it costs to read one of our indexes.
 *
 * The planner is to choose the plans that it would under GiST (see pricing.h),
 * so this is what the server would estimate for a GiST index of the same rows.
 * What shapes cost and save is settled later.
 */
#include "planner/cost/cost.h"

#include "access/genam.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "am/index.h"
#include "executor/plan.h"
#include "key/scalar/type.h"
#include "key/types.h"

/*
 * A page of GiST seldom holds more entries of real data than this.  The server
 * takes its height from a fanout of its own, and charges 50 operators for a
 * level.
 */
#define GIST_PLANE_ENTRIES 210
#define GIST_SPHERE_ENTRIES 110
#define GIST_FANOUT 100
#define LEVEL_COST 50

/* The least shape and its entry take about this much of the index. */
#define SHAPED_ENTRY_BYTES 64

/* Judging by a large shape reads a chunk of links and a chunk of edges. */
#define PAGES_PER_PROBE 2

double
rq_processes(const Path *path)
{
	double processes = Max(path->parallel_workers, 1);

	if (path->parallel_workers > 0 && parallel_leader_participation)
		processes += Max(1 - 0.3 * path->parallel_workers, 0);
	return processes;
}

int
rq_spatial_column(const IndexOptInfo *index)
{
	int column = 0;

	while (column < index->nkeycolumns - 1 &&
		   rq_scalar_type_of(index->opcintype[column]) != NULL)
		column++;
	return column;
}

void
rq_planner_open_index(RqIndex *open, const IndexOptInfo *index)
{
	if (index->hypothetical)
	{
		*open = (RqIndex){
			.meta = {.node_capacity = RQ_MAX_ENTRIES, .block_edges = 1},
			.key_type =
				rq_key_type_of(index->opcintype[rq_spatial_column(index)])};
		return;
	}

	Relation rel = index_open(index->indexoid, NoLock);

	rq_index_open(open, rel);
	index_close(rel, NoLock);
	open->rel = NULL;
}

bool
rq_index_has_shapes(const RqIndex *open, const IndexOptInfo *index)
{
	return open->meta.block_edges > 0 &&
		   (double) index->pages * BLCKSZ >
			   Max(index->tuples, 1) * SHAPED_ENTRY_BYTES;
}

/* The cost of reading pages at random, spread over repeated scans. */
static Cost
page_cost(PlannerInfo *root, IndexOptInfo *index, double pages,
		  double file_pages, double loop_count)
{
	double random_cost;

	get_tablespace_page_costs(index->reltablespace, &random_cost, NULL);
	if (loop_count > 1)
		pages =
			index_pages_fetched(pages * loop_count, (BlockNumber) file_pages,
								file_pages, root) /
			loop_count;
	return pages * random_cost;
}

/*
 * Returns the clause whose selectivity is that of an index clause.  Under GiST
 * it is the condition that PostGIS has derived from a call.  If that is && with
 * the call's own constant, the call serves as well, and it has been estimated
 * already, which is dear with PostGIS's statistics.  What has been derived from
 * a stand-in (match/stand_in.h) has its selectivity for an operand.
 */
static RestrictInfo *
clause_to_estimate(const IndexClause *clause)
{
	const FuncExpr *call = (FuncExpr *) clause->rinfo->clause;
	RestrictInfo *derived = linitial(clause->indexquals);

	if (clause->lossy && is_opclause(derived->clause) &&
		exprType(get_rightop(derived->clause)) == FLOAT8OID)
		derived->norm_selec = DatumGetFloat8(
			castNode(Const, get_rightop(derived->clause))->constvalue);
	if (clause->lossy && derived->norm_selec >= 0)
		return derived;
	if (!IsA(call, FuncExpr) || !is_opclause(derived->clause) ||
		rq_placeholder_call(derived->clause) >= 0 ||
		(list_length(call->args) == 2 &&
		 IsA(get_rightop(derived->clause), Const) && !rq_is_guessed(derived)))
		return clause->rinfo;
	return derived;
}

bool
rq_is_guessed(const RestrictInfo *derived)
{
	return get_oprrest(castNode(OpExpr, derived->clause)->opno) == F_CONTSEL;
}

void
rq_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count,
				 Cost *startup, Cost *total, Selectivity *selectivity,
				 double *correlation, double *pages)
{
	IndexOptInfo *index = path->indexinfo;
	double entries = Max(index->tuples, 1);
	List *clauses = NIL;
	bool probes = false;
	RqIndex open;
	ListCell *cell;

	rq_planner_open_index(&open, index);
	foreach(cell, path->indexclauses)
	{
		IndexClause *clause = lfirst_node(IndexClause, cell);

		clauses = lappend(clauses, clause_to_estimate(clause));
		probes |= clause->lossy && rq_index_has_shapes(&open, index);
	}
	*selectivity = clauselist_selectivity(
		root, add_predicate_to_index_quals(index, clauses),
		(int) index->rel->relid, JOIN_INNER, NULL);

	double rows =
		Min(clamp_row_est(*selectivity * index->rel->tuples), entries);
	double fanout = Max(
		Min(open.meta.node_capacity, RQ_MAX_ENTRIES / index->ncolumns) / 2, 2);
	double gist_pages =
		ceil(entries / (open.key_type->on_sphere ? GIST_SPHERE_ENTRIES
												 : GIST_PLANE_ENTRIES));
	double levels = floor(log(gist_pages) / log(GIST_FANOUT)) + 1;
	int operators = list_length(clauses) + list_length(path->indexorderbys);

	/*
	 * A leaf gives its rows in the table's order.  This correlation earns a
	 * plain scan the discount that the server gives to a bitmap of one leaf's
	 * rows.  It must not decide a join, whose rows are only guessed.
	 */
	*correlation = path->path.param_info != NULL
					   ? 0
					   : sqrt(0.75 * sqrt(Min(rows, fanout) /
										  Max(index->rel->pages, fanout)));

	/* This only decides how many workers a parallel scan gets. */
	*pages = Min(
		ceil(rows / fanout) +
			(probes ? rows * Min(PAGES_PER_PROBE, 1 + index->pages / entries)
					: 0),
		Max(index->pages - 1.0, 1));
	*startup = (ceil(log(entries)) + levels * LEVEL_COST) * cpu_operator_cost +
			   index_other_operands_eval_cost(
				   root, get_quals_from_indexclauses(path->indexclauses)) +
			   index_other_operands_eval_cost(root, path->indexorderbys);
	*total = *startup +
			 rows * (cpu_index_tuple_cost + operators * cpu_operator_cost) +
			 page_cost(root, index, ceil(rows * gist_pages / entries),
					   gist_pages, loop_count);
}
