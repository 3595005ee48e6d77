/*
 * value_shape.h
 *	  Finds a stored shape for a function's argument.
 *
 * The value is most often of the row that a scan of ours has just returned.  If
 * not, its TOAST pointer tells the table, and any index of ours on that may
 * have the shape.  See executor/stored_shapes.h.
 */
#ifndef RQ_API_COMMON_VALUE_SHAPE_H
#define RQ_API_COMMON_VALUE_SHAPE_H

#include "executor/stored_shapes.h"

typedef struct RqValueShape
{
	bool is_open;
	RqStoredShapes shapes;
	RqEntry entry;
} RqValueShape;

/* This stands for ST_Transform(value, srid). */
typedef struct RqTransform
{
	FmgrInfo function;
	int32 srid;
} RqTransform;

static inline Datum
rq_transformed(RqTransform *transform, Datum value)
{
	return FunctionCall2(&transform->function, value,
						 Int32GetDatum(transform->srid));
}

/*
 * Returns whether a shape has been found of a geometry or, unless "transform"
 * is NULL, of what that makes of it.  It never waits for a
 * lock.  The caller holds no buffer lock, and must close what is found before
 * the active snapshot changes.
 */
extern bool rq_value_shape_open(RqValueShape *found, Datum value,
								RqTransform *transform);

/* This does nothing unless "is_open" is set. */
extern void rq_value_shape_close(RqValueShape *found);

#endif
