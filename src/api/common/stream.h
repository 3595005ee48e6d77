/*
 * stream.h
 *	  Set-returning functions that return one row per call, and clean up even if
 *	  the caller stops early.
 */
#ifndef RQ_API_COMMON_STREAM_H
#define RQ_API_COMMON_STREAM_H

#include "base/compat.h"

#include "fmgr.h"

#define RQ_STREAM_MAX_COLUMNS 6

typedef struct RqStreamMethods
{
	/*
	 * Reads the arguments, and returns the state for the other callbacks.  It
	 * runs in a memory context that lasts as long as the stream.
	 */
	void *(*begin)(FunctionCallInfo fcinfo);

	/*
	 * Moves to the next row, in that same context, or returns false.  It must
	 * not return with a buffer locked.
	 */
	bool (*advance)(void *state);

	/* Makes the row's values, none of them null, in a short-lived context. */
	void (*values)(void *state, Datum *values);

	/*
	 * Releases everything but memory, after the last row or when no more rows
	 * are wanted.  It is not called after an error, when the resource owner
	 * does the releasing.  May be NULL.
	 */
	void (*end)(void *state);
} RqStreamMethods;

/*
 * Performs one call of a set-returning function.  The SQL-callable function
 * only has to return this result.
 */
extern Datum rq_stream(FunctionCallInfo fcinfo, const RqStreamMethods *methods);

#endif
