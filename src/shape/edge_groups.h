/*
 * edge_groups.h
 *	  Locates rectangles in a small geometry, by the boxes of its edges.
 *
 * It gives the answers of rq_locate(), with a margin of a unit of the finest
 * grid.  But it is set up in one pass over the vertices, and snaps nothing.
 *
 * A shape in memory could do this job too.  It is kept beside that for polygons
 * that get a few dozen probes each, which never repay the splitting: with
 * shapes alone, the benchmark's columns/count-pieces takes 1.5 times as long.
 */
#ifndef RQ_SHAPE_EDGE_GROUPS_H
#define RQ_SHAPE_EDGE_GROUPS_H

#include "geom/geometry.h"
#include "shape/locate.h"

typedef struct RqEdgeGroups RqEdgeGroups;

/*
 * Returns NULL unless the geometry is well-formed lines or polygons, with few
 * vertices and no edge that PostGIS would skip.  The result is one allocation,
 * which points into the geometry's bytes.
 */
extern RqEdgeGroups *rq_edge_groups_create(const RqGeometry *geometry);

extern RqSide rq_edge_groups_locate(const RqEdgeGroups *self,
									const RqRect *rect);

/*
 * Says with no groups whether a rectangle is OUTSIDE well-formed lines, which
 * lie within "extent".  Only their header need have been read.
 */
extern bool rq_lines_avoid(const RqGeometry *lines, const RqRect *extent,
						   const RqRect *rect);

#endif
