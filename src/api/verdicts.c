/*
 * verdicts.c
 *	  rqtree_verdicts(): how many of a query's candidates need no PostGIS.
 *
 * It locks one page at a time, so it blocks no writer.  It counts entries,
 * whether or not their rows are live.
 */
#include "base/compat.h"

#include "access/tableam.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/index.h"
#include "am/scan/walk.h"
#include "api/frame.h"
#include "api/owner.h"
#include "api/record.h"
#include "catalog/postgis.h"
#include "catalog/predicate.h"
#include "catalog/settings.h"
#include "key/geography/value.h"
#include "key/geometry/operand.h"

PG_FUNCTION_INFO_V1(rqtree_verdicts);

typedef struct Tester
{
	const RqOpened *opened;
	int column;
	RqCall call;
	RqOperand operands[2]; /* in the order of the call's arguments */
	MemoryContext row_context;
	RqBody body; /* for geography; otherwise its type is invalid */
} Tester;

/* Judges a candidate by its row's value, as a scan would. */
static RqVerdict
test_row(Tester *tester, const RqEntry *entry)
{
	RqExactTest test = rq_exact_test_of(tester->call.predicate);
	RqOperand *operands = tester->operands;
	MemoryContext caller = MemoryContextSwitchTo(tester->row_context);
	RqVerdict verdict = RQ_UNDECIDED;
	ItemPointerData row = rq_entry_tid(entry);
	bool on_sphere = OidIsValid(tester->body.type);
	Datum value;

	/* The first fetch follows a HOT chain to the visible row. */
	if ((on_sphere || operands[!tester->call.side].usable) &&
		table_index_fetch_tuple_check(tester->opened->heap, &row,
									  GetActiveSnapshot(), NULL) &&
		rq_read_indexed_value(tester->opened, tester->column,
							  GetActiveSnapshot(), row, &value))
	{
		if (on_sphere)
			verdict =
				rq_geography_judge_value(&tester->call, &tester->body, value);
		else if (rq_operand_set(&operands[tester->call.side], test, value))
			verdict =
				rq_exact_judge(test, &operands[0].prepared,
							   &operands[1].prepared, tester->call.radius);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(tester->row_context);
	return verdict;
}

static void
count_verdicts(const RqOpened *opened, RqIndex *index, RqCall call,
			   int64 *counts)
{
	ScanKeyData key = {.sk_flags = RQ_SK_CALL,
					   .sk_strategy = RQ_STRATEGY_PREDICATE,
					   .sk_argument = PointerGetDatum(&call)};
	RqWalk *walk = palloc(sizeof(RqWalk));
	RqCandidate candidate;
	RqSearch *search = index->key_type->create_search(index, 1);
	Tester tester = {opened,
					 index->key_column,
					 call,
					 {{CurrentMemoryContext}, {CurrentMemoryContext}},
					 AllocSetContextCreate(CurrentMemoryContext,
										   "rqtree verdicts row",
										   ALLOCSET_DEFAULT_SIZES)};

	(void) rq_operand_set(&tester.operands[!tester.call.side],
						  rq_exact_test_of(tester.call.predicate),
						  tester.call.geometry);
	if (index->key_type->on_sphere && rq_exact_tests)
		tester.body = rq_body_of(index->rel->rd_opcintype[index->key_column]);
	index->key_type->set_keys(search, &key, NULL);
	rq_walk_init(walk, search);
	walk->keep_misses = true;
	rq_walk_start(walk);
	while (rq_walk_next(walk, &candidate))
		counts[candidate.verdict == RQ_UNDECIDED
				   ? test_row(&tester, candidate.entry)
				   : candidate.verdict]++;
	MemoryContextDelete(tester.row_context);
}

/*
 * Casts a geometry, whose type is that of the function's second argument.  A
 * second function for geography would make calls with a literal ambiguous.
 */
static Datum
as_geography(FunctionCallInfo fcinfo, Datum geometry)
{
	Oid type = rq_argument_type(fcinfo, 1);

	return OidFunctionCall1(rq_function_beside(type, "geography", 1, &type),
							geometry);
}

Datum
rqtree_verdicts(PG_FUNCTION_ARGS)
{
	RqOpened opened = rq_open_index(PG_GETARG_OID(0), AccessShareLock);
	int64 counts[RQ_HIT + 1] = {0};
	RqIndex index;

	rq_index_open(&index, opened.rel);

	bool on_sphere = index.key_type->on_sphere;
	int predicate = rq_predicate_parse(PG_GETARG_TEXT_PP(2), on_sphere);
	RqPackedCall *packed =
		rq_call_pack(predicate, PG_GETARG_INT32(3),
					 on_sphere ? as_geography(fcinfo, PG_GETARG_DATUM(1))
							   : PG_GETARG_DATUM(1),
					 PG_GETARG_FLOAT8(4));

	count_verdicts(&opened, &index, rq_call_unpack(PointerGetDatum(packed)),
				   counts);
	rq_close_index(&opened);

	Datum values[] = {
		Int64GetDatum(counts[RQ_HIT] + counts[RQ_MISS] + counts[RQ_UNDECIDED]),
		Int64GetDatum(counts[RQ_HIT]), Int64GetDatum(counts[RQ_MISS]),
		Int64GetDatum(counts[RQ_UNDECIDED])};
	bool nulls[lengthof(values)] = {0};

	return rq_make_record(fcinfo, values, nulls);
}
