/*
 * plane.h
 *	  The rungs of a judgement in the plane.
 */
#ifndef RQ_JUDGE_PLANE_H
#define RQ_JUDGE_PLANE_H

#include "judge/trial.h"

/*
 * Rung 1 is in at_once.h.  Rung 2 locates the extent of side "inner" in the
 * other's shape.
 */
extern RqVerdict rq_plane_by_location(RqTrial *trial, int inner);

/* Rung 3. */
extern RqVerdict rq_plane_by_shapes(RqTrial *trial);

/* Rung 4. */
extern RqVerdict rq_plane_by_values(RqTrial *trial);

/* Sets a trial's bounds by its shapes. */
extern void rq_plane_measure(RqTrial *trial);

#endif
