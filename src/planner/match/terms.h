/*
 * terms.h
 *	  Matches a form of condition (executor/form.h) to the columns of an index.
 */
#ifndef RQ_PLANNER_MATCH_TERMS_H
#define RQ_PLANNER_MATCH_TERMS_H

#include "planner/cost/cost.h"

#include "executor/form.h"

/*
 * This is the security level of a condition from above a barrier; see
 * barrier.h.
 */
#define RQ_ABOVE_BARRIER PG_UINT32_MAX

/* Must a condition wait until the policies of a table have passed a row? */
extern bool rq_waits_for_policy(RestrictInfo *condition, RelOptInfo *rel);

/*
 * Finds the terms on which one of our indexes would serve a form, or returns
 * false if it has not the columns.  The condition is NULL for a sort key.
 */
extern bool rq_find_terms(IndexOptInfo *index, const RqForm *form,
						  RestrictInfo *condition, RqKeyTerms *terms);

/* Lists the arguments that a scan computes before it reads the index. */
extern List *rq_scan_arguments(const RqForm *form, const RqKeyTerms *terms);

/* Would the server and PostGIS make an index condition of it under GiST? */
static inline bool
rq_gist_serves(const RqForm *form, const RqKeyTerms *terms)
{
	return !form->is_distance && !rq_terms_convert(terms) &&
		   terms->radius_column == 0 && !terms->only_selects;
}

#endif
