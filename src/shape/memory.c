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

/* Slabs double in size from the first to the largest. */
#define FIRST_SLAB 512
#define LARGEST_SLAB 8192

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

/*
 * A probe of a large shape mostly waits for memory.  So the parts are cut from
 * slabs, where they lie close together and each starts on a cache line.
 */
void *
rq_memory_shape_alloc(RqMemoryShape *memory, size_t size)
{
	size += -size % RQ_CACHE_LINE;
	if (size > memory->unused_size)
	{
		size_t slab_size =
			RQ_MIN(RQ_MAX(2 * memory->slab_size, FIRST_SLAB), LARGEST_SLAB);
		RqArena *caller = rq_enter_arena(memory->arena);

		slab_size = RQ_MAX(slab_size, size + RQ_CACHE_LINE);
		memory->unused = rq_alloc(slab_size);
		rq_enter_arena(caller);
		memory->unused += -(uintptr_t) memory->unused % RQ_CACHE_LINE;
		memory->unused_size = slab_size - RQ_CACHE_LINE;
		memory->slab_size = slab_size;
		memory->room -= (int64_t) slab_size;
	}
	memory->unused += size;
	memory->unused_size -= size;
	return memory->unused - size;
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

/*
 * Splits a block and makes it final, or returns false if that is not possible.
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

	RqMemoryBlock *quadrants =
		rq_memory_shape_alloc(&self->base, 4 * sizeof(RqMemoryBlock));

	for (int q = 0; q < 4; q++)
		quadrants[q] = make_block(self, &lists[q]);
	kept->contents = quadrants;
	kept->kind = RQ_BLOCK_SPLIT;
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
	self->base.unused_size = self->base.slab_size = 0;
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
