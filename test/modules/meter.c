/*
 * meter.c
 *	  Measures how much work rqtree does between two checks for interrupts.
 *
 * A build with -fsanitize-coverage=trace-pc calls this library at every basic
 * block, and those calls are the count of work.  So the count depends neither
 * on the machine's speed nor on anything that the code says of itself.
 *
 * The meter keeps raising InterruptPending, with no reason for it.  The server
 * lowers it again at just those checks at which a cancel would take effect, and
 * so not while a buffer is locked.
 */
#include "base/compat.h"

#include <dlfcn.h>

#include "fmgr.h"
#include "miscadmin.h"
#include "utils/builtins.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(meter_start);
PG_FUNCTION_INFO_V1(meter_stop);
PG_FUNCTION_INFO_V1(meter_stub);

/* The flag is left down for so many blocks, to spare the server's time. */
#define REST 500

static struct
{
	bool running;
	int64 work;
	int64 checked;	 /* the work at the last check */
	int64 cancel_at; /* the work at which the statement is cancelled */
	int64 longest;	 /* stretch between two checks */
	int64 allowed;
	void *culprit; /* where a stretch first was longer than that */
} meter;

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
PGDLLEXPORT void __sanitizer_cov_trace_pc(void);

void
__sanitizer_cov_trace_pc(void)
{
	if (!meter.running)
		return;

	int64 stretch = ++meter.work - meter.checked;

	if (stretch > REST && !InterruptPending)
		meter.checked = meter.work;
	else if (stretch == REST)
		InterruptPending = true;
	if (stretch == meter.allowed && meter.culprit == NULL)
		meter.culprit = __builtin_return_address(0);
	meter.longest = Max(meter.longest, stretch);
	if (meter.work == meter.cancel_at)
		InterruptPending = QueryCancelPending = true;
}

/* The arguments are the work at which to cancel, and the stretch to allow. */
Datum
meter_start(PG_FUNCTION_ARGS)
{
	memset(&meter, 0, sizeof(meter));
	meter.cancel_at = PG_GETARG_INT64(0);
	meter.allowed = PG_GETARG_INT64(1);
	meter.running = true;
	PG_RETURN_VOID();
}

/*
 * Returns the work, the longest stretch, and the culprit's offset for
 * addr2line.
 */
Datum
meter_stop(PG_FUNCTION_ARGS)
{
	Dl_info library;
	long offset = meter.culprit != NULL && dladdr(meter.culprit, &library) != 0
					  ? (char *) meter.culprit - (char *) library.dli_fbase
					  : 0;

	meter.running = false;
	PG_RETURN_TEXT_P(
		cstring_to_text(psprintf(INT64_FORMAT " " INT64_FORMAT " 0x%lx",
								 meter.work, meter.longest, offset)));
}

/* Stands in for PostGIS's predicates and distances, as false and as 0. */
Datum
meter_stub(PG_FUNCTION_ARGS)
{
	return (Datum) 0;
}
