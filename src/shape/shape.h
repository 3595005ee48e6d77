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
 *
 * Some or all of the blocks may be kept in memory instead; see memory.h.  They
 * are read by the same functions, so each search is written once.
 */
#ifndef RQ_SHAPE_SHAPE_H
#define RQ_SHAPE_SHAPE_H

#include "base/budget.h"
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

	/*
	 * If it is kept in memory, this points to its four RqMemoryBlocks or to its
	 * RqChains.  Otherwise it is NULL, and the next fields say where it is.
	 */
	void *contents;
	RqChunkRef chunk;
	uint16_t begin, end; /* its bytes in that chunk */
} RqBlock;

typedef struct RqChain
{
	uint32_t first; /* index into RqChains.vertices */
	uint16_t edges;
	uint8_t flags;
} RqChain;

/* The contents of an EDGES block. */
typedef struct RqChains
{
	int count;
	const RqChain *chains;
	const RqCell *vertices;
} RqChains;

/* A block in memory.  Four of them fill a cache line. */
typedef struct RqMemoryBlock
{
	union
	{
		void *contents; /* as in RqBlock, once the block is final */
		struct
		{
			uint32_t page, stamp;
		};
	};
	uint16_t item_no, begin, end; /* these and the two above serve copy.c */
	uint8_t kind;
	bool is_final;
} RqMemoryBlock;

struct RqShape;

/* The blocks of a shape that are kept in memory. */
typedef struct RqMemoryShape
{
	RqFrame frame;
	double unit;
	RqRect extent;
	RqMemoryBlock root;
	RqArena *arena;
	int64_t room; /* bytes by which it may still grow */
	char *unused; /* the rest of the last slab that was allocated */
	size_t unused_size, slab_size;
	void *owner; /* for the use of whoever keeps it */

	/*
	 * Is called on the way to a block that is not final.  It sets the kind and
	 * the contents of "block", whose corner and level are set, and may make
	 * "kept" final.  Contents that it has once given out never change.
	 */
	void (*grow)(struct RqShape *shape, RqMemoryBlock *kept, RqBlock *block);
} RqMemoryShape;

/* An open shape.  It lives on its reader's stack, and owns nothing. */
typedef struct RqShape
{
	RqFrame frame;
	double unit;
	RqRect extent; /* of the snapped vertices */
	RqBlock root;
	RqShapeStatus status;
	uint32_t bad_page; /* of the chunk that set the status */

	RqMemoryShape *memory; /* NULL if no block is kept in memory */
	size_t leaf_edges;	   /* see rq_memory_shape_open() */

	RqChunkSource *source; /* NULL if all are */
	RqChunkRef loan;
	const uint8_t *bytes; /* of the chunk on loan, or NULL */
	size_t size;
	bool has_borrowed; /* any chunk, since it was opened */

	/*
	 * Another shape that is read by turns with this one, or NULL.  Whenever
	 * either borrows a chunk, grows or checks for interrupts, the other gives
	 * its chunk back, so two pages are never locked at once.
	 */
	struct RqShape *partner;
	RqBudget *budget; /* pays for searches; NULL if they have no limit */
	unsigned steps;	  /* calls of rq_shape_step() */

	RqBlock decoded; /* the block that "chains" came from */
	RqChains chains;
	RqChain chain_room[RQ_BLOCK_MAX_CHAINS];
	RqCell vertex_room[2 * RQ_BLOCK_MAX_EDGES];
} RqShape;

/* Sets up a shape's state of reading, for the functions that open one. */
static inline void
rq_shape_begin(RqShape *shape, RqChunkSource *source, RqMemoryShape *memory)
{
	shape->status = RQ_SHAPE_SOUND;
	shape->memory = memory;
	shape->source = source;
	shape->bytes = NULL;
	shape->has_borrowed = false;
	shape->partner = NULL;
	shape->budget = NULL;
	shape->steps = 0;
	shape->decoded.level = -1;
}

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
static inline void
rq_shape_close(RqShape *shape)
{
	if (shape->source != NULL)
		shape->source->release(shape->source);
	shape->bytes = NULL;
}

/* Closes a shape and its partner, and checks for interrupts. */
extern void rq_shape_pause(RqShape *shape);

/* A page is kept locked for no more steps than this. */
#define RQ_STEPS_PER_LOCK 256

/*
 * Counts one step of a long walk.  Every so often, and whenever an interrupt is
 * pending, it gives back the chunk on loan and checks for interrupts, so the
 * caller must not keep a pointer into the chunk across the call.
 */
static inline void
rq_shape_step(RqShape *shape)
{
	if (rq_interrupt_is_pending() || ++shape->steps % RQ_STEPS_PER_LOCK == 0)
		rq_shape_pause(shape);
}

/*
 * Does the same, and pays for some work from the shape's budget.  If it returns
 * false, the search must treat what it has not seen as unknown.
 */
static inline bool
rq_shape_spend(RqShape *shape, int64_t steps)
{
	rq_shape_step(shape);
	return shape->budget == NULL || rq_spend(shape->budget, steps);
}

/*
 * These three read encoded blocks, and leave a chunk on loan.  The first sets
 * the kind of a block whose other fields are set, and follows its link if it
 * is one.  The second finds where the quadrants of a SPLIT block begin, and
 * where the last one ends; it returns false if they cannot be read.
 */
extern void rq_shape_read_kind(RqShape *shape, RqBlock *block);
extern bool rq_shape_read_offsets(RqShape *shape, const RqBlock *block,
								  uint16_t offsets[5]);
extern void rq_shape_read_quadrant(RqShape *shape, const RqBlock *parent,
								   int quadrant, RqBlock *child);

/* Completes a block whose corner and level are set, from its form in memory. */
static inline void
rq_shape_reach(RqShape *shape, RqMemoryBlock *kept, RqBlock *block)
{
	block->kind = (RqBlockKind) kept->kind;
	block->contents = kept->contents;
	if (!kept->is_final)
		shape->memory->grow(shape, kept, block);
}

/*
 * Reads one quadrant of a SPLIT block.  "child" may be the same struct as
 * "parent".  May leave a chunk on loan.
 */
static inline void
rq_shape_quadrant(RqShape *shape, const RqBlock *parent, int quadrant,
				  RqBlock *child)
{
	RqMemoryBlock *quadrants = parent->contents;

	if (quadrants == NULL)
	{
		rq_shape_read_quadrant(shape, parent, quadrant, child);
		return;
	}
	child->corner = rq_grid_quadrant(parent->corner, parent->level, quadrant);
	child->level = parent->level - 1;
	rq_shape_reach(shape, &quadrants[quadrant], child);
}

/*
 * Returns the edges of a block, or NULL if it is not an EDGES block or cannot
 * be read.  They stay valid until the next call for this shape.  May leave a
 * chunk on loan.
 */
extern const RqChains *rq_shape_chains(RqShape *shape, const RqBlock *block);

/* Reads every block, and returns the status.  May leave a chunk on loan. */
extern RqShapeStatus rq_shape_verify(RqShape *shape);

/*
 * Calls "visit" once for each chunk that can be read, with that chunk on loan.
 * No block may be kept in memory.  May leave a chunk on loan.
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
