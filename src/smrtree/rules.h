/*
 * rules.h
 *	  Bang's rules for the SMR-tree and the PML-tree, on bare boxes.
 *
 * Boxes that only touch do not overlap.
 */
#ifndef RQ_RULES_H
#define RQ_RULES_H

#include "geom/kernel.h"

/* As many as the largest page of PostgreSQL holds. */
#define RQ_MAX_DOWNLINKS 1424

/*
 * The entries in the child that a downlink leads to; asked only to break ties.
 */
typedef int (*RqPopulation)(void *state, int downlink);

/*
 * SelectEntry: the downlink that grows least to take the box without coming to
 * overlap another, or -1.
 */
extern int rq_select_entry(const RqColumns *downlinks, const RqBox *box,
						   RqPopulation population, void *state);

typedef struct RqSplitLine
{
	int axis;
	float position;
	int balance; /* the smaller side, counted only up to the balancing factor */
	int crossing; /* the boxes that it runs through */
	double area;  /* of the two sides' boxes */
} RqSplitLine;

/* SelectSpline.  The balance is 0 if no line has a box on each side. */
extern RqSplitLine rq_select_spline(const RqBox *boxes, int count, int axis);

/* Split's choice between the two axes' lines. */
extern RqSplitLine rq_select_split(const RqBox *boxes, int count);

typedef enum RqLineSide
{
	RQ_LOW_SIDE,
	RQ_HIGH_SIDE,
	RQ_EITHER_SIDE, /* it lies in the line, or is void */
	RQ_BOTH_SIDES
} RqLineSide;

/* SubSplit's test of one entry. */
static inline RqLineSide
rq_line_side(const RqSplitLine *line, const RqBox *box)
{
	bool low = rq_box_high(box, line->axis) <= line->position;
	bool high = rq_box_low(box, line->axis) >= line->position;

	if (low == high)
		return low ? RQ_EITHER_SIDE : RQ_BOTH_SIDES;
	return low ? RQ_LOW_SIDE : RQ_HIGH_SIDE;
}

/* What Calc_AC and Calc_RC find of a tree that accepts a row.  Start from 0. */
typedef struct RqCrowd
{
	int order; /* nodes on the path */
	double absolute, relative;
	bool splits;
	uint32_t rows;
} RqCrowd;

/* Adds the next node of the path, with the area of its downlink. */
extern void rq_crowd_add(RqCrowd *crowd, int entries, double area);

/* SelectTree_by_AC, or _by_RC: is tree a the better one? */
extern bool rq_crowd_prefers(const RqCrowd *a, const RqCrowd *b, bool relative);

#endif
