/*
 * predicate.c
 *	  How SQL and scan keys name PostGIS's predicates.
 */
#include "catalog/predicate.h"

#include "fmgr.h"

#include "utils/builtins.h"

#include "catalog/settings.h"

const RqPredicate *
rq_predicate(int number)
{
	if (number >= RQ_PREDICATES)
		elog(ERROR, "unknown rqtree predicate %d", number);
	return &rq_predicates[number];
}

int
rq_predicate_parse(text *predicate, bool on_sphere)
{
	char *name = text_to_cstring(predicate);

	for (char *c = name; *c != '\0'; c++)
		*c = (char) pg_ascii_tolower((unsigned char) *c);

	int number = rq_predicate_find(name, on_sphere);

	if (number < 0)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("\"%s\" is not a predicate that rqtree indexes%s", name,
					on_sphere ? " for geography" : ""),
			 errhint(
				 "Give the name of a PostGIS function, such as \"st_intersects\".")));
	pfree(name);
	return number;
}

void
rq_check_call(int number, int position, double radius)
{
	if (position != 1 && position != 2)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("row position must be 1 or 2, not %d", position)));
	if (rq_predicates[number].nargs == 2 && radius != 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("predicate \"%s\" takes no radius",
							   rq_predicates[number].name)));
}

RqPackedCall *
rq_call_pack(int number, int position, Datum geometry, double radius)
{
	rq_check_call(number, position, radius);

	struct varlena *value = PG_DETOAST_DATUM(geometry);
	Size size = offsetof(RqPackedCall, geometry) + VARSIZE(value);
	RqPackedCall *packed = palloc(size);

	*packed = (RqPackedCall){.predicate = (uint16) number,
							 .side = (uint16) (position - 1),
							 .radius = radius};
	SET_VARSIZE(packed, size);
	memcpy(packed->geometry, value, VARSIZE(value));
	if ((Pointer) value != DatumGetPointer(geometry))
		pfree(value);
	return packed;
}

RqQuestion
rq_packed_question(const RqPackedCall *packed)
{
	const RqPredicate *predicate = rq_predicate(packed->predicate);

	if (packed->side > 1 || predicate->on_sphere)
		elog(ERROR, "invalid value of type rqtree_query");
	return rq_question(predicate, packed->side);
}

RqExactTest
rq_exact_test_of(int predicate)
{
	return rq_exact_tests ? rq_predicate(predicate)->exact : RQ_TEST_NONE;
}
