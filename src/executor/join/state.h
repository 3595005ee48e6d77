/*
 * state.h
 *	  The join node's state, and setting that up.
 */
#ifndef RQ_EXECUTOR_JOIN_STATE_H
#define RQ_EXECUTOR_JOIN_STATE_H

#include "executor/join/matcher.h"

#include "executor/join/share.h"
#include "executor/join/spill.h"

/*
 * Expressions see the probe side as the outer row, and the other as the inner.
 */
typedef struct RqJoinSide
{
	JoinType type;
	PlanState *child;
	ExprState *guards, *key, *radius; /* the last is NULL on the other side */
	RqRowFormat format;
	TupleTableSlot *nulls;
} RqJoinSide;

typedef enum RqJoinPhase
{
	RQ_JOIN_START,
	RQ_JOIN_NEXT_PROBE,
	RQ_JOIN_PAIRS,		 /* of the current probe row */
	RQ_JOIN_TABLE_ROWS,	 /* that come out by themselves, once all have probed */
	RQ_JOIN_SHARED_ROWS, /* the same in a parallel join */
	RQ_JOIN_DONE
} RqJoinPhase;

typedef struct RqJoinState
{
	CustomScanState custom;
	RqJoinPlan plan;
	RqJoinSide sides[2];
	RqForm form;		   /* of the spatial condition */
	ExprState *comparison; /* that condition, if it is a distance's */
	ExprState *before, *after, *filter;
	RqShapeIndexes shape_indexes;
	ProjectionInfo *projection;
	ExprContext *key_context;  /* lasts for one row of either side */
	bool build_has_parameters; /* in its arguments or its guards */

	RqJoinPhase phase;
	RqJoinTable table;
	bool has_whole_table; /* so a rescan may use it again */
	RqMatcher matcher;
	RqRowBuffer buffer;
	RqSpill *spill; /* NULL while all build rows fit in memory */

	TupleTableSlot *first_probe; /* which was fetched ahead of the build */
	bool child_has_ended;
	TupleTableSlot *probe_slot;
	RqJoinRow *probe; /* its header */
	RqJoinRow unspilled;
	uint32 next_row; /* of the table, in RQ_JOIN_TABLE_ROWS */

	RqJoinShare *share; /* NULL unless processes must agree on matches */
	BufFile *shared_rows;
	bool *shared_matches;

	/* The most over all rescans, for EXPLAIN. */
	int pieces, batches;
	Size peak_memory;
} RqJoinState;

/* The BeginCustomScan callback. */
extern void rq_join_begin(CustomScanState *state, EState *estate, int eflags);

#endif
