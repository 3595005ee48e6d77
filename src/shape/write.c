/*
 * write.c
 *	  Encodes blocks, and cuts the encoded tree into chunks.
 */
#include "shape/write.h"

/*
 * The size to which chunks are cut.  Half a page is large enough to keep the
 * tree of chunks shallow, and small enough to pack well into pages.
 */
#define CHUNK_TARGET 4000

/* A subtree this small is not worth a link and a chunk's headers. */
#define CHUNK_MIN 64

_Static_assert(RQ_FRAME_SIZE(RQ_MAX_STRIPS) + RQ_EDGES_SIZE +
					   (size_t) RQ_BLOCK_MAX_EDGES * (RQ_CHAIN_SIZE + 8) +
					   (size_t) RQ_BLOCK_MAX_AROUND * 2 <=
				   RQ_CHUNK_MAX_SIZE,
			   "the largest block must fit a chunk");

/* Makes room for "size" more bytes, and returns where they would go. */
static uint8_t *
reserve(RqShapeWriter *writer, size_t size)
{
	if (writer->size + size > writer->room)
	{
		writer->room = 2 * (writer->size + size);
		writer->bytes = rq_realloc(writer->bytes, writer->room);
	}
	return writer->bytes + writer->size;
}

static RqWritten
write_kind(RqShapeWriter *writer, RqBlockKind kind)
{
	*reserve(writer, 1) = (uint8_t) kind;
	writer->size++;
	return (RqWritten){1, false};
}

/* Returns the bits that a signed delta needs along these edges. */
static int
delta_width(const RqCell *vertices, uint32_t edges)
{
	uint32_t bits = 0;

	for (uint32_t i = 0; i < edges; i++)
	{
		int32_t dx = vertices[i + 1].x - vertices[i].x;
		int32_t dy = vertices[i + 1].y - vertices[i].y;

		bits |= (uint32_t) ((dx < 0 ? ~dx : dx) | (dy < 0 ? ~dy : dy));
	}
	return bits == 0 ? 1 : 33 - __builtin_clz(bits);
}

typedef struct BitWriter
{
	uint8_t *at;
	uint64_t pending;
	int count; /* bits pending, under 8 between calls */
} BitWriter;

static inline void
put_bits(BitWriter *bits, int32_t value, int width)
{
	bits->pending |= ((uint32_t) value & ((UINT64_C(1) << width) - 1))
					 << bits->count;
	bits->count += width;

	uint64_t word = rq_little_endian(bits->pending);

	memcpy(bits->at, &word, sizeof(word));
	bits->at += bits->count >> 3;
	bits->pending >>= bits->count & ~7;
	bits->count &= 7;
}

static void
write_chain(RqShapeWriter *writer, int flags, const RqCell *vertices,
			uint32_t edges)
{
	uint8_t *out = reserve(writer, RQ_CHAIN_SIZE + (size_t) edges * 8 + 8);

	out[0] = (uint8_t) flags;
	out[1] = (uint8_t) edges;
	if (edges == 0)
	{
		writer->size += 2;
		return;
	}

	int width = delta_width(vertices, edges);
	BitWriter bits = {out + RQ_CHAIN_SIZE, 0, 0};

	out[2] = (uint8_t) width;
	memcpy(out + 3, vertices, sizeof(RqCell));
	for (uint32_t i = 0; i < edges; i++)
	{
		put_bits(&bits, vertices[i + 1].x - vertices[i].x, width);
		put_bits(&bits, vertices[i + 1].y - vertices[i].y, width);
	}
	writer->size += (size_t) (bits.at - out) + (bits.count > 0);
}

/* Writes an EDGES block.  A run of over 255 edges becomes several chains. */
static RqWritten
write_edges(RqShapeWriter *writer, const RqRun *runs, size_t nruns)
{
	const RqOutline *outline = writer->outline;
	size_t start = writer->size;
	uint16_t nchains = 0;

	*reserve(writer, RQ_EDGES_SIZE) = RQ_BLOCK_EDGES;
	writer->size += RQ_EDGES_SIZE;
	for (size_t i = 0; i < nruns; i++)
	{
		RqRun run = runs[i];
		int flags = rq_chain_flags(outline, runs, i);

		do
		{
			uint32_t edges = RQ_MIN(run.edges, UINT8_MAX);

			write_chain(writer, flags, outline->vertices + run.first, edges);
			nchains++;
			run.first += edges;
			run.edges -= edges;
			flags &= RQ_CHAIN_HOLE;
		} while (run.edges > 0);
	}
	memcpy(writer->bytes + start + 1, &nchains, sizeof(nchains));
	return (RqWritten){writer->size - start, false};
}

RqWritten
rq_write_leaf(RqShapeWriter *writer, const RqRunList *list)
{
	RqBlockKind kind = rq_leaf_kind(writer->outline, list);

	return kind == RQ_BLOCK_EDGES ? write_edges(writer, list->runs, list->count)
								  : write_kind(writer, kind);
}

void
rq_write_split_begin(RqShapeWriter *writer)
{
	*reserve(writer, RQ_SPLIT_SIZE) = RQ_BLOCK_SPLIT;
	writer->size += RQ_SPLIT_SIZE;
}

/* Returns the total size of quadrants "first" to 3. */
static size_t
size_from(const RqWritten quadrants[4], int first)
{
	size_t size = 0;

	for (int i = first; i < 4; i++)
		size += quadrants[i].size;
	return size;
}

/* Moves a quadrant to a chunk of its own, and leaves a link in its place. */
static void
move_to_chunk(RqShapeWriter *writer, RqCell corner, int level,
			  RqWritten quadrants[4], int quadrant)
{
	size_t size = quadrants[quadrant].size;
	size_t later = size_from(quadrants, quadrant + 1);
	uint8_t *at = writer->bytes + writer->size - later - size;
	RqCell cell = rq_grid_quadrant(corner, level, quadrant);
	RqChunkPlace place = {cell.x, cell.y, (uint8_t) (level - 1)};
	RqChunkRef ref =
		writer->sink->put(writer->sink, &place, sizeof(place), at, size);

	at[0] = RQ_BLOCK_LINK;
	memcpy(at + 1, &ref, sizeof(ref));
	memmove(at + RQ_LINK_SIZE, at + size, later);
	writer->size -= size - RQ_LINK_SIZE;
	quadrants[quadrant] = (RqWritten){RQ_LINK_SIZE, true};
}

RqWritten
rq_write_split_end(RqShapeWriter *writer, RqCell corner, int level,
				   RqWritten quadrants[4])
{
	bool has_links = size_from(quadrants, 0) > CHUNK_TARGET;

	for (int i = 0; i < 4; i++)
		has_links |= quadrants[i].has_links;

	/*
	 * Once a subtree needs links at all, move out every quadrant that has none,
	 * unless it is tiny.  The upper chunks then hold almost only links, so each
	 * spans many levels, and a search passes through few of them.
	 */
	for (int i = 0; i < 4 && has_links; i++)
		if (!quadrants[i].has_links && quadrants[i].size > CHUNK_MIN)
			move_to_chunk(writer, corner, level, quadrants, i);
	while (size_from(quadrants, 0) > CHUNK_TARGET)
	{
		int largest = 0;

		for (int i = 1; i < 4; i++)
			if (quadrants[i].size > quadrants[largest].size)
				largest = i;
		move_to_chunk(writer, corner, level, quadrants, largest);
	}

	size_t size = RQ_SPLIT_SIZE + size_from(quadrants, 0);
	uint16_t offsets[3];

	for (int i = 0; i < 3; i++)
		offsets[i] = (uint16_t) (size - size_from(quadrants, i + 1));
	memcpy(writer->bytes + writer->size - size + 1, offsets, sizeof(offsets));
	return (RqWritten){size, has_links};
}

RqChunkRef
rq_write_root(RqShapeWriter *writer)
{
	const RqFrame *frame = &writer->outline->frame;

	writer->sink->at_root = true;

	RqChunkRef ref =
		writer->sink->put(writer->sink, frame, RQ_FRAME_SIZE(frame->nstrips),
						  writer->bytes, writer->size);

	writer->sink->at_root = false;
	rq_free(writer->bytes);
	return ref;
}
