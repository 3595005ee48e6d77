/*
 * body.c
 *	  What an SRID means to PostGIS.
 */
#include "call/body.h"

#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "catalog/postgis.h"
#include "catalog/settings.h"
#include "sphere/conversion.h"
#include "sphere/geography.h"

#define WGS84 ((RqSpheroid){6378137, 6356752.314245})

/* The spheroid is told from so many degrees of its equator. */
#define MEASURED_DEGREES 10

/* Half axes that differ by less than this share are equal but for rounding. */
#define SAME_AXES 1e-11

Datum
rq_point_on_equator(int32 srid, double longitude)
{
	struct varlena *value = palloc(VARHDRSZ + RQ_GEOGRAPHY_POINT_SIZE);

	SET_VARSIZE(value, VARHDRSZ + RQ_GEOGRAPHY_POINT_SIZE);
	rq_geography_write_point((uint8 *) VARDATA(value), srid,
							 (RqPoint){longitude, 0});
	return PointerGetDatum(value);
}

/*
 * PROJ knows the axes, and we do not link it.  But the equator's length gives
 * a, and its length on PostGIS's sphere gives the mean radius.
 */
static bool
measure_spheroid(Oid type, int32 srid, RqSpheroid *spheroid)
{
	const Oid types[] = {type, type, BOOLOID};
	Datum from = rq_point_on_equator(srid, 0);
	Datum to = rq_point_on_equator(srid, MEASURED_DEGREES);
	double radii[2];
	FmgrInfo distance;

	fmgr_info(rq_function_beside(type, "st_distance", lengthof(types), types),
			  &distance);
	for (int on_spheroid = 0; on_spheroid < 2; on_spheroid++)
		radii[on_spheroid] =
			DatumGetFloat8(
				FunctionCall3(&distance, from, to, BoolGetDatum(on_spheroid))) /
			(MEASURED_DEGREES * RQ_DEGREE);

	double a = radii[1], b = 3 * radii[0] - 2 * a;

	*spheroid = (RqSpheroid){a, Min(a, b)};
	return a < FLT_MAX && b > a / 2 && b < a * (1 + SAME_AXES);
}

/*
 * Would PostGIS's own query find an SRID, in the schema of its type?  The row
 * must also satisfy a condition in SQL.
 */
static bool
can_look_up(Oid type, int32 srid, const char *condition)
{
	Oid schema = rq_type_schema(type);
	Oid table = get_relname_relid("spatial_ref_sys", schema);
	Oid user = GetUserId();

	if (!OidIsValid(table) ||
		rq_schema_aclcheck(schema, user, ACL_USAGE) != ACLCHECK_OK ||
		(pg_class_aclcheck(table, user, ACL_SELECT) != ACLCHECK_OK &&
		 pg_attribute_aclcheck_all(table, user, ACL_SELECT, ACLMASK_ALL) !=
			 ACLCHECK_OK))
		return false;
	SPI_connect();

	bool found =
		SPI_execute(
			psprintf(
				"SELECT FROM %s.spatial_ref_sys WHERE srid OPERATOR(pg_catalog.=) %d AND %s",
				quote_identifier(get_namespace_name(schema)), srid, condition),
			true, 1) == SPI_OK_SELECT &&
		SPI_processed > 0;

	SPI_finish();
	return found;
}

static RqBodyState
find_spheroid(Oid type, int32 srid, RqSpheroid *spheroid)
{
	/* PostGIS keeps what it has looked up for the rest of the connection. */
	static List *looked_up;
	bool is_new = !list_member_int(looked_up, srid);

	if (is_new && !can_look_up(type, srid, "true"))
	{
		*spheroid = WGS84;
		return rq_trust_boxes ? RQ_BODY_ASSUMED : RQ_BODY_UNKNOWN;
	}

	bool measured = measure_spheroid(type, srid, spheroid);

	if (is_new)
	{
		MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);

		looked_up = lappend_int(looked_up, srid);
		MemoryContextSwitchTo(caller);
	}
	return measured ? RQ_BODY_MEASURED : RQ_BODY_UNKNOWN;
}

RqBodyState
rq_body_find(RqBody *body, int32 srid)
{
	if (srid != body->srid)
		body->state = find_spheroid(body->type, srid, &body->spheroid);
	body->srid = srid;
	return body->state;
}

/* PostGIS asks PROJ by the authority's code, and keeps the answer. */
bool
rq_knows_mercator(Oid type)
{
	static const char is_from_epsg[] =
		"auth_name OPERATOR(pg_catalog.=) 'EPSG' AND auth_srid OPERATOR(pg_catalog.=) srid";
	static bool is_known;

	is_known = is_known || (can_look_up(type, RQ_SRID_DEGREES, is_from_epsg) &&
							can_look_up(type, RQ_SRID_MERCATOR, is_from_epsg));
	return is_known;
}
