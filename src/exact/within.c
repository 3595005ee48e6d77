/*
 * within.c
 *	  Decides ST_DWithin between two prepared geometries.
 *
 * For each two members, PostGIS locates the first vertex of either in the
 * other.  By that it finds a distance of 0, or chooses the rings to measure
 * between.  Unless one of those vertices is in a hole, it chooses the shells.
 * So two shells or lines within the radius prove a hit even between invalid
 * polygons, and only holes need a proof of validity.
 */
#include "exact/within.h"

#include "exact/position.h"
#include "exact/simple.h"

typedef struct Search
{
	RqPrepared *const *sides;
	double tolerance;
	double low, high; /* the radius, less and plus its rounding */
	bool holes_count; /* an edge of a hole can prove a hit */
	bool in_doubt;
	uint32_t paths[2]; /* of the edges that have proved one */
} Search;

/* Returns the distance from the nearer end of one edge to another edge. */
static inline double
distance_of_ends(const RqPoint *edge, const RqPoint *other)
{
	double least = INFINITY;

	for (int end = rq_point_same(edge[0], edge[1]); end < 2; end++)
	{
		RqPoint nearest = rq_segment_nearest(other[0], other[1], edge[end]);

		least = RQ_MIN(least, rq_point_distance(edge[end], nearest));
	}
	return least;
}

/* Visits two edges, and ends the search if they prove a hit. */
static bool
visit_edges(void *state, const uint32_t *edges)
{
	Search *search = state;
	const RqPoint *ends[2];
	bool is_point[2];
	bool counts = true;
	double distance = INFINITY;

	for (int side = 0; side < 2; side++)
	{
		const RqPrepared *prepared = search->sides[side];
		const RqPreparedPath *path = rq_path_of(prepared, edges[side]);

		ends[side] = prepared->points + edges[side];
		search->paths[side] = prepared->path_of[edges[side]];
		is_point[side] = path->dimension == 0;
		counts &= search->holes_count || !rq_path_is_hole(prepared, path);
	}
	if (is_point[0] || !is_point[1])
		distance = distance_of_ends(ends[0], ends[1]);
	if (!is_point[0] && distance > search->low)
	{
		double back = distance_of_ends(ends[1], ends[0]);

		distance = RQ_MIN(distance, back);
	}

	unsigned meeting = distance <= search->low || is_point[0] || is_point[1]
						   ? 0
						   : rq_edges_meet(ends[0], ends[1], search->tolerance);

	search->in_doubt |= distance <= search->high || meeting != 0;
	return counts && (distance <= search->low || meeting == RQ_CROSSING);
}

bool
rq_prepared_has_collinear(const RqPrepared *prepared, const RqPoint *edge,
						  RqEffort *effort)
{
	double tolerance = effort->tolerance;

	for (uint32_t at = 0; at < prepared->count; at++)
	{
		int level = __builtin_ctz(at | 1U << 31) / RQ_FANOUT_BITS;

		if (!rq_spend(effort->budget, level > 0))
			return true;
		for (level = RQ_MIN(level, prepared->levels); level > 0; level--)
			if (!rq_line_nears(
					edge[0], edge[1],
					&prepared->rects[level][at >> level * RQ_FANOUT_BITS],
					tolerance))
				break;
		if (level > 0)
			at += (1U << level * RQ_FANOUT_BITS) - 1;
		else if (rq_starts_edge(prepared, at) &&
				 rq_path_of(prepared, at)->dimension > 0 &&
				 !rq_edges_are_parted(edge, prepared->points + at, tolerance))
			return true;
	}
	return false;
}

/*
 * Is PostGIS sure to measure between the shells or lines that a search has
 * found?
 */
static bool
measures_shells(const Search *search, RqEffort *effort)
{
	for (int side = 0; side < 2; side++)
	{
		const RqPrepared *own = search->sides[side],
						 *other = search->sides[!side];
		RqPoint anchor = own->points[own->paths[search->paths[side]].first];

		if (!rq_path_is_measured(other, &other->paths[search->paths[!side]],
								 anchor, effort))
			return false;
	}
	return true;
}

/*
 * PostGIS stops at the first two members that are within the radius.  So the
 * edges are searched first, and only a pair without such a hit has a ray cast
 * from each of its paths.
 */
RqVerdict
rq_exact_within(RqPrepared *const *sides, double radius, RqEffort *effort)
{
	double slack = effort->tolerance + rq_tolerance(radius);
	Search search = {.sides = sides,
					 .tolerance = effort->tolerance,
					 .low = radius - slack,
					 .high = radius + slack};
	bool edges_hit =
		rq_visit_edges(sides, search.high, effort, visit_edges, &search);

	if (edges_hit && measures_shells(&search, effort))
		return RQ_HIT;

	unsigned found = rq_anchor_positions(sides[0], 0, sides[1], effort) |
					 rq_anchor_positions(sides[1], 0, sides[0], effort);

	if ((found & (RQ_AT_HOLE | RQ_AT_UNSURE)) &&
		(sides[0]->geometry.has_holes || sides[1]->geometry.has_holes))
	{
		if (!rq_is_simple(sides[0]) || !rq_is_simple(sides[1]))
			return RQ_UNDECIDED;
		search.holes_count = true;
	}
	if (((found & RQ_AT_INSIDE) &&
		 !(search.holes_count && (found & RQ_AT_UNSURE))) ||
		edges_hit ||
		(search.holes_count &&
		 rq_visit_edges(sides, search.high, effort, visit_edges, &search)))
		return RQ_HIT;
	return search.in_doubt || (found & ~(RQ_AT_OUTSIDE | RQ_AT_HOLE))
			   ? RQ_UNDECIDED
			   : RQ_MISS;
}
