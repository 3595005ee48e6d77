/*
 * reduced.h
 *	  A distance or an overlay, as a statement computes it of many pairs.
 *
 * PostGIS computes the value, from no more of a large argument than that
 * depends on (see reduce/).  Large arguments stay prepared in the statement's
 * cache.
 *
 * These functions read TOAST, so their callers hold no buffer lock.  They leave
 * allocations in the current context, which should be a short-lived one.
 */
#ifndef RQ_CALL_REDUCED_H
#define RQ_CALL_REDUCED_H

#include "call/cache.h"

#include "fmgr.h"

#include "catalog/postgis.h"
#include "judge/operand.h"
#include "reduce/overlay.h"

typedef struct RqReducedCall
{
	/*
	 * PostGIS's function, for whole arguments and for parts.  Only the former
	 * keeps PostGIS's cache, and has its calls counted in the statistics.
	 */
	FmgrInfo whole, parts;
	RqCache *cache;
	Size memory; /* hash_mem */

	/* The last large value that the cache lacked, and how often it has
	 * recurred. */
	uint64 last_hash;
	int repeats;
} RqReducedCall;

/* Finds the shape that some index has of a value, or returns false. */
typedef struct RqShapeFinder
{
	bool (*find)(struct RqShapeFinder *finder, Datum value, bool on_sphere,
				 RqOperand *operand);
} RqShapeFinder;

/*
 * Makes a call in the statement's context.  The user must be allowed to call
 * the function.
 */
extern RqReducedCall *rq_reduced_call(Oid function, MemoryContext statement);

/*
 * Each is given all the arguments of PostGIS's function, none of them NULL.  It
 * asks the finder once at most.
 */
extern NullableDatum rq_reduced_distance(RqReducedCall *call,
										 RqDistanceKind kind,
										 const Datum *arguments,
										 RqShapeFinder *finder);
extern NullableDatum rq_reduced_overlay(RqReducedCall *call, RqOverlay overlay,
										const Datum *arguments,
										RqShapeFinder *finder);

#endif
