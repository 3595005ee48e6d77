/*
 * form.h
 *	  The forms of condition that our indexes and the join node can serve.
 *
 * Each form is read as a predicate and its arguments.  A miss of that predicate
 * makes the condition false, and a hit makes it true:
 *
 *   ST_Within(a, b)           is itself
 *   a && b                    is ST_Intersects(a, b), of the boxes alone
 *   ST_Distance(a, b) <= r    is ST_DWithin(a, b, r)
 *
 * The predicate's function is called only if the user has called it.  A row
 * that is left undecided goes to the condition as it was written.
 */
#ifndef RQ_EXECUTOR_FORM_H
#define RQ_EXECUTOR_FORM_H

#include "call/call.h"

#include "nodes/primnodes.h"

typedef struct RqForm
{
	Expr *call; /* PostGIS's function or operator within the condition */
	int predicate;
	Expr *arguments[2];
	Expr *radius;		/* a float8, or NULL */
	Expr *use_spheroid; /* NULL unless it measures on the sphere */

	int strategy;	  /* of an operator on boxes, <#> among them; else 0 */
	bool is_distance; /* the call is one */
	bool is_below;	  /* it must be less than the radius */
	bool needs_trust; /* as in RqCall */
} RqForm;

/*
 * Reads a condition of any kind, or returns false if it has none of the forms.
 */
extern bool rq_form_of(const Expr *condition, RqForm *form);

/* Reads a distance by itself, and leaves the radius NULL. */
extern bool rq_form_of_distance(const Expr *distance, RqForm *form);

static inline bool
rq_is_predicate(const RqForm *form)
{
	return form->strategy == 0 && !form->is_distance;
}

/*
 * If an argument is a conversion that key/entrywise.h can bound, notes that in
 * the terms and returns what it converts.  Otherwise returns NULL.
 */
extern Expr *rq_converted_value(const Expr *argument, RqKeyTerms *terms);

/* Can the predicate be bounded through such a conversion? */
extern bool rq_form_allows(const RqForm *form, const RqKeyTerms *terms);

/*
 * Returns the strategy of a form's operator if the indexed value is on a side,
 * or -1 if it has none with the arguments that way round.
 */
extern int rq_form_strategy(const RqForm *form, int side);

/*
 * Turns what a distance is compared with into the radius of ST_DWithin, or
 * returns false if no distance passes.  SQL sorts NaN above all numbers.
 */
static inline bool
rq_radius_of_limit(bool is_below, double *radius)
{
	if (isnan(*radius))
		*radius = INFINITY;
	else if (is_below)
		*radius = nextafter(*radius, -INFINITY);
	return *radius >= 0;
}

/* Sets up the call of a form whose argument number "side" is the row. */
extern void rq_begin_call(RqCall *call, const RqForm *form, int side,
						  MemoryContext statement);

#endif
