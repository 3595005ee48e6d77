/*
 * heap_skip.c
 *	  Makes a scan's rows from the index alone, where it can.
 */
#include "executor/heap_skip.h"

#include "access/relscan.h"
#include "access/sysattr.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "port/pg_bitutils.h"
#include "utils/memutils.h"

#include "am/index.h"
#include "am/scan/scan.h"
#include "executor/readers.h"

#define MEMBER_OF(attribute) ((attribute) -FirstLowInvalidHeapAttributeNumber)

/*
 * Returns the columns that the plan reads of a row which all calls are true of.
 */
static Bitmapset *
columns_read(const RqScanNode *node)
{
	const Scan *plan = (Scan *) node->custom.ss.ps.plan;
	Bitmapset *read = NULL;
	ListCell *cell;

	pull_varattnos((Node *) plan->plan.targetlist, plan->scanrelid, &read);
	foreach(cell, rq_are_unread(&node->custom.ss.ps, node->plan.idle_columns)
					  ? node->plan.idle_columns
					  : NIL)
		read = bms_del_member(read, MEMBER_OF(lfirst_int(cell)));
	pull_varattnos(
		(Node *) list_difference(node->plan.filter, node->plan.judged_calls),
		plan->scanrelid, &read);
	return read;
}

/*
 * Returns whether the plan has no filter but its calls, and no target but idle
 * columns and constants.
 *
 * An INSERT into a view or a partitioned table lets triggers change our result
 * in its slot, so constants count only in a statement that writes nothing.
 * Idle columns always go to a join, which leaves the slot alone.
 */
static bool
only_passes_on(const RqScanNode *node)
{
	const PlannedStmt *statement = node->custom.ss.ps.state->es_plannedstmt;
	bool writes =
		statement->commandType != CMD_SELECT || statement->hasModifyingCTE;
	ListCell *cell;

	foreach(cell, node->custom.ss.ps.plan->targetlist)
	{
		const Expr *target = lfirst_node(TargetEntry, cell)->expr;

		if (!IsA(target, Var) && (writes || !IsA(target, Const)))
			return false;
	}
	return list_difference(node->plan.filter, node->plan.judged_calls) == NIL;
}

RqHeapSkip *
rq_heap_skip_create(const RqScanNode *node, Relation index)
{
	const int16 *attributes = index->rd_index->indkey.values;
	RqColumnSet columns = 0;
	RqIndex open;

	if (!node->plan.may_skip_heap || rq_serves_cursor(&node->custom.ss.ps))
		return NULL;

	Bitmapset *missing = columns_read(node);

	rq_index_open(&open, index);
	for (int column = 0; column <= open.nothers; column++)
	{
		if (column == open.key_column || attributes[column] == 0 ||
			!bms_is_member(MEMBER_OF(attributes[column]), missing))
			continue;
		missing = bms_del_member(missing, MEMBER_OF(attributes[column]));
		columns |= RQ_COLUMN_BIT(column);
	}
	if (!bms_is_empty(missing))
		return NULL;

	RqHeapSkip *skip = palloc(sizeof(RqHeapSkip));

	*skip = (RqHeapSkip){columns, attributes, CurrentMemoryContext};
	skip->rows_are_alike = columns == 0 && only_passes_on(node);
	if (columns != 0)
		skip->row_context = AllocSetContextCreate(
			CurrentMemoryContext, "rqtree row", ALLOCSET_SMALL_SIZES);
	return skip;
}

/*
 * Makes a slot of the heap's kind hold a virtual row, unless it does.  Clearing
 * the slot makes its TID invalid, so that no one can take it for the row's.
 */
static inline void
make_virtual(TupleTableSlot *slot)
{
	if (!TTS_EMPTY(slot) && ((HeapTupleTableSlot *) slot)->tuple == NULL)
		return;
	ExecStoreAllNullTuple(slot);
}

static bool
store_columns(RqHeapSkip *skip, IndexScanDesc desc, TupleTableSlot *slot)
{
	Datum datums[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];

	MemoryContextReset(skip->row_context);

	MemoryContext caller = MemoryContextSwitchTo(skip->row_context);
	bool found = rq_scan_read_row(desc, skip->columns, datums, isnull);

	MemoryContextSwitchTo(caller);
	if (!found)
		return false;
	make_virtual(slot);
	for (RqColumnSet left = skip->columns; left != 0; left &= left - 1)
	{
		int column = pg_rightmost_one_pos32(left);

		slot->tts_values[skip->attributes[column] - 1] = datums[column];
		slot->tts_isnull[skip->attributes[column] - 1] = isnull[column];
	}
	return true;
}

bool
rq_heap_skip_store(RqHeapSkip *skip, IndexScanDesc desc, TupleTableSlot *slot)
{
	if (skip->columns != 0 ? !store_columns(skip, desc, slot)
						   : !rq_scan_read_row(desc, 0, NULL, NULL))
		return false;
	make_virtual(slot);
	if (skip->rows_are_alike)
		skip->run_length = rq_scan_take_run(desc);
	slot->tts_tableOid = RelationGetRelid(desc->heapRelation);
	return true;
}
