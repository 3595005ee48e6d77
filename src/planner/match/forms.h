/*
 * forms.h
 *	  Finds a table's conditions, and its sort key, that our indexes can serve
 *	  although GiST could not.
 */
#ifndef RQ_PLANNER_MATCH_FORMS_H
#define RQ_PLANNER_MATCH_FORMS_H

#include "planner/match/terms.h"

/* Such a condition or sort key. */
typedef struct RqServed
{
	RestrictInfo *condition; /* NULL for a sort key */
	Expr *written;
	RqForm form;
	List *indexes;			 /* the IndexOptInfos that can serve it */
	RqKeyTerms terms;		 /* on which the first of them does */
	Selectivity selectivity; /* which cost/form_rows.h sets */
	bool was_leakproof;		 /* the condition's flag, while it has a stand-in */
} RqServed;

typedef struct RqForms
{
	List *conditions; /* RqServeds */
	RqServed *order;  /* for the first sort key; or NULL */
	bool has_policy;  /* one of the conditions waits for a policy */
} RqForms;

/* "paths" are those that the server has made for the table. */
extern RqForms rq_find_forms(PlannerInfo *root, RelOptInfo *rel, List *paths);

/* Lists the arguments that may fail and so need a witness; see guards.h. */
extern List *rq_guarded_arguments(PlannerInfo *root, RelOptInfo *rel,
								  const RqForm *form, const RqKeyTerms *terms,
								  RestrictInfo *condition);

#endif
