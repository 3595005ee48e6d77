/*
 * arcs.c
 *	  Bounds the angle between two geographies by their exact edges.
 */
#include "reduce/arcs.h"

#include "exact/ray.h"
#include "sphere/arc.h"

/* PostGIS may find no great circle for an edge of fewer degrees than this. */
#define MINUTE_DEGREES 1e-10

/* It takes a vertex to be on a circle within a hundredth of this angle. */
#define ON_CIRCLE 1e-10

static inline bool
is_minute(const RqRect *rect)
{
	double to_pole = 90 - rq_rect_latitude(rect);

	return rect->ymax - rect->ymin < MINUTE_DEGREES &&
		   (rect->xmax - rect->xmin) * to_pole < 90 * MINUTE_DEGREES;
}

void
rq_bend_tree(RqPrepared *prepared)
{
	prepared->underflows = false;
	for (uint32_t edge = 0; edge < prepared->count; edge++)
	{
		rq_poll_at(edge);
		if (!rq_starts_edge(prepared, edge))
			continue;

		RqRect rect =
			rq_arc_rect(prepared->points[edge], prepared->points[edge + 1]);

		prepared->underflows |= is_minute(&rect);
		if (prepared->levels > 0)
			rq_rect_extend(&prepared->rects[1][edge / RQ_FANOUT], &rect);
	}
	if (prepared->levels > 0)
		rq_stack_rects(prepared);
}

static inline RqArc
arc_of(const RqPrepared *prepared, uint32_t edge)
{
	return rq_arc_of(rq_vector_of(prepared->points[edge]),
					 rq_vector_of(prepared->points[edge + 1]));
}

/* A walk from a point along its meridian, to a pole that is outside. */
typedef struct Meridian
{
	const RqPrepared *prepared;
	RqBudget *budget;
	bool northward;
	RqRay ray;
} Meridian;

static inline bool
may_cross(const Meridian *meridian, const RqRect *rect)
{
	RqPoint point = meridian->ray.point;

	return (meridian->northward ? rect->ymax >= point.y
								: rect->ymin <= point.y) &&
		   2 * fabs(rq_wrap((rect->xmin + rect->xmax) / 2 - point.x)) <=
			   rect->xmax - rect->xmin + MINUTE_DEGREES;
}

static void
count_crossing(Meridian *meridian, uint32_t edge)
{
	const RqPrepared *prepared = meridian->prepared;
	const RqPoint *ends = prepared->points + edge;
	RqRay *ray = &meridian->ray;
	double from = rq_wrap(rq_wrap(ends[0].x) - ray->point.x);
	double to = rq_wrap(rq_wrap(ends[1].x) - ray->point.x);

	if ((from > 0) == (to > 0) || fabs(to - from) > 180)
		return;

	RqRect rect = rq_arc_rect(ends[0], ends[1]);
	bool is_north = rect.ymin > ray->point.y;

	if (!is_north && rect.ymax >= ray->point.y)
		is_north = (rq_dot(arc_of(prepared, edge).normal,
						   rq_vector_of(ray->point)) < 0) == (to > 0);
	if (is_north != meridian->northward)
		return;
	if (prepared->path_of[edge] != ray->ring.path)
		rq_ray_finish_ring(ray);
	ray->ring =
		(RqRing){prepared->path_of[edge], rq_path_of(prepared, edge)->shell};
	ray->winding += to > 0 ? 1 : -1;
}

static void
walk_meridian(Meridian *meridian, int level, uint32_t first, uint32_t count)
{
	const RqPrepared *prepared = meridian->prepared;
	uint32_t end = RQ_MIN(first + count, rq_level_size(prepared, level));

	if (!rq_spend(meridian->budget, 1))
		return;
	for (uint32_t i = first; i < end; i++)
	{
		if (level == 0 && rq_starts_edge(prepared, i))
			count_crossing(meridian, i);
		else if (level > 0 && may_cross(meridian, &prepared->rects[level][i]))
			walk_meridian(meridian, level - 1, i * RQ_FANOUT, RQ_FANOUT);
	}
}

/* Locates a point that is clear of all the edges of some polygons. */
static unsigned
position_of(const RqArcs *polygons, RqPoint point, RqBudget *budget)
{
	const RqPrepared *prepared = polygons->prepared;
	const RqRect *rect = &polygons->geography->rect;
	RqRect spot = rq_point_rect(point);
	Meridian meridian = {prepared, budget, rect->ymax < 90, {.point = point}};

	if (rq_haversine_below(&spot, rq_least_cosine(&spot), rect) > 0)
		return RQ_AT_OUTSIDE;
	if (rect->ymax >= 90 && rect->ymin <= -90)
		return RQ_AT_UNSURE;
	walk_meridian(&meridian, prepared->levels, 0, prepared->count);
	return rq_ray_position(&meridian.ray) & ~RQ_AT_HOLE;
}

/*
 * Locates the first vertex of each of a side's paths in the other side.  Of a
 * polygon with holes PostGIS may try any ring, so one inside proves nothing.
 */
static unsigned
anchors_of(const RqArcs *own, const RqArcs *other, RqBudget *budget)
{
	const RqPrepared *prepared = own->prepared;
	unsigned found = RQ_AT_OUTSIDE;

	for (uint32_t i = 0;
		 i < prepared->npaths && other->prepared->geometry.dimension == 2 &&
		 !(found & RQ_AT_INSIDE) && rq_spend(budget, 1);
		 i++)
		found |= position_of(other, prepared->points[prepared->paths[i].first],
							 budget);
	return prepared->geometry.has_holes && found != RQ_AT_OUTSIDE ? RQ_AT_UNSURE
																  : found;
}

/*
 * The edge between the two copies of a repeated vertex has no circle.  PostGIS
 * takes it to touch any edge whose own circle passes through it, however far
 * away that edge is.  So it may take two such edges to touch each other.  Might
 * either happen?
 */
static bool
has_repeat_in_line(const RqPrepared *own, const RqPrepared *other,
				   RqBudget *budget)
{
	RqVector *repeats = NULL;
	size_t count = 0, room = 0;
	bool found = false;

	for (uint32_t group = 0; group < rq_level_size(own, 1); group++)
	{
		rq_poll_at(group);
		for (unsigned bits = own->repeats[group]; bits != 0; bits &= bits - 1)
		{
			repeats = rq_with_room(repeats, count, &room, sizeof(RqVector));
			repeats[count++] = rq_vector_of(
				own->points[group * RQ_FANOUT + __builtin_ctz(bits)]);
		}
	}
	for (uint32_t edge = 0; count > 0 && edge < other->count && !found; edge++)
	{
		found = rq_is_repeated(other, edge);
		if (found || !rq_starts_edge(other, edge))
			continue;

		RqArc arc = arc_of(other, edge);

		found = !rq_spend(budget, 1 + (int64_t) count / 64);
		for (size_t i = 0; i < count && !found; i++)
		{
			rq_poll_at(i);
			found =
				fabs(rq_dot(arc.normal, repeats[i])) <= ON_CIRCLE * arc.sine;
		}
	}
	rq_free(repeats);
	return found;
}

/* Might PostGIS take edges of the two sides to touch, though they are apart? */
static bool
may_see_false_touch(const RqArcs *sides, RqBudget *budget)
{
	for (int side = 0; side < 2; side++)
		if (sides[side].prepared->underflows ||
			has_repeat_in_line(sides[side].prepared, sides[!side].prepared,
							   budget))
			return true;
	return false;
}

static RqBounds
measure(const RqArcs *sides, bool have_edges, RqNearest *nearest)
{
	RqBudget *budget = nearest->effort.budget;
	double slack = nearest->effort.tolerance;

	if (!rq_find_nearest(nearest))
		return RQ_NO_BOUNDS;
	if (nearest->touch)
		return (RqBounds){0, 0};

	RqBounds bounds = {0,
					   nearest->count > 0 ? nearest->least + slack : INFINITY};

	if (nearest->least <= RQ_MAX(nearest->enough, 2 * slack))
		return bounds;

	int smaller = sides[1].prepared->count < sides[0].prepared->count;
	unsigned found = anchors_of(&sides[smaller], &sides[!smaller], budget);

	if (!(found & RQ_AT_INSIDE))
		found |= anchors_of(&sides[!smaller], &sides[smaller], budget);
	if (found & RQ_AT_INSIDE)
		return (RqBounds){0, 0};
	if (found == RQ_AT_OUTSIDE &&
		!(have_edges && may_see_false_touch(sides, budget)))
		bounds.low = nearest->least - slack;
	return bounds;
}

RqBounds
rq_measure_arcs(const RqArcs *sides, RqReach reach, RqBudget *budget,
				RqNearest *nearest)
{
	bool have_edges = sides[0].prepared->geometry.dimension > 0 &&
					  sides[1].prepared->geometry.dimension > 0;
	double slack = have_edges ? RQ_EDGE_SLACK : RQ_POINT_SLACK;

	rq_nearest_begin(nearest, sides[0].prepared, sides[1].prepared,
					 (RqEffort){slack, budget});
	nearest->on_sphere = true;
	nearest->slack = RQ_POINT_SLACK;
	nearest->enough = reach.hit - 2 * slack;
	nearest->least = RQ_MAX(reach.miss, 0) + 3 * slack;

	RqBounds bounds = measure(sides, have_edges, nearest);

	if (have_edges && rq_may_face_each_other(&sides[0].geography->rect,
											 &sides[1].geography->rect))
		bounds.low = 0;
	return budget->ran_out ? RQ_NO_BOUNDS : bounds;
}
