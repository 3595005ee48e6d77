/*
 * operand.c
 *	  Reads and prepares the value of an operand.
 */
#include "judge/operand.h"

#include "reduce/arcs.h"
#include "sphere/flatten.h"

/*
 * PostGIS skips edges under 1e-12 long, so a polygon with sides near that
 * length cannot be treated as a rectangle.
 */
#define MIN_RECTANGLE_SIDE 4e-12

/* A block with no more edges than this is never split. */
#define FEW_EDGES 8

/* On the sphere, a value of 2^this vertices still gets the full precision. */
#define FULL_PRECISION_BITS 4
#define LEAST_FLAT_PRECISION 5

void
rq_value_begin(RqValue *value)
{
	value->operand = (RqOperand){.classes = RQ_UNBOUNDED, .value = value};
	value->is_read = value->is_rectangle = false;
	value->tried_groups = value->tried_shape = false;
	value->groups = NULL;
	value->demand = value->exact_tests = 0;
	value->shape = NULL;
	value->prepared = NULL;
}

/* Brings the operand up to date with what has been read. */
static void
describe(RqValue *value)
{
	const RqGeometry *geometry = &value->geometry;
	RqOperand *operand = &value->operand;

	operand->srid = geometry->srid;
	operand->classes =
		(int) (value->on_sphere ? value->geography.class : geometry->class);
	if (!(operand->classes & RQ_BOXED))
		return;
	if (value->on_sphere)
	{
		operand->extent = value->geography.rect;
		value->cosine = rq_least_cosine(&operand->extent);
		return;
	}

	const RqRect *extent = &operand->extent;

	operand->extent =
		value->is_read ? geometry->extent : rq_box_rect(&geometry->box);
	value->is_rectangle = value->is_read && geometry->vertices == 5 &&
						  geometry->class == RQ_LINEAR &&
						  geometry->well_formed &&
						  extent->xmax - extent->xmin > MIN_RECTANGLE_SIDE &&
						  extent->ymax - extent->ymin > MIN_RECTANGLE_SIDE &&
						  rq_geometry_is_rectangle(geometry);
}

bool
rq_value_read_header(RqValue *value, const void *data, size_t size)
{
	if (value->on_sphere)
		rq_geography_read_header(&value->geography, data, size);
	else
	{
		/* This reads on if there is no stored box. */
		rq_geometry_read_box(&value->geometry, data, size);
		value->is_read =
			data == value->data && (value->geometry.class & RQ_DECIDABLE);
	}
	describe(value);
	return value->operand.classes == RQ_BOX_ONLY &&
		   (!value->on_sphere || rq_box_is_compact(&value->geography));
}

void
rq_value_read(RqValue *value)
{
	if (value->is_read)
		return;
	if (value->data == NULL)
		value->data = value->fetch(value);
	if (value->on_sphere)
		rq_geography_read(&value->geography, value->data, value->size);
	else
		rq_geometry_read(&value->geometry, value->data, value->size);
	value->is_read = true;
	describe(value);
}

/*
 * Finer shapes have more pieces to an edge, each of which takes trigonometry.
 * A value's shape serves one statement, so it is made about as fine beside the
 * whole value, however short the edges are.
 */
static int
flat_precision(const RqValue *value)
{
	int excess = ilogb(value->geometry.vertices + 1.0) - FULL_PRECISION_BITS;

	return RQ_MAX(RQ_FLAT_PRECISION - RQ_MAX(excess, 0), LEAST_FLAT_PRECISION);
}

void
rq_value_make_shape(RqValue *value)
{
	if (value->tried_shape)
		return;

	RqArena *caller = rq_enter_arena(value->arena);
	RqShapeOptions options = {FEW_EDGES, RQ_GRID_BITS, value->memory / 2};

	if (value->on_sphere)
	{
		RqGeometry flat;
		void *bytes = rq_flatten(&value->geography, flat_precision(value),
								 options.memory, &flat);

		if (bytes != NULL)
			value->shape = rq_memory_shape_make(&flat, &options);
		rq_free(bytes);
	}
	else
		value->shape = rq_memory_shape_make(&value->geometry, &options);
	value->tried_shape = true;
	rq_enter_arena(caller);
}

void
rq_value_make_groups(RqValue *value)
{
	RqArena *caller = rq_enter_arena(value->arena);

	value->groups = rq_edge_groups_create(&value->geometry);
	value->tried_groups = true;
	rq_enter_arena(caller);
}

RqPrepared *
rq_value_prepared(RqValue *value)
{
	if (value->prepared == NULL)
	{
		RqArena *caller = rq_enter_arena(value->arena);

		value->prepared = rq_prepare(&value->geometry);
		if (value->on_sphere)
			rq_bend_tree(value->prepared);
		rq_enter_arena(caller);
	}
	return value->prepared;
}
