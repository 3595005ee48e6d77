/*
 * copy.c
 *	  Copies a stored shape to memory, by degrees.
 *
 * A block that is not final holds the address of its bytes.  A chunk that
 * cannot be read leaves it so, and each later reader meets the same failure.
 */
#include "shape/copy.h"

static RqMemoryBlock
block_at(RqChunkRef chunk, uint16_t begin, uint16_t end)
{
	return (RqMemoryBlock){.page = chunk.page,
						   .stamp = chunk.stamp,
						   .item_no = chunk.item_no,
						   .begin = begin,
						   .end = end};
}

/*
 * Returns the quadrants of a SPLIT block, or NULL if it cannot be read.  All
 * that its chunk says of inside and outside is copied while that is at hand.
 * Edges and other chunks wait for a probe.
 */
static RqMemoryBlock *
copy_quadrants(RqShape *shape, const RqBlock *block)
{
	uint16_t offsets[5];

	if (!rq_shape_read_offsets(shape, block, offsets))
		return NULL;

	RqMemoryBlock *quadrants =
		rq_memory_shape_alloc(shape->memory, 4 * sizeof(RqMemoryBlock));

	for (int q = 0; q < 4; q++)
	{
		uint8_t kind = shape->bytes[offsets[q]];
		int size = offsets[q + 1] - offsets[q];
		RqBlock child = {.level = block->level - 1,
						 .chunk = block->chunk,
						 .begin = offsets[q],
						 .end = offsets[q + 1]};
		void *below = kind == RQ_BLOCK_SPLIT && size > RQ_SPLIT_SIZE &&
							  child.level > 0 && shape->memory->room > 0
						  ? copy_quadrants(shape, &child)
						  : NULL;

		quadrants[q] = below != NULL || (size == 1 && kind < RQ_BLOCK_EDGES)
						   ? (RqMemoryBlock){.contents = below,
											 .kind = kind,
											 .is_final = true}
						   : block_at(block->chunk, child.begin, child.end);
	}
	return quadrants;
}

/* Returns the chains of an EDGES block, or NULL if it cannot be read. */
static RqChains *
copy_chains(RqShape *shape, const RqBlock *block)
{
	/* The page is seldom in the processor's cache, and these misses overlap. */
	for (int at = block->begin; at < block->end; at += RQ_CACHE_LINE)
		__builtin_prefetch(shape->bytes + at);

	const RqChains *decoded = rq_shape_chains(shape, block);

	if (decoded == NULL || decoded->count == 0)
		return NULL;

	RqChain last = decoded->chains[decoded->count - 1];
	size_t chain_bytes = (size_t) decoded->count * sizeof(RqChain);
	size_t vertex_bytes =
		(last.first + last.edges + (last.edges > 0)) * sizeof(RqCell);
	RqChains *copy = rq_memory_shape_alloc(
		shape->memory, sizeof(RqChains) + chain_bytes + vertex_bytes);
	char *rest = (char *) (copy + 1);

	copy->count = decoded->count;
	copy->chains = memcpy(rest, decoded->chains, chain_bytes);
	copy->vertices =
		memcpy(rest + chain_bytes, decoded->vertices, vertex_bytes);
	return copy;
}

static void
grow(RqShape *shape, RqMemoryBlock *kept, RqBlock *block)
{
	block->chunk = (RqChunkRef){kept->page, kept->stamp, kept->item_no};
	block->begin = kept->begin;
	block->end = kept->end;
	rq_shape_read_kind(shape, block);
	if (shape->memory->room <= 0 || block->kind < RQ_BLOCK_EDGES)
		return;
	if (block->kind == RQ_BLOCK_SPLIT)
		block->contents = copy_quadrants(shape, block);
	else
		block->contents = copy_chains(shape, block);
	if (block->contents != NULL)
		*kept = (RqMemoryBlock){
			.contents = block->contents, .kind = block->kind, .is_final = true};
}

RqMemoryShape *
rq_memory_shape_copy(const RqShape *stored)
{
	const RqBlock *root = &stored->root;
	RqMemoryShape *copy = rq_alloc(sizeof(RqMemoryShape));

	*copy =
		(RqMemoryShape){.unit = stored->unit,
						.extent = stored->extent,
						.root = block_at(root->chunk, root->begin, root->end),
						.arena = rq_current_arena(),
						.grow = grow};
	memcpy(&copy->frame, &stored->frame, RQ_FRAME_SIZE(stored->frame.nstrips));
	return copy;
}
