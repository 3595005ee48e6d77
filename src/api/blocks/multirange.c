/*
 * multirange.c
 *	  Regions, to and from int8multirange values.
 */
#include "api/blocks/multirange.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/multirangetypes.h"

#include "api/common/frame.h"

static TypeCacheEntry *
member_type(void)
{
	return lookup_type_cache(INT8MULTIRANGEOID, TYPECACHE_MULTIRANGE_INFO)
		->rngtype;
}

static RqMortonRange
read_member(const MultirangeType *set, int i)
{
	TypeCacheEntry *type = member_type();
	RangeBound lower, upper;

	multirange_get_bounds(type, set, i, &lower, &upper);
	if (lower.infinite || upper.infinite || DatumGetInt64(lower.val) < 0 ||
		DatumGetInt64(upper.val) > RQ_MORTON_END)
	{
		Datum range = RangeTypePGetDatum(multirange_get_range(type, set, i));

		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("multirange is not a region"),
						errdetail("Its range %s is not between 0 and 4^31.",
								  OidOutputFunctionCall(F_RANGE_OUT, range))));
	}
	return (RqMortonRange){DatumGetInt64(lower.val), DatumGetInt64(upper.val)};
}

/*
 * The server keeps a multirange's members sorted, disjoint and in the form [),
 * so only the first and the last can be off the grid.  If those are finite, the
 * stored value ends with all the bounds in order and aligned, which is exactly
 * an array of RqMortonRange, and we use it in place.  That layout is part of
 * the server's on-disk format.  As a safeguard, we compare both ends of the
 * array with what the server's own functions read.
 */
RqRegion
rq_region_read(Datum value)
{
	MultirangeType *set = DatumGetMultirangeTypeP(value);
	int count = (int) set->rangeCount;

	if (count == 0)
		return (RqRegion){0};

	RqMortonRange first = read_member(set, 0);
	RqMortonRange last = read_member(set, count - 1);
	RqMortonRange *ranges =
		(RqMortonRange *) ((char *) set + VARSIZE(set)) - count;

	if (ranges[0].low != first.low || ranges[count - 1].high != last.high)
		elog(ERROR, "unexpected layout of int8multirange");
	return (RqRegion){ranges, count, count};
}

Datum
rq_region_datum(const RqRegion *region)
{
	RangeType **members = rq_alloc(region->count * sizeof(RangeType *));

	for (size_t i = 0; i < region->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		members[i] = DatumGetRangeTypeP(rq_keys_datum(region->ranges[i]));
	}
	return MultirangeTypePGetDatum(make_multirange(
		INT8MULTIRANGEOID, member_type(), (int32) region->count, members));
}
