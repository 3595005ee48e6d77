/*
 * select.h
 *	  Selects and orders a node's entries by their longitudes and latitudes.
 */
#ifndef RQ_KEY_GEOGRAPHY_SELECT_H
#define RQ_KEY_GEOGRAPHY_SELECT_H

#include "key/search.h"

#include "key/sphere_order.h"

/*
 * An entry has this flag beside its class if && ignores its z; see RqGeography.
 * It passes to downlinks as the classes do.
 */
#define RQ_IGNORES_Z RQ_NONPLANAR

/*
 * Covers the rounding of a row's box, of its rectangle's, and of the query's.
 */
#define RQ_OVERLAP_SLACK (3 * RQ_BOX3_SLACK)

/*
 * The query of a key with the operator &&.  The fields are as in RqGeography.
 */
typedef struct RqOverlapTest
{
	RqBox3 box;
	bool box_is_stored, ignores_z;

	/* A circle around the box's x and y, with its centre in polar form. */
	double longitude, from_axis, radius;
} RqOverlapTest;

extern void rq_overlap_test_init(RqOverlapTest *test, const RqGeography *query);

/* What a node holds decides where the candidates of && can be. */
typedef enum RqContents
{
	RQ_ONLY_POINTS,
	RQ_ANY_BOXES,
	RQ_BOXES_WITHOUT_Z,
	RQ_CONTENTS
} RqContents;

typedef struct RqGeographySearch
{
	RqSpatialSearch base;
	RqRect windows[RQ_CONTENTS]; /* a candidate's box meets this */
	RqSphereOrder order;
	RqOverlapTest overlaps[FLEXIBLE_ARRAY_MEMBER]; /* one for each key */
} RqGeographySearch;

/* These are callbacks of RqBoxMethods, where they are described. */
extern int rq_geography_select(RqSpatialSearch *base, const RqNode *node,
							   uint16 *selected);
extern void rq_geography_prioritize(RqSearch *base, const RqNode *node,
									double *priorities);
extern RqVerdict rq_geography_judge_overlap(RqSpatialSearch *base, int number,
											const RqEntry *entry);

#endif
