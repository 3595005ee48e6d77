/*
 * overlay.c
 *	  The SQL functions rqtree_intersection() and rqtree_difference().
 */
#include "call/reduced.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "api/common/value_shape.h"

PG_FUNCTION_INFO_V1(rqtree_intersection);
PG_FUNCTION_INFO_V1(rqtree_difference);

/* PostGIS's functions take this grid size to mean none. */
#define NO_GRID (-1.0)

typedef struct Finder
{
	RqShapeFinder base;
	RqValueShape found;
} Finder;

static bool
find_shape(RqShapeFinder *base, Datum value, bool on_sphere, RqOperand *operand)
{
	RqValueShape *found = &((Finder *) base)->found;

	if (!rq_value_shape_open(found, value, NULL))
		return false;
	*operand = rq_stored_shapes_operand(&found->shapes, &found->entry);
	return true;
}

static Datum
overlay_of(FunctionCallInfo fcinfo, RqOverlay overlay, const char *name)
{
	FmgrInfo *own = fcinfo->flinfo;

	if (own->fn_extra == NULL)
	{
		Oid type = get_func_rettype(own->fn_oid);
		const Oid types[] = {type, type, FLOAT8OID};
		Oid function = rq_function_beside(type, name, lengthof(types), types);

		rq_require_execute(function);
		own->fn_extra = rq_reduced_call(function, own->fn_mcxt);
	}

	const Datum arguments[] = {PG_GETARG_DATUM(0), PG_GETARG_DATUM(1),
							   Float8GetDatum(NO_GRID)};
	RqReducedCall *call = own->fn_extra;
	Finder finder;

	finder.base.find = find_shape;
	finder.found.is_open = false;
	rq_cache_enter(call->cache);

	NullableDatum result =
		rq_reduced_overlay(call, overlay, arguments, &finder.base);

	rq_cache_leave(call->cache);
	rq_value_shape_close(&finder.found);

	fcinfo->isnull = result.isnull;
	return result.value;
}

Datum
rqtree_intersection(PG_FUNCTION_ARGS)
{
	return overlay_of(fcinfo, RQ_INTERSECTION, "st_intersection");
}

Datum
rqtree_difference(PG_FUNCTION_ARGS)
{
	return overlay_of(fcinfo, RQ_DIFFERENCE, "st_difference");
}
