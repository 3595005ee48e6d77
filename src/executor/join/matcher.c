/*
 * matcher.c
 *	  Finds the build rows that may match a probe row, and judges each pair.
 */
#include "executor/join/matcher.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"

#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "catalog/settings.h"
#include "call/reach.h"

/*
 * A small row is kept once it has been judged so often.  An entry in the cache
 * costs about as much as that many exact tests.
 */
#define USES_TO_KEEP 16

/* A candidate has a geometry, since the void box meets no other. */
static inline Datum
key_of(const RqJoinRow *row)
{
	return PointerGetDatum((const char *) row + row->key_at);
}

void
rq_matcher_begin(RqMatcher *matcher, PlanState *node, const RqJoinPlan *plan,
				 const RqForm *form, RqJoinTable *table)
{
	EState *estate = node->state;

	*matcher =
		(RqMatcher){.node = node,
					.table = table,
					.on_sphere = rq_predicate(form->predicate)->on_sphere,
					.build_has_radius =
						form->radius != NULL && plan->radius_side == RQ_BUILD,
					.build_argument = plan->build_argument,
					.compares = form->is_distance};

	/* The engine may answer without the function ever being called. */
	rq_require_execute(rq_call_function(form->call));
	if (form->strategy != 0)
	{
		fmgr_info(rq_call_function(form->call), &matcher->overlaps);
		return;
	}
	matcher->call = palloc(sizeof(RqCall));
	rq_begin_call(matcher->call, form, plan->build_argument,
				  estate->es_query_cxt);
	if (form->use_spheroid != NULL &&
		!DatumGetBool(castNode(Const, form->use_spheroid)->constvalue))
		matcher->surface = RQ_ON_SPHERE;
	if (OidIsValid(plan->shape_index))
		matcher->shape_index =
			(RqShapeIndexes){estate, list_make1_oid(plan->shape_index)};
}

void
rq_matcher_forget_rows(RqMatcher *matcher)
{
	for (uint32 i = 0; i < matcher->nholds; i++)
		rq_cache_release(matcher->holds[i]);
	matcher->nholds = matcher->holds_room = 0;
	matcher->cells = (RqCells){0};
	matcher->has_cell_terms = false;
}

void
rq_matcher_describe(RqMatcher *matcher, RqJoinRow *header, Datum key)
{
	RqCall *call = matcher->call;
	RqEntry entry;

	if (call == NULL)
	{
		header->reach = rq_reach_of_overlap(key, matcher->on_sphere, RQ_BUILD);
		return;
	}
	if (matcher->shape_index.oids != NIL && rq_datum_is_toasted(key) &&
		rq_stored_shapes_find(rq_shape_index(&matcher->shape_index, 0), key,
							  &entry))
	{
		call->question.trusts_boxes = rq_trust_boxes;
		header->box = entry.box;
		header->srid = entry.srid;
		header->shape = entry.shape;
		header->classes = entry.classes & RQ_BOXED;
		header->reach =
			rq_reach_of_entry(&call->question, entry.classes, &entry.box);
		return;
	}
	rq_call_set(call, key, header->radius, matcher->surface);

	RqValue *value = rq_call_query(call);

	if (call->is_small)
		rq_value_read(value);
	header->reach = rq_reach_of_query(call, RQ_BUILD);
	header->classes = (uint8) value->operand.classes;
	header->srid = value->operand.srid;
	if (header->classes & RQ_BOXED)
		header->box = matcher->on_sphere ? rq_rect_box(&value->operand.extent)
										 : value->geometry.cover;
	header->is_line =
		call->is_small && rq_is_short_line(&call->question, value);
}

RqBox
rq_matcher_set_probe(RqMatcher *matcher, Datum key, double radius)
{
	RqCall *call = matcher->call;

	matcher->key = key;
	matcher->has_filter = false;
	if (key == 0)
		return matcher->reach = RQ_VOID_BOX;
	if (call == NULL)
		return matcher->reach =
				   rq_reach_of_overlap(key, matcher->on_sphere, RQ_PROBE);
	rq_call_set(call, key, radius, matcher->surface);

	const RqValue *query = rq_call_query(call);
	RqBoxTest test = call->question.predicate->tests[call->question.side];

	if (test != 0 && test != RQ_OVERLAPS &&
		(query->operand.classes & RQ_BOXED) && !query->geometry.stale_box)
	{
		matcher->has_filter = true;
		matcher->filter = RQ_OPEN_FILTER;
		rq_filter_require(&matcher->filter, test, &query->geometry.box);
	}
	return matcher->reach = rq_reach_of_query(call, RQ_PROBE);
}

/* Returns the hold of a row that is kept, or now earns that; or else NULL. */
static inline RqHold *
hold_of(RqMatcher *matcher, RqJoinRow *row)
{
	MemoryContext context = matcher->table->context;

	if (row->kept > 0)
		return matcher->holds[row->kept - 1];
	if (row->classes == RQ_POINT || row->shape.item_no != 0)
		return NULL;
	if (rq_datum_is_small(key_of(row)))
	{
		if (++row->uses < USES_TO_KEEP)
			return NULL;
		row->uses = 0;
		if (rq_cache_room(matcher->call->cache) <= 0)
			return NULL;
	}
	matcher->holds = rq_table_make_room(matcher->table, matcher->holds,
										matcher->nholds, &matcher->holds_room);
	row->kept = ++matcher->nholds;
	return matcher->holds[row->kept - 1] =
			   MemoryContextAllocZero(context, sizeof(RqHold));
}

static inline RqOperand
operand_of(RqMatcher *matcher, const RqJoinRow *row)
{
	return (RqOperand){
		.classes = row->classes,
		.srid = row->srid,
		.extent = rq_box_rect(&row->box),
		.store = row->shape.item_no != 0
					 ? &rq_shape_index(&matcher->shape_index, 0)->store.base
					 : NULL,
		.shape = row->shape};
}

/* The next two functions are the callbacks of RqCells. */
static RqBox
reach_of_cell(void *owner, const RqRect *rect)
{
	return rq_reach_of_points(&((RqMatcher *) owner)->call->question, rect,
							  ((RqMatcher *) owner)->cell_radius);
}

static RqVerdict
judge_cell(void *owner, RqJoinRow *row, const RqRect *rect)
{
	RqMatcher *matcher = owner;
	RqCall *call = matcher->call;
	RqOperand points = {RQ_POINT, matcher->cell_srid, *rect, .is_group = true};
	RqOperand operand = operand_of(matcher, row);

	rq_call_set_radius(call, matcher->build_has_radius ? row->radius
													   : matcher->cell_radius);
	if (!(row->classes & RQ_BOXED) || !rq_call_has_terms(call) ||
		(matcher->on_sphere && rq_rect_latitude(rect) >= 90))
		return RQ_UNDECIDED;

	RqHold *hold = rq_exact_tests ? hold_of(matcher, row) : NULL;
	const RqDatumValue *held =
		hold != NULL ? rq_call_held_row(call, key_of(row), hold) : NULL;

	return rq_judge_shapes(
		&call->question,
		held != NULL && held->base.is_read ? &held->base.operand : &operand,
		&points, NULL);
}

static inline const RqJoinCell *
find_cell(RqMatcher *matcher, RqPoint point, int32 srid, double radius)
{
	return srid == matcher->cell_srid && radius == matcher->cell_radius
			   ? rq_cells_find(&matcher->cells, point)
			   : NULL;
}

/* The same for the call's query.  The first that is a point sets the terms. */
static const RqJoinCell *
find_cell_of_query(RqMatcher *matcher, double radius)
{
	RqCall *call = matcher->call;
	const RqOperand *query = &rq_call_query(call)->operand;

	if (query->classes != RQ_POINT || call->question.relation == RQ_OPAQUE ||
		!rq_call_has_terms(call))
		return NULL;
	if (!matcher->has_cell_terms)
	{
		matcher->has_cell_terms = true;
		matcher->cell_srid = query->srid;
		matcher->cell_radius = radius;
		matcher->cells =
			(RqCells){matcher->table, reach_of_cell, judge_cell, matcher};
	}
	return find_cell(matcher, (RqPoint){query->extent.xmin, query->extent.ymin},
					 query->srid, radius);
}

void
rq_matcher_search(RqMatcher *matcher, Datum key, double radius)
{
	const RqJoinCell *cell = NULL;
	RqPoint point;
	int32 srid;

	/* A point in the plane whose cell is settled need not become the query. */
	bool is_point = matcher->has_cell_terms && !matcher->on_sphere &&
					key != 0 && rq_datum_is_small(key) &&
					rq_geometry_read_point(
						VARDATA_ANY(DatumGetPointer(key)),
						VARSIZE_ANY_EXHDR(DatumGetPointer(key)), &point, &srid);

	if (is_point)
		cell = find_cell(matcher, point, srid, radius);
	if (cell == NULL || !cell->is_settled)
		(void) rq_matcher_set_probe(matcher, key, radius);
	if (!is_point && key != 0 && matcher->call != NULL)
		cell = find_cell_of_query(matcher, radius);
	matcher->listed = cell != NULL ? rq_cell_entries(cell) : NULL;
	if (cell != NULL)
		matcher->list_end = matcher->listed + cell->count;
	else
		rq_box_search_begin(&matcher->search, &matcher->table->tree,
							matcher->reach);
}

static inline RqVerdict
judge_predicate(RqMatcher *matcher, RqJoinRow *row)
{
	RqCall *call = matcher->call;
	Datum key = key_of(row);
	RqOperand operand = operand_of(matcher, row);
	RqVerdict verdict = RQ_UNDECIDED;

	if (matcher->build_has_radius)
		rq_call_set_radius(call, row->radius);
	if (row->is_line && rq_exact_tests && call->is_small &&
		rq_misses_lines(
			&call->question, &operand, VARDATA_ANY(DatumGetPointer(key)),
			VARSIZE_ANY_EXHDR(DatumGetPointer(key)), rq_call_query(call)))
		return RQ_MISS;

	RqHold *hold = hold_of(matcher, row);

	if (hold != NULL)
		return rq_call_judge_wholly(call, key, hold);
	if (rq_call_has_terms(call))
		verdict = rq_judge_shapes(&call->question, &operand,
								  &rq_call_query(call)->operand, NULL);
	return verdict != RQ_UNDECIDED ? verdict : rq_call_judge(call, key);
}

RqVerdict
rq_matcher_judge(RqMatcher *matcher, RqJoinRow *row)
{
	RqVerdict verdict = RQ_UNDECIDED;
	Datum arguments[2];

	if (matcher->is_hit ||
		(matcher->call == NULL && !matcher->on_sphere &&
		 rq_box_is_regular(&row->reach) && rq_box_is_regular(&matcher->reach)))
		verdict = RQ_HIT;
	else if (matcher->call != NULL)
		verdict = judge_predicate(matcher, row);
	rq_count_verdict(matcher->node, verdict);
	if (verdict != RQ_UNDECIDED || matcher->compares)
		return verdict;
	arguments[matcher->build_argument] = key_of(row);
	arguments[!matcher->build_argument] = matcher->key;

	bool is_true = matcher->call != NULL
					   ? rq_call_ask(matcher->call, key_of(row), false)
					   : DatumGetBool(FunctionCall2(
							 &matcher->overlaps, arguments[0], arguments[1]));

	return is_true ? RQ_HIT : RQ_MISS;
}
