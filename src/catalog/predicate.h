/*
 * predicate.h
 *	  How SQL and scan keys name PostGIS's predicates.
 */
#ifndef RQ_CATALOG_PREDICATE_H
#define RQ_CATALOG_PREDICATE_H

#include "base/compat.h"

#include "catalog/pg_collation.h"

#include "judge/question.h"

/* Strategies 1 to 12 are the values of RqBoxTest. */
#define RQ_STRATEGY_DISTANCE 13		/* <-> */
#define RQ_STRATEGY_BOX_DISTANCE 14 /* <#> */
#define RQ_STRATEGY_PREDICATE 15	/* @@ */
#define RQ_STRATEGIES 15

/*
 * A scan key of RQ_STRATEGY_PREDICATE has this flag if its argument points to
 * an RqCall.  Its owner then rechecks the undecided rows, and xs_recheck is not
 * set for them.  Without the flag, the argument is an RqPackedCall.  An ORDER
 * BY key may have the flag too.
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
 * Raises an error if a user has given a bad row position or a needless radius.
 */
extern void rq_check_call(int number, int position, double radius);

/* Packs a call in the current context.  Bad arguments raise an error. */
extern RqPackedCall *rq_call_pack(int number, int position, Datum geometry,
								  double radius);

/* Returns what a packed call asks.  A damaged one raises an error. */
extern RqQuestion rq_packed_question(const RqPackedCall *packed);

/* Returns a predicate's exact test, or none if rqtree.exact_tests is off. */
extern RqExactTest rq_exact_test_of(int predicate);

#endif
