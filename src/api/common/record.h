/*
 * record.h
 *	  The result of a function that returns one row.
 */
#ifndef RQ_API_COMMON_RECORD_H
#define RQ_API_COMMON_RECORD_H

#include "base/compat.h"

#include "access/htup_details.h"
#include "funcapi.h"

static inline Datum
rq_make_record(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	return HeapTupleGetDatum(
		heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}

#endif
