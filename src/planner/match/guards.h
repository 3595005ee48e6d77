/*
 * guards.h
 *	  Keeps a condition's arguments from raising an error that a filter
 *	  would not.
 *
 * The conditions that are tested before a call are its "guards".  Our nodes
 * compute arguments ahead of those, and so must know whether that can fail.
 * executor/witness.h says what a scan then does.
 */
#ifndef RQ_PLANNER_MATCH_GUARDS_H
#define RQ_PLANNER_MATCH_GUARDS_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Returns what is cast to float8 if an expression is a number's cast, or else
 * itself.
 */
extern Expr *rq_without_float_cast(Expr *expression);

/* Might computing an expression, which may be NULL, raise an error? */
extern bool rq_may_fail(PlannerInfo *root, Expr *expression);

/*
 * Does nearly every row have a partner by a condition?  That is so for <>, and
 * for a comparison such as a.id < b.id, which picks one of each pair in a
 * self-join.
 */
extern bool rq_spares_no_row(PlannerInfo *root, const RestrictInfo *condition);

/*
 * Can a scan of a table look for a witness of a condition, which is NULL for
 * the sort key, and take no longer than GiST's plan would?  That must be one
 * with no index condition on the table's own clauses.
 */
extern bool rq_can_find_witness(PlannerInfo *root, RelOptInfo *rel,
								const RestrictInfo *condition);

/*
 * Lists the guards of such a condition among a scan's ordered RestrictInfos,
 * given those of its arguments that may fail.  The list is never NIL.
 */
extern List *rq_guards_of(List *clauses, const RestrictInfo *condition,
						  List *arguments);

#endif
