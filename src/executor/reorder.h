/*
 * reorder.h
 *	  Puts the rows of an ordered scan in the order of their true distances.
 *
 * The index returns rows in the order of a lower bound.  A row waits here until
 * that bound has reached its true distance, or a better bound that its value
 * has given.
 */
#ifndef RQ_EXECUTOR_REORDER_H
#define RQ_EXECUTOR_REORDER_H

#include "base/compat.h"

#include "access/genam.h"
#include "executor/tuptable.h"
#include "lib/pairingheap.h"

#include "key/key.h"

/* Start from zero, with a context for the rows. */
typedef struct RqReorderQueue
{
	MemoryContext context;
	pairingheap *rows; /* NULL until one has to wait */
} RqReorderQueue;

/* What is known of a waiting row. */
typedef struct RqRowPlace
{
	IndexOrderByDistance distance;
	bool is_bound; /* the true distance is needed to put the row in order */
	RqKeySet undecided;
	bool is_computed; /* this is the true distance */
} RqRowPlace;

/* Must a row at this distance wait, when the index has reached this bound? */
extern bool rq_reorder_must_wait(RqReorderQueue *queue,
								 IndexOrderByDistance distance,
								 IndexOrderByDistance bound);

/* Adds a copy of a row. */
extern void rq_reorder_push(RqReorderQueue *queue, TupleTableSlot *slot,
							RqRowPlace place);

/*
 * Moves the nearest row to the slot, and returns true, if it is within the
 * bound.  A NULL bound admits every row.
 */
extern bool rq_reorder_pop(RqReorderQueue *queue, IndexOrderByDistance bound,
						   TupleTableSlot *slot, RqRowPlace *place);

extern void rq_reorder_clear(RqReorderQueue *queue);

#endif
