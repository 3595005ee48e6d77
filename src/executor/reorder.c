/*
 * reorder.c
 *	  Puts the rows of an ordered scan in the order of their true distances.
 */
#include "executor/reorder.h"

#include "access/htup_details.h"
#include "utils/float.h"

typedef struct WaitingRow
{
	pairingheap_node node;
	RqRowPlace place;
	ItemPointerData tid;
	HeapTuple tuple;
} WaitingRow;

/* As ORDER BY does: NaN comes after all numbers, and NULL last. */
static int
compare_distances(IndexOrderByDistance a, IndexOrderByDistance b)
{
	if (a.isnull || b.isnull)
		return (int) a.isnull - (int) b.isnull;
	return float8_cmp_internal(a.value, b.value);
}

static int
compare_rows(const pairingheap_node *a, const pairingheap_node *b, void *arg)
{
	return compare_distances(((const WaitingRow *) b)->place.distance,
							 ((const WaitingRow *) a)->place.distance);
}

static WaitingRow *
nearest_row(RqReorderQueue *queue)
{
	if (queue->rows == NULL || pairingheap_is_empty(queue->rows))
		return NULL;
	return (WaitingRow *) pairingheap_first(queue->rows);
}

/*
 * A distance below the bound is an error of PostGIS's; see box_distance.c.
 * Rows that it should have preceded are gone, so the best place left for it is
 * next.
 */
bool
rq_reorder_must_wait(RqReorderQueue *queue, IndexOrderByDistance distance,
					 IndexOrderByDistance bound)
{
	WaitingRow *nearest = nearest_row(queue);

	return compare_distances(distance, bound) > 0 ||
		   (nearest != NULL &&
			compare_distances(distance, nearest->place.distance) > 0);
}

void
rq_reorder_push(RqReorderQueue *queue, TupleTableSlot *slot, RqRowPlace place)
{
	MemoryContext caller = MemoryContextSwitchTo(queue->context);
	WaitingRow *row = palloc(sizeof(WaitingRow));

	*row = (WaitingRow){.place = place,
						.tid = slot->tts_tid,
						.tuple = ExecCopySlotHeapTuple(slot)};
	if (queue->rows == NULL)
		queue->rows = pairingheap_allocate(compare_rows, NULL);
	pairingheap_add(queue->rows, &row->node);
	MemoryContextSwitchTo(caller);
}

static void
free_nearest_row(RqReorderQueue *queue)
{
	WaitingRow *row = (WaitingRow *) pairingheap_remove_first(queue->rows);

	heap_freetuple(row->tuple);
	pfree(row);
}

bool
rq_reorder_pop(RqReorderQueue *queue, IndexOrderByDistance bound,
			   TupleTableSlot *slot, RqRowPlace *place)
{
	WaitingRow *row = nearest_row(queue);

	if (row == NULL || compare_distances(row->place.distance, bound) > 0)
		return false;
	ExecForceStoreHeapTuple(row->tuple, slot, false);

	/*
	 * That has made a copy, but need not have set the TID, which row locks use.
	 */
	ExecMaterializeSlot(slot);
	slot->tts_tid = row->tid;
	*place = row->place;
	free_nearest_row(queue);
	return true;
}

void
rq_reorder_clear(RqReorderQueue *queue)
{
	while (nearest_row(queue) != NULL)
		free_nearest_row(queue);
}
