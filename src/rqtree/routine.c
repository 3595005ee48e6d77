/*
 * routine.c
 *	  The R/Q tree's callbacks and capabilities.
 */
#include "rqtree/routine.h"

#include "commands/vacuum.h"

#include "index/build.h"
#include "index/options.h"
#include "index/predicate.h"
#include "index/scan.h"
#include "index/vacuum.h"
#include "index/validate.h"
#include "rqtree/insert.h"

/* The server has no way to work this one out for itself. */
static bool
property(Oid index, int column, IndexAMProperty which, const char *name,
		 bool *result, bool *isnull)
{
	if (which != AMPROP_DISTANCE_ORDERABLE || column == 0)
		return false;
	*result = true;
	return true;
}

IndexAmRoutine *
rq_rqtree_routine(amcostestimate_function costs)
{
	IndexAmRoutine *routine = makeNode(IndexAmRoutine);

	routine->amstrategies = RQ_STRATEGIES;
	routine->amcanorderbyop = true;
	routine->amoptionalkey = true;
	routine->amsearchnulls = true;
	routine->amclusterable = true;
	routine->amparallelvacuumoptions =
		VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_COND_CLEANUP;

	routine->ambuild = rq_build;
	routine->ambuildempty = rq_build_empty;
	routine->ambuildphasename = rq_build_phase_name;
	routine->aminsert = rq_insert;
	routine->ambulkdelete = rq_vacuum_delete;
	routine->amvacuumcleanup = rq_vacuum_cleanup;
	routine->amcostestimate = costs;
	routine->amoptions = rq_options_parse;
	routine->amproperty = property;
	routine->amvalidate = rq_validate;
	routine->ambeginscan = rq_scan_begin;
	routine->amrescan = rq_scan_restart;
	routine->amgettuple = rq_scan_next;
	routine->amgetbitmap = rq_scan_bitmap;
	routine->amendscan = rq_scan_end;
	return routine;
}
