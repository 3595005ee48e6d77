/*
 * pmr.c
 *	  rqtree_pmr(): the leaves of a PMR quadtree, as rows.
 */
#include "api/common/frame.h"

#include "catalog/pg_type.h"
#include "lib/qunique.h"
#include "miscadmin.h"
#include "utils/array.h"

#include "api/common/stream.h"
#include "region/pmr.h"

PG_FUNCTION_INFO_V1(rqtree_pmr);

/*
 * The types that rqtree_pmr() takes, by their numbers in WKB: points, lines,
 * their multi forms, and collections.
 */
#define ACCEPTED_TYPES (1U << 1 | 1U << 2 | 1U << 4 | 1U << 5 | 1U << 7)

typedef struct Leaves
{
	RqPmr tree;
	RqMortonRange keys; /* of the current leaf */
	const RqPmrNode *leaf;
} Leaves;

static void
insert_path(RqPmr *tree, const RqPath *path, int64 id)
{
	/* A point is a segment from its one vertex to itself. */
	for (uint32 i = path->count > 1; i < path->count; i++)
	{
		RqPmrSegment segment = {rq_path_vertex(path, i > 0 ? i - 1 : 0),
								rq_path_vertex(path, i), id};

		if (!rq_pmr_insert(tree, segment))
			ereport(
				ERROR,
				(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				 errmsg("PMR quadtree needs too much memory"),
				 errdetail(
					 "Segments that coincide, or run close together, split blocks again and again."),
				 errhint(
					 "Remove duplicate lines, raise the threshold, lower the depth, or raise maintenance_work_mem.")));
	}
}

static void
insert_geometry(RqPmr *tree, const RqEnvelope *frame, int64 id, Datum value)
{
	struct varlena *bytes = PG_DETOAST_DATUM_PACKED(value);
	RqGeometry geometry;
	RqPath path;

	rq_geometry_read(&geometry, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
	if (geometry.class == RQ_EMPTY)
		return;

	RqEnvelope envelope = rq_envelope_of(&geometry, "geometry");
	RqPathCursor cursor = rq_geometry_paths(&geometry);

	rq_require_in_frame(frame, &envelope);
	while (rq_path_next(&cursor, &path) && !(cursor.types & ~ACCEPTED_TYPES))
		insert_path(tree, &path, id);
	if (cursor.failed || (cursor.types & ~ACCEPTED_TYPES))
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg(
				 "geometry with id %lld is not made of points and straight lines",
				 (long long) id),
			 errhint(
				 "Use ST_Boundary on polygons, and ST_CurveToLine on curves.")));
}

static void
insert_all(RqPmr *tree, const RqEnvelope *frame, ArrayType *ids,
		   ArrayType *geometries)
{
	int nids = ArrayGetNItems(ARR_NDIM(ids), ARR_DIMS(ids));
	int count = ArrayGetNItems(ARR_NDIM(geometries), ARR_DIMS(geometries));

	if (nids != count)
		ereport(ERROR,
				(errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				 errmsg("there are %d ids for %d geometries", nids, count)));
	if (array_contains_nulls(ids))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
						errmsg("ids must not be null")));

	ArrayIterator iterator = array_create_iterator(geometries, 0, NULL);
	const int64 *id = (const int64 *) ARR_DATA_PTR(ids);
	Datum value;
	bool isnull;

	for (; array_iterate(iterator, &value, &isnull); id++)
	{
		CHECK_FOR_INTERRUPTS();
		if (!isnull)
			insert_geometry(tree, frame, *id, value);
	}
	array_free_iterator(iterator);
}

static void *
begin_leaves(FunctionCallInfo fcinfo)
{
	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(2));
	int32 threshold = PG_GETARG_INT32(3);
	int32 depth = PG_GETARG_INT32(4);
	Leaves *leaves = palloc0(sizeof(Leaves));

	if (threshold < 1)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("threshold must be at least 1, not %d", threshold)));
	rq_require_depth(depth);
	leaves->tree = (RqPmr){.frame = frame.rect,
						   .threshold = (uint32) threshold,
						   .depth = depth,
						   .spare = (size_t) maintenance_work_mem * 1024};
	insert_all(&leaves->tree, &frame, PG_GETARG_ARRAYTYPE_P(0),
			   PG_GETARG_ARRAYTYPE_P(1));
	return leaves;
}

static bool
advance_leaves(void *state)
{
	Leaves *leaves = state;
	RqMortonBlock block;

	if (leaves->keys.high == RQ_MORTON_END)
		return false;
	leaves->leaf = rq_pmr_leaf(&leaves->tree, leaves->keys.high, &block);
	leaves->keys = rq_morton_keys(block);
	return true;
}

static int
compare_ids(const void *a, const void *b)
{
	int64 left = DatumGetInt64(*(const Datum *) a);
	int64 right = DatumGetInt64(*(const Datum *) b);

	CHECK_FOR_INTERRUPTS();
	return (left > right) - (left < right);
}

static void
leaf_values(void *state, Datum *values)
{
	const Leaves *leaves = state;
	const RqPmrNode *leaf = leaves->leaf;
	Datum *ids = rq_alloc(leaf->count * sizeof(Datum));

	for (uint32 i = 0; i < leaf->count; i++)
		ids[i] = Int64GetDatum(leaves->tree.segments[leaf->members[i]].owner);
	qsort(ids, leaf->count, sizeof(Datum), compare_ids);

	int count = (int) qunique(ids, leaf->count, sizeof(Datum), compare_ids);

	values[0] = rq_keys_datum(leaves->keys);
	values[1] = PointerGetDatum(construct_array(
		ids, count, INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

Datum
rqtree_pmr(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_leaves, advance_leaves,
											leaf_values, NULL};

	return rq_stream(fcinfo, &methods);
}
