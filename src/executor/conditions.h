/*
 * conditions.h
 *	  Hands the engine every call of a predicate among a node's conditions.
 *
 * As for distances (executor/distances.h), the compiled steps are pointed to a
 * function of ours, so each call is made at its own place under NOT, OR or
 * CASE.
 */
#ifndef RQ_EXECUTOR_CONDITIONS_H
#define RQ_EXECUTOR_CONDITIONS_H

#include "base/compat.h"

#include "executor/instrument.h"
#include "nodes/execnodes.h"

#include "executor/form.h"
#include "executor/stored_shapes.h"

/*
 * The server adds up three counters of a node over all parallel workers.  These
 * are what we count in them; the node's instrumentation must not be NULL.
 */
#define RQ_NODE_HITS(instrument) ((instrument)->ntuples2)
#define RQ_NODE_MISSES(instrument) ((instrument)->nfiltered1)
#define RQ_NODE_RECHECKS(instrument) ((instrument)->nfiltered2)

static inline void
rq_count_verdict(const PlanState *node, RqVerdict verdict)
{
	NodeInstrumentation *instrument = node->instrument;

	if (instrument == NULL)
		return;
	RQ_NODE_HITS(instrument) += verdict == RQ_HIT;
	RQ_NODE_MISSES(instrument) += verdict == RQ_MISS;
	RQ_NODE_RECHECKS(instrument) += verdict == RQ_UNDECIDED;
}

/*
 * This stands for ExecInitQual().  The indexes must last as long as the node.
 */
extern ExprState *rq_init_conditions(List *conditions, PlanState *node,
									 RqShapeIndexes *indexes);

#endif
