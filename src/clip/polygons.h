/*
 * polygons.h
 *	  Makes valid polygons of snap-rounded fragments.
 */
#ifndef RQ_CLIP_POLYGONS_H
#define RQ_CLIP_POLYGONS_H

#include "clip/pixels.h"
#include "geom/writer.h"

/*
 * Writes the polygons that some sorted fragments enclose.  Their shells run one
 * way, and their holes the other.  The list may be ended.  Returns false, and
 * writes nothing, if the fragments are not a boundary.
 */
extern bool rq_write_polygons(RqWriter *writer, const RqPixels *pixels,
							  RqArray *fragments, bool anticlockwise);

#endif
