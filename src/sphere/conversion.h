/*
 * conversion.h
 *	  Bounds a geometry's cast to geography, or its projection, by its box.
 *
 * A query may convert a column before it tests it, as in
 *
 *   ST_DWithin(geom::geography, q, 500)
 *   ST_Transform(geom, 3857) && ST_TileEnvelope(9, 259, 176)
 *
 * An index on the column has only the boxes from before the conversion.  These
 * functions hold for points, and for straight edges whose vertices all lie in
 * the box.
 */
#ifndef RQ_SPHERE_CONVERSION_H
#define RQ_SPHERE_CONVERSION_H

#include "sphere/sphere.h"

#define RQ_SRID_DEGREES 4326
#define RQ_SRID_MERCATOR 3857

typedef enum RqProjection
{
	RQ_UNKNOWN_PROJECTION, /* no bound has been proved */
	RQ_UNPROJECTED,		   /* the two SRIDs are the same */
	RQ_TO_MERCATOR,
	RQ_FROM_MERCATOR
} RqProjection;

/* The SRIDs are taken to mean what they do in the EPSG's register. */
extern RqProjection rq_projection_between(int32_t from, int32_t to);

/*
 * Replaces a rectangle by one around the projection of all in it.  Returns
 * false if it comes to the poles, or passes the antimeridian.
 */
extern bool rq_project_rect(RqProjection projection, RqRect *rect);

/* Returns a rectangle around all that is projected into a window. */
extern RqRect rq_unproject_window(RqProjection projection, RqRect window);

/* PROJ wraps an x that is further from 0 than this. */
extern double rq_projection_half_width(RqProjection projection);

/* Does the work of the next function, for a rectangle that is not narrow. */
extern bool rq_bound_wide_arcs(RqRect *rect, bool trusts_boxes);

/*
 * Grows a rectangle of degrees until it holds the geography that is cast from
 * any geometry in it, or returns false if that may be anywhere.  The cast wraps
 * longitudes, which rectangles on the sphere allow for.  A latitude past a pole
 * it folds back.
 */
static inline bool
rq_bound_cast(RqRect *rect, bool has_edges, bool trusts_boxes)
{
	/* Further out, a double does not say where in its turn a longitude is. */
	static const RqRect usual = {-720, 720, -90, 90};

	if (!rq_rect_covers(&usual, rect))
		return false;
	if (!has_edges)
		return true;
	if (rect->xmax - rect->xmin > RQ_NARROW_DEGREES ||
		rect->ymax - rect->ymin > RQ_NARROW_DEGREES)
		return rq_bound_wide_arcs(rect, trusts_boxes);
	*rect = rq_with_bulge(*rect);
	return true;
}

/*
 * Is every geography in such a rectangle compact, in the sense of geography.h?
 * No two of its points are then 30 degrees apart, so the diagonal of its box in
 * space is less than 2 sin 15 times the root of 3, which is 0.9.
 */
static inline bool
rq_holds_only_compact(const RqRect *rect)
{
	return rect->xmax - rect->xmin + rect->ymax - rect->ymin < 30;
}

#endif
