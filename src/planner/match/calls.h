/*
 * calls.h
 *	  Finds the calls (executor/plan.h) that a path has as conditions of our
 *	  indexes.
 */
#ifndef RQ_PLANNER_MATCH_CALLS_H
#define RQ_PLANNER_MATCH_CALLS_H

#include "planner/match/terms.h"

/* An index clause of one of our indexes that is such a call. */
typedef struct RqIndexedCall
{
	IndexPath *scan;
	IndexClause *clause;
	Expr *call; /* the whole condition */
	RqForm form;
	RqKeyTerms terms;
	bool under_or; /* the scan is part of a BitmapOr */
} RqIndexedCall;

/* Lists the IndexPaths that a path is made of, from left to right. */
extern List *rq_path_index_scans(Path *path);

/* Is one of those a scan of one of our indexes? */
extern bool rq_path_is_ours(Path *path);

/* Lists a path's RqIndexedCalls, in the order of its scans. */
extern List *rq_path_calls(Path *path);

/* Lists those that the index may judge, and not just select by. */
extern List *rq_path_judged_calls(Path *path);

/*
 * Does one of them wait for a policy?  Such a scan must make no bitmap.  On a
 * lossy page the user's conditions would be tested on the visible neighbours of
 * a hidden candidate, and an error of theirs would show where that is.
 */
extern bool rq_path_waits_for_policy(Path *path);

/*
 * Lists the FuncExprs of all other predicates among a scan path's conditions.
 */
extern List *rq_path_other_calls(Path *path);

/*
 * Returns the first of a table's indexes that is ours, has an expression for
 * its spatial column, and has all rows that the query wants; or NULL.
 */
extern IndexOptInfo *rq_index_on(const RelOptInfo *rel, Expr *expression);

/* Returns an index of ours that has shapes of a column; or InvalidOid. */
extern Oid rq_shape_index_of(PlannerInfo *root, Expr *column);

/* Lists those for the arguments of some calls. */
extern List *rq_shape_indexes_of(PlannerInfo *root, List *calls);

/*
 * Does one of our indexes have a column that some call among these clauses
 * takes?
 */
extern bool rq_clauses_have_call(const RelOptInfo *rel, Node *clauses);

/* The same for all of a table's clauses, those of its joins too. */
extern bool rq_table_has_call(const RelOptInfo *rel);

/*
 * Lists the calls of predicates among a table's clauses that take such a
 * column.
 */
extern List *rq_table_calls(const RelOptInfo *rel);

/* Lists those that test for equality and have the indexed value second. */
extern List *rq_reversed_equalities(const RelOptInfo *rel);

#endif
