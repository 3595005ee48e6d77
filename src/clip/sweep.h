/*
 * sweep.h
 *	  Finds the inside of a boundary, and the order of its fragments.
 */
#ifndef RQ_CLIP_SWEEP_H
#define RQ_CLIP_SWEEP_H

#include "clip/fragments.h"

/* A fragment's place in a boundary that is walked with the inside on the left.
 */
typedef struct RqStep
{
	uint32_t next; /* the fragment that goes on around the same polygon */

	/*
	 * For a backward fragment, an earlier fragment of the same polygon: the one
	 * below its left end.
	 */
	uint32_t below;

	/*
	 * If more than two fragments meet where the walk enters this one, that
	 * junction's number, from 1.  Otherwise 0.
	 */
	uint32_t junction : 31;
	uint32_t backward : 1; /* it is walked from "to" to "from" */
} RqStep;

RQ_ARRAY_FUNCTIONS(rq_step, RqStep);

/*
 * Adds a step for each fragment to an empty array, by the even-odd rule.  The
 * fragments must be undirected and sorted, and meet only at their ends.
 *
 * Returns the number of junctions.  It returns -1 if the fragments are not a
 * boundary, which can only come from a damaged shape.
 */
extern int32_t rq_sweep(RqArray *fragments, RqArray *steps);

#endif
