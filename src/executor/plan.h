/*
 * plan.h
 *	  What the planner tells our scan nodes, and how a CustomScan carries it.
 *
 * A node takes over the "calls": those conditions of its index that have one of
 * the forms of form.h, and that the server cannot use as they are.  Each stays
 * in the filter, where it would be under GiST.  In the
 * index's keys its place is taken by a placeholder: an operator whose right
 * operand is a constant of type internal, which SQL cannot write.  The constant
 * gives the call's number.  A placeholder is never evaluated, so a plan calls
 * no function but those of the query.
 */
#ifndef RQ_EXECUTOR_PLAN_H
#define RQ_EXECUTOR_PLAN_H

#include "executor/form.h"

#include "nodes/plannodes.h"

typedef struct RqScanPlan
{
	List *calls; /* the conditions as they were written */
	List *terms; /* for each call, its RqKeyTerms; see rq_terms_store() */

	/*
	 * For each call, and then for the distance, there is NIL or a list of
	 * guards; see witness.h.
	 */
	List *guards;

	List *filter; /* the conditions on each row, in the order of testing */
	List *shape_indexes; /* for the arguments of its other calls */

	/*
	 * The rest are for an index scan.  A bitmap scan has them in its children.
	 */
	Oid index;
	List *keys;		   /* as an IndexScan's indexqual */
	List *rechecks;	   /* as its indexqualorig, without the placeholders */
	List *order_keys;  /* as its indexorderby */
	List *distances;   /* as its indexorderbyorig */
	bool filter_first; /* no distance is computed for a row that is filtered out
						*/

	bool may_skip_heap;

	/*
	 * The numbers of the columns that the target list has, but that the planner
	 * expects nothing to read.  The node checks that in the finished plan.
	 */
	List *idle_columns;

	/* Loading sets this to the calls of which the index may give verdicts. */
	List *judged_calls;
} RqScanPlan;

static inline bool
rq_filter_precedes_calls(const RqScanPlan *plan)
{
	return plan->filter != NIL &&
		   !list_member(plan->judged_calls, linitial(plan->filter));
}

/* A plan can hold only nodes, so terms become a list of integers. */
extern List *rq_terms_store(const RqKeyTerms *terms);
extern RqKeyTerms rq_terms_load(const List *stored);

extern void rq_scan_plan_store(CustomScan *node, const RqScanPlan *plan);
extern RqScanPlan rq_scan_plan_load(const CustomScan *node);

/* Makes a placeholder out of an index condition that is an OpExpr. */
extern Expr *rq_placeholder_make(const Expr *condition, int call);

/*
 * The number of the call that a key stands for, or -1 if it is an ordinary key.
 */
extern int rq_placeholder_call(const Expr *key);

#endif
