/*
 * routine.h
 *	  The callbacks and capabilities that both methods share.
 */
#ifndef RQ_AM_ROUTINE_H
#define RQ_AM_ROUTINE_H

#include "base/compat.h"

#include "access/amapi.h"

/* Fills in a zeroed routine, to which a method adds its own callbacks. */
extern void rq_shared_routine(IndexAmRoutine *routine);

#endif
