/*
 * value.c
 *	  Reads and judges geography datums.
 */
#include "key/geography/value.h"

#include "catalog/settings.h"
#include "sphere/measure.h"
#include "sphere/probe.h"

/* Larger values are left to PostGIS, which caches what it learns of them. */
#define SMALL_BYTES 2048

void
rq_geography_read_datum_header(RqGeography *geography, Datum value)
{
	struct varlena *bytes = rq_datum_is_toasted(value)
								? rq_datum_header(value)
								: (struct varlena *) DatumGetPointer(value);

	rq_geography_read_header(geography, VARDATA_ANY(bytes),
							 VARSIZE_ANY_EXHDR(bytes));
}

static inline bool
is_small(Datum value)
{
	return !rq_datum_is_toasted(value) &&
		   VARSIZE_ANY(DatumGetPointer(value)) <= SMALL_BYTES;
}

RqVerdict
rq_geography_judge_value(const RqCall *call, RqBody *body, Datum value)
{
	RqRelation relation = rq_predicate(call->predicate)->relations[call->side];
	RqGeography query, row;
	RqReach reach = {0, 0};
	RqSpheroid surface;

	if (relation == RQ_ROW_WITHIN || !is_small(value) ||
		!is_small(call->geometry))
		return RQ_UNDECIDED;
	rq_geography_read_datum(&query, call->geometry);
	if (!(query.class &
		  (relation == RQ_ROW_CONTAINS ? RQ_POINT : RQ_DECIDABLE)))
		return RQ_UNDECIDED;
	rq_geography_read_datum(&row, value);
	if (row.class != RQ_LINEAR || row.plane.srid != query.plane.srid)
		return RQ_UNDECIDED;
	if (relation == RQ_DWITHIN)
	{
		if (rq_body_find(body, query.plane.srid) == RQ_BODY_UNKNOWN)
			return RQ_UNDECIDED;
		reach = rq_call_reach(call, body, &surface);
	}

	/*
	 * PostGIS's box is often closer than the entry's, and GiST would go by it.
	 */
	if (query.class != RQ_POINT &&
		rq_box_gap(&query, &row) >
			reach.miss + (rq_trust_boxes ? RQ_POINT_SLACK : RQ_EDGE_SLACK))
		return RQ_MISS;
	return rq_bounds_verdict(rq_measure_pair(&query, &row), reach);
}
