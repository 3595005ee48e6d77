/*
 * call.h
 *	  A call of a predicate or a distance, as a statement makes it of many rows.
 *
 * One argument is the "row", and the other is the "query".  The query and the
 * radius are set once for a scan.  An index then judges its entries by the
 * call's question (judge/judge.h).  A row that is left undecided comes here
 * with its value, for the last rung of the engine and, if that fails too, for
 * PostGIS.
 *
 * These functions may read TOAST and spatial_ref_sys, so their callers hold no
 * buffer lock.  They leave allocations in the current context, which should be
 * a short-lived one.
 */
#ifndef RQ_CALL_CALL_H
#define RQ_CALL_CALL_H

#include "call/value.h"

#include "call/body.h"
#include "judge/judge.h"

/* What ST_DWithin of geography measures on. */
typedef enum RqSurface
{
	RQ_ON_SPHEROID,
	RQ_ON_SPHERE,
	RQ_VARYING_SURFACE /* use_spheroid is evaluated for each row */
} RqSurface;

/*
 * How a condition of an index differs from a plain call of a predicate on the
 * indexed value.  All but the side are zero for such a call.
 */
typedef struct RqKeyTerms
{
	int side; /* which of the first two arguments has the indexed value */

	/* The value is first cast to geography, or transformed to this SRID. */
	bool is_cast;
	int32 to_srid;

	int strategy;	   /* of the operator, if it is one on boxes */
	int radius_column; /* of the index, from 1, if each row has its own */
	bool is_below;	   /* a distance must be less than the radius */

	/* The index is to rule rows out by their boxes, and judge none. */
	bool only_selects;
} RqKeyTerms;

static inline bool
rq_terms_convert(const RqKeyTerms *terms)
{
	return terms->is_cast || terms->to_srid != 0;
}

typedef struct RqCall
{
	RqQuestion question;	 /* the row is its first operand */
	MemoryContext statement; /* holds the call and the cache */

	/* The owner may set the fields of this block. */
	bool isnull;		   /* an argument is NULL, so no row matches */
	bool comes_late;	   /* an index is to put off all but quick judgements */
	bool only_shapes_wait; /* but not for two small operands in the plane */
	Oid function; /* PostGIS's, which the user must be allowed to call */
	struct Node *expression;
	RqKeyTerms terms;

	/*
	 * It stands for ST_Distance of geography, which finds 0 where an edge of
	 * one value is opposite the other on the globe.  Only trusted boxes bound
	 * that.
	 */
	bool needs_trust;

	/*
	 * Computes the query again, after the cache has evicted it.  If this is
	 * NULL, the datum must stay valid until another is set.
	 */
	Datum (*evaluate)(struct RqCall *call);

	/*
	 * On the sphere: the query's body, and whether distances on it are known.
	 */
	RqBody body;
	RqSurface surface;
	bool has_reach;

	/* The query is in the cache, or else it is small and is kept here. */
	Datum given;
	RqHold hold;
	bool is_small;
	RqDatumValue small;
	char *small_bytes;
	Size small_room;

	RqCache *cache;			  /* the statement's */
	Size memory;			  /* hash_mem */
	RqDatumValue *cached_row; /* that was judged last, if the cache has it */

	FmgrInfo info; /* for small queries; set when it is first needed */
	bool may_catch;
	bool has_asked; /* PostGIS, since the query was set */
} RqCall;

/* Sets up a call.  "type" is that of its two arguments. */
extern void rq_call_init(RqCall *call, RqQuestion question, Oid type,
						 MemoryContext statement);

/* Sets the arguments other than the row, none of which is NULL. */
extern void rq_call_set(RqCall *call, Datum query, double radius,
						RqSurface surface);

/* These change the radius or the surface alone. */
extern void rq_call_set_radius(RqCall *call, double radius);
extern void rq_call_set_surface(RqCall *call, RqSurface surface);

extern RqDatumValue *rq_call_restore(RqCall *call);

/*
 * Returns the query, of which at least the box has been read.  It is valid
 * until the next function of this file is called for any call of the statement.
 */
static inline RqValue *
rq_call_query(RqCall *call)
{
	if (call->is_small)
		return &call->small.base;
	return call->hold.entry != NULL ? call->hold.entry->contents
									: &rq_call_restore(call)->base;
}

/* Are the radius and the body such that the engine may judge at all? */
static inline bool
rq_call_has_terms(const RqCall *call)
{
	const RqQuestion *question = &call->question;

	return question->on_sphere
			   ? question->relation != RQ_DWITHIN || call->has_reach
			   : rq_is_usable_radius(question->radius);
}

/* Judges a row by its value, which is not NULL, without PostGIS. */
extern RqVerdict rq_call_judge(RqCall *call, Datum row);

/*
 * The same for a row that no index has judged, so it begins with the boxes.
 * Given a hold, which starts zeroed, it keeps the row prepared in the cache.
 */
extern RqVerdict rq_call_judge_wholly(RqCall *call, Datum row, RqHold *hold);

/*
 * Returns such a row's value in the cache, or NULL if that is the query itself.
 * It is valid for as long as the query is.
 */
extern RqDatumValue *rq_call_held_row(RqCall *call, Datum row, RqHold *hold);

/*
 * Bounds the length of the engine's unit of distance, or gives 0 if that is
 * unknown.  On a spheroid it is some radius of curvature; see sphere/radius.h.
 */
static inline RqBounds
rq_call_scale(const RqCall *call)
{
	RqSpheroid surface = call->question.surface;

	if (!call->question.on_sphere)
		return (RqBounds){1, 1};
	if (!call->has_reach || call->body.state != RQ_BODY_MEASURED)
		return (RqBounds){0, 0};
	return (RqBounds){surface.b * surface.b / surface.a,
					  surface.a * surface.a / surface.b};
}

/*
 * Returns a lower bound on the distance by a row's value, which is not
 * NULL.  It is 0 wherever PostGIS would find the distance about as soon.
 */
extern double rq_call_least_distance(RqCall *call, Datum row);

/*
 * Asks PostGIS about the row whose value has just been left undecided.
 * "follows_others" says that it is not the scan's first candidate.
 */
extern bool rq_call_ask(RqCall *call, Datum row, bool follows_others);

#endif
