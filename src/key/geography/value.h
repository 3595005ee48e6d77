/*
 * value.h
 *	  Reads and judges geography datums.
 */
#ifndef RQ_KEY_GEOGRAPHY_VALUE_H
#define RQ_KEY_GEOGRAPHY_VALUE_H

#include "key/datum.h"

#include "key/geography/body.h"
#include "sphere/geography.h"

/* The geography may point into a detoasted copy in the current context. */
static inline void
rq_geography_read_datum(RqGeography *geography, Datum value)
{
	struct varlena *bytes = PG_DETOAST_DATUM_PACKED(value);

	rq_geography_read(geography, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
}

/* Does rq_geography_read_header(), and fetches no more of a toasted value. */
extern void rq_geography_read_datum_header(RqGeography *geography, Datum value);

/*
 * Tries to judge a call on a row's value without PostGIS, if both arguments are
 * small.  The caller holds no buffer lock.
 */
extern RqVerdict rq_geography_judge_value(const RqCall *call, RqBody *body,
										  Datum value);

#endif
