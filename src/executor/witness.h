/*
 * witness.h
 *	  Finds out whether any row of a table comes as far as a condition.
 *
 * An index needs a condition's arguments before it has a row.  Computing them
 * may raise an error, as in
 *
 *   WHERE kind = $1 AND ST_Distance(geom, ST_GeomFromText($2)) < 5
 *
 * Under GiST such a form is a filter, so there is no error unless some row
 * passes the conditions before it, its "guards".  We therefore look for such a
 * row, a "witness", in the table first.  That is usually one of the first rows,
 * and the search never reads more than the filter would have.
 */
#ifndef RQ_EXECUTOR_WITNESS_H
#define RQ_EXECUTOR_WITNESS_H

#include "base/compat.h"

#include "nodes/execnodes.h"

typedef struct RqWitness RqWitness;

/* The guards are in terms of the scan's table, and none is volatile. */
extern RqWitness *rq_witness_create(ScanState *scan, List *guards);

/*
 * Has the table a visible row that passes the guards, with their present
 * parameters?  The caller holds no buffer lock, and no pin is left.
 */
extern bool rq_witness_exists(RqWitness *witness);

#endif
