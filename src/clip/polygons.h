/*
 * polygons.h
 *	  Makes valid polygons of snap-rounded fragments.
 */
#ifndef RQ_CLIP_POLYGONS_H
#define RQ_CLIP_POLYGONS_H

#include "clip/pixels.h"
#include "geom/writer.h"

/*
 * Writes the polygons that the fragments and the window's border enclose. Their
 * shells run one way, and their holes the other.  "inside" says whether they
 * hold the window's lower left corner.  The list is changed, and may be ended.
 * Returns false, and writes nothing, if the fragments are not a boundary.
 */
extern bool rq_write_polygons(RqWriter *writer, const RqPixels *pixels,
							  RqArray *fragments, bool inside,
							  bool anticlockwise);

#endif
