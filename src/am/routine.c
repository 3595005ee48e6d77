/*
 * routine.c
 *	  The callbacks and capabilities that both methods share.
 */
#include "am/routine.h"

#include "commands/vacuum.h"
#include "utils/lsyscache.h"

#include "am/build/build.h"
#include "am/scan/parallel.h"
#include "catalog/predicate.h"
#include "am/scan/scan.h"
#include "am/vacuum/vacuum.h"
#include "am/validate.h"
#include "key/types.h"

/*
 * The amproperty callback.  The server cannot tell by itself whether a column
 * supports ordering by distance.
 */
static bool
property(Oid index, int column, IndexAMProperty which, const char *name,
		 bool *result, bool *isnull)
{
	if (which != AMPROP_DISTANCE_ORDERABLE || column == 0)
		return false;

	Oid class = get_index_column_opclass(index, column);

	*isnull = !OidIsValid(class);
	*result = !*isnull && rq_key_type_of(get_opclass_input_type(class)) != NULL;
	return true;
}

void
rq_shared_routine(IndexAmRoutine *routine)
{
	routine->type = T_IndexAmRoutine;
	routine->amstrategies = RQ_STRATEGIES;
	routine->amcanorderbyop = true;

	/*
	 * A method that cannot do these refuses when the index is built, with a
	 * hint.
	 */
	routine->amcanmulticol = true;
	routine->amcaninclude = true;
	routine->amoptionalkey = true;
	routine->amsearchnulls = true;
	routine->amclusterable = true;
	routine->ampredlocks = true;
	routine->amcanparallel = true;
	routine->amparallelvacuumoptions =
		VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_COND_CLEANUP;

	routine->ambuildempty = rq_build_empty;
	routine->ambuildphasename = rq_build_phase_name;
	routine->ambulkdelete = rq_vacuum_delete;
	routine->amvacuumcleanup = rq_vacuum_cleanup;
	routine->amproperty = property;
	routine->amvalidate = rq_validate;
	routine->ambeginscan = rq_scan_begin;
	routine->amrescan = rq_scan_restart;
	routine->amgettuple = rq_scan_next;
	routine->amgetbitmap = rq_scan_bitmap;
	routine->amendscan = rq_scan_end;
	routine->amestimateparallelscan = rq_shared_work_size;
	routine->aminitparallelscan = rq_shared_work_init;
	routine->amparallelrescan = rq_shared_work_reset;
}
