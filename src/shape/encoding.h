/*
 * encoding.h
 *	  The bytes of a shape: a geometry's linear quadtree, cut into chunks.
 *
 * A shape is an approximation of one geometry from which most predicates can be
 * decided without reading the geometry itself.  The vertices are snapped to an
 * integer grid, which moves no point of the boundary by more than half a unit
 * along either axis.  A quadtree divides the grid into blocks.  Each leaf
 * either holds the edges that touch it, or has none and says whether it is
 * inside the geometry.  The encoded tree is cut into chunks, each of which fits
 * a page, so that a reader fetches only the parts that it needs.
 *
 * Blocks are written depth first, in Morton order.  Each is a byte with its
 * RqBlockKind, and then:
 *
 *   SPLIT   the offsets of quadrants 1 to 3 from the kind byte, as three
 *           uint16s, and then the four quadrants
 *   LINK    an RqChunkRef to the chunk in which the block really is
 *   EDGES   a uint16 count of chains, and the chains
 *   others  nothing
 *
 * A chain is a run of consecutive edges of one path that touch the block.  The
 * edges are whole, not clipped to the block.
 *
 *   uint8   RQ_CHAIN_ flags
 *   uint8   the number of edges.  If it is 0, the rest is omitted, and the
 *           chain stands for a ring that winds around the block without
 *           touching it.
 *   uint8   width
 *   RqCell  the first vertex
 *   bits    dx and dy of each edge, signed, "width" bits each, low bit first
 *
 * The root chunk holds an RqFrame, without its unused strips, and then the root
 * block.  Any other chunk holds an RqChunkPlace and one block with its subtree.
 * Nothing is aligned, and numbers are in the machine's byte order.
 */
#ifndef RQ_SHAPE_ENCODING_H
#define RQ_SHAPE_ENCODING_H

#include "geom/box.h"
#include "shape/grid.h"

typedef enum RqBlockKind
{
	RQ_BLOCK_OUTSIDE,
	RQ_BLOCK_INSIDE,
	RQ_BLOCK_DOUBT,	  /* no edges, but PostGIS's rules disagree on its side */
	RQ_BLOCK_CROWDED, /* a boundary block whose edges are not kept */
	RQ_BLOCK_EDGES,	  /* a boundary block */
	RQ_BLOCK_SPLIT,
	RQ_BLOCK_LINK
} RqBlockKind;

/* The sizes of the headers of a SPLIT block, an EDGES block and a chain. */
#define RQ_SPLIT_SIZE 7
#define RQ_EDGES_SIZE 3
#define RQ_CHAIN_SIZE 11

#define RQ_CHAIN_NEW_RING 0x01	  /* its ring's first chain in this block */
#define RQ_CHAIN_NEW_POLYGON 0x02 /* and its polygon's first */
#define RQ_CHAIN_HOLE 0x04
#define RQ_CHAIN_ANCHOR 0x08 /* starts at its path's first vertex */

/*
 * In a chain with RQ_CHAIN_NEW_RING, the high four bits of the flags are the
 * ring's winding number at the block's lower left corner, plus this bias.
 * winding.h explains how it is used.
 */
#define RQ_WINDING_BIAS 8
#define RQ_CHAIN_WINDING(flags) (((flags) >> 4) - RQ_WINDING_BIAS)

/*
 * The most edges in a block, and the most rings that wind around it without
 * touching it.  A leaf with more, or with a winding number that does not fit
 * four bits, is stored as CROWDED.  At worst each edge is a chain of its own,
 * so a block takes 384 * (11 + 8) + 64 * 2 bytes, which fits a page together
 * with the frame.
 */
#define RQ_BLOCK_MAX_EDGES 384
#define RQ_BLOCK_MAX_AROUND 64
#define RQ_BLOCK_MAX_CHAINS (RQ_BLOCK_MAX_EDGES + RQ_BLOCK_MAX_AROUND)
#define RQ_CHUNK_MAX_SIZE 7680

/*
 * Deltas are read eight bytes at a time, so this many readable bytes must
 * follow every chunk.
 */
#define RQ_CHUNK_PADDING 8

/*
 * The address of a chunk.  In the index, that is a page number and the offset
 * number of an item on that page.
 */
typedef struct __attribute__((packed)) RqChunkRef
{
	uint32_t page;
	uint32_t stamp;	  /* differs when the item number is reused */
	uint16_t item_no; /* 0 refers to nothing */
} RqChunkRef;

static inline bool
rq_chunk_same(RqChunkRef a, RqChunkRef b)
{
	return a.page == b.page && a.item_no == b.item_no && a.stamp == b.stamp;
}

#define RQ_LINK_SIZE (1 + sizeof(RqChunkRef))

/*
 * Says which block a chunk holds.  A reader checks it when it follows a link,
 * so that damaged links cannot form a loop.
 */
typedef struct __attribute__((packed)) RqChunkPlace
{
	int32_t x, y;
	uint8_t level;
} RqChunkPlace;

/* RqFrame.flags: they record the fields of RqGeometry of like names. */
#define RQ_FRAME_HOLES 0x01
#define RQ_FRAME_STRAY_HOLES 0x02
#define RQ_FRAME_COLLECTION 0x04
#define RQ_FRAME_EMPTY_MEMBER 0x08

#define RQ_MAX_STRIPS 16

/* Units stay in this range, so that fourth powers of lengths fit a double. */
#define RQ_MIN_EXPONENT (-160)
#define RQ_MAX_EXPONENT 130

/*
 * Places a shape's grid on the map: grid point (x, y) is at origin + (x, y) *
 * unit.
 */
typedef struct RqFrame
{
	RqPoint origin; /* a multiple of the unit */
	RqCell far;		/* the upper right of the snapped vertices */
	int32_t srid;
	int16_t exponent; /* the unit is 2^exponent */
	uint8_t level;	  /* the side is 2^level units */
	uint8_t dimension;
	uint16_t flags;

	/*
	 * PostGIS's cached point-in-polygon test counts the edges that cross a
	 * horizontal ray from the point, but skips edges under 1e-12 long.  The
	 * ring is then open at the height of such an edge, and the answer
	 * may be wrong for any point at that height, however far away:
	 *
	 *         +-------+
	 *         |       |
	 *   p - - | - - - : - - ->    the ray passes through the skipped edge
	 *         |       |
	 *         +-------+
	 *
	 * A strip is an inclusive range of y on the grid.  The strips cover all
	 * such edges, and rq_locate() decides nothing within them.
	 */
	uint16_t nstrips;
	int32_t strips[RQ_MAX_STRIPS][2];
} RqFrame;

#define RQ_FRAME_SIZE(nstrips)                                                 \
	(offsetof(RqFrame, strips) + (nstrips) * (2 * sizeof(int32_t)))

static inline uint64_t
rq_little_endian(uint64_t word)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	return __builtin_bswap64(word);
#else
	return word;
#endif
}

/* Returns 2^exponent, which must be within the range of normal doubles. */
static inline double
rq_power_of_two(int exponent)
{
	uint64_t bits = (uint64_t) (exponent + 1023) << 52;
	double power;

	memcpy(&power, &bits, sizeof(power));
	return power;
}

#endif
