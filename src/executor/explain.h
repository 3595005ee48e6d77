/*
 * explain.h
 *	  Shows our nodes in EXPLAIN.
 */
#ifndef RQ_EXECUTOR_EXPLAIN_H
#define RQ_EXECUTOR_EXPLAIN_H

#include "executor/node.h"

/* The ExplainCustomScan callbacks of the two scan nodes, and of the join. */
extern void rq_scan_node_explain(CustomScanState *state, List *ancestors,
								 struct ExplainState *es);
extern void rq_join_explain(CustomScanState *state, List *ancestors,
							ExplainState *es);

#endif
