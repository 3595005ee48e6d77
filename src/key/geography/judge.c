/*
 * judge.c
 *	  Gives the verdicts of a scan's keys on entries of geography, and bounds
 *	  their distances.
 */
#include "key/geography/judge.h"

#include "format/chunk.h"
#include "key/conditions.h"

/*
 * The box around an entry's rectangle holds PostGIS's box of each value there,
 * and each of those has a vertex in it.
 */
static RqVerdict
judge_overlap(const RqSphereCondition *condition, const RqEntry *entry)
{
	const RqBox3 *box = &condition->box;
	RqRect rect = rq_box_rect(&entry->box);
	RqBox3 around = rq_rect_box3(&rect);
	int axes = condition->ignores_z || (entry->classes & RQ_IGNORES_Z) ? 2 : 3;

	for (int axis = 0; axis < axes; axis++)
		if (around.low[axis] > box->high[axis] + RQ_OVERLAP_SLACK ||
			around.high[axis] < box->low[axis] - RQ_OVERLAP_SLACK)
			return RQ_MISS;
	return condition->box_is_stored &&
				   rq_box3_covers(box, &around, -RQ_OVERLAP_SLACK)
			   ? RQ_HIT
			   : RQ_UNDECIDED;
}

/* Judges an entry or a downlink by one of the tests up to RQ_BY_BOXES. */
static inline RqVerdict
judge_without_angle(const RqSphereCondition *condition, const RqEntry *entry)
{
	if (condition->test == RQ_BY_BOXES)
		return judge_overlap(condition, entry);
	return condition->test == RQ_BY_CLASS ? RQ_HIT : RQ_UNDECIDED;
}

/* Returns an entry's classes, as they are to a query. */
static inline int
classes_for(const RqSphereQuery *query, const RqEntry *entry)
{
	return entry->srid == query->geography.plane.srid
			   ? entry->classes & RQ_BOXED
			   : RQ_BOX_ONLY;
}

/* Bounds the angle to a row, by its box and then by its shape. */
static RqBounds
bound_row(RqGeographySearch *search, RqKeptGeography *kept,
		  const RqEntry *entry, RqReach reach)
{
	RqSphereQuery *query = &kept->query;
	MemoryContext caller = MemoryContextSwitchTo(kept->argument->context);
	bool has_shape = rq_entry_has_shape(entry);
	RqBounds bounds = rq_bound_box(
		query, &entry->box, classes_for(query, entry), reach, !has_shape);

	if (has_shape && rq_bounds_verdict(bounds, reach) == RQ_UNDECIDED)
	{
		RqChunkReader reader = rq_chunk_reader(search->base.index);
		RqBounds closer = RQ_NO_BOUNDS;
		RqShape shape;

		if (rq_shape_open(&shape, &reader.source, entry->shape) &&
			shape.frame.srid == query->geography.plane.srid)
			closer = rq_bound_shape(query, &shape, reach);
		if (rq_chunk_finish(&reader, &shape))
			bounds = rq_tighter_bounds(bounds, closer);
	}
	MemoryContextSwitchTo(caller);
	return bounds;
}

/*
 * An angle of 0 proves ST_Covers only of a point, which is then in a polygon.
 */
static inline RqReach
reach_for(const RqSphereCondition *condition, int classes)
{
	RqReach reach = condition->reach;

	if ((condition->relation == RQ_ROW_CONTAINS &&
		 condition->kept->query.geography.class != RQ_POINT) ||
		(condition->relation == RQ_ROW_WITHIN && classes != RQ_POINT))
		reach.hit = RQ_NO_HIT;
	return reach;
}

/*
 * Judges a leaf entry that has a box, by an angle.  With "postpone", the
 * query's needs_time tells afterwards whether there is more to try.
 */
static inline RqVerdict
judge_by_condition(RqGeographySearch *search, RqSphereCondition *condition,
				   const RqEntry *entry, bool postpone)
{
	RqKeptGeography *kept = condition->kept;
	RqSphereQuery *query = &kept->query;

	query->needs_time = false;
	if (condition->test == RQ_BY_CIRCLE &&
		classes_for(query, entry) == RQ_POINT)
	{
		RqVerdict verdict = rq_circle_judge(&condition->circle, &entry->box);

		if (verdict != RQ_UNDECIDED)
			return verdict;
	}
	query->in_haste = postpone;
	query->needs_time = !kept->loaded;
	if (!kept->loaded && !postpone)
		rq_kept_geography_load(kept);
	if (!(query->geography.class & RQ_BOXED))
		return RQ_UNDECIDED;

	RqReach reach = reach_for(condition, classes_for(query, entry));

	return rq_bounds_verdict(bound_row(search, kept, entry, reach), reach);
}

/* This is an RqConditionJudge. */
static inline RqVerdict
judge_by_key(RqSearch *base, int number, const RqEntry *entry, bool *postponed)
{
	RqGeographySearch *search = (RqGeographySearch *) base;
	RqSphereCondition *condition = &search->conditions[number];

	if (condition->test <= RQ_BY_BOXES)
		return judge_without_angle(condition, entry);

	bool postpone = postponed != NULL && condition->comes_late;
	RqVerdict verdict = judge_by_condition(search, condition, entry, postpone);

	if (postpone)
		*postponed = condition->kept->query.needs_time;
	return verdict;
}

RqVerdict
rq_geography_judge_entry(RqSearch *base, const RqEntry *entry,
						 RqKeySet *undecided)
{
	RqGeographySearch *search = (RqGeographySearch *) base;

	base->postponed = 0;
	*undecided = (entry->classes & RQ_BOXED) ? 0 : search->value_keys;
	if (!(entry->classes & RQ_BOXED))
		return *undecided != 0 ? RQ_UNDECIDED : RQ_HIT;
	return rq_judge_conditions(base, search->nconditions, judge_by_key, entry,
							   undecided);
}

RqVerdict
rq_geography_judge_postponed(RqSearch *base, const RqEntry *entry,
							 RqKeySet keys)
{
	RqGeographySearch *search = (RqGeographySearch *) base;

	return rq_judge_postponed(base, search->nconditions, judge_by_key, entry,
							  keys);
}

static RqVerdict
judge_subtree(RqSphereCondition *condition, const RqEntry *downlink)
{
	if (condition->test <= RQ_BY_BOXES)
		return judge_without_angle(condition, downlink);

	RqSphereQuery *query = &condition->kept->query;

	if (!(query->geography.class & RQ_BOXED))
		return RQ_UNDECIDED;

	int classes = classes_for(query, downlink);
	RqReach reach = reach_for(condition, classes);

	return rq_bounds_verdict(
		rq_bound_box(query, &downlink->box, classes, reach, false), reach);
}

RqVerdict
rq_geography_judge_downlink(RqSearch *base, const RqEntry *downlink)
{
	RqGeographySearch *search = (RqGeographySearch *) base;
	RqVerdict all = RQ_HIT;

	/* A verdict would hold for the unbounded entries below it too. */
	if (!(downlink->classes & RQ_BOXED) ||
		(downlink->classes & search->classes & RQ_BOXLESS))
		return RQ_UNDECIDED;
	for (int c = 0; c < search->nconditions && all != RQ_MISS; c++)
	{
		RqVerdict verdict = judge_subtree(&search->conditions[c], downlink);

		all = Min(all, verdict);
	}
	return all;
}

RqBounds
rq_geography_measure(RqSearch *base, const RqEntry *entry)
{
	RqGeographySearch *search = (RqGeographySearch *) base;
	RqSphereOrder *order = search->order;

	if (order->radius == 0 || !(entry->classes & RQ_BOXED))
		return RQ_NO_BOUNDS;

	RqBounds angles = bound_row(search, order->kept, entry, RQ_ANY_REACH);

	return (RqBounds){angles.low * order->radius, angles.high * order->radius};
}
