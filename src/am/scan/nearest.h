/*
 * nearest.h
 *	  Finds a search's candidates in the order of their least possible distance.
 *
 * Each of these functions locks one page at a time, and leaves no lock or pin.
 */
#ifndef RQ_AM_SCAN_NEAREST_H
#define RQ_AM_SCAN_NEAREST_H

#include "am/scan/candidate.h"

#include "access/genam.h"

typedef struct RqNearest RqNearest;

/* What is known of a candidate's distance. */
typedef struct RqDistance
{
	IndexOrderByDistance
		bound;	   /* neither it nor any later candidate is nearer */
	bool in_order; /* the bound sorts among the others as the distance would */
} RqDistance;

/* Allocates in the current context. */
extern RqNearest *rq_nearest_create(RqSearch *search);

/* Starts from the root.  Call it after the search's keys have been set. */
extern void rq_nearest_start(RqNearest *nearest);

/* Finds the next candidate that is no miss, or returns false. */
extern bool rq_nearest_next(RqNearest *nearest, RqCandidate *candidate,
							RqDistance *distance);

#endif
