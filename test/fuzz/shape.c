/*
 * shape.c
 *	  Fuzzes shape pages: their line pointers, their chunks, and the verdicts
 *	  and clipped parts that are drawn from those.
 *
 * An input is an Input struct followed either by whole pages or by the bytes of
 * one root chunk, which are then stored in a valid page.
 */
#include "format/chunk.h"

#include "clip/from_shape.h"
#include "support/fuzz.h"
#include "support/probe.h"
#include "support/server.h"

typedef struct __attribute__((packed)) Input
{
	uint8 whole_pages; /* only the low bit counts */
	uint8 query;
	RqChunkRef root; /* used only with whole pages */
} Input;

static const ItemPointerData owner = {{0, 1}, 1};
static Input input;

static void
seed_with(const RqGeometry *geometry, int number)
{
	RqIndex *index = server_index(0);
	RqChunkWriter writer = rq_chunk_writer(index, owner);
	RqChunkReader reader = rq_chunk_reader(index);
	RqShapeOptions options = {4 << number % 3, 14, (size_t) 1 << 20};
	Input head = {1, (uint8) (number * 5),
				  rq_shape_build(geometry, &options, &writer.sink)};
	Serial bytes = {0};
	size_t size;

	serial_bytes(&bytes, &head, sizeof(head));
	for (BlockNumber blkno = 0; blkno < rq_index_length(index); blkno++)
		serial_bytes(&bytes, server_page(blkno), BLCKSZ);
	fuzz_seed(bytes.bytes, bytes.size);

	const uint8 *root = reader.source.get(&reader.source, head.root, &size);

	bytes.size = head.whole_pages = 0;
	serial_bytes(&bytes, &head, sizeof(head));
	serial_bytes(&bytes, root, size);
	fuzz_seed(bytes.bytes, bytes.size);
	reader.source.release(&reader.source);
	rq_free(bytes.bytes);
}

/*
 * Seeds the corpus with the samples, and with a ring so large that its chunks
 * link to each other across two pages.
 */
void
fuzz_write_seeds(void)
{
	for (int number = 0; number <= FUZZ_SAMPLES; number++)
	{
		RqPoint ring[700];
		Serial serial =
			number < FUZZ_SAMPLES ? fuzz_sample(number) : serial_begin(0, NULL);

		if (number == FUZZ_SAMPLES)
		{
			random_ring(ring, lengthof(ring), (RqPoint){0, 0}, 7, true);
			serial_polygon(&serial, ring, (uint32_t[]){lengthof(ring)}, 1);
		}

		RqGeometry geometry = serial_read(&serial);

		seed_with(&geometry, number);
		rq_free(serial.bytes);
	}
}

/* Clips to a window and with a tolerance that the input chooses. */
static void
clip_shape(RqShape *shape)
{
	const RqRect *extent = &shape->extent;
	double side = extent->xmax - extent->xmin;
	double margin = side * (input.query % 4 - 1) / 5;
	RqWriter writer = {0};
	RqClip clip = {rq_rect_grow(*extent, -margin),
				   side * (input.query / 4 % 4) / 20,
				   {1024, 100000},
				   &writer,
				   false,
				   input.query & 16 ? RQ_ROUGH : RQ_CLOCKWISE};

	if (clip.window.xmin < clip.window.xmax &&
		clip.window.ymin < clip.window.ymax &&
		rq_clip_shape(&clip, shape) != RQ_CLIPPED)
		REQUIRE(writer.parts == 0);
	rq_free(writer.bytes);
}

/* Scans must meet no damage in a shape that the check has passed. */
static void
read_shape(RqIndex *index)
{
	RqChunkReader reader = rq_chunk_reader(index);
	RqShape shape;

	if (rq_shape_open(&shape, &reader.source, input.root))
	{
		(void) probe_with_sample(&shape, input.query);
		clip_shape(&shape);

		RqShapeStatus probed = shape.status;

		REQUIRE(rq_shape_open(&shape, &reader.source, input.root));
		REQUIRE(rq_shape_verify(&shape) != RQ_SHAPE_SOUND ||
				probed == RQ_SHAPE_SOUND);
	}
	(void) rq_chunk_finish(&reader, &shape);
}

static bool
is_never_garbage(void *state, RqChunkRef ref, const RqChunkHeader *header)
{
	return false;
}

static void
vacuum_first_page(RqIndex *index)
{
	Buffer buffer = rq_page_lock(index, 0, BUFFER_LOCK_EXCLUSIVE, NULL);

	rq_chunk_page_prune(index, buffer, is_never_garbage, NULL);
	UnlockReleaseBuffer(buffer);
}

/*
 * Requires that a page's items do not overlap, which the server's page
 * functions assume when VACUUM calls them.
 */
static void
require_apart(Page page)
{
	bool taken[BLCKSZ] = {0};

	for (int item_no = 1; item_no <= PageGetMaxOffsetNumber(page); item_no++)
	{
		ItemId item = PageGetItemId(page, item_no);

		if (item->lp_len == 0)
			continue;
		REQUIRE(item->lp_off + item->lp_len <= BLCKSZ);
		REQUIRE(memchr(taken + item->lp_off, true, item->lp_len) == NULL);
		memset(taken + item->lp_off, true, item->lp_len);
	}
}

static void
load_pages(const uint8_t *data, size_t size)
{
	BlockNumber npages = Min(size / BLCKSZ, SERVER_PAGES);
	Page first;

	(void) server_index(npages);
	for (BlockNumber blkno = 0; blkno < npages; blkno++)
		memcpy(server_page(blkno), data + (size_t) blkno * BLCKSZ, BLCKSZ);
	first = server_page(0);
	REQUIRE(rq_chunk_page_room(first) < BLCKSZ);
	if (!rq_page_is(first, RQ_PAGE_SHAPE))
		return;

	const char *fault = rq_chunk_page_fault(first);

	if (server_try(vacuum_first_page))
		require_apart(first);
	else
		REQUIRE(fault != NULL);
}

static const uint8_t *chunk;
static size_t chunk_size;

static void
store_chunk(RqIndex *index)
{
	RqChunkWriter writer = rq_chunk_writer(index, owner);

	input.root = writer.sink.put(&writer.sink, chunk, chunk_size, chunk, 0);
	REQUIRE(rq_chunk_page_fault(server_page(0)) == NULL);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size <= sizeof(input))
		return 0;
	memcpy(&input, data, sizeof(input));
	if (input.whole_pages & 1)
		load_pages(data + sizeof(input), size - sizeof(input));
	else
	{
		chunk = data + sizeof(input);
		chunk_size = Min(size - sizeof(input), RQ_CHUNK_MAX_SIZE);
		(void) server_index(0);
		REQUIRE(server_try(store_chunk));
	}
	(void) server_try(read_shape);
	return 0;
}
