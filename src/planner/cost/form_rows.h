/*
 * form_rows.h
 *	  Estimates the rows that pass the conditions of match/forms.h.
 *
 * The server takes a third of a table to pass a comparison, and PostGIS has no
 * statistics of a converted column.  So we ask PostGIS about the window that
 * the index will search.
 */
#ifndef RQ_PLANNER_COST_FORM_ROWS_H
#define RQ_PLANNER_COST_FORM_ROWS_H

#include "planner/match/forms.h"

/*
 * Sets the conditions' selectivities.  It corrects the rows of the table, of
 * its parents, and of the paths that the server has made for it.
 */
extern void rq_estimate_forms(PlannerInfo *root, RelOptInfo *rel,
							  const RqForms *forms, List *paths);

#endif
