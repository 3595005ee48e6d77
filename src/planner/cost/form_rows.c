/*
 * form_rows.c
 *	  Estimates the rows that pass the conditions of match/forms.h.
 */
#include "planner/cost/form_rows.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

#include "call/datum.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "sphere/conversion.h"

/* This is what PostGIS takes for a window that it does not know. */
#define UNKNOWN_SELECTIVITY 0.0001

#define EARTH_RADIUS 6371000

static bool
is_known(const Expr *argument)
{
	return IsA(argument, Const) && !((const Const *) argument)->constisnull;
}

/* PostGIS's estimate looks only at a geometry's box. */
static Datum
diagonal_of(const RqRect *rect)
{
	RqWriter writer = {0};

	rq_writer_part(&writer, 1, 1);
	rq_writer_vertices(
		&writer,
		(RqPoint[]){{rect->xmin, rect->ymin}, {rect->xmax, rect->ymax}}, 2);
	return rq_written_datum(&writer, 0);
}

/* Finds the window for an index of geometry, or returns false. */
static bool
find_window(const RqKeyTerms *terms, Datum query, double radius, RqRect *window)
{
	static const RqRect plane = {-FLT_MAX / 2, FLT_MAX / 2, -FLT_MAX / 2,
								 FLT_MAX / 2};
	RqGeography value;

	if (terms->is_cast)
	{
		rq_geography_read_datum(&value, query);
		if (!(value.class & RQ_BOXED))
			return false;
		*window = rq_sphere_grow(&value.rect, radius / EARTH_RADIUS);
		return true;
	}
	rq_datum_read_box(&value.plane, query);
	if (!(value.plane.class & RQ_BOXED))
		return false;
	*window = rq_rect_grow(rq_box_rect(&value.plane.box), radius);

	/* The rows are taken to need the projection, as they do in most queries. */
	if (terms->to_srid == RQ_SRID_MERCATOR || terms->to_srid == RQ_SRID_DEGREES)
		*window = rq_unproject_window(terms->to_srid == RQ_SRID_MERCATOR
										  ? RQ_TO_MERCATOR
										  : RQ_FROM_MERCATOR,
									  *window);
	*window =
		(RqRect){Max(window->xmin, plane.xmin), Min(window->xmax, plane.xmax),
				 Max(window->ymin, plane.ymin), Min(window->ymax, plane.ymax)};
	return true;
}

static Selectivity
selectivity_of_window(PlannerInfo *root, const RqServed *served)
{
	const IndexOptInfo *index = linitial(served->indexes);
	const RqForm *form = &served->form;
	const Const *query = (Const *) form->arguments[!served->terms.side];
	int column = rq_spatial_column(index);
	Oid type = index->opcintype[column];
	Datum window;
	RqRect rect;

	if (!is_known(&query->xpr) ||
		(form->radius != NULL && !is_known(form->radius)))
		return UNKNOWN_SELECTIVITY;

	double radius = form->radius != NULL
						? DatumGetFloat8(((Const *) form->radius)->constvalue)
						: 0;

	if (!rq_is_usable_radius(radius))
		return radius < 0 ? 0 : 1;
	if (rq_predicate(form->predicate)->on_sphere && !served->terms.is_cast)
		window = OidFunctionCall2(
			rq_function_beside(type, "_st_expand", 2, (Oid[]){type, FLOAT8OID}),
			query->constvalue, Float8GetDatum(radius));
	else if (find_window(&served->terms, query->constvalue, radius, &rect))
		window = diagonal_of(&rect);
	else
		return UNKNOWN_SELECTIVITY;
	return clause_selectivity(
		root,
		(Node *) make_opclause(
			get_opfamily_member(index->opfamily[column], type, type,
								RQ_OVERLAPS),
			BOOLOID, false,
			list_nth_node(TargetEntry, index->indextlist, column)->expr,
			(Expr *) makeConst(type, -1, InvalidOid, -1, window, false, false),
			InvalidOid, InvalidOid),
		(int) index->rel->relid, JOIN_INNER, NULL);
}

/*
 * Statistics describe hidden rows too.  So a condition that waits for a policy
 * gets no estimate but the one that the query has without the index.
 */
static bool
estimate(PlannerInfo *root, RelOptInfo *rel, RqServed *served)
{
	RestrictInfo *condition = served->condition;
	RqKeyTerms plain = served->terms;

	plain.only_selects = false;
	if (condition->security_level == RQ_ABOVE_BARRIER)
	{
		served->selectivity = UNKNOWN_SELECTIVITY;
		return false;
	}
	if (rq_gist_serves(&served->form, &plain))
	{
		served->selectivity = clause_selectivity(
			root, (Node *) condition, (int) rel->relid, JOIN_INNER, NULL);
		return false;
	}
	served->selectivity = rq_waits_for_policy(condition, rel)
							  ? UNKNOWN_SELECTIVITY
							  : selectivity_of_window(root, served);
	if (!bms_equal(condition->clause_relids, rel->relids))
		return false;

	/* This is the server's cache of the condition's selectivity. */
	condition->norm_selec = served->selectivity;
	return true;
}

static void
correct_rows(PlannerInfo *root, RelOptInfo *rel, List *paths)
{
	ListCell *cell;

	/* An OR has cached what it made of its arms. */
	foreach(cell, rel->baserestrictinfo)
		if (restriction_is_or_clause(lfirst(cell)) &&
			lfirst_node(RestrictInfo, cell)->norm_selec <= 1)
			lfirst_node(RestrictInfo, cell)->norm_selec = -1;

	double before = rel->rows;
	double after = clamp_row_est(
		rel->tuples * clauselist_selectivity(root, rel->baserestrictinfo, 0,
											 JOIN_INNER, NULL));

	foreach(cell, paths)
		((Path *) lfirst(cell))->rows =
			clamp_row_est(((Path *) lfirst(cell))->rows * after / before);
	foreach(cell, rel->ppilist)
		lfirst_node(ParamPathInfo, cell)->ppi_rows = clamp_row_est(
			lfirst_node(ParamPathInfo, cell)->ppi_rows * after / before);
	for (rel->rows = after; rel->reloptkind == RELOPT_OTHER_MEMBER_REL;)
	{
		rel = root->simple_rel_array[root->append_rel_array[rel->relid]
										 ->parent_relid];
		rel->rows = clamp_row_est(rel->rows + after - before);
	}
}

void
rq_estimate_forms(PlannerInfo *root, RelOptInfo *rel, const RqForms *forms,
				  List *paths)
{
	bool has_changed = false;
	ListCell *cell;

	foreach(cell, forms->conditions)
		has_changed |= estimate(root, rel, lfirst(cell));
	if (has_changed)
		correct_rows(root, rel, paths);
}
