/*
 * geometry.h
 *	  Reads PostGIS's serialized geometry, versions 1 and 2, in place.
 *
 * Reading raises no error but a cancel.  Each value is given a class, which
 * says how much the index may assume about it.  A value that we cannot
 * understand gets a class that leaves every decision to PostGIS.
 */
#ifndef RQ_GEOMETRY_H
#define RQ_GEOMETRY_H

#include "geom/box.h"

/*
 * The classes.  A value has exactly one, but they are bits so that a downlink
 * can carry the set of all those below it.
 *
 *   point      One finite point.
 *   linear     Any other well-formed geometry (see RqGeometry) that lies
 *              wholly in its box.  "Linear" means that its edges are
 *              straight; it may be points, lines or polygons.
 *   box-only   It has a usable box, but we assume nothing else about it.
 *   curved     Like box-only, but it has arcs or a type that we do not know.
 *   null       SQL's NULL.
 *   empty      It has no vertex and no box.
 *   unbounded  It is not finite, or its box is unavailable or unreliable.
 */
typedef enum RqClass
{
	RQ_POINT = 0x01,
	RQ_LINEAR = 0x02,
	RQ_BOX_ONLY = 0x04,
	RQ_NULL = 0x08,
	RQ_EMPTY = 0x10,
	RQ_UNBOUNDED = 0x20,
	RQ_CURVED = 0x40
} RqClass;

/*
 * Sets of classes.  For a decidable value, the index may settle a predicate
 * such as ST_Intersects without calling PostGIS.
 */
#define RQ_DECIDABLE (RQ_POINT | RQ_LINEAR)
#define RQ_BOXED (RQ_DECIDABLE | RQ_BOX_ONLY | RQ_CURVED)
#define RQ_NOT_NULL (RQ_BOXED | RQ_EMPTY | RQ_UNBOUNDED)
#define RQ_ANY_CLASS (RQ_NOT_NULL | RQ_NULL)
#define RQ_BOXLESS (RQ_ANY_CLASS & ~RQ_BOXED)

/* PostGIS stores no SRID above this, and none below 0. */
#define RQ_MAX_SRID 999999

/*
 * This is not a class, but a flag that an entry may carry beside its class.  It
 * records RqGeometry.nonplanar.
 */
#define RQ_NONPLANAR 0x80

/* What was learned by reading a value.  It points into the value's bytes. */
typedef struct RqGeometry
{
	RqClass class;

	/* It has a box, and a ring with Z whose vertices may not lie in a plane. */
	bool nonplanar;
	int32_t srid;
	RqBox box; /* PostGIS's own box; void unless the class is boxed */

	/*
	 * ST_QuantizeCoordinates moves the vertices but keeps the stored box, which
	 * may then leave some of them out.  Such a box is stale, and the class is
	 * at best box-only.  "cover" holds both the box and the vertices, except
	 * those of holes, which PostGIS's box ignores too.  If the box is not
	 * stale, "cover" equals it.
	 */
	bool stale_box;
	RqBox cover;

	/*
	 * A geometry is well-formed if it is all points, all lines or all polygons,
	 * and no member is empty or collapsed (a line of no length, or a ring that
	 * is open, has under three edges, or has four that go out and back).  It
	 * need not be valid.  A "collection" would be well-formed but for empty
	 * members, or members of several kinds, or its type GEOMETRYCOLLECTION; its
	 * class is box-only.  "dimension" is set only for those two, and is the
	 * highest among the members.  The other fields down to "extent" are set
	 * whenever the vertices were read.
	 */
	bool well_formed, is_collection;
	bool has_holes;

	/*
	 * PostGIS 3.3.2 stops measuring at an empty member, so nothing bounds its
	 * distance to such a collection from above.
	 */
	bool has_empty_member;
	bool stray_holes; /* a hole leaves its shell's extent; it is box-only */
	int dimension;	  /* 0 for points, 1 for lines, 2 for polygons */
	uint32_t vertices;
	uint32_t paths;
	RqRect extent; /* of all vertices, exactly */

	/*
	 * If its edges stand for curves, those are at most this far away; else 0.
	 */
	double deviation;

	const uint8_t *body, *end;
	int stride; /* bytes in a vertex */
	bool has_z;
} RqGeometry;

/* A path is one point, one line or one ring of a geometry. */
typedef struct RqPath
{
	const uint8_t *vertices;
	int stride;
	uint32_t count;
	bool hole;
	int dimension; /* 0 for a point, 1 for a line or arc, 2 for a ring */
} RqPath;

/* A position among a geometry's paths; see rq_path_next(). */
typedef struct RqPathCursor
{
	const uint8_t *at, *end;
	int stride;
	uint64_t members;	  /* geometries still to come */
	uint32_t rings;		  /* rings still to come in this polygon */
	const uint8_t *sizes; /* their vertex counts */
	bool in_holes;		  /* the polygon's shell has been returned */
	int dimension;		  /* of the last path */
	uint32_t types;		  /* bit n is set once type n was met */
	bool empty_member;	  /* some member has no paths */
	bool failed;		  /* the value is cut short, or has an unknown type */
} RqPathCursor;

/*
 * Reads and classifies a value.  "data" is what follows the varlena header.  It
 * need not be aligned, and must last as long as the geometry is used.
 */
extern void rq_geometry_read(RqGeometry *geometry, const void *data,
							 size_t size);

/*
 * Like rq_geometry_read(), but if the value has a stored box, reads no further
 * and reports the class as box-only, or as unbounded if that box is not
 * regular.  The header of such a value is enough.
 */
extern void rq_geometry_read_box(RqGeometry *geometry, const void *data,
								 size_t size);

/* Reads a point without a stored box, and returns false for any other value. */
extern bool rq_geometry_read_point(const void *data, size_t size,
								   RqPoint *point, int32_t *srid);

/*
 * Reads just enough for rq_geometry_paths(), of a value that is known to have a
 * boxed class.
 */
extern void rq_geometry_read_header(RqGeometry *geometry, const void *data,
									size_t size);

/*
 * These read a geography as if its longitudes and latitudes lay in a plane, and
 * it had no stored box.  The first returns false if the value is not
 * understood.  Otherwise the second may follow.
 */
extern bool rq_geodetic_read_header(RqGeometry *geometry, const void *data,
									size_t size);
extern void rq_geodetic_read_body(RqGeometry *geometry);

/* Is every member that is not empty a well-formed point, line or polygon? */
static inline bool
rq_geometry_has_sound_parts(const RqGeometry *geometry)
{
	return geometry->well_formed || geometry->is_collection;
}

/*
 * Is its type LINESTRING or POLYGON, or the MULTI type of one?  The header and
 * the type's word are enough, and without that word it returns false.
 */
extern bool rq_geometry_is_lines_or_polygons(const RqGeometry *geometry);

/*
 * Returns how far into the body the first vertex is, or 0 unless the geometry
 * is of a simple or a MULTI type and its first member has a vertex.
 * The header and the body's first five words are enough.
 */
extern size_t rq_geometry_first_vertex(const RqGeometry *geometry);

/* Is the geometry a rectangle with sides parallel to the axes? */
extern bool rq_geometry_is_rectangle(const RqGeometry *geometry);

/*
 * Is the geometry free of curves and of unknown types, so that its paths
 * describe it completely?  Its class must be boxed or empty.
 */
extern bool rq_geometry_is_straight(const RqGeometry *geometry);

/* Returns a cursor before the first path of a boxed or empty geometry. */
extern RqPathCursor rq_geometry_paths(const RqGeometry *geometry);

/*
 * Fetches the next path, in stored order, so that a shell comes just before its
 * holes.  Returns false at the end, and also if the rest of the value cannot be
 * read, in which case it sets cursor->failed.
 */
extern bool rq_path_next(RqPathCursor *cursor, RqPath *path);

/*
 * Says of a cursor at its end whether the geometry is one polygon, line or
 * point, by the dimension, or a MULTI type of those with no empty member.
 */
extern bool rq_paths_are_all(const RqPathCursor *cursor, int dimension);

/* Like rq_path_next(), but passes over paths that have no vertex. */
static inline bool
rq_path_next_filled(RqPathCursor *cursor, RqPath *path)
{
	while (rq_path_next(cursor, path))
		if (path->count > 0)
			return true;
	return false;
}

/* This and rq_path_next() check for interrupts, for the loops that use them. */
static inline RqPoint
rq_path_vertex(const RqPath *path, uint32_t i)
{
	RqPoint point;

	rq_poll_at(i);
	memcpy(&point, path->vertices + (size_t) i * path->stride, sizeof(point));
	return point;
}

#endif
