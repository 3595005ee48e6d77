/*
 * recheck.h
 *	  Settles the rows that the index leaves undecided.
 */
#ifndef RQ_EXECUTOR_RECHECK_H
#define RQ_EXECUTOR_RECHECK_H

#include "catalog/predicate.h"

#include "executor/tuptable.h"
#include "nodes/primnodes.h"

typedef struct RqRecheck RqRecheck;

/*
 * Prepares to make a call, which the user must be allowed.  It allocates in the
 * current context, which must last as long as the scan.
 */
extern RqRecheck *rq_recheck_create(FuncExpr *expression, int predicate);

/*
 * Tells it that the call's arguments have been evaluated anew, and whether that
 * is for a rescan, in which rows may come again.
 */
extern void rq_recheck_restart(RqRecheck *recheck, bool is_rescan);

/*
 * Judges a row's value, which is not NULL, without PostGIS.  The current
 * context must be a short-lived one, and the caller must hold no buffer lock.
 */
extern RqVerdict rq_recheck_exactly(RqRecheck *recheck, const RqCall *call,
									const TupleTableSlot *slot, Datum value);

/*
 * Asks PostGIS whether the call is true of such a value, on the same terms.
 * "follows_others" says that it is not the scan's first candidate.
 */
extern bool rq_recheck(RqRecheck *recheck, const RqCall *call,
					   const TupleTableSlot *slot, Datum value,
					   bool follows_others);

#endif
