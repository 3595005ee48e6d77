/*
 * memory.c
 *	  Makes a shape in memory from a geometry, by degrees.
 */
#include "shape/memory.h"

/*
 * Splitting a block costs about as much as searching so many edges, and so many
 * more for each of its own.
 */
#define SPLIT_COST 200
#define SPLIT_COST_AN_EDGE 2

/* The most that the server's allocator adds to a size, by rounding it up. */
#define ALLOCATED(size) ((size) + (size) / 2 + 16)

/* With their alignment, slabs take from 256 to 4096 bytes. */
#define MOST_SLAB_BLOCKS 252

typedef struct Growing
{
	RqMemoryShape base;
	RqSplitter splitter;
	size_t block_edges;
} Growing;

/* The contents of a block that has edges and is not final. */
typedef struct Leaf
{
	RqChains chains; /* the count is 0 until a search has needed them */
	RqRunList list;
	size_t searched; /* edges, so far */
} Leaf;

void *
rq_memory_shape_alloc(RqMemoryShape *memory, size_t size)
{
	RqArena *caller = rq_enter_arena(memory->arena);
	void *part = rq_alloc(size);

	rq_enter_arena(caller);
	memory->room -= (int64_t) ALLOCATED(size);
	return part;
}

/*
 * A probe of a large shape mostly waits for memory.  So quadrants are cut from
 * slabs, where they lie close together and each four fill one cache line.
 */
RqMemoryBlock *
rq_memory_shape_quadrants(RqMemoryShape *memory)
{
	if (memory->unused == memory->slab_end)
	{
		size_t blocks =
			RQ_MIN(RQ_MAX(2 * memory->slab_blocks + 4, 12), MOST_SLAB_BLOCKS);
		char *slab = rq_memory_shape_alloc(
			memory, blocks * sizeof(RqMemoryBlock) + RQ_CACHE_LINE);

		memory->unused = (RqMemoryBlock *) (slab + (-(uintptr_t) slab &
													(RQ_CACHE_LINE - 1)));
		memory->slab_end = memory->unused + blocks;
		memory->slab_blocks = blocks;
	}
	memory->unused += 4;
	return memory->unused - 4;
}

/* Makes a block from its list, which it takes over. */
static RqMemoryBlock
make_block(Growing *self, RqRunList *list)
{
	if (list->edges == 0)
	{
		RqBlockKind kind = rq_leaf_kind(&self->splitter.outline, list);

		rq_free_runs(&self->splitter, list);
		return (RqMemoryBlock){.kind = kind, .is_final = true};
	}

	Leaf *leaf = rq_memory_shape_alloc(&self->base, sizeof(Leaf));

	*leaf = (Leaf){.list = *list};
	return (RqMemoryBlock){.contents = leaf, .kind = RQ_BLOCK_CROWDED};
}

/* Splits a block and makes it final, or returns false if that is not possible.
 */
static bool
split(Growing *self, RqMemoryBlock *kept, const RqBlock *block)
{
	Leaf *leaf = kept->contents;
	RqRunList lists[4];

	if (self->base.room <= 0)
		return false;

	RqArena *caller = rq_enter_arena(self->base.arena);
	bool done = rq_split_runs(&self->splitter, block->corner, block->level,
							  &leaf->list, lists);

	rq_enter_arena(caller);
	if (!done)
		return false;

	/* The list is gone.  After an error below, the block decides nothing. */
	*kept = (RqMemoryBlock){.kind = RQ_BLOCK_CROWDED, .is_final = true};

	RqMemoryBlock *quadrants = rq_memory_shape_quadrants(&self->base);

	for (int q = 0; q < 4; q++)
		quadrants[q] = make_block(self, &lists[q]);
	kept->contents = quadrants;
	kept->kind = RQ_BLOCK_SPLIT;

	/* A search may still hold the chains. */
	if (leaf->chains.count == 0)
	{
		rq_free(leaf);
		self->base.room += (int64_t) ALLOCATED(sizeof(Leaf));
	}
	return true;
}

/* Makes a leaf an EDGES block, if it can be one. */
static void
make_chains(Growing *self, RqMemoryBlock *kept)
{
	const RqOutline *outline = &self->splitter.outline;
	Leaf *leaf = kept->contents;
	const RqRun *runs = leaf->list.runs;

	if (rq_leaf_kind(outline, &leaf->list) != RQ_BLOCK_EDGES)
		return;

	RqChain *chains =
		rq_memory_shape_alloc(&self->base, leaf->list.count * sizeof(RqChain));

	for (size_t i = 0; i < leaf->list.count; i++)
		chains[i] = (RqChain){runs[i].first, (uint16_t) runs[i].edges,
							  (uint8_t) rq_chain_flags(outline, runs, i)};
	leaf->chains =
		(RqChains){(int) leaf->list.count, chains, outline->vertices};
	kept->kind = RQ_BLOCK_EDGES;
}

/* A split that the budget cannot pay for is left to a later search. */
static void
grow(RqShape *shape, RqMemoryBlock *kept, RqBlock *block)
{
	Growing *self = (Growing *) shape->memory;
	Leaf *leaf = kept->contents;
	size_t edges = leaf->list.edges;
	size_t cost = SPLIT_COST + SPLIT_COST_AN_EDGE * edges;
	bool stays_whole = edges <= self->block_edges;

	leaf->searched += edges;
	if (!stays_whole && (edges > shape->leaf_edges || leaf->searched >= cost) &&
		rq_shape_spend(shape, (int64_t) RQ_MIN(cost / 8, RQ_PREPARING_STEPS)))
	{
		rq_shape_pause(shape);
		stays_whole = !split(self, kept, block);
	}
	if (kept->kind == RQ_BLOCK_CROWDED)
		make_chains(self, kept);
	if (stays_whole)
	{
		kept->is_final = true;
		rq_free_runs(&self->splitter, &leaf->list);
	}
	block->kind = (RqBlockKind) kept->kind;
	block->contents = kept->contents;
}

RqMemoryShape *
rq_memory_shape_make(const RqGeometry *geometry, const RqShapeOptions *options)
{
	Growing *self = rq_alloc(sizeof(Growing));
	const RqFrame *frame = &self->splitter.outline.frame;
	size_t for_blocks = options->memory / 4;
	RqRunList list;

	if (!rq_splitter_begin(&self->splitter, geometry, options->precision,
						   options->memory - for_blocks, &list))
	{
		rq_free(self);
		return NULL;
	}

	double unit = rq_power_of_two(frame->exponent);

	self->base.frame = *frame;
	self->base.unit = unit;
	self->base.extent =
		(RqRect){frame->origin.x, frame->origin.x + frame->far.x * unit,
				 frame->origin.y, frame->origin.y + frame->far.y * unit};
	self->base.arena = rq_current_arena();
	self->base.room = (int64_t) for_blocks;
	self->base.unused = self->base.slab_end = NULL;
	self->base.slab_blocks = 0;
	self->base.grow = grow;
	self->base.root = make_block(self, &list);
	self->block_edges = (size_t) options->block_edges;
	return &self->base;
}

void
rq_point_shape(RqShape *shape, const RqRect *rect)
{
	static const RqChain chain = {0, 1, RQ_CHAIN_ANCHOR};
	static const RqCell vertices[2];
	RqPoint centre = {(rect->xmin + rect->xmax) / 2,
					  (rect->ymin + rect->ymax) / 2};
	double side = RQ_MAX(rect->xmax - rect->xmin, rect->ymax - rect->ymin);
	int exponent = RQ_MAX(rq_exponent_above(side), rq_finest_exponent(rect));

	rq_shape_begin(shape, NULL, NULL);
	memset(&shape->frame, 0, RQ_FRAME_SIZE(0));
	shape->frame.origin = centre;
	shape->frame.exponent = (int16_t) exponent;
	shape->unit = rq_power_of_two(exponent);
	shape->extent = rq_point_rect(centre);
	shape->chains = (RqChains){1, &chain, vertices};
	shape->root = (RqBlock){.kind = RQ_BLOCK_EDGES, .contents = &shape->chains};
}
