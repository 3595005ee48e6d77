/*
 * filter.h
 *	  Conditions on boxes, as one interval for each of the four coordinates.
 *
 * Every box operator has this form, and so has any conjunction of them, which
 * is why one kernel serves them all.
 */
#ifndef RQ_FILTER_H
#define RQ_FILTER_H

#include "geom/box.h"

/* The values are the strategy numbers of PostGIS's operators. */
typedef enum RqBoxTest
{
	RQ_LEFT = 1,   /* << */
	RQ_OVERLEFT,   /* &< */
	RQ_OVERLAPS,   /* && */
	RQ_OVERRIGHT,  /* &> */
	RQ_RIGHT,	   /* >> */
	RQ_SAME,	   /* ~= */
	RQ_COVERS,	   /* ~ */
	RQ_COVERED_BY, /* @ */
	RQ_OVERBELOW,  /* &<| */
	RQ_BELOW,	   /* <<| */
	RQ_ABOVE,	   /* |>> */
	RQ_OVERABOVE   /* |&> */
} RqBoxTest;

/* A box passes if each coordinate lies from low's to high's, inclusive. */
typedef struct RqFilter
{
	RqBox low, high;
} RqFilter;

/* Passes every box but the void one. */
#define RQ_OPEN_FILTER                                                         \
	((RqFilter){{-FLT_MAX, -FLT_MAX, -FLT_MAX, -FLT_MAX},                      \
				{FLT_MAX, FLT_MAX, FLT_MAX, FLT_MAX}})

static inline bool
rq_filter_passes(const RqFilter *filter, const RqBox *box)
{
	return filter->low.xmin <= box->xmin && box->xmin <= filter->high.xmin &&
		   filter->low.xmax <= box->xmax && box->xmax <= filter->high.xmax &&
		   filter->low.ymin <= box->ymin && box->ymin <= filter->high.ymin &&
		   filter->low.ymax <= box->ymax && box->ymax <= filter->high.ymax;
}

/* Adds the condition "box TEST query", for a regular query box. */
extern void rq_filter_require(RqFilter *filter, RqBoxTest test,
							  const RqBox *query);

/* Passes each box that could hold one that passes the given filter. */
extern RqFilter rq_filter_for_nodes(const RqFilter *filter);

/*
 * Passes the lower left corner of each point's box that could pass the given
 * filter.  Such a box is at most one float wide.
 */
extern RqFilter rq_filter_for_points(const RqFilter *filter);

#endif
