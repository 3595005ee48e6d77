/*
 * routine.h
 *	  The callbacks and capabilities that both methods share.
 */
#ifndef RQ_ROUTINE_H
#define RQ_ROUTINE_H

#include "compat.h"

#include "access/amapi.h"

/* A method adds its options, build and insert. */
extern IndexAmRoutine *rq_shared_routine(void);

#endif
