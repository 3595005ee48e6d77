/*
 * predicate.h
 *	  What we know of each of PostGIS's predicates.
 */
#ifndef RQ_JUDGE_PREDICATE_H
#define RQ_JUDGE_PREDICATE_H

#include "exact/predicate.h"
#include "geom/filter.h"

/*
 * How one operand must lie to the other, as far as shapes can tell.  Several
 * predicates have the same relation if they differ only where boundaries touch.
 */
typedef enum RqRelation
{
	RQ_INTERSECTS,
	RQ_CONTAINS,
	RQ_WITHIN,
	RQ_TOUCHES,
	RQ_CROSSES,
	RQ_DWITHIN,
	RQ_OPAQUE /* shapes say nothing */
} RqRelation;

/*
 * Is the relation true of a collection just if it is true of some member?  No
 * other is decided for collections, since GEOS's versions differ on them.
 */
static inline bool
rq_relation_goes_by_member(RqRelation relation)
{
	return relation == RQ_INTERSECTS || relation == RQ_DWITHIN;
}

/* Can a relation be judged by where this geometry's edges are? */
static inline bool
rq_can_judge_by(const RqGeometry *geometry, RqRelation relation)
{
	return geometry->well_formed ||
		   (geometry->is_collection && rq_relation_goes_by_member(relation));
}

/* The same for the geometry that a shape was made from. */
static inline bool
rq_can_judge_by_frame(const RqFrame *frame, RqRelation relation)
{
	return !(frame->flags & RQ_FRAME_COLLECTION) ||
		   rq_relation_goes_by_member(relation);
}

#define RQ_PREDICATES 20

typedef struct RqPredicate
{
	const char *name;
	int nargs; /* 2; 3 with a radius; 4 with use_spheroid too */

	/* The relation of the first argument to the second, and the converse. */
	RqRelation relations[2];

	/*
	 * What the argument's box must satisfy, for the same two cases.  Where this
	 * is 0, the two boxes must be within "reach" times the radius of each
	 * other.
	 */
	RqBoxTest tests[2];
	double reach;

	bool is_equality;	/* so it can be true of two empty geometries */
	bool ignores_boxes; /* PostGIS does not apply "tests" to the stored boxes */
	bool in_space;		/* it measures with Z */

	/*
	 * It has GEOS buffer the first argument, even a hole that lies outside its
	 * shell and therefore outside its box.
	 */
	bool buffers_first;

	RqExactTest exact; /* what may decide it from coordinates */

	/* It is of geography, and has only a name, nargs and relations. */
	bool on_sphere;
} RqPredicate;

extern const RqPredicate rq_predicates[];

/* Returns the number of the predicate with this lower-case name, or -1. */
extern int rq_predicate_find(const char *name, bool on_sphere);

/*
 * Returns whether PostGIS answers false at once when the stored boxes fail the
 * predicate's test.
 */
static inline bool
rq_predicate_tests_boxes(const RqPredicate *predicate)
{
	return predicate->tests[0] != 0 && !predicate->ignores_boxes;
}

/* Can the engine say more of a pair than its boxes do? */
static inline bool
rq_predicate_may_be_judged(const RqPredicate *predicate)
{
	return predicate->on_sphere || predicate->exact != RQ_TEST_NONE;
}

#endif
