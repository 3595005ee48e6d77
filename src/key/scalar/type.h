/*
 * type.h
 *	  The types that further key columns can have, and their ranks.
 *
 * format/values.h says what a rank is.  NULL has the rank 0, which a value may
 * have too.
 */
#ifndef RQ_KEY_SCALAR_TYPE_H
#define RQ_KEY_SCALAR_TYPE_H

#include "format/values.h"

#include "access/stratnum.h"

/* The strategies are B-tree's five, and this. */
#define RQ_NOT_EQUAL (BTMaxStrategyNumber + 1)

/* Values of one scale can be compared by their ranks. */
typedef enum RqScale
{
	RQ_INTEGERS,
	RQ_FLOATS,
	RQ_DATES,
	RQ_TIMESTAMPS,
	RQ_ZONED_TIMESTAMPS,
	RQ_BOOLEANS,
	RQ_ENUMS,
	RQ_NUMERICS,
	RQ_UUIDS,
	RQ_TEXTS
} RqScale;

typedef struct RqScalarType
{
	Oid type;
	RqScale scale;
	bool ordered;	 /* a greater value has no lesser rank */
	bool exact;		 /* unequal values have unequal ranks */
	bool invertible; /* the rank gives the very value back */
} RqScalarType;

/* Returns the description of an operator class's input type, or NULL. */
extern const RqScalarType *rq_scalar_type_of(Oid type);

/*
 * It may read the catalogs, and leaves detoasted copies in the current context.
 */
extern uint64 rq_scalar_rank(const RqScalarType *type, Datum value,
							 Oid collation);
extern Datum rq_scalar_of_rank(const RqScalarType *type, uint64 rank);

static inline bool
rq_scalar_is_number(const RqScalarType *type)
{
	return type->scale == RQ_INTEGERS || type->scale == RQ_FLOATS ||
		   type->scale == RQ_NUMERICS;
}

/*
 * Returns the float8 that a number of this rank is cast to.  For the rank of
 * NULL it is negative.
 */
extern double rq_number_of_rank(const RqScalarType *type, uint64 rank);

/*
 * Returns the ranks that a column's value can have if it stands in the relation
 * of a strategy to an argument.  *exact says whether every value of those ranks
 * does.
 */
extern RqRange rq_scalar_ranks(const RqScalarType *column, Oid collation,
							   StrategyNumber strategy,
							   const RqScalarType *argument_type,
							   Datum argument, bool *exact);

#endif
