/*
 * locate.c
 *	  Says on which side of a shape a point or a rectangle lies.
 *
 * We have only the snapped boundary, but must answer for the true one.  So the
 * rectangle is grown by a unit and rounded outward to the grid, giving a
 * "span".  Snapping moved the boundary by at most half a unit.  If no snapped
 * edge touches the span, the boundary therefore did not pass over the rectangle
 * as it moved, and each true ring winds around the rectangle just as the
 * snapped ring does.
 */
#include "shape/locate.h"

#include "shape/winding.h"

/*
 * Rounds a grid coordinate down, and limits it to the range -1 to far + 1.
 * There are no edges beyond that range.  NaN gives -1.
 */
static inline int32_t
clamp_to_grid(double units, int32_t far)
{
	if (!(units >= 0))
		return -1;
	return units > far ? far + 1 : (int32_t) units;
}

/*
 * Finds a rectangle's span.  Returns true, and sets the side, if no block need
 * be looked at.
 */
static inline bool
span_settles(const RqFrame *frame, const RqRect *rect, RqSpan *span,
			 RqSide *side)
{
	double scale = rq_power_of_two(-frame->exponent);

	/* Grow by one unit.  The upper bounds get two, as they are rounded down. */
	*span = (RqSpan){
		clamp_to_grid((rect->xmin - frame->origin.x) * scale - 1, frame->far.x),
		clamp_to_grid((rect->xmax - frame->origin.x) * scale + 2, frame->far.x),
		clamp_to_grid((rect->ymin - frame->origin.y) * scale - 1, frame->far.y),
		clamp_to_grid((rect->ymax - frame->origin.y) * scale + 2,
					  frame->far.y)};
	*side = RQ_UNSURE;
	for (int i = 0; i < frame->nstrips; i++)
		if (span->ymin <= frame->strips[i][1] &&
			span->ymax >= frame->strips[i][0])
			return true;
	*side = RQ_OUTSIDE;
	return span->xmax < 0 || span->ymax < 0 || span->xmin > frame->far.x ||
		   span->ymin > frame->far.y;
}

/* Two vertices, so that one instruction compares them both. */
typedef int32_t TwoCells
	__attribute__((vector_size(16), aligned(4), may_alias));
typedef uint64_t TwoWords __attribute__((vector_size(16)));

#define GROUP_EDGES 8

/* The copy of a typical block of edges takes so many cache lines. */
#define LEAF_LINES 10

/*
 * Are GROUP_EDGES edges all to the right of a block's left side, and all above
 * or all below a span?  Then no walk to the span crosses them.
 */
static inline bool
group_is_clear(const RqCell *vertices, RqCell corner, const RqSpan *span)
{
	/* Inverting the bits of y turns "below" into "greater". */
	const TwoCells invert_y = {0, -1, 0, -1};
	TwoCells top = {corner.x, span->ymax, corner.x, span->ymax};
	TwoCells bottom = {corner.x, ~span->ymin, corner.x, ~span->ymin};
	TwoCells above = {-1, -1, -1, -1}, below = above;

#pragma GCC unroll 5
	for (int i = 0; i <= GROUP_EDGES; i += 2)
	{
		TwoCells cells =
			*(const TwoCells *) (vertices + RQ_MIN(i, GROUP_EDGES - 1));

		above &= cells > top;
		below &= (cells ^ invert_y) > bottom;
	}

	TwoWords all_above = (TwoWords) above, all_below = (TwoWords) below;

	return ((all_above[0] & all_above[1]) == UINT64_MAX) |
		   ((all_below[0] & all_below[1]) == UINT64_MAX);
}

/*
 * Walks from a block's corner up and then right to the span, as drawn in
 * winding.h, and adds what some consecutive edges do to their ring's winding
 * number.  Returns false if one touches the span.
 */
static inline bool
walk_among(const RqCell *vertices, uint32_t edges, RqCell corner,
		   const RqSpan *span, int *winding)
{
	RqCell p = {RQ_MAX(span->xmin, corner.x), RQ_MAX(span->ymin, corner.y)};
	RqCell west = {corner.x, p.y};

	for (uint32_t i = 0; i < edges; i++)
	{
		if (i % GROUP_EDGES == 0 && edges >= GROUP_EDGES &&
			group_is_clear(vertices + RQ_MIN(i, edges - GROUP_EDGES), corner,
						   span))
		{
			i += GROUP_EDGES - 1;
			continue;
		}

		RqCell a = vertices[i];
		RqCell b = vertices[i + 1];
		bool passes_height = ((a.y < span->ymin) & (b.y < span->ymin)) ==
							 ((a.y > span->ymax) & (b.y > span->ymax));

		/* One branch, which is seldom taken, dismisses most edges. */
		if (!(passes_height | ((a.x <= corner.x) != (b.x <= corner.x))))
			continue;
		*winding += rq_grid_walk_up(a, b, corner, p.y);
		if (!passes_height)
			continue;
		if (rq_grid_touches(a, b, span))
			return false;
		*winding += rq_grid_walk_right(a, b, west, p.x);
	}
	return true;
}

/* The lowest and the highest of the quadrants of a block that a span meets. */
typedef struct Quadrants
{
	int first, last;
} Quadrants;

static inline Quadrants
quadrants_met(const RqSpan *span, RqCell corner, int level)
{
	RqCell centre = rq_grid_quadrant(corner, level, 3);

	return (Quadrants){(span->xmin >= centre.x) * 2 + (span->ymin >= centre.y),
					   (span->xmax >= centre.x) * 2 + (span->ymax >= centre.y)};
}

static inline bool
is_among(Quadrants met, int q)
{
	return (q & met.first) == met.first && (q | met.last) == met.last;
}

/*
 * Returns the side of the span's part in a boundary block, or UNSURE if an edge
 * touches the span.
 */
static RqSide
side_among_edges(RqShape *shape, const RqBlock *block, const RqSpan *span)
{
	const RqChains *chains = rq_shape_chains(shape, block);
	RqWindings windings = {0};
	int flags = 0;
	int winding = 0;

	if (chains == NULL)
		return RQ_UNSURE;
	for (int c = 0; c < chains->count; c++)
	{
		RqChain chain = chains->chains[c];
		const RqCell *vertices = chains->vertices + chain.first;

		if (chain.flags & RQ_CHAIN_NEW_RING)
		{
			rq_windings_add(&windings, flags, winding);
			flags = chain.flags;
			winding = RQ_CHAIN_WINDING(flags);
		}
		if (!walk_among(vertices, chain.edges, block->corner, span, &winding))
			return RQ_UNSURE;
	}
	if (shape->frame.dimension < 2)
		return RQ_OUTSIDE;
	rq_windings_add(&windings, flags, winding);
	return (RqSide) rq_windings_side(&windings);
}

/*
 * Returns the side of the part of the span in a block, which it must meet.  It
 * overwrites the block.
 */
static RqSide
side_in_block(RqShape *shape, RqBlock *block, const RqSpan *span)
{
	while (block->kind == RQ_BLOCK_SPLIT)
	{
		Quadrants met = quadrants_met(span, block->corner, block->level);

		/*
		 * If no edge touches the span, all of it is on one side.  So the
		 * earlier quadrants are searched only for edges that touch it, and the
		 * last one gives the side.
		 */
		for (int q = met.first; q < met.last; q++)
		{
			RqBlock child;

			if (!is_among(met, q))
				continue;
			if (!rq_shape_spend(shape, 2))
				return RQ_UNSURE;
			rq_shape_quadrant(shape, block, q, &child);
			if (side_in_block(shape, &child, span) == RQ_UNSURE)
				return RQ_UNSURE;
		}
		rq_shape_quadrant(shape, block, met.last, block);
	}
	if (!rq_block_is_boundary(block))
		return (RqSide) block->kind;
	return side_among_edges(shape, block, span);
}

static inline int
quadrant_at(RqCell cell, int level)
{
	return (cell.x >> level & 1) << 1 | (cell.y >> level & 1);
}

/*
 * Returns the level of the smallest block that holds a whole span.  The bits
 * that the span's corners have in common spell the way there.
 */
static inline int
level_around(const RqSpan *span)
{
	uint32_t differing =
		(uint32_t) ((span->xmin ^ span->xmax) | (span->ymin ^ span->ymax));

	return 32 - __builtin_clz(differing | 1);
}

/* Goes down from a block of *level toward a cell, as far as memory reaches. */
static inline RqMemoryBlock *
descend_in_memory(RqMemoryBlock *kept, RqCell cell, int *level, int lowest)
{
	while (kept->kind == RQ_BLOCK_SPLIT && *level > lowest)
		kept = (RqMemoryBlock *) kept->contents + quadrant_at(cell, --*level);
	return kept;
}

/* Finds the smallest block that holds a whole span. */
static inline void
descend(RqShape *shape, const RqSpan *span, RqBlock *block)
{
	RqCell cell = {span->xmin, span->ymin};
	int lowest = level_around(span);
	const RqBlock *parent = &shape->root;

	for (; parent->kind == RQ_BLOCK_SPLIT && parent->level > lowest;
		 parent = block)
	{
		RqMemoryBlock *kept = parent->contents;
		int level = parent->level - 1;

		if (kept == NULL)
		{
			rq_shape_read_quadrant(shape, parent, quadrant_at(cell, level),
								   block);
			continue;
		}
		kept = descend_in_memory(kept + quadrant_at(cell, level), cell, &level,
								 lowest);
		block->corner =
			(RqCell){cell.x >> level << level, cell.y >> level << level};
		block->level = level;
		rq_shape_reach(shape, kept, block);
	}
	if (parent != block)
		*block = *parent;
}

RqSide
rq_locate(RqShape *shape, const RqRect *rect)
{
	RqBlock block;
	RqSpan span;
	RqSide side;

	if (span_settles(&shape->frame, rect, &span, &side))
		return side;
	descend(shape, &span, &block);
	return rq_block_is_boundary(&block) ? side_in_block(shape, &block, &span)
										: (RqSide) block.kind;
}

RqSide
rq_locate_at_once(RqMemoryShape *memory, const RqRect *rect)
{
	int level = memory->frame.level;
	RqSpan span;
	RqSide side;

	if (span_settles(&memory->frame, rect, &span, &side))
		return side;

	const RqMemoryBlock *kept =
		descend_in_memory(&memory->root, (RqCell){span.xmin, span.ymin}, &level,
						  level_around(&span));

	/*
	 * The caller will come back for these edges, and the misses then overlap.
	 */
	for (int line = 0; line < LEAF_LINES && kept->kind == RQ_BLOCK_EDGES;
		 line++)
		__builtin_prefetch((char *) kept->contents + line * RQ_CACHE_LINE);
	return kept->is_final && kept->kind < RQ_BLOCK_DOUBT ? (RqSide) kept->kind
														 : RQ_UNSURE;
}
