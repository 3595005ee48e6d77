/*
 * sample.h
 *	  Counts the matches of random rows of one table in an index on another.
 */
#ifndef RQ_PLANNER_COST_SAMPLE_H
#define RQ_PLANNER_COST_SAMPLE_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/* Fewer would tell too little. */
#define RQ_LEAST_PROBES 8

/* A table without children, and the arguments in terms of its columns. */
typedef struct RqSamplePart
{
	RelOptInfo *rel;
	Oid table;
	Expr *geometry;
	Expr *radius; /* NULL if there is none, and on the indexed side */
} RqSamplePart;

typedef struct RqSampling
{
	int test;				 /* as rq_spatial_test_of() gives it */
	int indexed_side;		 /* which of its arguments that is */
	List *indexed, *sampled; /* RqSampleParts, which the planner has locked */
	double most_probes;
} RqSampling;

/* Has each indexed part an index, and are the other arguments plain columns? */
extern bool rq_can_sample(const RqSampling *sampling);

/*
 * Finds the share of all pairs that match, under the active snapshot.  Returns
 * false if it has read too few rows to say.  No pin or lock is left.
 */
extern bool rq_sample_join(const RqSampling *sampling, Selectivity *share);

#endif
