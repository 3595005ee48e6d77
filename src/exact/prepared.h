/*
 * prepared.h
 *	  A geometry's own vertices, arranged so that edges can be found by place.
 *
 * The vertices of all paths lie in one array, without consecutive repeats.  An
 * edge has the number of its first vertex.  A point is stored twice, as an edge
 * of no length.  Over the array stands a tree of rectangles, each around eight
 * edges or eight lesser rectangles.  Consecutive edges are close together, so
 * the tree needs no sorting, and is made in one pass.
 */
#ifndef RQ_EXACT_PREPARED_H
#define RQ_EXACT_PREPARED_H

#include "base/budget.h"
#include "exact/edge.h"
#include "geom/geometry.h"

#define RQ_FANOUT_BITS 3
#define RQ_FANOUT (1U << RQ_FANOUT_BITS)
#define RQ_PREPARED_LEVELS (32 / RQ_FANOUT_BITS + 1)

typedef struct RqPreparedPath
{
	uint32_t first, last; /* its vertices */
	uint32_t shell;		  /* the path that its polygon starts with, or itself */
	int dimension;
	bool closed;
	bool is_oriented; /* it is a ring, and the next field has been set */
	bool inside_left;
	bool is_nested;	  /* it is a ring that is known to lie where it should */
	uint64_t touched; /* the last comparison in which it met the other side */
} RqPreparedPath;

typedef enum RqSimplicity
{
	RQ_UNTESTED,
	RQ_SIMPLE,
	RQ_NOT_SIMPLE
} RqSimplicity;

typedef struct RqPrepared
{
	RqGeometry geometry; /* of which the bytes are no longer read */
	double magnitude;	 /* of its extent */

	/*
	 * An edge's width or height is minute, but not 0.  On the sphere, a whole
	 * arc is.
	 */
	bool underflows;
	RqSimplicity simplicity;
	uint64_t comparisons; /* see RqPreparedPath.touched */

	uint32_t count, npaths;
	RqPoint *points;
	uint32_t *path_of; /* for each vertex */
	uint8_t *ends;	  /* for each eight, the bits of those that start no edge */
	uint8_t *repeats; /* and of those that came twice or more in a row */
	RqPreparedPath *paths;

	/* Rectangle i of level n is around the 8^n edges from number i * 8^n. */
	int levels;
	RqRect *rects[RQ_PREPARED_LEVELS];
} RqPrepared;

/*
 * The terms of one comparison.  Scattered parts or long tangled edges defeat
 * the tree, so searches draw on a budget.  They end early if it runs out, and
 * what they have found must then be discarded.
 */
typedef struct RqEffort
{
	double tolerance;
	RqBudget *budget;
} RqEffort;

/* Can rq_prepare() take this geometry? */
static inline bool
rq_can_prepare(const RqGeometry *geometry)
{
	return rq_geometry_has_sound_parts(geometry) && !geometry->stray_holes;
}

/* Copies a geometry into a single allocation. */
extern RqPrepared *rq_prepare(const RqGeometry *geometry);

/* Makes the upper levels of the tree again, after level 1 has been changed. */
extern void rq_stack_rects(RqPrepared *prepared);

extern RqRect rq_path_extent(const RqPrepared *prepared,
							 const RqPreparedPath *path);

/* Returns the terms for comparing two geometries, which may be the same. */
static inline RqEffort
rq_effort(const RqPrepared *a, const RqPrepared *b, RqBudget *budget)
{
	return (RqEffort){rq_tolerance(RQ_MAX(a->magnitude, b->magnitude)), budget};
}

static inline const RqPreparedPath *
rq_path_of(const RqPrepared *prepared, uint32_t edge)
{
	return &prepared->paths[prepared->path_of[edge]];
}

static inline bool
rq_path_is_hole(const RqPrepared *prepared, const RqPreparedPath *path)
{
	return path != &prepared->paths[path->shell];
}

static inline bool
rq_starts_edge(const RqPrepared *prepared, uint32_t vertex)
{
	return !(prepared->ends[vertex / RQ_FANOUT] >> vertex % RQ_FANOUT & 1);
}

static inline bool
rq_is_repeated(const RqPrepared *prepared, uint32_t vertex)
{
	return prepared->repeats[vertex / RQ_FANOUT] >> vertex % RQ_FANOUT & 1;
}

/* Returns how many rectangles a level has.  Those of level 0 are the edges. */
static inline uint32_t
rq_level_size(const RqPrepared *prepared, int level)
{
	return ((prepared->count - 1) >> level * RQ_FANOUT_BITS) + 1;
}

/* Returns an edge's rectangle, grown by "reach". */
static inline RqRect
rq_edge_window(const RqPrepared *prepared, uint32_t edge, double reach)
{
	return rq_rect_grow(
		rq_segment_rect(prepared->points[edge], prepared->points[edge + 1]),
		reach);
}

/* A search for the edges whose rectangles meet a window, in rising order. */
typedef struct RqEdgeSearch
{
	const RqPrepared *prepared;
	const RqRect *window;
	RqEffort *effort;
	uint32_t at;	/* where it goes on */
	uint32_t group; /* the first edge of the last group of eight... */
	unsigned
		pending;   /* ...and a bit for each there that is still to be given */
	uint32_t edge; /* the one that was found last */
} RqEdgeSearch;

/* Goes on to the next group that has edges to give, or returns false. */
extern bool rq_search_groups(RqEdgeSearch *search);

static inline bool
rq_next_edge(RqEdgeSearch *search)
{
	if (search->pending == 0 &&
		(search->at >= search->prepared->count || !rq_search_groups(search)))
		return false;
	search->edge = search->group + __builtin_ctz(search->pending);
	search->pending &= search->pending - 1;
	return true;
}

/* Loops over the edges, from number "from" on, that may meet a window. */
#define RQ_EACH_EDGE(search, prepared, window, from, effort)                   \
	for (RqEdgeSearch search = {prepared, window, effort, from, 0, 0, 0};      \
		 rq_next_edge(&(search));)

/*
 * Is given an edge of each of two geometries.  It returns true to hear of no
 * more.
 */
typedef bool (*RqEdgeVisitor)(void *state, const uint32_t *edges);

/*
 * Visits every two edges, one from each side, whose rectangles are within
 * "reach" of each other.  Returns whether the visitor ended that.
 */
extern bool rq_visit_edges(RqPrepared *const *sides, double reach,
						   RqEffort *effort, RqEdgeVisitor visit, void *state);

#endif
