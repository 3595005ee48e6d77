/*
 * predicate.h
 *	  PostGIS's predicates, and the calls of them that scan keys carry.
 */
#ifndef RQ_CATALOG_PREDICATE_H
#define RQ_CATALOG_PREDICATE_H

#include "base/compat.h"

#include "catalog/pg_collation.h"

#include "exact/predicate.h"
#include "geom/filter.h"
#include "shape/verdict.h"

/* Strategies 1 to 12 are the values of RqBoxTest. */
#define RQ_STRATEGY_DISTANCE 13		/* <-> */
#define RQ_STRATEGY_BOX_DISTANCE 14 /* <#> */
#define RQ_STRATEGY_PREDICATE 15	/* @@ */
#define RQ_STRATEGIES 15

#define RQ_PREDICATES 20

typedef struct RqPredicate
{
	const char *name;
	int nargs; /* 2; 3 with a radius; 4 with use_spheroid too */

	/* What is asked of a row that is the first argument, and the second. */
	RqRelation relations[2];

	/*
	 * What the row's box must satisfy, for the same two cases.  Where this is
	 * 0, the two boxes must be within "reach" times the radius of each other.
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

	RqExactTest exact; /* what may decide it on the row's value */
	bool on_sphere;	   /* it is of geography, and has only a name, nargs and
						  relations */
} RqPredicate;

/* What ST_DWithin of geography measures on. */
typedef enum RqSurface
{
	RQ_ON_SPHEROID,
	RQ_ON_SPHERE,
	RQ_VARYING_SURFACE /* use_spheroid is evaluated for each row */
} RqSurface;

/* A call of a predicate, with all its arguments but the indexed value. */
typedef struct RqCall
{
	int predicate; /* its number */
	int side;	   /* which argument the indexed value is: 0 or 1 */
	bool isnull;   /* one of the next three is NULL, so no row matches */
	Datum geometry;
	double radius;
	RqSurface surface;

	/* Where the caller keeps the geometry (key/argument.h), or NULL. */
	struct RqArgument *argument;

	/* The index may leave rows undecided that it does not expect to decide. */
	bool may_give_up;

	/*
	 * Other conditions are tested first, so slow judgements are put off until a
	 * row has passed them.
	 */
	bool comes_late;
} RqCall;

/*
 * A scan key of RQ_STRATEGY_PREDICATE has this flag if its argument points to
 * an RqCall.  Its owner then rechecks the undecided rows, and xs_recheck is not
 * set for them.  Without the flag, the argument is an RqPackedCall.  An ORDER
 * BY key may have the flag too, and its RqCall then has only a geometry.
 */
#define RQ_SK_CALL 0x00010000

/*
 * A plan's placeholder for a call has this collation, which no spatial operator
 * takes.  Its key must be given RQ_SK_CALL before a scan starts.
 */
#define RQ_PLACEHOLDER_COLLATION C_COLLATION_OID

/* A call as a value of type rqtree_query, which is the right operand of @@. */
typedef struct RqPackedCall
{
	int32 vl_len_;
	uint16 predicate;
	uint16 side;
	double radius;
	uint64 unused[2];					  /* stored values have anything here */
	char geometry[FLEXIBLE_ARRAY_MEMBER]; /* a detoasted varlena */
} RqPackedCall;

/* Returns the number of the predicate with this lower-case name, or -1. */
extern int rq_predicate_find(const char *name, bool on_sphere);

/*
 * Like rq_predicate_find(), for a name in any case that a user gave.  Raises an
 * error if it is unknown.
 */
extern int rq_predicate_parse(text *predicate, bool on_sphere);

/*
 * Returns the predicate of this number, and raises an error if there is none.
 */
extern const RqPredicate *rq_predicate(int number);

/*
 * Returns whether PostGIS answers false at once when the stored boxes fail the
 * predicate's test.
 */
static inline bool
rq_predicate_tests_boxes(const RqPredicate *predicate)
{
	return predicate->tests[0] != 0 && !predicate->ignores_boxes;
}

/* Packs a call in the current context.  Bad arguments raise an error. */
extern RqPackedCall *rq_call_pack(int number, int position, Datum geometry,
								  double radius);

/*
 * Unpacks a value of type rqtree_query.  The result points into the value, or
 * into a detoasted copy in the current context.
 */
extern RqCall rq_call_unpack(Datum value);

#endif
