/*
 * shape.h
 *	  Reads a shape's blocks, fetching only the chunks on the way to them.
 *
 * A shape borrows one chunk at a time from its source.  For a shape stored in
 * the index, the chunk on loan is on a page that is pinned and share-locked.
 * Any function that reads a shape, here or elsewhere in this folder, may
 * exchange that page for another and return with it still locked.  The caller
 * must call rq_shape_close() before it locks another page or does lengthy work.
 *
 * The bytes are not trusted, and reading raises no error for them.  A block
 * that cannot be read comes back as CROWDED, which decides nothing, and the
 * shape's status says why.  The caller checks the status when it has finished.
 */
#ifndef RQ_SHAPE_SHAPE_H
#define RQ_SHAPE_SHAPE_H

#include "shape/encoding.h"

/* Where chunks come from.  It lends out one at a time. */
typedef struct RqChunkSource
{
	/*
	 * Lends a chunk in place of the one on loan, and sets its size.  Returns
	 * NULL if the chunk no longer exists.  Either way a page may be left locked
	 * until the next "get" or "release".  RQ_CHUNK_PADDING readable bytes
	 * follow the chunk.
	 */
	const uint8_t *(*get)(struct RqChunkSource *source, RqChunkRef ref,
						  size_t *size);

	/* Takes back the chunk on loan, if any, and unlocks its page. */
	void (*release)(struct RqChunkSource *source);
} RqChunkSource;

typedef enum RqShapeStatus
{
	RQ_SHAPE_SOUND,
	RQ_SHAPE_GONE,	 /* the source could not find a chunk */
	RQ_SHAPE_DAMAGED /* a chunk's bytes make no sense */
} RqShapeStatus;

/*
 * A block that has been located.  It stays valid when its chunk is given back.
 * Its kind is never LINK, because links are followed on the way.
 */
typedef struct RqBlock
{
	RqBlockKind kind;
	RqCell corner;
	int level;
	RqChunkRef chunk;
	uint16_t begin, end; /* its bytes in that chunk */
} RqBlock;

typedef struct RqChain
{
	uint16_t first; /* index into RqChains.vertices */
	uint8_t edges;
	uint8_t flags;
} RqChain;

/* The contents of an EDGES block. */
typedef struct RqChains
{
	int count;
	RqChain chains[RQ_BLOCK_MAX_CHAINS];
	RqCell vertices[2 * RQ_BLOCK_MAX_EDGES];
} RqChains;

typedef struct RqShape
{
	RqFrame frame;
	double unit;
	RqRect extent; /* of the snapped vertices */
	RqBlock root;
	RqShapeStatus status;
	uint32_t bad_page; /* of the chunk that set the status */

	RqChunkSource *source;
	RqChunkRef loan;
	const uint8_t *bytes; /* of the chunk on loan, or NULL */
	size_t size;
	unsigned steps; /* calls of rq_shape_step() */

	RqBlock decoded; /* the block that "chains" came from */
	RqChains chains;
} RqShape;

/*
 * Reads the frame and the root block from the root chunk, and returns whether
 * that succeeded.  A page may be locked on return in either case, so the caller
 * must close the shape even after a failure.
 */
extern bool rq_shape_open(RqShape *shape, RqChunkSource *source,
						  RqChunkRef root);

/*
 * Gives back the chunk on loan, which unlocks its page.  Blocks stay valid, and
 * reading may continue; it will borrow chunks again.
 */
extern void rq_shape_close(RqShape *shape);

/*
 * Counts one step of a long walk.  Every so often, and whenever an interrupt is
 * pending, it gives back the chunk on loan and checks for interrupts, so the
 * caller must not keep a pointer into the chunk across the call.
 */
extern void rq_shape_step(RqShape *shape);

/*
 * Reads one quadrant of a SPLIT block.  "child" may be the same struct as
 * "parent".  Leaves a chunk on loan.
 */
extern void rq_shape_quadrant(RqShape *shape, const RqBlock *parent,
							  int quadrant, RqBlock *child);

/*
 * Decodes the edges of a block.  Returns NULL if it is not an EDGES block, or
 * cannot be read.  The result is a copy that stays valid until the next call
 * for this shape.  May leave a chunk on loan.
 */
extern const RqChains *rq_shape_chains(RqShape *shape, const RqBlock *block);

/* Reads every block, and returns the status.  May leave a chunk on loan. */
extern RqShapeStatus rq_shape_verify(RqShape *shape);

/*
 * Calls "visit" once for each chunk that can be read, with that chunk on loan.
 * May leave a chunk on loan.
 */
extern void rq_shape_visit_chunks(RqShape *shape,
								  void (*visit)(void *state, RqChunkRef chunk),
								  void *state);

/* Might edges touch this block?  This includes SPLIT blocks. */
static inline bool
rq_block_is_boundary(const RqBlock *block)
{
	return block->kind >= RQ_BLOCK_CROWDED;
}

static inline bool
rq_block_same(const RqBlock *a, const RqBlock *b)
{
	return a->level == b->level && a->corner.x == b->corner.x &&
		   a->corner.y == b->corner.y;
}

/*
 * Converts a grid point to map coordinates.  The origin and the unit are chosen
 * so that this does not round.
 */
static inline RqPoint
rq_shape_point(const RqShape *shape, RqCell cell)
{
	return (RqPoint){shape->frame.origin.x + cell.x * shape->unit,
					 shape->frame.origin.y + cell.y * shape->unit};
}

/*
 * Returns, in map coordinates, the part of a block that is within the extent of
 * the snapped vertices.  It is void if there is no such part.
 */
static inline RqRect
rq_shape_square(const RqShape *shape, RqCell corner, int level)
{
	RqCell far = shape->frame.far;

	if (corner.x > far.x || corner.y > far.y)
		return RQ_VOID_RECT;
	far.x = RQ_MIN(far.x, corner.x + (1 << level));
	far.y = RQ_MIN(far.y, corner.y + (1 << level));

	RqPoint low = rq_shape_point(shape, corner);
	RqPoint high = rq_shape_point(shape, far);

	return (RqRect){low.x, high.x, low.y, high.y};
}

#endif
