/*
 * runs.h
 *	  Lists the edges of an outline that touch a block, and splits such lists.
 */
#ifndef RQ_SHAPE_RUNS_H
#define RQ_SHAPE_RUNS_H

#include "shape/outline.h"

/*
 * Consecutive edges of one path.  A block's runs are in the same order as the
 * outline's vertices.
 */
typedef struct RqRun
{
	uint32_t path;
	uint32_t first;	 /* index of its first vertex in the outline */
	uint32_t edges;	 /* 0 for a ring that only winds around the block */
	int32_t winding; /* at the block's corner; set in a path's first run */

	/*
	 * If the run is a whole path, this may list the quadrants that hold it
	 * strictly inside, from the block down.  Each takes two bits, from the
	 * lowest, and a 1 follows them.
	 */
	uint32_t route;
} RqRun;

/* The edges of one block, and the rings that wind around it. */
typedef struct RqRunList
{
	RqRun *runs;
	uint32_t count, room;
	uint32_t edges;
	uint32_t around; /* runs without edges */

	/* How many copies of edges all leaves of the subtree may hold. */
	double allowance;
} RqRunList;

typedef struct RqSplitter
{
	RqOutline outline;
	RqSpan *groups;	   /* NULL until a block is split */
	size_t spare_runs; /* how many more may be allocated */
	bool out_of_runs;  /* the current split ran out of them */
} RqSplitter;

/*
 * Makes a geometry's outline, as rq_outline_make() does, and the root block's
 * list.  All lists and the outline keep within "memory" bytes.  Returns false,
 * holding nothing, if they cannot.
 */
extern bool rq_splitter_begin(RqSplitter *splitter, const RqGeometry *geometry,
							  int precision, size_t memory, RqRunList *root);

/*
 * Replaces a block's list by those of its quadrants.  Returns false, and
 * changes nothing, if the block is too small, or that would take too much
 * memory or copy too many edges.
 */
extern bool rq_split_runs(RqSplitter *splitter, RqCell corner, int level,
						  RqRunList *list, RqRunList quadrants[4]);

extern void rq_free_runs(RqSplitter *splitter, RqRunList *list);

/* Frees the outline.  The caller frees the lists. */
extern void rq_splitter_end(RqSplitter *splitter);

/*
 * Returns the kind of a leaf.  If its runs have edges, that is EDGES, or
 * CROWDED when they exceed the format's limits.  Otherwise the winding numbers
 * make it INSIDE, OUTSIDE or DOUBT.
 */
extern RqBlockKind rq_leaf_kind(const RqOutline *outline,
								const RqRunList *list);

/* Returns the flags of the chain that run i of a leaf becomes. */
static inline int
rq_chain_flags(const RqOutline *outline, const RqRun *runs, size_t i)
{
	const RqOutlinePath *path = &outline->paths[runs[i].path];
	int flags = ((runs[i].winding + RQ_WINDING_BIAS) & 0xf) << 4;

	if (path->shell != runs[i].path)
		flags |= RQ_CHAIN_HOLE;
	if (i == 0 || runs[i - 1].path != runs[i].path)
		flags |= RQ_CHAIN_NEW_RING;
	if (i == 0 || outline->paths[runs[i - 1].path].shell != path->shell)
		flags |= RQ_CHAIN_NEW_POLYGON;
	if (runs[i].edges > 0 && runs[i].first == path->first)
		flags |= RQ_CHAIN_ANCHOR;
	return flags;
}

#endif
