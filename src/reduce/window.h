/*
 * window.h
 *	  Writes what a prepared geometry has in a window, for GEOS to overlay.
 *
 * Every edge that lies within the window keeps its two vertices.  Lines keep
 * the edges that cross its border too.  Polygons are cut there, and closed
 * along it, so only those edges are moved, by a rounding error.
 */
#ifndef RQ_REDUCE_WINDOW_H
#define RQ_REDUCE_WINDOW_H

#include "exact/prepared.h"
#include "geom/writer.h"

/*
 * The geometry must be well-formed, and rq_is_sound_within() the window.
 * Nothing may be in the window, and then nothing is written.  Returns false,
 * with nothing written, if a vertex is too near the border, or an edge too near
 * a corner, or the rings are not as a valid polygon's are.
 */
extern bool rq_write_window(RqPrepared *prepared, const RqRect *window,
							RqEffort *effort, RqWriter *writer);

/* Writes all of a well-formed geometry, without repeated vertices. */
extern void rq_write_prepared(const RqPrepared *prepared, RqWriter *writer);

#endif
