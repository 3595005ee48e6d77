/*
 * node.h
 *	  What our two scan nodes share: their calls, their filter and their
 *	  projection.
 *
 * The filter has all conditions in the order in which the server would test
 * them.  When the turn of a call comes, the node looks up the index's verdict
 * on the row.  Only if that is undecided does it test the value (call/call.h).
 */
#ifndef RQ_EXECUTOR_NODE_H
#define RQ_EXECUTOR_NODE_H

#include "executor/plan.h"

#include "access/genam.h"
#include "executor/tuptable.h"
#include "nodes/extensible.h"

#include "executor/conditions.h"
#include "executor/witness.h"

/* A call that the node has taken over, or the distance that orders it. */
typedef struct RqCallState
{
	RqCall call; /* scan keys point here */

	/*
	 * A plain call of a predicate has the first, and any other form the second.
	 */
	ExprState *value, *condition;

	bool is_distance;	/* that is compared with the radius */
	RqWitness *witness; /* NULL if the arguments can be computed without one */
	ExprState *geometry;
	ExprState *radius, *use_spheroid; /* NULL if the call has none */
	ExprContext *context;			  /* in which they are evaluated */
	uint64 turns;	/* rows that have come as far as the call */
	bool evaluated; /* "call" has the arguments of the current scan */
} RqCallState;

/* Each node's own state begins with this. */
typedef struct RqScanNode
{
	CustomScanState custom;
	RqScanPlan plan;
	int ncalls; /* the plan's, and after them the distance if there is one */
	RqCallState *calls;
	RqShapeIndexes shape_indexes;
	struct RqTest *filter; /* NULL if every row passes */

	/* Gives the index's verdict of a call on the current row. */
	RqVerdict (*verdict_of)(struct RqScanNode *node, int call,
							TupleTableSlot *slot);

	bool started;			 /* the scan has begun since the last rescan */
	bool had_candidate;		 /* it has tested a call, or heard of a miss */
	struct RqHeapSkip *skip; /* NULL if every row is read from the table */
	uint64 heap_fetches;	 /* if not, how many this process has read */
	uint64 filtered;		 /* rows that this process's filter has removed */
} RqScanNode;

/* Allocates a node's state, of the given size and zeroed. */
extern Node *rq_scan_node_create(Size size, const CustomExecMethods *methods);

/* Does the shared part of BeginCustomScan. */
extern void rq_scan_node_begin(RqScanNode *node, EState *estate);

/* Sets up the last call, for a plan that is ordered by a distance. */
extern void rq_scan_node_begin_distance(RqScanNode *node, bool index_on_sphere);

/* Points the scan keys that were made from placeholders to their calls. */
extern void rq_scan_node_bind_keys(RqScanNode *node, List *conditions,
								   ScanKey keys);

/* Begins a scan, and so forgets the calls' arguments. */
extern void rq_scan_node_start(RqScanNode *node);

/*
 * Evaluates a call's arguments, unless this scan has done so.  That can fail,
 * so it must wait until the index or PostGIS needs them.  It leaves what it has
 * computed in the per-tuple context.
 */
extern void rq_scan_node_evaluate(RqScanNode *node, int number);

/* Tests a row against the filter.  It resets the per-tuple context first. */
extern bool rq_scan_node_passes(RqScanNode *node, TupleTableSlot *slot);

/* Takes note of an index scan's latest misses. */
extern void rq_scan_node_count_misses(RqScanNode *node, IndexScanDesc desc);

#endif
