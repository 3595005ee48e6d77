/*
 * check.c
 *	  rqtree_check().
 */
#include "base/compat.h"

#include "access/xlog.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

#include "am/check/check.h"
#include "api/common/owner.h"

PG_FUNCTION_INFO_V1(rqtree_check);

typedef struct FaultRows
{
	RqFaults faults;
	ReturnSetInfo *result;
} FaultRows;

static void
add_row(RqFaults *faults, BlockNumber page, const char *fault,
		const char *detail)
{
	ReturnSetInfo *result = ((FaultRows *) faults)->result;
	Datum values[] = {Int64GetDatum(page), CStringGetTextDatum(fault),
					  CStringGetTextDatum(detail)};
	bool nulls[] = {page == InvalidBlockNumber, false, false};

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	pfree(DatumGetPointer(values[1]));
	pfree(DatumGetPointer(values[2]));
}

Datum
rqtree_check(PG_FUNCTION_ARGS)
{
	FaultRows rows = {{add_row}, (ReturnSetInfo *) fcinfo->resultinfo};

	InitMaterializedSRF(fcinfo, 0);

	RqOpened opened = rq_open_index(
		PG_GETARG_OID(0), RecoveryInProgress() ? AccessShareLock : ShareLock);
	RqCaller caller = rq_become_owner(opened.heap->rd_rel->relowner);

	rq_check(opened.rel, PG_GETARG_BOOL(1) ? opened.heap : NULL, &rows.faults);
	rq_become_caller(caller);
	rq_close_index(&opened);
	return (Datum) 0;
}
