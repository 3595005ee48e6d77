/*
 * within.h
 *	  Decides ST_DWithin between two prepared geometries.
 */
#ifndef RQ_EXACT_WITHIN_H
#define RQ_EXACT_WITHIN_H

#include "exact/prepared.h"
#include "shape/relate.h"

/* The radius must be 0 or more, and finite. */
extern RqVerdict rq_exact_within(RqPrepared *const *sides, double radius,
								 RqEffort *effort);

/* Might an edge of "prepared" lie along the same line as this one? */
extern bool rq_prepared_has_collinear(const RqPrepared *prepared,
									  const RqPoint *edge, RqEffort *effort);

#endif
