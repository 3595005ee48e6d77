/*
 * handler.c
 *	  The access methods' entry points.
 */
#include "base/compat.h"

#include "fmgr.h"

#include "planner/coexist/chain.h"
#include "planner/cost/cost.h"
#include "rqtree/method.h"
#include "smrtree/method.h"

PG_FUNCTION_INFO_V1(rqtree_handler);
PG_FUNCTION_INFO_V1(smrtree_handler);

static Datum
with_planning(IndexAmRoutine *routine)
{
	routine->amcanreturn = rq_chain_can_return;
	routine->amcostestimate = rq_cost_estimate;
	return rq_routine_datum(routine);
}

Datum
rqtree_handler(PG_FUNCTION_ARGS)
{
	static IndexAmRoutine routine;

	rq_rqtree_routine(&routine);
	return with_planning(&routine);
}

Datum
smrtree_handler(PG_FUNCTION_ARGS)
{
	static IndexAmRoutine routine;

	rq_smrtree_routine(&routine);
	return with_planning(&routine);
}
