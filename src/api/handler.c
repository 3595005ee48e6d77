/*
 * handler.c
 *	  The access method's entry point.
 */
#include "compat.h"

#include "fmgr.h"

#include "planner/cost.h"
#include "rqtree/routine.h"

PG_FUNCTION_INFO_V1(rqtree_handler);

Datum
rqtree_handler(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(rq_rqtree_routine(rq_cost_estimate));
}
