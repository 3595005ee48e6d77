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

/*
 * The amcanreturn callback.  The planner asks this of every index of a table
 * before it makes the table's paths, which is the time to see to our hook.  A
 * hook for that purpose would not do, as Citus replaces those that it finds.
 */
static bool
can_return(Relation index, int column)
{
	rq_chain_take_lead();
	return false;
}

static Datum
with_planning(IndexAmRoutine *routine)
{
	routine->amcanreturn = can_return;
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
