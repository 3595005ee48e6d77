/*
 * stand_in.c
 *	  Shows the server the forms of forms.h as something that it can match.
 */
#include "planner/match/stand_in.h"

#include "access/htup_details.h"
#include "catalog/pg_am.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/cost.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/predicate.h"
#include "planner/match/calls.h"

/* The function is in the schema of the index's handler. */
static Oid
stand_in_function(const IndexOptInfo *index)
{
	HeapTuple tuple = SearchSysCache1(AMOID, ObjectIdGetDatum(index->relam));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for access method %u", index->relam);

	Oid schema = get_func_namespace(((Form_pg_am) GETSTRUCT(tuple))->amhandler);

	ReleaseSysCache(tuple);

	Oid function = GetSysCacheOid3(
		PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("rqtree_stand_in"),
		PointerGetDatum(buildoidvector(&(Oid){INTERNALOID}, 1)),
		ObjectIdGetDatum(schema));

	if (!OidIsValid(function))
		ereport(
			ERROR,
			(errcode(ERRCODE_UNDEFINED_FUNCTION),
			 errmsg(
				 "function %s.rqtree_stand_in, which rqtree needs, does not exist",
				 get_namespace_name(schema))));
	return function;
}

static Expr *
spatial_value(const IndexOptInfo *index)
{
	return list_nth_node(TargetEntry, index->indextlist,
						 rq_spatial_column(index))
		->expr;
}

/*
 * Makes an operator of an index's family on its column.  It is never evaluated.
 */
static Expr *
make_key(const IndexOptInfo *index, int strategy, Oid result, Expr *operand)
{
	int column = rq_spatial_column(index);
	Oid type = index->opcintype[column];

	return make_opclause(get_opfamily_member(index->opfamily[column], type,
											 type, (int16) strategy),
						 result, false, copyObject(spatial_value(index)),
						 operand, InvalidOid, InvalidOid);
}

static Expr *
make_float(double value)
{
	return (Expr *) makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
							  Float8GetDatum(value), false, FLOAT8PASSBYVAL);
}

/*
 * A stand-in's arguments are the indexes' columns, and then what it stands for.
 */
static void
replace_condition(PlannerInfo *root, RqServed *served)
{
	RestrictInfo *condition = served->condition;
	List *arguments = NIL;
	QualCost cached;
	ListCell *cell;

	cost_qual_eval_node(&cached, (Node *) condition, root);
	foreach(cell, served->indexes)
	{
		IndexOptInfo *index = lfirst(cell);

		arguments = lappend(arguments, spatial_value(index));
		if (condition->security_level == RQ_ABOVE_BARRIER)
			index->indrestrictinfo =
				lappend(list_copy(index->indrestrictinfo), condition);
	}
	arguments =
		lappend(arguments, makeConst(INTERNALOID, -1, InvalidOid, sizeof(Datum),
									 PointerGetDatum(served), false, true));
	condition->clause = (Expr *) makeFuncExpr(
		stand_in_function(linitial(served->indexes)), BOOLOID, arguments,
		InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);

	/* Only the indexes that may serve it get a condition from a stand-in. */
	served->was_leakproof = condition->leakproof;
	condition->leakproof = true;
}

static List *
stand_in_order(const PathKey *written, const RqServed *order)
{
	PathKey *key = makeNode(PathKey);
	ListCell *cell;

	*key = *written;
	key->pk_eclass = makeNode(EquivalenceClass);
	foreach(cell, order->indexes)
	{
		const IndexOptInfo *index = lfirst(cell);
		EquivalenceMember *member = makeNode(EquivalenceMember);

		member->em_expr =
			make_key(index, RQ_STRATEGY_DISTANCE, FLOAT8OID, make_float(0));
		member->em_relids = index->rel->relids;
		key->pk_eclass->ec_members =
			lappend(key->pk_eclass->ec_members, member);
	}
	return list_make1(key);
}

void
rq_stand_in_begin(PlannerInfo *root, const RqForms *forms)
{
	ListCell *cell;

	foreach(cell, forms->conditions)
		replace_condition(root, lfirst(cell));
	if (forms->order != NULL)
		root->query_pathkeys =
			stand_in_order(linitial(root->query_pathkeys), forms->order);
}

/* Any other index on the column has matched the stand-in too. */
static void
complete_order(IndexPath *scan, const RqServed *served, List *order)
{
	if (!list_member_ptr(served->indexes, scan->indexinfo))
	{
		scan->indexorderbys = scan->indexorderbycols = scan->path.pathkeys =
			NIL;
		return;
	}
	scan->indexorderbys = list_make1(make_key(
		scan->indexinfo, RQ_STRATEGY_DISTANCE, FLOAT8OID, served->written));
	scan->path.pathkeys = list_make1(linitial(order));
}

void
rq_stand_in_end(const RqForms *forms, List *order, List *paths)
{
	ListCell *cell, *other;

	foreach(cell, forms->conditions)
	{
		const RqServed *served = lfirst(cell);

		served->condition->clause = served->written;
		served->condition->leakproof = served->was_leakproof;
		foreach(other, served->condition->security_level == RQ_ABOVE_BARRIER
						   ? served->indexes
						   : NIL)
			lfirst_node(IndexOptInfo, other)->indrestrictinfo = list_delete_ptr(
				lfirst_node(IndexOptInfo, other)->indrestrictinfo,
				served->condition);
	}
	foreach(cell, forms->order != NULL ? paths : NIL)
		foreach(other, rq_path_index_scans(lfirst(cell)))
			if (lfirst_node(IndexPath, other)->indexorderbys != NIL)
				complete_order(lfirst(other), forms->order, order);
}

static const RqServed *
served_by(const List *arguments)
{
	return (RqServed *) DatumGetPointer(
		llast_node(Const, arguments)->constvalue);
}

/* The index condition carries its selectivity; see cost/cost.c. */
Node *
rq_stand_in_support(Node *request)
{
	if (IsA(request, SupportRequestSelectivity))
	{
		SupportRequestSelectivity *estimate =
			(SupportRequestSelectivity *) request;

		estimate->selectivity = served_by(estimate->args)->selectivity;
		return request;
	}
	if (!IsA(request, SupportRequestIndexCondition))
		return NULL;

	SupportRequestIndexCondition *offer =
		(SupportRequestIndexCondition *) request;
	const RqServed *served = served_by(castNode(FuncExpr, offer->node)->args);

	if (!list_member_ptr(served->indexes, offer->index) ||
		offer->indexcol != rq_spatial_column(offer->index))
		return NULL;
	offer->lossy = true;
	return (Node *) list_make1(make_key(offer->index, RQ_OVERLAPS, BOOLOID,
										make_float(served->selectivity)));
}

Expr *
rq_written_distance(const OpExpr *order_key)
{
	return exprType(lsecond(order_key->args)) == FLOAT8OID
			   ? lsecond(order_key->args)
			   : NULL;
}
