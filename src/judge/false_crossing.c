/*
 * false_crossing.c
 *	  Says whether PostGIS might measure 0 between geometries that are apart.
 *
 * To measure between two edges, PostGIS first finds where their lines cross.
 * If the edges lie on one line, it divides one rounding error by another, and
 * may find the crossing on both edges however far apart they are:
 *
 *   a-------b   . . . . . . . .   c-------d
 *
 * It does this only if the two boxes meet.  And its arithmetic is exact enough
 * if either edge is parallel to an axis.  To rule out the remaining case, we
 * search one side along the line of each edge of the other.  That takes the
 * exact edge, since the line of a snapped one strays.
 */
#include "judge/false_crossing.h"

#include "exact/within.h"

/* Is it known that the side has no edges but those parallel to an axis? */
static bool
has_no_slanted_edge(const RqTrial *trial, int side)
{
	const RqOperand *operand = trial->sides[side];
	const RqGeometry *geometry = rq_operand_geometry(operand);

	if (geometry != NULL)
		return geometry->dimension == 0 || operand->value->is_rectangle;
	return operand->classes == RQ_POINT ||
		   (trial->shapes[side] != NULL &&
			trial->shapes[side]->frame.dimension == 0);
}

/* Returns a rectangle around PostGIS's box of a side. */
static RqRect
box_of(const RqOperand *operand)
{
	const RqGeometry *geometry = rq_operand_geometry(operand);

	return geometry != NULL ? rq_box_rect(&geometry->box) : operand->extent;
}

static bool
can_be_searched(const RqTrial *trial, int side)
{
	const RqValue *value = trial->sides[side]->value;

	return trial->shapes[side] != NULL ||
		   (value != NULL && value->prepared != NULL);
}

/* Might an edge of a side lie on the line of a slanted edge of "geometry"? */
static bool
has_collinear_edges(RqTrial *trial, int side, const RqGeometry *geometry)
{
	RqShape *shape = trial->shapes[side];
	const RqPrepared *prepared =
		shape == NULL ? trial->sides[side]->value->prepared : NULL;
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqEffort effort = {.budget = &trial->budget};
	RqPath path;

	/* These are the tolerances of a pair of shapes, and of an exact test. */
	if (shape != NULL)
		effort.tolerance =
			2 * (shape->unit +
				 rq_power_of_two(rq_least_exponent(&geometry->extent)));
	else
		effort.tolerance = rq_tolerance(
			RQ_MAX(prepared->magnitude, rq_rect_magnitude(&geometry->extent)));
	while (rq_path_next(&cursor, &path))
	{
		for (uint32_t i = 0; i < path.count; i++)
		{
			RqPoint edge[] = {rq_path_vertex(&path, i - (i > 0)),
							  rq_path_vertex(&path, i)};

			if (shape != NULL)
				rq_shape_step(shape);
			if (edge[0].x != edge[1].x && edge[0].y != edge[1].y &&
				(shape != NULL
					 ? rq_shape_has_collinear(shape, edge[0], edge[1],
											  effort.tolerance)
					 : rq_prepared_has_collinear(prepared, edge, &effort)))
				return true;
		}
	}
	return false;
}

bool
rq_may_see_false_crossing(RqTrial *trial)
{
	RqRect boxes[] = {box_of(trial->sides[0]), box_of(trial->sides[1])};
	const RqGeometry *exact = NULL;
	int searched = 0;

	if (has_no_slanted_edge(trial, 0) || has_no_slanted_edge(trial, 1) ||
		!rq_rect_meets(&boxes[0], &boxes[1]))
		return false;
	for (int side = 0; side < 2; side++)
	{
		const RqGeometry *geometry = rq_operand_geometry(trial->sides[!side]);

		if (geometry != NULL && can_be_searched(trial, side) &&
			(exact == NULL || geometry->vertices < exact->vertices))
		{
			exact = geometry;
			searched = side;
		}
	}
	return exact == NULL || !rq_spend(&trial->budget, exact->vertices) ||
		   has_collinear_edges(trial, searched, exact);
}
