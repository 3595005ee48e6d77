/*
 * form.c
 *	  The forms of condition that our indexes and the join node can serve.
 */
#include "executor/form.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "key/types.h"

/* The comparisons that put an upper limit on one of their two operands. */
static const struct
{
	Oid function;
	int limited;
	bool is_below;
	bool needs_zero; /* any other value would be a lower limit too */
} comparisons[] = {
	{F_FLOAT8LT, 0, true},		  {F_FLOAT8LE, 0, false},
	{F_FLOAT84LT, 0, true},		  {F_FLOAT84LE, 0, false},
	{F_FLOAT8GT, 1, true},		  {F_FLOAT8GE, 1, false},
	{F_FLOAT48GT, 1, true},		  {F_FLOAT48GE, 1, false},
	{F_FLOAT8EQ, 0, false, true}, {F_FLOAT8EQ, 1, false, true},
};

/*
 * What each test of boxes is with its operands exchanged.  Those such as &<
 * have no such counterpart.
 */
static const RqBoxTest converses[RQ_OVERABOVE + 1] = {
	[RQ_LEFT] = RQ_RIGHT,		 [RQ_RIGHT] = RQ_LEFT,
	[RQ_BELOW] = RQ_ABOVE,		 [RQ_ABOVE] = RQ_BELOW,
	[RQ_COVERS] = RQ_COVERED_BY, [RQ_COVERED_BY] = RQ_COVERS,
	[RQ_OVERLAPS] = RQ_OVERLAPS, [RQ_SAME] = RQ_SAME};

static void
take_call(RqForm *form, const Expr *call, int predicate)
{
	const List *args = rq_call_arguments(call);

	*form = (RqForm){
		unconstify(Expr *, call), predicate, {linitial(args), lsecond(args)}};
}

static bool
read_predicate(const FuncExpr *call, RqForm *form)
{
	int predicate = rq_predicate_of_call((const Node *) call);

	if (predicate < 0)
		return false;
	take_call(form, &call->xpr, predicate);
	form->radius = list_length(call->args) > 2 ? lthird(call->args) : NULL;
	form->use_spheroid =
		list_length(call->args) > 3 ? lfourth(call->args) : NULL;
	return true;
}

/* Only a superuser can add an operator to a family of GiST. */
static bool
read_operator(const OpExpr *test, RqForm *form)
{
	Oid type = exprType(linitial(test->args));
	const RqKeyType *key_type = rq_key_type_of(type);

	if (key_type == NULL || exprType(lsecond(test->args)) != type)
		return false;

	int strategy = get_op_opfamily_strategy(
		test->opno, rq_gist_family(type, key_type->gist_family));

	if (strategy < RQ_LEFT || strategy > RQ_OVERABOVE ||
		!(key_type->strategies & 1U << strategy))
		return false;
	take_call(form, &test->xpr,
			  rq_predicate_find("st_intersects", key_type->on_sphere));
	form->strategy = strategy;
	return true;
}

bool
rq_form_of_distance(const Expr *distance, RqForm *form)
{
	RqDistanceKind kind = rq_distance_of_call((const Node *) distance);
	bool of_boxes = kind == RQ_NO_DISTANCE;

	if (of_boxes && !rq_is_call_of((const Node *) distance,
								   "geometry_distance_box", "geometry", 2))
		return false;
	take_call(form, distance,
			  rq_predicate_find("st_dwithin",
								!of_boxes && kind != RQ_PLANE_DISTANCE));
	form->is_distance = true;
	form->needs_trust = kind == RQ_GEODESIC_DISTANCE;
	form->strategy = of_boxes ? RQ_STRATEGY_BOX_DISTANCE : 0;
	if (kind == RQ_SPHERE_DISTANCE)
		form->use_spheroid = (Expr *) makeBoolConst(false, false);
	else if (kind == RQ_GEODESIC_DISTANCE)
		form->use_spheroid = lthird(rq_call_arguments(distance));
	return true;
}

static bool
is_zero(const Expr *number)
{
	const Const *constant = (const Const *) number;

	return IsA(number, Const) && !constant->constisnull &&
		   DatumGetFloat8(constant->constvalue) == 0;
}

static bool
read_comparison(const OpExpr *test, RqForm *form)
{
	for (Size i = 0; i < lengthof(comparisons); i++)
	{
		Expr *limit = list_nth(test->args, !comparisons[i].limited);

		if (test->opfuncid != comparisons[i].function ||
			(comparisons[i].needs_zero && !is_zero(limit)) ||
			!rq_form_of_distance(list_nth(test->args, comparisons[i].limited),
								 form))
			continue;
		form->is_below = comparisons[i].is_below;
		form->radius = exprType((Node *) limit) == FLOAT8OID
						   ? limit
						   : (Expr *) makeFuncExpr(
								 F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(limit),
								 InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST);
		return true;
	}
	return false;
}

bool
rq_form_of(const Expr *condition, RqForm *form)
{
	const OpExpr *test = (const OpExpr *) condition;

	if (IsA(condition, FuncExpr))
		return read_predicate((const FuncExpr *) condition, form);
	if (!IsA(condition, OpExpr) || list_length(test->args) != 2)
		return false;
	return test->opno < FirstNormalObjectId ? read_comparison(test, form)
											: read_operator(test, form);
}

Expr *
rq_converted_value(const Expr *argument, RqKeyTerms *terms)
{
	if (!IsA(argument, FuncExpr))
		return NULL;

	const List *args = ((const FuncExpr *) argument)->args;

	if (rq_is_call_of((const Node *) argument, "geography", "geometry", 1))
		terms->is_cast = true;
	else if (rq_is_call_of((const Node *) argument, "st_transform", "geometry",
						   2))
	{
		const Const *srid = lsecond(args);

		if (IsA(srid, Const) && srid->consttype == INT4OID &&
			!srid->constisnull && DatumGetInt32(srid->constvalue) > 0)
			terms->to_srid = DatumGetInt32(srid->constvalue);
	}
	return rq_terms_convert(terms) ? linitial(args) : NULL;
}

/*
 * The predicate must be false of values that are apart in x and y, and of empty
 * ones.  The && of geography compares boxes in space, which a rectangle does
 * not tell.
 */
bool
rq_form_allows(const RqForm *form, const RqKeyTerms *terms)
{
	const RqPredicate *predicate = rq_predicate(form->predicate);

	return predicate->relations[0] != RQ_OPAQUE &&
		   (form->strategy == 0 ||
			(form->strategy == RQ_OVERLAPS && !terms->is_cast));
}

int
rq_form_strategy(const RqForm *form, int side)
{
	if (side == 0 || form->strategy == 0 || form->is_distance)
		return form->strategy;
	return converses[form->strategy] != 0 ? (int) converses[form->strategy]
										  : -1;
}

void
rq_begin_call(RqCall *call, const RqForm *form, int side,
			  MemoryContext statement)
{
	rq_call_init(call, rq_question(rq_predicate(form->predicate), side),
				 getBaseType(exprType((Node *) form->arguments[0])), statement);
	call->function = rq_call_function(form->call);
	call->expression = (Node *) form->call;
	call->needs_trust = form->needs_trust;
}
