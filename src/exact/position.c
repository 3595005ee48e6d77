/*
 * position.c
 *	  Where paths lie among a prepared geometry's rings.
 */
#include "exact/position.h"

/*
 * Locates a point among the rings but "ignored", which may be NULL.  Given a
 * shell, only the rings of its polygon count.
 */
static unsigned
cast_ray(const RqPrepared *prepared, RqPoint point,
		 const RqPreparedPath *ignored, const RqPreparedPath *shell,
		 RqEffort *effort)
{
	RqRay ray = {.point = point, .tolerance = effort->tolerance};
	RqRect window = rq_ray_window(&ray);

	RQ_EACH_EDGE(found, prepared, &window, shell != NULL ? shell->first : 0,
				 effort)
	{
		uint32_t edge = found.edge;
		const RqPreparedPath *path = rq_path_of(prepared, edge);

		if (shell != NULL && path->shell != shell->shell)
			break;
		if (path != ignored && path->dimension == 2)
			rq_ray_add(&ray, (RqRing){prepared->path_of[edge], path->shell},
					   prepared->points[edge], prepared->points[edge + 1]);
	}
	return rq_ray_position(&ray);
}

unsigned
rq_ring_position(const RqPrepared *prepared, uint32_t ring, RqEffort *effort)
{
	const RqPreparedPath *path = &prepared->paths[ring];

	return cast_ray(
		prepared,
		rq_point_between(prepared->points[path->first],
						 prepared->points[path->first + 1], 0.5),
		path,
		rq_path_is_hole(prepared, path) ? &prepared->paths[path->shell] : NULL,
		effort);
}

unsigned
rq_point_position(const RqPrepared *prepared, RqPoint point, RqEffort *effort)
{
	return cast_ray(prepared, point, NULL, NULL, effort);
}

bool
rq_path_is_measured(const RqPrepared *prepared, const RqPreparedPath *path,
					RqPoint anchor, RqEffort *effort)
{
	const RqPreparedPath *shell = &prepared->paths[path->shell];

	if (!prepared->geometry.has_holes)
		return true;

	unsigned position = cast_ray(prepared, anchor, NULL, shell, effort);

	if (path == shell)
		return !(position & (RQ_AT_HOLE | RQ_AT_UNSURE));
	return position == (RQ_AT_OUTSIDE | RQ_AT_HOLE) &&
		   cast_ray(prepared, anchor, path, shell, effort) == RQ_AT_INSIDE;
}

unsigned
rq_anchor_positions(const RqPrepared *prepared, uint32_t touched,
					const RqPrepared *other, RqEffort *effort)
{
	uint32_t unseen = prepared->npaths - touched;
	unsigned found = 0;

	if (unseen == 0 || other->geometry.dimension < 2)
		return unseen == 0 ? 0 : RQ_AT_OUTSIDE;

	RqRect window = rq_rect_grow(other->geometry.extent, effort->tolerance);

	for (uint32_t at = 0; unseen > 0;)
	{
		RqEdgeSearch search = {prepared, &window, effort, at, 0, 0, 0};

		/* A lone path needs no search. */
		if (prepared->npaths > 1 ? !rq_next_edge(&search) : at > 0)
			break;

		const RqPreparedPath *path = rq_path_of(prepared, search.edge);
		RqPoint anchor = prepared->points[path->first];

		at = path->last + 1;
		if (touched > 0 && path->touched == prepared->comparisons)
			continue;
		unseen--;

		unsigned position = rq_rect_has_point(&window, anchor)
								? cast_ray(other, anchor, NULL, NULL, effort)
								: RQ_AT_OUTSIDE;

		if ((position & RQ_AT_INSIDE) && rq_path_is_hole(prepared, path))
			position ^= RQ_AT_ANY_INSIDE;
		found |= position;
	}
	return found | (unseen > 0 ? RQ_AT_OUTSIDE : 0);
}
