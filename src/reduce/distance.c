/*
 * distance.c
 *	  Finds PostGIS's distance between two geometries, bit for bit, by asking it
 *	  about their nearest parts alone.
 *
 * PostGIS's result is the least of many distances from a vertex to an edge,
 * each of which depends on those three points alone.  Only a candidate (see
 * nearest.h) can give the least.  What is left to make sure of is that PostGIS
 * would measure the candidates in the whole geometries too, and in the same
 * way.
 */
#include "reduce/distance.h"

#include "exact/position.h"
#include "exact/within.h"

/* PostGIS might find two angles equal if ours are as close as this. */
#define TIED_ANGLES 1e-14

/*
 * Asks for the distance from a point to an edge, or to its end if both are one.
 */
static double
ask(RqMeasurer *measurer, RqPoint point, RqPoint from, RqPoint to)
{
	RqWriter sides[2] = {0};
	RqPoint edge[] = {from, to};
	int dimension = !rq_point_same(from, to);

	rq_writer_part(&sides[0], 0, 1);
	rq_writer_vertices(&sides[0], &point, 1);
	rq_writer_part(&sides[1], dimension, 1);
	rq_writer_vertices(&sides[1], edge, dimension + 1);
	return measurer->measure(measurer, sides);
}

/*
 * Returns the first path of the member that has a candidate's edge on a side.
 */
static inline const RqPreparedPath *
member_of(const RqNearest *nearest, const RqCandidate *candidate, int side)
{
	const RqPrepared *prepared = nearest->sides[side];

	return &prepared
				->paths[rq_path_of(prepared, candidate->edges[side])->shell];
}

static bool
is_measured(RqNearest *nearest, const RqCandidate *candidate)
{
	for (int side = 0; side < 2; side++)
	{
		const RqPrepared *prepared = nearest->sides[side];
		RqPoint anchor =
			nearest->sides[!side]
				->points[member_of(nearest, candidate, !side)->first];

		if (!rq_path_is_measured(prepared,
								 rq_path_of(prepared, candidate->edges[side]),
								 anchor, &nearest->effort))
			return false;
	}
	return true;
}

/*
 * Between two lines or polygons whose boxes are apart, PostGIS sweeps over the
 * sorted vertices.  It may then take an edge in either direction, and the two
 * round differently.
 */
static bool
may_be_swept(const RqNearest *nearest, const RqCandidate *candidate)
{
	RqRect extents[2];

	if (nearest->sides[0]->geometry.dimension == 0 ||
		nearest->sides[1]->geometry.dimension == 0)
		return false;
	for (int side = 0; side < 2; side++)
		extents[side] = rq_path_extent(nearest->sides[side],
									   member_of(nearest, candidate, side));
	return !rq_rect_meets(&extents[0], &extents[1]);
}

/*
 * Bounds the least value that PostGIS gets from a candidate, in the whole
 * geometries.  In a line of one edge it also measures to the start, so if that
 * is about as near as the foot, the edge's own value may be hidden.
 */
static RqBounds
value_of(const RqNearest *nearest, const RqCandidate *candidate, bool is_swept,
		 RqMeasurer *measurer)
{
	int side = candidate->side;
	RqPoint point = nearest->sides[side]->points[candidate->vertex];
	const RqPoint *edge =
		nearest->sides[!side]->points + candidate->edges[!side];
	int end = candidate->foot.end;
	double forward = end != RQ_NO_END
						 ? ask(measurer, point, edge[end], edge[end])
						 : ask(measurer, point, edge[0], edge[1]);
	bool is_near[2];

	if (end != RQ_NO_END)
		return (RqBounds){forward, forward};
	for (int i = 0; i < 2; i++)
		is_near[i] = rq_point_distance(point, edge[i]) <=
					 nearest->least + nearest->slack;

	double backward = is_swept || is_near[1]
						  ? ask(measurer, point, edge[1], edge[0])
						  : forward;

	return (RqBounds){RQ_MIN(forward, backward),
					  is_near[0] || (is_swept && is_near[1]) ? INFINITY
					  : is_swept ? RQ_MAX(forward, backward)
								 : forward};
}

static bool
repeats_earlier(const RqNearest *nearest, int number)
{
	for (int i = 0; i < number; i++)
		if (rq_same_candidate(nearest, &nearest->candidates[i],
							  &nearest->candidates[number]))
			return true;
	return false;
}

/* A sweep comes to one candidate at least, but it may pass over its equals. */
static RqBounds
value_of_all(RqNearest *nearest, RqMeasurer *measurer)
{
	RqBounds bounds = {INFINITY, INFINITY};
	double highest_swept = 0;

	for (int i = 0; i < nearest->count; i++)
	{
		const RqCandidate *candidate = &nearest->candidates[i];

		if (repeats_earlier(nearest, i))
			continue;
		if (!is_measured(nearest, candidate))
			return RQ_NO_BOUNDS;

		bool is_swept = may_be_swept(nearest, candidate);
		RqBounds value = value_of(nearest, candidate, is_swept, measurer);

		bounds.low = RQ_MIN(bounds.low, value.low);
		if (is_swept)
			highest_swept = RQ_MAX(highest_swept, value.high);
		else
			bounds.high = RQ_MIN(bounds.high, value.high);
	}
	if (highest_swept > 0)
		bounds.high = RQ_MIN(bounds.high, highest_swept);
	return bounds;
}

/*
 * Might PostGIS find a crossing that is not there?  See judge/false_crossing.c.
 */
static bool
has_collinear_edges(RqNearest *nearest, int smaller)
{
	const RqPrepared *small = nearest->sides[smaller];
	const RqPrepared *large = nearest->sides[!smaller];

	if (small->geometry.dimension == 0 || large->geometry.dimension == 0 ||
		!rq_boxes_meet(&small->geometry.box, &large->geometry.box))
		return false;
	for (uint32_t i = 0; i < small->count; i++)
	{
		const RqPoint *edge = small->points + i;

		rq_poll_at(i);
		if (rq_starts_edge(small, i) && edge[0].x != edge[1].x &&
			edge[0].y != edge[1].y &&
			rq_prepared_has_collinear(large, edge, &nearest->effort))
			return true;
	}
	return false;
}

/*
 * Locates a side's anchors in the other side.  If it has holes, PostGIS may
 * test those first, so then an anchor inside proves nothing.
 */
static unsigned
anchors_of(RqNearest *nearest, int side)
{
	const RqPrepared *own = nearest->sides[side];
	unsigned found =
		rq_anchor_positions(own, 0, nearest->sides[!side], &nearest->effort) &
		~RQ_AT_HOLE;

	return own->geometry.has_holes && found != RQ_AT_OUTSIDE ? RQ_AT_UNSURE
															 : found;
}

static RqBounds
value_in_plane(RqNearest *nearest, RqMeasurer *measurer)
{
	int smaller = nearest->sides[1]->count < nearest->sides[0]->count;
	unsigned found = anchors_of(nearest, smaller);

	if (found & RQ_AT_INSIDE)
		return (RqBounds){0, 0};
	if (!rq_find_nearest(nearest))
		return RQ_NO_BOUNDS;
	if (nearest->touch && is_measured(nearest, &nearest->candidates[0]))
		return (RqBounds){0, 0};
	found |= anchors_of(nearest, !smaller);
	if (found & RQ_AT_INSIDE)
		return (RqBounds){0, 0};
	if (found != RQ_AT_OUTSIDE ||
		nearest->least <= 2 * nearest->effort.tolerance ||
		!rq_has_all_candidates(nearest) ||
		has_collinear_edges(nearest, smaller))
		return RQ_NO_BOUNDS;
	return value_of_all(nearest, measurer);
}

bool
rq_distance_in_plane(RqPrepared *const *sides, RqMeasurer *measurer,
					 RqBudget *budget, double *distance)
{
	double magnitude = RQ_MAX(sides[0]->magnitude, sides[1]->magnitude);
	RqNearest nearest;

	/* PostGIS's distance is NULL from FLT_MAX on. */
	if (sides[0]->underflows || sides[1]->underflows || magnitude > FLT_MAX / 4)
		return false;
	rq_nearest_begin(&nearest, sides[0], sides[1],
					 rq_effort(sides[0], sides[1], budget));
	nearest.slack = 2 * RQ_DISTANCE_SLACK * magnitude;

	RqBounds bounds = value_in_plane(&nearest, measurer);

	*distance = bounds.low;
	return bounds.low == bounds.high && !budget->ran_out;
}

/* Which of two equals PostGIS's tree takes depends on all its other edges. */
static bool
has_tie(const RqNearest *nearest)
{
	const RqCandidate *first = NULL;

	for (int i = 0; i < nearest->count; i++)
	{
		const RqCandidate *candidate = &nearest->candidates[i];

		if (candidate->foot.distance > nearest->least + TIED_ANGLES)
			continue;
		if (first != NULL && !rq_same_candidate(nearest, first, candidate))
			return true;
		first = candidate;
	}
	return false;
}

/*
 * Writes the candidates' edges on a side.  A repeated vertex stays, since
 * PostGIS has another formula for the edge between its copies.
 */
static void
write_edges(const RqNearest *nearest, int side, RqWriter *writer)
{
	const RqPrepared *prepared = nearest->sides[side];
	int dimension = prepared->geometry.dimension > 0;

	for (int i = 0; i < nearest->count; i++)
	{
		uint32_t edge = nearest->candidates[i].edges[side];
		RqPoint vertices[4];
		uint32_t count = 0;
		int earlier = 0;

		while (nearest->candidates[earlier].edges[side] != edge)
			earlier++;
		if (earlier < i)
			continue;
		for (uint32_t vertex = edge; vertex <= edge + dimension; vertex++)
		{
			vertices[count++] = prepared->points[vertex];
			if (rq_is_repeated(prepared, vertex))
				vertices[count++] = prepared->points[vertex];
		}
		rq_writer_part(writer, dimension, 1);
		rq_writer_vertices(writer, vertices, count);
	}
}

bool
rq_distance_on_sphere(const RqArcs *sides, RqMeasurer *measurer,
					  RqBudget *budget, double *distance)
{
	RqWriter parts[2] = {{.on_sphere = true}, {.on_sphere = true}};
	RqNearest nearest;
	RqBounds bounds = rq_measure_arcs(sides, (RqReach){RQ_NO_HIT, INFINITY},
									  budget, &nearest);

	*distance = 0;
	if (bounds.high == 0)
		return true;
	if (bounds.low == 0 || !rq_has_all_candidates(&nearest) ||
		(measurer->has_tree && has_tie(&nearest)))
		return false;
	for (int side = 0; side < 2; side++)
		write_edges(&nearest, side, &parts[side]);
	*distance = measurer->measure(measurer, parts);
	return true;
}
