/*
 * mvt_geom.c
 *	  rqtree_mvt_geom(), which stands for ST_AsMVTGeom.
 *
 * Given ST_Transform(geom, srid), it would get a value that has been read and
 * that no row has.  So the planner's support function hands both arguments of
 * that call to a second function, which transforms only if it finds no shape.
 */
#include "api/tiles/cutting.h"

#include "access/detoast.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/planmain.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "api/common/value_shape.h"
#include "catalog/postgis.h"

PG_FUNCTION_INFO_V1(rqtree_mvt_geom);
PG_FUNCTION_INFO_V1(rqtree_mvt_geom_support);

enum
{
	ARG_GEOMETRY,
	ARG_BOUNDS,
	ARG_EXTENT,
	ARG_BUFFER,
	ARG_CLIP,
	ARG_SRID /* only the second function has this */
};

/* NULL stands for the default, as it does in ST_AsMVTGeom. */
#define DEFAULT_EXTENT 4096
#define DEFAULT_BUFFER 256

/* A box2d has some flags, and then an RqRect; see docs/design/reliances.md. */
#define BOX2D_RECT sizeof(double)

/* This lasts as long as the call's FmgrInfo. */
typedef struct Cutter
{
	Oid type;
	RqTransform transform; /* for the second function */

	/* The tile of the last call, and its arguments. */
	RqTile tile;
	RqRect bounds;
	int32 extent, buffer;
} Cutter;

static Cutter *
cutter_of(FunctionCallInfo fcinfo)
{
	FmgrInfo *own = fcinfo->flinfo;

	if (own->fn_extra != NULL)
		return own->fn_extra;

	Cutter *cutter = MemoryContextAllocZero(own->fn_mcxt, sizeof(Cutter));

	cutter->type = get_func_rettype(own->fn_oid);
	cutter->bounds.xmin = NAN;
	if (PG_NARGS() > ARG_SRID)
	{
		Oid function = rq_function_beside(cutter->type, "st_transform", 2,
										  (Oid[]){cutter->type, INT4OID});

		rq_require_execute(function);
		fmgr_info_cxt(function, &cutter->transform.function, own->fn_mcxt);
	}
	return own->fn_extra = cutter;
}

/* Not to clip is to have the widest buffer. */
static void
read_tile(Cutter *cutter, FunctionCallInfo fcinfo)
{
	int32 extent =
		PG_ARGISNULL(ARG_EXTENT) ? DEFAULT_EXTENT : PG_GETARG_INT32(ARG_EXTENT);
	int32 buffer =
		PG_ARGISNULL(ARG_BUFFER) ? DEFAULT_BUFFER : PG_GETARG_INT32(ARG_BUFFER);
	RqRect bounds;

	if (PG_ARGISNULL(ARG_BOUNDS))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
						errmsg("bounds of a tile must not be null")));
	memcpy(&bounds, (const char *) PG_GETARG_POINTER(ARG_BOUNDS) + BOX2D_RECT,
		   sizeof(bounds));
	if (!PG_ARGISNULL(ARG_CLIP) && !PG_GETARG_BOOL(ARG_CLIP))
		buffer = extent > 0 ? Max(RQ_TILE_MAX_SIDE - extent, 0) / 2 : 0;
	if (extent == cutter->extent && buffer == cutter->buffer &&
		rq_rect_covers(&bounds, &cutter->bounds) &&
		rq_rect_covers(&cutter->bounds, &bounds))
		return;
	if (!(fabs(bounds.xmin) + fabs(bounds.xmax) + fabs(bounds.ymin) +
			  fabs(bounds.ymax) <
		  FLT_MAX))
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg(
				 "bounds of a tile must be finite, and within the range of type real")));
	cutter->tile = rq_tile_of(&bounds, extent, buffer);
	cutter->bounds = bounds;
	cutter->extent = extent;
	cutter->buffer = buffer;
}

static RqReadingTime
reading_time(const RqValueShape *found, Datum value)
{
	if (rq_index_is_on_expression(&found->shapes.index))
		return RQ_COMPUTED_READING;
	return toast_datum_size(value) + VARHDRSZ < toast_raw_datum_size(value)
			   ? RQ_COMPRESSED_READING
			   : RQ_PLAIN_READING;
}

/*
 * Sets the feature, which may be 0, or returns false if no shape will do.  No
 * buffer is locked or pinned on entry or on return.
 */
static bool
cut_from_shape(const RqTile *tile, Datum value, RqTransform *transform,
			   Datum *feature)
{
	RqValueShape found;

	if (!rq_value_shape_open(&found, value, transform))
		return false;

	RqChunkReader *reader = &found.shapes.store.reader;
	RqClipStatus status = RQ_CLIP_INCOMPLETE;
	RqWriter writer = {0};
	RqShape shape;

	if (rq_shape_open(&shape, &reader->source, found.entry.shape) &&
		!(shape.frame.flags & RQ_FRAME_COLLECTION))
		status = rq_tile_shape(tile, &shape, &found.entry.box,
							   reading_time(&found, value), &writer);
	if (!rq_chunk_finish(reader, &shape))
		status = RQ_CLIP_INCOMPLETE;
	rq_require_closed_rings(status, &found.shapes.index, &found.entry);
	rq_value_shape_close(&found);
	if (status != RQ_CLIP_INCOMPLETE)
		*feature = rq_clipped_datum(&writer, status, shape.frame.srid);
	return status != RQ_CLIP_INCOMPLETE;
}

/* At a low zoom most rows are specks, of which the stored box tells enough. */
static Datum
cut_from_value(const Cutter *cutter, Datum value)
{
	struct varlena *bytes = PG_DETOAST_DATUM_PACKED(value);
	RqWriter writer = {0};
	RqGeometry geometry;

	rq_geometry_read_box(&geometry, VARDATA_ANY(bytes),
						 VARSIZE_ANY_EXHDR(bytes));
	if (geometry.class == RQ_BOX_ONLY)
	{
		if (rq_tile_drops(&cutter->tile, &geometry))
			return 0;
		rq_geometry_read(&geometry, VARDATA_ANY(bytes),
						 VARSIZE_ANY_EXHDR(bytes));
	}
	if (!(geometry.class & RQ_BOXED))
		return 0;
	if (!rq_straighten(&geometry, PointerGetDatum(bytes), cutter->type))
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("cannot put this geometry in a tile"),
			 errdetail("It is not made of points, lines, arcs and polygons.")));

	RqClipStatus status = rq_tile_value(&cutter->tile, &geometry, &writer);

	return rq_clipped_datum(&writer, status, geometry.srid);
}

Datum
rqtree_mvt_geom(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(ARG_GEOMETRY) ||
		(PG_NARGS() > ARG_SRID && PG_ARGISNULL(ARG_SRID)))
		PG_RETURN_NULL();

	Cutter *cutter = cutter_of(fcinfo);
	RqTransform *transform = PG_NARGS() > ARG_SRID ? &cutter->transform : NULL;
	Datum value = PG_GETARG_DATUM(ARG_GEOMETRY);
	Datum feature = 0;

	read_tile(cutter, fcinfo);
	if (transform != NULL)
		transform->srid = PG_GETARG_INT32(ARG_SRID);
	if (!rq_datum_is_toasted(value) ||
		!cut_from_shape(&cutter->tile, value, transform, &feature))
		feature = cut_from_value(cutter, transform != NULL
											 ? rq_transformed(transform, value)
											 : value);
	fcinfo->isnull = feature == 0;
	return feature;
}

/* Returns the second function if the user may call it, or else InvalidOid. */
static Oid
second_function(const FuncExpr *call)
{
	Oid types[ARG_SRID + 1] = {[ARG_SRID] = INT4OID};
	Oid *declared;
	int count;

	(void) get_func_signature(call->funcid, &declared, &count);
	memcpy(types, declared, ARG_SRID * sizeof(Oid));

	Oid function =
		GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid,
						CStringGetDatum("rqtree_transformed_mvt_geom"),
						PointerGetDatum(buildoidvector(types, lengthof(types))),
						ObjectIdGetDatum(get_func_namespace(call->funcid)));

	return OidIsValid(function) && rq_may_execute(function) &&
				   rq_may_execute(call->funcid)
			   ? function
			   : InvalidOid;
}

Datum
rqtree_mvt_geom_support(PG_FUNCTION_ARGS)
{
	const SupportRequestSimplify *request =
		(SupportRequestSimplify *) PG_GETARG_POINTER(0);

	/* Under grouping sets, the transform may stand for a NULL. */
	if (!IsA(request, SupportRequestSimplify) || request->root == NULL ||
		request->root->parse->groupingSets != NIL)
		PG_RETURN_POINTER(NULL);

	const FuncExpr *call = request->fcall;
	const FuncExpr *inner = linitial(call->args);

	if (!rq_is_call_of((const Node *) inner, "st_transform", "geometry", 2) ||
		!IsA(inner, FuncExpr) || exprType(lsecond(inner->args)) != INT4OID)
		PG_RETURN_POINTER(NULL);

	Oid function = second_function(call);
	List *arguments = lappend(list_copy(call->args), lsecond(inner->args));

	if (!OidIsValid(function))
		PG_RETURN_POINTER(NULL);

	/* The executor will not check the right to call the first function. */
	record_plan_function_dependency(request->root, call->funcid);
	request->root->glob->dependsOnRole = true;
	linitial(arguments) = linitial(inner->args);
	PG_RETURN_POINTER(makeFuncExpr(function, call->funcresulttype, arguments,
								   InvalidOid, InvalidOid,
								   COERCE_EXPLICIT_CALL));
}
