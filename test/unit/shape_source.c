/*
 * shape_source.c
 *	  Checks the blocks retrieved from a shape against a walk of its tree.
 */
#include "shape/source.h"

#include "region/frame.h"
#include "support/harness.h"
#include "support/operands.h"

#define VERTICES 4000
#define WINDOWS 200

/*
 * Hashes a leaf.  The sum of these changes if any leaf is missed, repeated or
 * of the wrong kind.
 */
static uint64_t
fingerprint(RqMortonBlock block, RqBlockKind kind)
{
	RqMortonRange keys = rq_morton_keys(block);

	return ((uint64_t) (keys.low + keys.high) % 1000003 + 1) * (kind + 1);
}

static uint64_t
walk(RqShape *shape, const RqBlock *block, RqMortonBlock place,
	 const RqWindow *window)
{
	uint64_t sum = 0;

	if (block->kind != RQ_BLOCK_SPLIT)
		return rq_window_meets(window, place) ? fingerprint(place, block->kind)
											  : 0;
	for (int q = 0; q < 4; q++)
	{
		RqBlock child;

		rq_shape_quadrant(shape, block, q, &child);
		sum += walk(shape, &child, rq_morton_quadrant(place, q), window);
	}
	return sum;
}

static bool
window_is_right(RqShape *shape)
{
	RqRect frame = rq_shape_frame_rect(shape);
	RqRect rect =
		rq_point_rect((RqPoint){random_between(-1, 1), random_between(-1, 1)});
	RqShapeSource leaves;
	RqBorder border;
	RqMortonBlock block;
	uint64_t sum = 0;
	bool on_loan = false;

	rect.xmax += random_between(0, 1);
	rect.ymax += random_between(0, 1);

	RqWindow window = rq_frame_window(&frame, &rect, shape->frame.level);

	rq_shape_source_init(&leaves, shape);
	rq_border_begin(&border, &leaves.source, &window);
	while (rq_border_next(&border, &block))
	{
		sum += fingerprint(block, rq_shape_source_kind(&leaves));
		on_loan |= shape->bytes != NULL;
	}
	rq_border_end(&border);
	return !on_loan &&
		   sum == walk(shape, &shape->root, RQ_MORTON_ROOT, &window);
}

static const uint8_t *
get_nothing(RqChunkSource *source, RqChunkRef ref, size_t *size)
{
	(void) source;
	(void) ref;
	*size = 0;
	return NULL;
}

static void
test_gone(Chunks *memory)
{
	RqShapeSource leaves;
	RqMortonBlock block;
	int boundary = 0, others = 0;

	rq_shape_close(&memory->shape);
	memory->source.get = get_nothing;
	rq_shape_source_init(&leaves, &memory->shape);
	leaves.source.request(&leaves.source, RQ_MORTON_ROOT);
	while (leaves.source.next(&leaves.source, &block))
		*(rq_shape_source_kind(&leaves) == RQ_BLOCK_CROWDED ? &boundary
															: &others) += 1;
	test_ok(boundary > 0 && others == 0 &&
				memory->shape.status == RQ_SHAPE_GONE,
			"a shape that is gone has no inside and no outside");
}

int
main(void)
{
	static RqPoint points[VERTICES];
	static Chunks memory;
	RqShapeOptions options = {
		.block_edges = 8, .precision = 14, .memory = 1 << 26};
	Serial serial = serial_begin(0, NULL);
	bool right = true;

	test_begin();
	random_ring(points, VERTICES, (RqPoint){0, 0}, 1, true);
	serial_polygon(&serial, points, &(uint32_t){VERTICES}, 1);

	RqGeometry geometry = serial_read(&serial);
	RqShape *shape = chunks_build(&memory, &geometry, &options);

	for (int i = 0; i < WINDOWS; i++)
		right &= window_is_right(shape);
	test_ok(right, "windows get their leaves, and no chunk stays on loan");
	test_gone(&memory);
	rq_free(memory.bytes);
	rq_free(serial.bytes);
	return test_end();
}
