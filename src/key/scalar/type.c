/*
 * type.c
 *	  The types that further key columns can have, and their ranks.
 */
#include "key/scalar/type.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "port/pg_bswap.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/uuid.h"

#define SIGN_BIT (UINT64CONST(1) << 63)

/*
 * A time zone moves a time by up to a week, and summer time adds an hour.  One
 * more day makes up for the time of day, which ranks_near() drops.
 */
#define ZONE_DAYS 9

static const RqScalarType types[] = {
	{INT4OID, RQ_INTEGERS, true, true, true},
	{INT8OID, RQ_INTEGERS, true, true, true},
	{INT2OID, RQ_INTEGERS, true, true, true},
	{TIMESTAMPTZOID, RQ_ZONED_TIMESTAMPS, true, true, true},
	{TIMESTAMPOID, RQ_TIMESTAMPS, true, true, true},
	{DATEOID, RQ_DATES, true, true, true},
	{BOOLOID, RQ_BOOLEANS, true, true, true},
	{ANYENUMOID, RQ_ENUMS, false, true, true},
	{FLOAT8OID, RQ_FLOATS, true, true, false},
	{FLOAT4OID, RQ_FLOATS, true, true, false},
	{NUMERICOID, RQ_NUMERICS, true, false, false},
	{UUIDOID, RQ_UUIDS, true, false, false},
	{TEXTOID, RQ_TEXTS, false, false, false}};

const RqScalarType *
rq_scalar_type_of(Oid type)
{
	for (size_t i = 0; i < lengthof(types); i++)
		if (types[i].type == type)
			return &types[i];
	return NULL;
}

static inline uint64
rank_of_integer(int64 value)
{
	return (uint64) value ^ SIGN_BIT;
}

/* As in the server, both zeros are equal, and NaN is greater than all else. */
static uint64
rank_of_float(double value)
{
	uint64 bits;

	if (isnan(value))
		return PG_UINT64_MAX;
	if (value == 0)
		return SIGN_BIT;
	memcpy(&bits, &value, sizeof(bits));
	return (bits & SIGN_BIT) ? ~bits : bits | SIGN_BIT;
}

/*
 * Under a nondeterministic collation, equal texts need not have the same bytes.
 */
static uint64
rank_of_text(Datum value, Oid collation)
{
	if (OidIsValid(collation) && !get_collation_isdeterministic(collation))
		return 1;

	const text *bytes = DatumGetTextPP(value);

	return hash_bytes_extended((const unsigned char *) VARDATA_ANY(bytes),
							   (int) VARSIZE_ANY_EXHDR(bytes), 0);
}

uint64
rq_scalar_rank(const RqScalarType *type, Datum value, Oid collation)
{
	uint64 prefix;

	switch (type->type)
	{
		case INT2OID:
			return rank_of_integer(DatumGetInt16(value));
		case INT4OID:
		case DATEOID:
			return rank_of_integer(DatumGetInt32(value));
		case BOOLOID:
			return rank_of_integer(DatumGetBool(value));
		case ANYENUMOID:
			return rank_of_integer(DatumGetObjectId(value));
		case FLOAT4OID:
			return rank_of_float(DatumGetFloat4(value));
		case FLOAT8OID:
			return rank_of_float(DatumGetFloat8(value));
		case NUMERICOID:
			return rank_of_float(DatumGetFloat8(
				DirectFunctionCall1(numeric_float8_no_overflow, value)));
		case UUIDOID:
			memcpy(&prefix, DatumGetUUIDP(value)->data, sizeof(prefix));
			return pg_ntoh64(prefix);
		case TEXTOID:
			return rank_of_text(value, collation);
		default:
			return rank_of_integer(DatumGetInt64(value));
	}
}

double
rq_number_of_rank(const RqScalarType *type, uint64 rank)
{
	uint64 bits = (rank & SIGN_BIT) ? rank ^ SIGN_BIT : ~rank;
	double number;

	if (type->scale == RQ_INTEGERS || rank == 0)
		return (double) (int64) (rank ^ SIGN_BIT);
	memcpy(&number, &bits, sizeof(number));
	return number;
}

Datum
rq_scalar_of_rank(const RqScalarType *type, uint64 rank)
{
	int64 value = (int64) (rank ^ SIGN_BIT);

	switch (type->type)
	{
		case INT2OID:
			return Int16GetDatum((int16) value);
		case INT4OID:
		case DATEOID:
			return Int32GetDatum((int32) value);
		case BOOLOID:
			return BoolGetDatum(value != 0);
		case ANYENUMOID:
			return ObjectIdGetDatum((Oid) value);
		default:
			return Int64GetDatum(value);
	}
}

/*
 * Returns the ranks of a column of dates or timestamps that may equal one of
 * another such type. It depends on the time zone which do.  Past the range of
 * timestamps nothing is ruled out.
 */
static RqRange
ranks_near(const RqScalarType *column, const RqScalarType *type, uint64 rank)
{
	int64 value = (int64) (rank ^ SIGN_BIT);
	int64 days = type->scale == RQ_DATES ? value : value / USECS_PER_DAY;
	int64 unit = column->scale == RQ_DATES ? 1 : USECS_PER_DAY;

	if (days <= MIN_TIMESTAMP / USECS_PER_DAY + ZONE_DAYS ||
		days >= END_TIMESTAMP / USECS_PER_DAY - ZONE_DAYS)
		return RQ_ALL_RANKS;
	return (RqRange){rank_of_integer((days - ZONE_DAYS) * unit),
					 rank_of_integer((days + ZONE_DAYS) * unit)};
}

RqRange
rq_scalar_ranks(const RqScalarType *column, Oid collation,
				StrategyNumber strategy, const RqScalarType *argument_type,
				Datum argument, bool *exact)
{
	*exact = false;
	if (strategy == RQ_NOT_EQUAL ||
		(strategy != BTEqualStrategyNumber && !column->ordered))
		return RQ_ALL_RANKS;

	uint64 rank = rq_scalar_rank(argument_type, argument, collation);
	RqRange equal = {rank, rank};

	if (column->scale != argument_type->scale)
		equal = ranks_near(column, argument_type, rank);
	else
		*exact = column->exact;
	switch (strategy)
	{
		case BTLessStrategyNumber:
			return *exact && rank == 0 ? RQ_NO_RANKS
									   : (RqRange){0, equal.high - *exact};
		case BTLessEqualStrategyNumber:
			return (RqRange){0, equal.high};
		case BTGreaterEqualStrategyNumber:
			return (RqRange){equal.low, PG_UINT64_MAX};
		case BTGreaterStrategyNumber:
			return *exact && rank == PG_UINT64_MAX
					   ? RQ_NO_RANKS
					   : (RqRange){equal.low + *exact, PG_UINT64_MAX};
		default:
			return equal;
	}
}
