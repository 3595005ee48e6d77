/*
 * witness.c
 *	  Finds out whether any row of a table comes as far as a condition.
 */
#include "executor/witness.h"

#include "access/tableam.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "optimizer/clauses.h"

struct RqWitness
{
	ScanState *scan;
	ExprState *guards;
	ExprContext *context;
	TupleTableSlot *slot; /* has a copy of the last witness, or is empty */
	bool may_change;	  /* a rescan may give the guards other parameters */
	bool has_searched;
};

RqWitness *
rq_witness_create(ScanState *scan, List *guards)
{
	RqWitness *witness = palloc(sizeof(RqWitness));
	EState *estate = scan->ps.state;

	*witness = (RqWitness){
		scan, ExecInitQual(guards, &scan->ps), CreateExprContext(estate),
		table_slot_create(scan->ss_currentRelation, &estate->es_tupleTable),
		pull_paramids((Expr *) guards) != NULL ||
			contain_subplans((Node *) guards)};
	witness->context->ecxt_scantuple = witness->slot;
	return witness;
}

bool
rq_witness_exists(RqWitness *witness)
{
	TupleTableSlot *slot = witness->slot;
	EState *estate = witness->scan->ps.state;
	bool found = !TTS_EMPTY(slot);

	if (witness->has_searched && !witness->may_change)
		return found;
	if (found && ExecQualAndReset(witness->guards, witness->context))
		return true;

	MemoryContext caller = MemoryContextSwitchTo(estate->es_query_cxt);
	TableScanDesc rows =
		table_beginscan_strat(witness->scan->ss_currentRelation,
							  estate->es_snapshot, 0, NULL, true, false);

	for (found = false;
		 !found && table_scan_getnextslot(rows, ForwardScanDirection, slot);)
	{
		CHECK_FOR_INTERRUPTS();
		found = ExecQualAndReset(witness->guards, witness->context);
	}
	if (found)
		ExecMaterializeSlot(slot);
	table_endscan(rows);
	MemoryContextSwitchTo(caller);
	witness->has_searched = true;
	return found;
}
