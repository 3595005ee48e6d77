/*
 * multirange.c
 *	  Regions, to and from int8multirange values.
 */
#include "api/multirange.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/multirangetypes.h"

#include "api/frame.h"

static TypeCacheEntry *
member_type(void)
{
	return lookup_type_cache(INT8MULTIRANGEOID, TYPECACHE_MULTIRANGE_INFO)
		->rngtype;
}

/* The server keeps a multirange's members sorted, apart and in the form [). */
RqRegion
rq_region_read(Datum value)
{
	MultirangeType *set = DatumGetMultirangeTypeP(value);
	TypeCacheEntry *type = member_type();
	size_t count = set->rangeCount;
	RqRegion region = {rq_alloc(count * sizeof(RqKeyRange)), count, count};

	for (uint32 i = 0; i < count; i++)
	{
		RangeBound lower, upper;

		multirange_get_bounds(type, set, i, &lower, &upper);
		if (lower.infinite || upper.infinite || DatumGetInt64(lower.val) < 0 ||
			DatumGetInt64(upper.val) > RQ_MORTON_END)
			ereport(ERROR,
					(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					 errmsg("multirange is not a region"),
					 errdetail("Its range %s is not between 0 and 4^31.",
							   OidOutputFunctionCall(
								   F_RANGE_OUT,
								   RangeTypePGetDatum(multirange_get_range(
									   type, set, (int) i))))));
		region.ranges[i] =
			(RqKeyRange){DatumGetInt64(lower.val), DatumGetInt64(upper.val)};
	}
	if ((Pointer) set != DatumGetPointer(value))
		pfree(set);
	return region;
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
