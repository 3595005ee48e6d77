/*
 * join_clauses.h
 *	  Finds the condition that the join node can serve, and sorts the others.
 */
#ifndef RQ_PLANNER_MATCH_JOIN_CLAUSES_H
#define RQ_PLANNER_MATCH_JOIN_CLAUSES_H

#include "executor/join/plan.h"

#include "nodes/pathnodes.h"

#include "executor/form.h"

/* Stands for && where the number of a predicate is expected. */
#define RQ_OVERLAP_OPERATOR (-2)

/*
 * Reads a condition's form, and returns the number of its predicate, or that
 * for &&.  For any other condition it returns -1.
 */
extern int rq_spatial_test_of(const Expr *condition, RqForm *form);

/* The conditions of a join of two relations, which are numbered 0 and 1. */
typedef struct RqJoinClauses
{
	RelOptInfo *rels[2];
	JoinType types[2]; /* as in RqJoinSidePlan */

	RestrictInfo *spatial;
	RqForm form;
	int test;		  /* as rq_spatial_test_of() gives it */
	int arguments[2]; /* which of the form's two each relation computes */
	int radius_rel;	  /* -1 if there is no radius, or it needs neither */

	/*
	 * These are RestrictInfos, in the order in which the server would test
	 * them.
	 */
	List *guards[2], *before, *after, *filter;
} RqJoinClauses;

/*
 * Completes the clauses, whose relations and types are set, and returns false
 * if the node cannot do the join.
 */
extern bool rq_sort_join_clauses(PlannerInfo *root, const RelOptInfo *join,
								 const JoinPathExtraData *extra,
								 RqJoinClauses *clauses);

static inline Expr *
rq_join_argument(const RqJoinClauses *clauses, int rel)
{
	return clauses->form.arguments[clauses->arguments[rel]];
}

/*
 * Returns the selectivity of some of a join's conditions, as the share of all
 * pairs.  The server has it cached.
 */
extern Selectivity rq_share_of_pairs(PlannerInfo *root, List *conditions,
									 const JoinPathExtraData *extra);

#endif
