/*
 * shape.c
 *	  Reads a shape's blocks.
 */
#include "shape/shape.h"

#define CELL_MASK ((1U << RQ_GRID_BITS) - 1)

/* Records the shape's first failure, and returns false. */
static bool
fail(RqShape *shape, RqShapeStatus status, RqChunkRef chunk)
{
	if (shape->status == RQ_SHAPE_SOUND)
	{
		shape->status = status;
		shape->bad_page = chunk.page;
	}
	return false;
}

/*
 * Makes a chunk the one on loan, and checks that it has at least "size" bytes.
 */
static inline bool
borrow(RqShape *shape, RqChunkRef chunk, size_t size)
{
	if (shape->bytes == NULL || !rq_chunk_same(shape->loan, chunk))
	{
		if (shape->partner != NULL)
			rq_shape_close(shape->partner);
		shape->has_borrowed = true;
		shape->loan = chunk;
		shape->bytes = shape->source->get(shape->source, chunk, &shape->size);
	}
	if (shape->bytes != NULL && shape->size >= size &&
		shape->size <= RQ_CHUNK_MAX_SIZE)
		return true;
	fail(shape, shape->bytes == NULL ? RQ_SHAPE_GONE : RQ_SHAPE_DAMAGED, chunk);
	return false;
}

/* Points a LINK block at its real bytes, and borrows their chunk. */
static bool
follow_link(RqShape *shape, RqBlock *block)
{
	RqChunkPlace place;

	if (block->end - block->begin != RQ_LINK_SIZE)
		return fail(shape, RQ_SHAPE_DAMAGED, block->chunk);
	memcpy(&block->chunk, shape->bytes + block->begin + 1, sizeof(RqChunkRef));
	if (!borrow(shape, block->chunk, sizeof(place) + 1))
		return false;
	memcpy(&place, shape->bytes, sizeof(place));
	if (place.x != block->corner.x || place.y != block->corner.y ||
		place.level != block->level)
		return fail(shape, RQ_SHAPE_DAMAGED, block->chunk);
	block->begin = sizeof(place);
	block->end = (uint16_t) shape->size;
	return true;
}

/*
 * Sets a block's kind, following a link if there is one, and checks that its
 * size suits that kind.  On failure the kind stays as it was.  The block's
 * chunk must be on loan, and the block must have at least one byte.
 */
static inline void
read_kind(RqShape *shape, RqBlock *block)
{
	/* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it is on loan */
	if (shape->bytes[block->begin] == RQ_BLOCK_LINK &&
		!follow_link(shape, block))
		return;

	int kind = shape->bytes[block->begin];
	int size = block->end - block->begin;

	if (kind == RQ_BLOCK_SPLIT	 ? size > RQ_SPLIT_SIZE && block->level > 0
		: kind == RQ_BLOCK_EDGES ? size > RQ_EDGES_SIZE
								 : size == 1 && kind < RQ_BLOCK_EDGES)
		block->kind = (RqBlockKind) kind;
	else
		fail(shape, RQ_SHAPE_DAMAGED, block->chunk);
}

static bool
frame_is_sound(const RqFrame *frame)
{
	return frame->level <= RQ_GRID_BITS && frame->dimension <= 2 &&
		   frame->nstrips <= RQ_MAX_STRIPS &&
		   frame->exponent >= RQ_MIN_EXPONENT &&
		   frame->exponent <= RQ_MAX_EXPONENT &&
		   fabs(frame->origin.x) < 0x1p132 && fabs(frame->origin.y) < 0x1p132 &&
		   ((uint32_t) (frame->far.x | frame->far.y) >> frame->level) == 0;
}

bool
rq_shape_open(RqShape *shape, RqChunkSource *source, RqChunkRef root)
{
	RqFrame *frame = &shape->frame;

	rq_shape_begin(shape, source, NULL);
	if (!borrow(shape, root, RQ_FRAME_SIZE(0)))
		return false;
	memcpy(frame, shape->bytes, RQ_FRAME_SIZE(0));

	size_t size = RQ_FRAME_SIZE(frame->nstrips);

	if (!frame_is_sound(frame) || shape->size <= size)
		return fail(shape, RQ_SHAPE_DAMAGED, root);
	if (frame->nstrips > 0)
		memcpy(frame, shape->bytes, size);
	shape->unit = rq_power_of_two(frame->exponent);
	shape->extent = rq_shape_square(shape, (RqCell){0, 0}, frame->level);
	shape->root = (RqBlock){.kind = RQ_BLOCK_CROWDED,
							.level = frame->level,
							.chunk = root,
							.begin = (uint16_t) size,
							.end = (uint16_t) shape->size};
	read_kind(shape, &shape->root);
	return shape->status == RQ_SHAPE_SOUND;
}

/* Interrupts are held off while a page is locked. */
void
rq_shape_pause(RqShape *shape)
{
	rq_shape_close(shape);
	if (shape->partner != NULL)
		rq_shape_close(shape->partner);
	rq_poll();
}

void
rq_shape_read_kind(RqShape *shape, RqBlock *block)
{
	block->kind = RQ_BLOCK_CROWDED;
	block->contents = NULL;
	if (borrow(shape, block->chunk, block->end))
		read_kind(shape, block);
}

inline bool
rq_shape_read_offsets(RqShape *shape, const RqBlock *block, uint16_t offsets[5])
{
	uint16_t stored[3];

	if (!borrow(shape, block->chunk, block->end))
		return false;
	memcpy(stored, shape->bytes + block->begin + 1, sizeof(stored));
	if (RQ_SPLIT_SIZE >= stored[0] || stored[0] >= stored[1] ||
		stored[1] >= stored[2] || stored[2] >= block->end - block->begin)
	{
		fail(shape, RQ_SHAPE_DAMAGED, block->chunk);
		return false;
	}
	offsets[0] = (uint16_t) (block->begin + RQ_SPLIT_SIZE);
	for (int i = 0; i < 3; i++)
		offsets[i + 1] = (uint16_t) (block->begin + stored[i]);
	offsets[4] = block->end;
	return true;
}

void
rq_shape_read_quadrant(RqShape *shape, const RqBlock *parent, int quadrant,
					   RqBlock *child)
{
	uint16_t offsets[5];
	bool readable = rq_shape_read_offsets(shape, parent, offsets);

	/* "child" may point to the parent, so the order here matters. */
	child->corner = rq_grid_quadrant(parent->corner, parent->level, quadrant);
	child->level = parent->level - 1;
	child->chunk = parent->chunk;
	child->kind = RQ_BLOCK_CROWDED;
	child->contents = NULL;
	if (!readable)
		return;
	child->begin = offsets[quadrant];
	child->end = offsets[quadrant + 1];
	read_kind(shape, child);
}

/* Reads a signed number of "width" bits that starts at bit "at". */
static inline uint32_t
read_delta(const uint8_t *bits, unsigned at, int width)
{
	uint64_t word;

	memcpy(&word, bits + (at >> 3), sizeof(word));
	word = rq_little_endian(word) << (64 - width - (int) (at & 7));
	return (uint32_t) ((int64_t) word >> (64 - width));
}

/*
 * Decodes a chain's vertices.  They are masked so that even damaged ones stay
 * on the grid, where the arithmetic of grid.h cannot overflow.
 */
static void
decode_chain(const uint8_t *chain, int edges, int width, RqCell *vertices)
{
	const uint8_t *bits = chain + RQ_CHAIN_SIZE;
	uint32_t cell[2];
	unsigned at = 0;

	memcpy(cell, chain + 3, sizeof(cell));
	for (int i = 0;; i++)
	{
		vertices[i] = (RqCell){(int32_t) (cell[0] & CELL_MASK),
							   (int32_t) (cell[1] & CELL_MASK)};
		if (i == edges)
			break;
		cell[0] += read_delta(bits, at, width);
		cell[1] += read_delta(bits, at + width, width);
		at += 2 * width;
	}
}

/* Decodes an EDGES block.  Returns false if it is damaged. */
static bool
decode_chains(const uint8_t *at, const uint8_t *end, RqShape *out)
{
	uint16_t count;
	int vertices = 0;
	int total = 0;

	memcpy(&count, at + 1, sizeof(count));
	if (count > RQ_BLOCK_MAX_CHAINS)
		return false;
	out->chains = (RqChains){count, out->chain_room, out->vertex_room};
	at += RQ_EDGES_SIZE;
	for (int i = 0; i < count; i++)
	{
		if (end - at < 2)
			return false;

		int edges = at[1];

		out->chain_room[i] = (RqChain){(uint32_t) vertices, at[1], at[0]};
		if (edges == 0)
		{
			at += 2;
			continue;
		}

		int width = at[2];
		int size = RQ_CHAIN_SIZE + (2 * edges * width + 7) / 8;

		total += edges;
		if (width < 1 || width > 32 || size > end - at ||
			total > RQ_BLOCK_MAX_EDGES)
			return false;
		decode_chain(at, edges, width, out->vertex_room + vertices);
		vertices += edges + 1;
		at += size;
	}
	return at == end;
}

const RqChains *
rq_shape_chains(RqShape *shape, const RqBlock *block)
{
	if (block->kind != RQ_BLOCK_EDGES)
		return NULL;
	if (block->contents != NULL)
		return block->contents;
	if (rq_block_same(block, &shape->decoded))
		return &shape->chains;
	shape->decoded.level = -1;
	if (!borrow(shape, block->chunk, block->end))
		return NULL;
	if (!decode_chains(shape->bytes + block->begin, shape->bytes + block->end,
					   shape))
	{
		fail(shape, RQ_SHAPE_DAMAGED, block->chunk);
		return NULL;
	}
	shape->decoded = *block;
	return &shape->chains;
}

static void
verify_block(RqShape *shape, const RqBlock *block)
{
	rq_shape_step(shape);
	(void) rq_shape_chains(shape, block);
	for (int q = 0; q < 4 && block->kind == RQ_BLOCK_SPLIT; q++)
	{
		RqBlock child = {0};

		rq_shape_quadrant(shape, block, q, &child);
		verify_block(shape, &child);
	}
}

RqShapeStatus
rq_shape_verify(RqShape *shape)
{
	verify_block(shape, &shape->root);
	return shape->status;
}

static void
visit_chunks_below(RqShape *shape, const RqBlock *block,
				   void (*visit)(void *state, RqChunkRef chunk), void *state)
{
	for (int q = 0; q < 4 && block->kind == RQ_BLOCK_SPLIT; q++)
	{
		RqBlock child;

		rq_shape_step(shape);
		rq_shape_read_quadrant(shape, block, q, &child);
		if (shape->status != RQ_SHAPE_SOUND)
			return;
		if (!rq_chunk_same(child.chunk, block->chunk))
			visit(state, child.chunk);
		visit_chunks_below(shape, &child, visit, state);
	}
}

void
rq_shape_visit_chunks(RqShape *shape,
					  void (*visit)(void *state, RqChunkRef chunk), void *state)
{
	visit(state, shape->root.chunk);
	visit_chunks_below(shape, &shape->root, visit, state);
}
