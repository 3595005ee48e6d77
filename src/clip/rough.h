/*
 * rough.h
 *	  Joins a boundary's fragments into rings, with no regard to validity.
 */
#ifndef RQ_CLIP_ROUGH_H
#define RQ_CLIP_ROUGH_H

#include "clip/pixels.h"
#include "geom/writer.h"

/*
 * Adds to some undirected fragments the stretches of the window's border that
 * are inside.  "inside" says whether the window's lower left corner is.
 */
extern void rq_close_along_border(RqArray *fragments, const RqSpan *border,
								  bool inside);

/*
 * Writes each ring as a polygon.  The rings may cross, and together enclose
 * what the fragments do by the even-odd rule.  Returns false, and writes
 * nothing, if the fragments are not a boundary.
 */
extern bool rq_write_rough_rings(RqWriter *writer, const RqPixels *pixels,
								 RqArray *fragments);

#endif
