/*
 * overlay.c
 *	  Finds the intersection or difference of two geometries at once, or else a
 *	  small stand-in for the larger that gives GEOS the same result.
 *
 * Each vertex of GEOS's result is one of an argument, or is computed from two
 * edges that cross.  So it is enough to keep whole the edges of the large side
 * that meet the small side or lie within it, and to keep its interior on the
 * same hand of those.
 *
 * That holds for as long as GEOS's first method succeeds.  If edges come too
 * close for that, it snaps them, by a tolerance that depends on the extents of
 * both arguments.  Such places, and invalid ones, are left to it with both
 * sides whole.
 */
#include "reduce/overlay.h"

#include "exact/position.h"
#include "exact/simple.h"
#include "reduce/window.h"

/*
 * A stand-in pays for a side of so many vertices, if it has at most this share
 * of them.
 */
#define LARGE_VERTICES 128
#define KEPT_SHARE 0.5

/*
 * GEOS takes longer than this for a call, for a vertex that it passes over, and
 * for one that it uses.
 */
#define CALL_STEPS 2048
#define PASSED_STEPS 12
#define USED_STEPS 64

/* So many windows are tried, each with a wider margin. */
#define WINDOWS 3

/* How the edges of the two sides meet. */
typedef struct Contacts
{
	RqPrepared *const *sides;
	int large;
	double tolerance;
	bool ends_at_first;
	unsigned meetings; /* all the bits of rq_edges_meet() */
	RqRect extent;	   /* grows to hold the large side's edges that have any */
} Contacts;

static bool
note_contact(void *state, const uint32_t *edges)
{
	Contacts *contacts = state;
	RqPrepared *const *sides = contacts->sides;
	unsigned meeting =
		rq_edges_meet(sides[0]->points + edges[0], sides[1]->points + edges[1],
					  contacts->tolerance);

	if (meeting == 0)
		return false;

	RqRect rect =
		rq_edge_window(sides[contacts->large], edges[contacts->large], 0);

	contacts->meetings |= meeting;
	rq_rect_extend(&contacts->extent, &rect);
	return contacts->ends_at_first || (meeting & RQ_NEAR_MISS);
}

/*
 * GEOS gives a crossing the Z of the edge that has one.  For any other vertex
 * without, it takes an average over a part of both sides' extent.  Will no
 * vertex of the result need that?
 */
static bool
keeps_its_heights(const RqPrepared *small, unsigned meetings)
{
	const RqGeometry *geometry = &small->geometry;
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;

	if (geometry->dimension == 2 || (meetings & ~RQ_CROSSING) != 0)
		return false;
	while (geometry->has_z && rq_path_next(&cursor, &path))
	{
		for (uint32_t i = 0; i < path.count; i++)
		{
			double z;

			rq_poll_at(i);
			memcpy(&z,
				   path.vertices + (size_t) i * path.stride + sizeof(RqPoint),
				   sizeof(z));
			if (!isfinite(z))
				return false;
		}
	}
	return true;
}

static inline bool
is_sound_within(const RqPrepared *prepared, const RqRect *window,
				RqEffort *effort)
{
	return prepared->geometry.dimension == 0 ||
		   prepared->simplicity == RQ_SIMPLE ||
		   rq_is_sound_within(prepared, window, effort);
}

/* No part of a small side may lie within another, either. */
static bool
is_sound_as_it_is(const RqPrepared *small, const RqRect *window,
				  RqEffort *effort)
{
	for (uint32_t i = 0; i < small->npaths && small->geometry.dimension == 2;
		 i++)
		if (!rq_is_nested_rightly(small, i, effort))
			return false;
	return is_sound_within(small, window, effort);
}

/* GEOS would split lines where they meet, and drop equal points. */
bool
rq_keep_or_drop(RqPrepared *side, bool is_kept, RqWriter *writer)
{
	int dimension = side->geometry.dimension;

	if (!rq_is_flat(&side->geometry) || side->underflows ||
		(dimension == 0 ? is_kept && side->npaths > 1 : !rq_is_simple(side)))
		return false;
	if (is_kept)
		rq_write_prepared(side, writer);
	else
		rq_writer_empty(writer, dimension);
	return true;
}

/*
 * Answers for sides whose edges do not meet, if they are apart or one is within
 * the other.
 */
static RqReduction
answer_at_once(RqOverlay overlay, RqPrepared *const *sides,
			   const RqRect *overlap, RqEffort *effort, RqWriter *writer)
{
	int inner = -1;

	for (int side = 0; side < 2 && overlap != NULL; side++)
	{
		unsigned found =
			rq_anchor_positions(sides[side], 0, sides[!side], effort) &
			~RQ_AT_HOLE;

		if (inner < 0 && (found & ~RQ_AT_ANY_INSIDE) == 0)
			inner = side;
		else if (found != RQ_AT_OUTSIDE)
			return RQ_WROTE_NOTHING;
	}
	for (int side = 0; side < 2 && overlap != NULL; side++)
		if (!(side == inner && rq_is_simple(sides[side])) &&
			!is_sound_within(sides[side], overlap, effort))
			return RQ_WROTE_NOTHING;
	if (effort->budget->ran_out || (overlay == RQ_DIFFERENCE && inner == 1))
		return RQ_WROTE_NOTHING;
	if ((overlay == RQ_INTERSECTION) == (inner >= 0))
		return rq_keep_or_drop(sides[inner == 1], true, writer)
				   ? RQ_WROTE_RESULT
				   : RQ_WROTE_NOTHING;
	rq_writer_empty(writer, overlay == RQ_DIFFERENCE
								? sides[0]->geometry.dimension
								: RQ_MIN(sides[0]->geometry.dimension,
										 sides[1]->geometry.dimension));
	return RQ_WROTE_RESULT;
}

static bool
has_few_edges_in(const RqPrepared *prepared, const RqRect *window,
				 RqEffort *effort)
{
	uint32_t left = (uint32_t) (KEPT_SHARE * prepared->count);

	RQ_EACH_EDGE(found, prepared, window, 0, effort)
		if (left-- == 0)
			return false;
	return true;
}

static void
write_speck(RqWriter *writer, int dimension, RqPoint corner, double size)
{
	RqPoint vertices[] = {{corner.x + size, corner.y + size},
						  {corner.x + 2 * size, corner.y + size},
						  {corner.x + size, corner.y + 2 * size},
						  {corner.x + size, corner.y + size}};

	rq_writer_part(writer, dimension, 1);
	rq_writer_vertices(writer, vertices, 1U << dimension);
}

/*
 * The type of an empty result, and whether it has Z, depend on whether an
 * argument is empty and on whether their extents meet.  Specks far from the
 * small side make the stand-in like the large side in both.
 */
static void
write_specks(const RqPrepared *large, const RqPrepared *small, RqRect avoided,
			 double size, RqWriter *writer)
{
	const RqRect *extent = &small->geometry.extent;
	bool must_meet = rq_rect_meets(extent, &large->geometry.extent);

	if (writer->parts > 0 &&
		(!must_meet || rq_rect_meets(extent, &writer->extent)))
		return;
	rq_rect_extend(&avoided, extent);
	write_speck(writer, large->geometry.dimension,
				(RqPoint){avoided.xmax, avoided.ymax}, size);
	if (must_meet)
		write_speck(writer, large->geometry.dimension,
					(RqPoint){avoided.xmin, avoided.ymin}, -size);
}

/*
 * Writes what the large side has in a window around "needed".  The margins
 * differ, so that no diagonal of a grid goes through the corners of every
 * window.
 */
static bool
write_stand_in(RqPrepared *large, const RqPrepared *small, const RqRect *needed,
			   RqEffort *effort, RqWriter *writer)
{
	double step =
		(needed->xmax - needed->xmin + needed->ymax - needed->ymin) / 127 +
		64 * effort->tolerance;

	for (int i = 1; i <= WINDOWS; i++)
	{
		RqRect window = {
			needed->xmin - i * step, needed->xmax + 1.13 * i * step,
			needed->ymin - 1.29 * i * step, needed->ymax + 1.47 * i * step};

		if (!has_few_edges_in(large, &window, effort) ||
			!is_sound_within(large, &window, effort))
			return false;
		if (!rq_write_window(large, &window, effort, writer))
			continue;
		write_specks(large, small, window, step, writer);
		return !effort->budget->ran_out;
	}
	return false;
}

RqReduction
rq_reduce_overlay(RqOverlay overlay, RqPrepared *const *sides, RqWriter *writer)
{
	int large = rq_reduced_side(overlay, sides[0]->count, sides[1]->count);
	const RqPrepared *small = sides[!large];
	const RqRect *own = &small->geometry.extent,
				 *other = &sides[large]->geometry.extent;
	bool may_reduce = sides[large]->count >= LARGE_VERTICES &&
					  rq_is_flat(&sides[large]->geometry);
	bool may_answer =
		rq_is_flat(&sides[0]->geometry) && rq_is_flat(&sides[1]->geometry);
	RqBudget budget = {CALL_STEPS +
						   PASSED_STEPS * (int64_t) sides[large]->count +
						   USED_STEPS * (int64_t) small->count,
					   false};
	RqEffort effort = rq_effort(sides[0], sides[1], &budget);
	bool may_meet = rq_rect_meets(own, other);
	RqRect overlap = !may_meet ? *own
							   : (RqRect){RQ_MAX(own->xmin, other->xmin),
										  RQ_MIN(own->xmax, other->xmax),
										  RQ_MAX(own->ymin, other->ymin),
										  RQ_MIN(own->ymax, other->ymax)};
	Contacts contacts = {sides,		  large, effort.tolerance,
						 !may_reduce, 0,	 overlap};

	if (!(may_reduce || may_answer) || sides[0]->underflows ||
		sides[1]->underflows ||
		RQ_MAX(sides[0]->magnitude, sides[1]->magnitude) > FLT_MAX / 16 ||
		rq_visit_edges(sides, effort.tolerance, &effort, note_contact,
					   &contacts) ||
		budget.ran_out)
		return RQ_WROTE_NOTHING;
	if (contacts.meetings == 0 && may_answer &&
		answer_at_once(overlay, sides, may_meet ? &overlap : NULL, &effort,
					   writer) == RQ_WROTE_RESULT)
		return RQ_WROTE_RESULT;
	if (!may_reduce ||
		!(rq_is_flat(&small->geometry) ||
		  keeps_its_heights(small, contacts.meetings)) ||
		!is_sound_as_it_is(small, overlay == RQ_DIFFERENCE ? own : &overlap,
						   &effort) ||
		!write_stand_in(sides[large], small, &contacts.extent, &effort, writer))
		return RQ_WROTE_NOTHING;
	return large ? RQ_WROTE_SECOND : RQ_WROTE_FIRST;
}
