/*
 * nearest.h
 *	  Finds where two prepared geometries come nearest to each other.
 *
 * Unless two edges cross, the least distance between them is from an end of one
 * to the other.  Rounding decides between places that are about equally near,
 * so the search finds all that are within some slack of the least.
 */
#ifndef RQ_REDUCE_NEAREST_H
#define RQ_REDUCE_NEAREST_H

#include "exact/prepared.h"

#define RQ_MAX_CANDIDATES 128

/* A vertex of one side, and its foot on an edge of the other. */
typedef struct RqCandidate
{
	uint32_t edges[2]; /* of each side; the vertex is an end of its own */
	int side;
	uint32_t vertex;
	RqFoot foot;
} RqCandidate;

typedef struct RqNearest
{
	/* The caller sets these.  On the sphere, distances are angles. */
	RqPrepared *sides[2];
	bool on_sphere;	 /* each side has been through rq_bend_tree() */
	RqEffort effort; /* whose tolerance is the clearance of a crossing */
	double slack;
	double enough; /* the search ends at a distance of no more than this */
	double least;  /* and looks no further than this, which it lowers */

	/*
	 * Two edges cross clearly, or share a vertex.  They are then those of the
	 * only candidate.  On the sphere this is never said of a point.
	 */
	bool touch;
	int count;
	RqCandidate candidates[RQ_MAX_CANDIDATES];
	double lost; /* the least distance of those for which there was no room */
} RqNearest;

/* Sets up a search in the plane, without slack or limits. */
static inline void
rq_nearest_begin(RqNearest *nearest, RqPrepared *first, RqPrepared *second,
				 RqEffort effort)
{
	nearest->sides[0] = first;
	nearest->sides[1] = second;
	nearest->on_sphere = false;
	nearest->effort = effort;
	nearest->slack = 0;
	nearest->enough = -1;
	nearest->least = INFINITY;
}

/* Returns false if the budget has run out. */
extern bool rq_find_nearest(RqNearest *nearest);

/* Has a search that went on to its end kept all the candidates? */
static inline bool
rq_has_all_candidates(const RqNearest *nearest)
{
	return nearest->lost > nearest->least + nearest->slack;
}

/* Do two candidates have the same vertex and foot, by way of whatever edges? */
extern bool rq_same_candidate(const RqNearest *nearest, const RqCandidate *a,
							  const RqCandidate *b);

#endif
