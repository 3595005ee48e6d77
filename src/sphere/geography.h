/*
 * geography.h
 *	  Reads PostGIS's geography, and finds the rectangle that it is indexed by.
 *
 * Reading never raises an error.  The classes are those of geom/geometry.h:
 *
 *   point      One point, without a stored box.
 *   linear     Any other compact value of sound parts, none of them empty.
 *   box-only   Any other compact value.  Its rectangle holds it.
 *   curved     A value that is not compact; see below.
 *
 * PostGIS finds a polygon's inside by a ray to a point just outside its box.  A
 * value is "compact" if there is such a point, each ring lies within 60 degrees
 * of some centre, and no edge joins antipodes.  For any other value PostGIS may
 * find a point anywhere to be inside.  Its rectangle holds PostGIS's box and
 * the smaller side of each ring, and is of use only if boxes are trusted.  Arcs
 * in the plane are in the same case, hence the class.
 */
#ifndef RQ_SPHERE_GEOGRAPHY_H
#define RQ_SPHERE_GEOGRAPHY_H

#include "geom/geometry.h"
#include "sphere/sphere.h"

/* A float32 box around the unit sphere is rounded by less than this. */
#define RQ_BOX3_SLACK 1.25e-7

typedef struct RqGeography
{
	RqGeometry plane; /* its SRID and paths; see rq_geodetic_read_body() */
	RqClass class;

	/*
	 * The rest are set if the class is boxed.  The rectangle holds the value,
	 * and the box around the rectangle holds "box", to within RQ_BOX3_SLACK.
	 */
	RqRect rect;
	RqPoint anchor; /* the first vertex; set once the body has been read */

	/* The box by which && goes.  Of a point, see rq_geography_box(). */
	RqBox3 box;
	bool box_is_stored; /* if not, it is within RQ_BOX3_SLACK of PostGIS's */
	RqBox3 hull;		/* of the class curved: holds the box and the value */

	/* PostGIS's && mistakes z for M in a stored box, if there is M but no Z. */
	bool ignores_z;
} RqGeography;

/* The arguments are as for rq_geometry_read(). */
extern void rq_geography_read(RqGeography *geography, const void *data,
							  size_t size);

/*
 * Reads only a value's header.  If that has a box, the class is box-only, and
 * the rectangle is the one that a compact value of RQ_LARGE_GEOGRAPHY bytes or
 * more would have.  Otherwise the class is unbounded.
 */
extern void rq_geography_read_header(RqGeography *geography, const void *data,
									 size_t size);

/* Does the header alone prove that the value is compact? */
extern bool rq_box_is_compact(const RqGeography *geography);

#define RQ_LARGE_GEOGRAPHY 1024

static inline RqBox3
rq_geography_box(const RqGeography *geography)
{
	return geography->class == RQ_POINT ? rq_rect_box3(&geography->rect)
										: geography->box;
}

/* Writes a point's bytes, which follow the varlena header. */
#define RQ_GEOGRAPHY_POINT_SIZE 28
extern void rq_geography_write_point(uint8_t *out, int32_t srid, RqPoint point);

#endif
