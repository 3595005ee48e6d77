/*
 * join_path.h
 *	  The path of the join node, and making its plan.
 */
#ifndef RQ_PLANNER_NODES_JOIN_PATH_H
#define RQ_PLANNER_NODES_JOIN_PATH_H

#include "planner/match/join_clauses.h"

typedef struct RqJoinPath
{
	CustomPath custom; /* its children are the probe side, and the build side */
	RqJoinClauses clauses;
	int build; /* which of the clauses' relations that is */
	Oid shape_index;
	List *outputs; /* the join's columns, as the planner first listed them */

	/* The true costs of the node itself, without those of its children. */
	Cost own_startup, own_total;
} RqJoinPath;

/* Makes a path without costs.  It is partial if the probe side's is. */
extern RqJoinPath *rq_join_path_make(RelOptInfo *join,
									 const RqJoinClauses *clauses, Path *probe,
									 Path *build);

/* Returns the path as one of the join node, or NULL if it is anything else. */
extern RqJoinPath *rq_as_join_path(Path *path);

#endif
