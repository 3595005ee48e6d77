/*
 * entrywise.h
 *	  Tests entries one by one, for a key that is no window on their boxes.
 *
 * That is so if the call converts the indexed value first, or takes its radius
 * from another column of the index.  Each entry's box is converted as its value
 * would be (sphere/conversion.h), and must be within the entry's own radius of
 * the query.  A downlink has the greatest radius below it.
 */
#ifndef RQ_KEY_ENTRYWISE_H
#define RQ_KEY_ENTRYWISE_H

#include "key/sphere_order.h"

#include "catalog/predicate.h"
#include "key/scalar/type.h"

/* This has all that is needed of the query while a node is locked. */
typedef struct RqEntrywise
{
	RqCall *call;
	bool is_open; /* nothing is known, so every entry is undecided */
	int32 srid;	  /* the query's */
	RqRect reach; /* the query's, with no radius if each row has its own */
	bool knows_mercator;

	const RqScalarType *radius_type; /* NULL if there is one radius for all */
	int radius_place;				 /* among the ranks */
} RqEntrywise;

/* The operator <#> goes by float boxes, which the key type's tests do not. */
static inline bool
rq_is_entrywise(const RqKeyTerms *terms)
{
	return rq_terms_convert(terms) || terms->radius_column != 0 ||
		   terms->strategy == RQ_STRATEGY_BOX_DISTANCE;
}

/*
 * Takes a call whose arguments are not NULL, and returns the classes that a
 * candidate may have.  The caller holds no buffer lock.
 */
extern int rq_entrywise_begin(RqEntrywise *key, const RqIndex *index,
							  RqCall *call);

/*
 * Keeps those of some boxed entries that are candidates, or may lead to some,
 * and returns their number.  The node's buffer may be locked.
 */
extern int rq_entrywise_select(const RqEntrywise *key, const RqNode *node,
							   uint16 *selected, int count);

/*
 * Judges an entry, which the operand has been made of.  The caller holds no
 * buffer lock.
 */
extern RqVerdict rq_entrywise_judge(const RqEntrywise *key,
									const RqEntry *entry, RqOperand operand);

/*
 * Turns an entry's operand into that of its converted value, or returns false
 * if nothing can be proved of that.
 */
extern bool rq_entrywise_convert(const RqEntrywise *key, RqOperand *operand);

/*
 * Gives some selected entries their priorities, by a distance to their casts.
 * The node's buffer may be locked.
 */
extern void rq_entrywise_prioritize(const RqEntrywise *key,
									const RqSphereOrder *order,
									const RqNode *node, const uint16 *selected,
									int count, double *priorities);

#endif
