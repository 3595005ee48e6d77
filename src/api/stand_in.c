/*
 * stand_in.c
 *	  The function that stands in for a condition; see planner/match/stand_in.h.
 *
 * No query can call it, since its argument is of type internal.
 */
#include "planner/match/stand_in.h"

#include "fmgr.h"

PG_FUNCTION_INFO_V1(rqtree_stand_in);
PG_FUNCTION_INFO_V1(rqtree_stand_in_support);

Datum
rqtree_stand_in(PG_FUNCTION_ARGS)
{
	elog(ERROR, "rqtree_stand_in cannot be executed");
	PG_RETURN_NULL();
}

Datum
rqtree_stand_in_support(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(rq_stand_in_support((Node *) PG_GETARG_POINTER(0)));
}
