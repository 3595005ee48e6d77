/*
 * predicate.h
 *	  Decides PostGIS's predicates from two geometries' own coordinates.
 *
 * A shape cannot tell boundaries that touch from boundaries that nearly do,
 * since its vertices are snapped, and a small row has no shape at all.  These
 * tests run on the row's value instead.  They cost a small part of a call of
 * GEOS, and say hit or miss only where all its versions are bound to agree.
 */
#ifndef RQ_EXACT_PREDICATE_H
#define RQ_EXACT_PREDICATE_H

#include "exact/prepared.h"
#include "shape/relate.h"

/* Each is the PostGIS function of that name. */
typedef enum RqExactTest
{
	RQ_TEST_NONE,
	RQ_TEST_INTERSECTS,
	RQ_TEST_CONTAINS,
	RQ_TEST_CONTAINS_PROPERLY,
	RQ_TEST_COVERS,
	RQ_TEST_WITHIN,
	RQ_TEST_COVERED_BY,
	RQ_TEST_TOUCHES,
	RQ_TEST_CROSSES,
	RQ_TEST_OVERLAPS,
	RQ_TEST_EQUALS,
	RQ_TEST_DWITHIN
} RqExactTest;

/* Can the test say anything of a geometry, and can that be prepared? */
static inline bool
rq_exact_takes(RqExactTest test, const RqGeometry *geometry)
{
	return test != RQ_TEST_NONE && rq_can_prepare(geometry) &&
		   (geometry->well_formed || test == RQ_TEST_INTERSECTS ||
			test == RQ_TEST_DWITHIN);
}

/* PostGIS raises its own errors, and gives its own answers for odd radii. */
static inline bool
rq_exact_may_answer(RqExactTest test, const RqGeometry *a, const RqGeometry *b,
					double radius)
{
	return a->srid == b->srid &&
		   (test != RQ_TEST_DWITHIN || (radius >= 0 && radius < FLT_MAX));
}

/*
 * Judges a call whose two arguments the test takes.  They must not be the same
 * object.  The radius is read only by RQ_TEST_DWITHIN, whose verdict does not
 * allow for the two errors of PostGIS that judge/plane.c looks out for.
 */
extern RqVerdict rq_exact_judge(RqExactTest test, RqPrepared *first,
								RqPrepared *second, double radius,
								RqBudget *budget);

#endif
