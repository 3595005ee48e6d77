/*
 * heap_skip.h
 *	  Makes a scan's rows from the index alone, where it can.
 *
 * That is so for a row that the index has decided, on a page that is
 * all-visible, if the plan reads no column but those that the index holds.
 */
#ifndef RQ_EXECUTOR_HEAP_SKIP_H
#define RQ_EXECUTOR_HEAP_SKIP_H

#include "executor/node.h"

#include "key/scalar/row.h"

typedef struct RqHeapSkip
{
	RqColumnSet columns; /* of the index, that the plan reads */
	const int16
		*attributes; /* the table's number for each column of the index */
	MemoryContext row_context; /* holds the current row's values */

	/*
	 * The plan computes and tests nothing for a row, so one is like the next.
	 * The node may then return its last result again, for each entry of a run.
	 */
	bool rows_are_alike;
	int run_length;
} RqHeapSkip;

/* Returns NULL if the plan needs the table for every row. */
extern RqHeapSkip *rq_heap_skip_create(const RqScanNode *node, Relation index);

/*
 * Puts the scan's last row in the slot and returns true, if the index can give
 * it.  The slot then has no TID and holds no pin, and the columns that
 * the plan does not read are NULL.
 */
extern bool rq_heap_skip_store(RqHeapSkip *skip, IndexScanDesc desc,
							   TupleTableSlot *slot);

#endif
