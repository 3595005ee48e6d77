/*
 * operand.h
 *	  One of the two geometries of a judgement.
 *
 * An operand is a box, perhaps a stored shape, and perhaps a value.  A row in
 * an index has the first two, and the argument of a query has the first and the
 * last, but the engine takes any two.
 *
 * A value is read only when a judgement needs it.  One that is judged again and
 * again is prepared by degrees, and has two indexes of its edges.  Its shape
 * (shape/memory.h) has snapped edges, and can be compared with stored shapes.
 * Its RqPrepared (exact/prepared.h) has the exact ones, which alone can show
 * that boundaries touch.  In place of a shape, a small value in which only
 * boxes are located has edge groups (shape/edge_groups.h).
 */
#ifndef RQ_JUDGE_OPERAND_H
#define RQ_JUDGE_OPERAND_H

#include "exact/prepared.h"
#include "shape/edge_groups.h"
#include "shape/memory.h"
#include "sphere/geography.h"

/*
 * Gives access to stored shapes.  Two operands of one judgement may have the
 * same store.
 */
typedef struct RqShapeStore
{
	/* Returns what is in memory of a shape, or NULL.  It reads no page. */
	RqMemoryShape *(*find)(struct RqShapeStore *store, RqChunkRef ref);

	/*
	 * Opens a shape, and returns whether that succeeded.  "close" must follow
	 * in either case.  No page may be locked on entry.
	 */
	bool (*open)(struct RqShapeStore *store, RqChunkRef ref, RqShape *shape);

	/*
	 * Closes it for good, and returns whether all that was read was sound.  It
	 * may raise an error instead.
	 */
	bool (*close)(struct RqShapeStore *store, RqShape *shape);
} RqShapeStore;

typedef struct RqOperand
{
	/*
	 * The rest of this block is set if a class is boxed.  On the sphere the
	 * extent is a range of longitude and latitude.
	 */
	int classes; /* a set of RqClass */
	int32_t srid;
	RqRect extent;

	/*
	 * It stands for all geometries that have these classes and lie in the box.
	 */
	bool is_group;

	RqShapeStore *store; /* NULL if it has no stored shape */
	RqChunkRef shape;
	struct RqValue *value; /* NULL if that is out of reach */
} RqOperand;

/* A serialized geometry or geography, and all that is derived from it. */
typedef struct RqValue
{
	/* Its owner sets these fields, and then calls rq_value_begin(). */
	bool on_sphere;
	size_t size;	  /* of its bytes, less the varlena header */
	const void *data; /* those bytes, or NULL until they are fetched */

	/*
	 * Fetches the bytes, which must last as long as the arena's contents.  No
	 * page may be locked.
	 */
	const void *(*fetch)(struct RqValue *value);
	RqArena *arena; /* holds what is derived */
	size_t memory;	/* which is to take about so many bytes at most */

	/* This and the geometry are as far as is known. */
	RqOperand operand;
	bool is_read; /* the vertices have been, and not just the header */
	union
	{
		RqGeometry geometry;
		RqGeography geography; /* whose "plane" is laid over the former */
	};
	bool is_rectangle; /* in the plane, with sides parallel to the axes */
	double cosine;	   /* on the sphere, the least within its extent */

	unsigned demand;	  /* judgements that could have used its shape */
	unsigned exact_tests; /* judgements of its coordinates */
	bool tried_groups, tried_shape;
	RqEdgeGroups *groups; /* NULL until they are made, or if it can have none */
	RqMemoryShape *shape; /* NULL until it is made, or if it does not fit */
	RqPrepared *prepared; /* NULL until it is needed */
} RqValue;

/* Forgets all that is known of a value.  Its class is then unbounded. */
extern void rq_value_begin(RqValue *value);

/*
 * Reads a value's header from its first bytes, and returns whether that has a
 * box which can be relied on.  Its class is then box-only.
 */
extern bool rq_value_read_header(RqValue *value, const void *data, size_t size);

/* Reads the whole value, unless that has been done.  No page may be locked. */
extern void rq_value_read(RqValue *value);

/*
 * Makes the shape of a value that has been read and has sound parts, unless
 * that has been tried.  No page may be locked.
 */
extern void rq_value_make_shape(RqValue *value);

/* Tries to make the edge groups of a value in the plane that has been read. */
extern void rq_value_make_groups(RqValue *value);

/*
 * Returns the exact edges of a value of which rq_can_prepare() is true.  On the
 * sphere, they are for reduce/arcs.h alone.
 */
extern RqPrepared *rq_value_prepared(RqValue *value);

/* A value with its exact edges takes up to this many times its own size. */
#define RQ_PREPARED_GROWTH 3

static inline bool
rq_value_fits_prepared(const RqValue *value)
{
	return value->size <= value->memory / RQ_PREPARED_GROWTH;
}

/* Has a value that has been read only such parts as reduce/ can take? */
static inline bool
rq_value_is_plain(const RqValue *value)
{
	return (value->operand.classes & RQ_DECIDABLE) &&
		   value->geometry.well_formed;
}

/* Returns an operand's geometry, or NULL unless its vertices have been read. */
static inline const RqGeometry *
rq_operand_geometry(const RqOperand *operand)
{
	return operand->value != NULL && operand->value->is_read
			   ? &operand->value->geometry
			   : NULL;
}

/* A point has no shape, and a box alone gives none. */
static inline bool
rq_may_have_shape(const RqOperand *operand)
{
	return operand->classes != RQ_POINT &&
		   (operand->store != NULL || operand->value != NULL);
}

#endif
