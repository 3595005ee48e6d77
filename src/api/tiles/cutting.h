/*
 * cutting.h
 *	  The arguments, limits and results of the functions that clip.
 *
 * The caller of these functions holds no buffer lock.
 */
#ifndef RQ_API_TILES_CUTTING_H
#define RQ_API_TILES_CUTTING_H

#include "call/datum.h"

#include "clip/tile.h"
#include "format/node.h"

static inline bool
rq_index_is_on_expression(const RqIndex *index)
{
	return index->rel->rd_index->indkey.values[index->key_column] ==
		   InvalidAttrNumber;
}

/* Returns the limits by work_mem, and prepares for temporary files. */
extern RqClipLimits rq_clip_limits(void);

/* Returns a tile, or raises an error that says which argument is at fault. */
extern RqTile rq_tile_of(const RqRect *bounds, int32 extent, int32 buffer);

/*
 * If a geometry that has a box has arcs, this puts edges in their place, and
 * reads it again.  "type" is the type of its datum.  Returns false if it is
 * still not made of points, lines and polygons.
 */
extern bool rq_straighten(RqGeometry *geometry, Datum value, Oid type);

/* Raises an error if clipping has found an entry's shape to be damaged. */
extern void rq_require_closed_rings(RqClipStatus status, const RqIndex *index,
									const RqEntry *entry);

/*
 * Returns what a writer holds as a geometry, or 0 if it holds nothing.  Raises
 * an error unless the status is RQ_CLIPPED.
 */
extern Datum rq_clipped_datum(RqWriter *writer, RqClipStatus status,
							  int32 srid);

#endif
