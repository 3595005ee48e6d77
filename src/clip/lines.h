/*
 * lines.h
 *	  Joins directed fragments into lines.
 */
#ifndef RQ_CLIP_LINES_H
#define RQ_CLIP_LINES_H

#include "clip/pixels.h"
#include "geom/writer.h"

/*
 * Writes sorted fragments as the fewest lines, or nearly so.  Where several
 * fragments leave one node, a line may go on by any of them.
 */
extern void rq_write_lines(RqWriter *writer, const RqPixels *pixels,
						   RqArray *fragments);

#endif
