/*
 * false_crossing.h
 *	  Says whether PostGIS might measure 0 between geometries that are apart.
 */
#ifndef RQ_JUDGE_FALSE_CROSSING_H
#define RQ_JUDGE_FALSE_CROSSING_H

#include "judge/trial.h"

/*
 * Unless this is false, no lower bound on the distance between the sides of a
 * trial in the plane holds for PostGIS.  It goes by whatever the trial has
 * read, prepared and opened, and may leave a chunk on loan.
 */
extern bool rq_may_see_false_crossing(RqTrial *trial);

#endif
