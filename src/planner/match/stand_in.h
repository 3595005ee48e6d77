/*
 * stand_in.h
 *	  Shows the server the forms of forms.h as something that it can match.
 *
 * While the server makes index paths, each such condition is replaced in its
 * RestrictInfo by a call of rqtree_stand_in(), whose support function offers a
 * lossy index condition.  Joins, ORs and partial indexes are thereby handled as
 * for any other function.  The sort key is replaced by the operator <-> on the
 * bare column.
 *
 * Neither outlasts the making of paths.  An ordered scan is left with that
 * operator, whose right operand is then the distance as it was written.
 */
#ifndef RQ_PLANNER_MATCH_STAND_IN_H
#define RQ_PLANNER_MATCH_STAND_IN_H

#include "planner/match/forms.h"

/* Replaces the conditions, and the query's sort keys if it has the form. */
extern void rq_stand_in_begin(PlannerInfo *root, const RqForms *forms);

/*
 * Puts the conditions back, and completes the ordered scans among some paths.
 * "order" is the query's own list of sort keys.
 */
extern void rq_stand_in_end(const RqForms *forms, List *order, List *paths);

/* Answers a request to the support function. */
extern Node *rq_stand_in_support(Node *request);

/*
 * Returns the distance that a scan is ordered by if it had a stand-in, or NULL.
 */
extern Expr *rq_written_distance(const OpExpr *order_key);

#endif
