/*
 * terms.c
 *	  Matches a form of condition (executor/form.h) to the columns of an index.
 */
#include "planner/match/terms.h"

#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"

#include "catalog/predicate.h"
#include "key/scalar/type.h"
#include "planner/match/guards.h"

bool
rq_waits_for_policy(RestrictInfo *condition, RelOptInfo *rel)
{
	return condition->security_level == RQ_ABOVE_BARRIER ||
		   !restriction_is_securely_promotable(condition, rel);
}

static bool
is_spatial_column(IndexOptInfo *index, Expr *value)
{
	return value != NULL &&
		   match_index_to_operand((Node *) value, rq_spatial_column(index),
								  index);
}

/* An index on the converted value itself does better. */
static bool
find_side(IndexOptInfo *index, const RqForm *form, RqKeyTerms *terms)
{
	for (int side = 0; side < 2; side++)
	{
		*terms = (RqKeyTerms){.side = side};
		if (is_spatial_column(index, form->arguments[side]))
			return true;
	}
	for (int side = 0; side < 2; side++)
	{
		*terms = (RqKeyTerms){.side = side};
		if (is_spatial_column(index,
							  rq_converted_value(form->arguments[side], terms)))
			return rq_form_allows(form, terms);
	}
	return false;
}

/* Returns the key column, from 1, that has the radius; or 0. */
static int
radius_column(IndexOptInfo *index, Expr *radius)
{
	for (int column = 0; column < index->nkeycolumns && radius != NULL;
		 column++)
	{
		const RqScalarType *type = rq_scalar_type_of(index->opcintype[column]);

		if (type != NULL && rq_scalar_is_number(type) &&
			(match_index_to_operand((Node *) radius, column, index) ||
			 match_index_to_operand((Node *) rq_without_float_cast(radius),
									column, index)))
			return column + 1;
	}
	return 0;
}

bool
rq_find_terms(IndexOptInfo *index, const RqForm *form, RestrictInfo *condition,
			  RqKeyTerms *terms)
{
	if (!find_side(index, form, terms))
		return false;
	terms->strategy = rq_form_strategy(form, terms->side);
	terms->radius_column = radius_column(index, form->radius);
	terms->is_below = form->is_below;
	terms->only_selects =
		form->strategy == RQ_STRATEGY_BOX_DISTANCE ||
		(condition != NULL && rq_waits_for_policy(condition, index->rel));
	return terms->strategy >= 0;
}

List *
rq_scan_arguments(const RqForm *form, const RqKeyTerms *terms)
{
	List *arguments = list_make1(form->arguments[!terms->side]);

	return form->radius != NULL && terms->radius_column == 0
			   ? lappend(arguments, form->radius)
			   : arguments;
}
