/*
 * small.h
 *	  Rounds a geometry of one short path vertex by vertex, where that is safe.
 *
 * Most rows of a town are such.  Snap rounding (see rounding.h) would take
 * several times as long, to mend crossings that they seldom have.
 */
#ifndef RQ_CLIP_SMALL_H
#define RQ_CLIP_SMALL_H

#include "geom/writer.h"

/*
 * Scales what a writer holds, and rounds it to whole numbers, which must fit
 * the grid of grid.h.  A ring comes out simple and clockwise, and what
 * collapses is removed.
 *
 * Returns false, and leaves the parts as they are, unless they are one point,
 * one short line, or one short ring that does not come to touch itself.
 */
extern bool rq_round_small(RqWriter *writer, const RqScaling *scaling);

#endif
