/*
 * postgis_call.h
 *	  Calls a predicate's own function in PostGIS.
 */
#ifndef RQ_CALL_POSTGIS_CALL_H
#define RQ_CALL_POSTGIS_CALL_H

#include "base/compat.h"

#include "fmgr.h"

#define RQ_MAX_ARGUMENTS 4

/*
 * Calls any strict function of no more arguments, and counts the call as the
 * executor would.
 */
extern NullableDatum rq_postgis_invoke(FmgrInfo *function,
									   const Datum *arguments);

/* The arguments of a predicate.  The function takes as many as it has. */
typedef struct RqArguments
{
	Datum values[2];
	double radius;
	bool use_spheroid;
} RqArguments;

/*
 * Makes a call for its effect on the cache, and leaves it out of the
 * statistics.
 */
extern void rq_postgis_call_uncounted(FmgrInfo *function,
									  const RqArguments *arguments);

/*
 * Can GEOS's errors be caught around this function?  Only then may it be given
 * to the last two functions here.
 */
extern bool rq_postgis_may_catch(const FmgrInfo *function);

/* Returns the function's answer, with NULL taken for false. */
extern bool rq_postgis_call(FmgrInfo *function, const RqArguments *arguments);

/* Makes PostGIS prepare argument number "kept" in the next call. */
extern void rq_postgis_warm_up(FmgrInfo *function, const RqArguments *arguments,
							   int kept);

/*
 * Does rq_postgis_call().  If GEOS fails, it tries again with argument "likely"
 * prepared, and then with the other, and only then raises the error.
 */
extern bool rq_postgis_call_with_retries(FmgrInfo *function,
										 const RqArguments *arguments,
										 int likely);

#endif
