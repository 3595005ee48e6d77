/*
 * judge.c
 *	  Gives the verdicts of a scan's keys on entries.
 */
#include "key/geometry/judge.h"

#include "format/chunk.h"
#include "key/conditions.h"

/* See note_outcome(). */
#define FUTILE_TO_SKIP 16
#define MAX_SKIP 4096

/* Can everything at or below an entry be judged by where its box is? */
static inline bool
box_tells(const RqQuery *query, const RqEntry *entry)
{
	int classes = entry->classes & RQ_ANY_CLASS;

	return classes != 0 && (classes & ~RQ_DECIDABLE) == 0 &&
		   entry->srid == query->geometry.srid;
}

static RqVerdict
judge_stored_shape(RqIndex *index, RqQuery *query, const RqEntry *entry)
{
	RqChunkReader reader = rq_chunk_reader(index);
	RqVerdict verdict = RQ_UNDECIDED;
	RqShape shape;

	if (rq_shape_open(&shape, &reader.source, entry->shape) &&
		shape.frame.srid == query->geometry.srid)
		verdict = rq_judge_shape(query, &shape);
	return rq_chunk_finish(&reader, &shape) ? verdict : RQ_UNDECIDED;
}

/*
 * Fetches a toasted query once that pays.  For a lone small candidate it does
 * not: PostGIS fetches the query and tests the pair sooner than we could fetch
 * it and build its shape.
 */
static void
consider_loading(RqGeometrySearch *search, RqKeptQuery *kept,
				 const RqEntry *entry)
{
	if (!rq_entry_has_shape(entry) &&
		(search->candidates < 2 || !box_tells(&kept->query, entry)))
		return;
	if (kept->query.in_haste)
	{
		kept->query.needs_time = true;
		return;
	}
	rq_kept_query_load(kept);
	kept->query.demand = search->candidates > 1;
}

/*
 * In some joins nearly all pairs touch, and building and comparing their shapes
 * only adds to PostGIS's work.  After a run of undecided candidates, as many
 * again get only the quick tests.  That can at most double the run's rechecks.
 */
static void
note_outcome(RqCondition *condition, RqVerdict verdict)
{
	if (verdict != RQ_UNDECIDED)
	{
		condition->futile = 0;
		return;
	}
	condition->futile = Min(condition->futile + 1, MAX_SKIP);
	if (condition->skip > 0)
		condition->skip--;
	else if (condition->futile >= FUTILE_TO_SKIP && condition->may_give_up)
		condition->skip = condition->futile;
}

/*
 * With "postpone", the query's needs_time tells afterwards whether there is
 * more to try.
 */
static inline RqVerdict
judge_by_condition(RqGeometrySearch *search, RqCondition *condition,
				   const RqEntry *entry, bool postpone)
{
	RqQuery *query = &condition->kept->query;
	bool has_shape = rq_entry_has_shape(entry);
	RqVerdict verdict = RQ_UNDECIDED;

	query->needs_time = false;
	query->radius = condition->radius;
	query->in_haste = postpone || condition->skip > 0;
	if (!condition->kept->loaded)
		consider_loading(search, condition->kept, entry);
	if (rq_can_judge_by(&query->geometry, query->relation))
	{
		if (box_tells(query, entry))
			verdict = rq_judge_row(query, &entry->box, entry->classes);
		if (verdict == RQ_UNDECIDED && has_shape)
			verdict = judge_stored_shape(search->base.index, query, entry);
	}
	if (!postpone &&
		(query->needs_time || query->built || query->tried_locator))
		note_outcome(condition, verdict);
	return verdict;
}

/* This is an RqConditionJudge. */
static inline RqVerdict
judge_by_key(RqSearch *base, int number, const RqEntry *entry, bool *postponed)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;
	RqCondition *condition = &search->conditions[number];

	if (!condition->active)
		return RQ_HIT;
	if (!condition->judges)
		return RQ_UNDECIDED;

	MemoryContext caller =
		MemoryContextSwitchTo(condition->kept->argument->context);
	bool postpone = postponed != NULL && condition->comes_late;
	RqVerdict verdict = judge_by_condition(search, condition, entry, postpone);

	MemoryContextSwitchTo(caller);
	if (postpone)
		*postponed = condition->kept->query.needs_time;
	return verdict;
}

RqVerdict
rq_geometry_judge_entry(RqSearch *base, const RqEntry *entry,
						RqKeySet *undecided)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;

	base->postponed = 0;

	/* Without PostGIS's own box, the filter has proved nothing. */
	if (!(entry->classes & RQ_BOXED) ||
		rq_classes_have_stale_box(entry->classes))
	{
		*undecided = search->value_keys;
		return *undecided != 0 ? RQ_UNDECIDED : RQ_HIT;
	}
	*undecided = 0;
	if (!base->judges)
		return RQ_HIT;
	return rq_judge_conditions(base, search->nconditions, judge_by_key, entry,
							   undecided);
}

RqVerdict
rq_geometry_judge_postponed(RqSearch *base, const RqEntry *entry, RqKeySet keys)
{
	return rq_judge_postponed(base, ((RqGeometrySearch *) base)->nconditions,
							  judge_by_key, entry, keys);
}

static inline RqVerdict
judge_subtree(const RqCondition *condition, const RqEntry *downlink)
{
	if (!condition->active)
		return RQ_HIT;
	if (!condition->judges)
		return RQ_UNDECIDED;

	RqQuery *query = &condition->kept->query;

	if (!rq_can_judge_by(&query->geometry, query->relation) ||
		!box_tells(query, downlink))
		return RQ_UNDECIDED;
	query->radius = condition->radius;

	MemoryContext caller =
		MemoryContextSwitchTo(condition->kept->argument->context);
	RqVerdict verdict = rq_judge_node(query, &downlink->box, downlink->classes);

	MemoryContextSwitchTo(caller);
	return verdict;
}

RqVerdict
rq_geometry_judge_downlink(RqSearch *base, const RqEntry *downlink)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;
	RqVerdict all = RQ_HIT;

	for (int c = 0; c < search->nconditions && all != RQ_MISS; c++)
	{
		RqVerdict verdict = judge_subtree(&search->conditions[c], downlink);

		all = Min(all, verdict);
	}
	return all;
}
