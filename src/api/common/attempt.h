/*
 * attempt.h
 *	  Does some work in a subtransaction, so that it may fail.
 */
#ifndef RQ_API_COMMON_ATTEMPT_H
#define RQ_API_COMMON_ATTEMPT_H

#include "base/compat.h"

/* This stands for any SQLSTATE but that of a cancel, as OTHERS does in
 * PL/pgSQL. */
#define RQ_OTHERS 0

/*
 * Returns false if the work has raised an error of the SQLSTATE "tolerated",
 * which may also be a whole class.  All that it did is then undone, and its
 * locks are released.  Any other error is raised again.  Its changes to
 * settings end with it in any case.
 */
extern bool rq_attempt(void (*work)(void *state), void *state, int tolerated);

#endif
