/*
 * routine.h
 *	  The R/Q tree's callbacks and capabilities.
 */
#ifndef RQ_ROUTINE_H
#define RQ_ROUTINE_H

#include "compat.h"

#include "access/amapi.h"

extern IndexAmRoutine *rq_rqtree_routine(amcostestimate_function costs);

#endif
