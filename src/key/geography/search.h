/*
 * search.h
 *	  A scan's keys on a geography column, in the form that nodes are tested in.
 */
#ifndef RQ_KEY_GEOGRAPHY_SEARCH_H
#define RQ_KEY_GEOGRAPHY_SEARCH_H

#include "key/key.h"

#include "key/argument.h"
#include "key/geography/value.h"
#include "sphere/query.h"

/*
 * An entry has this flag beside its class if && ignores its z; see RqGeography.
 * It passes to downlinks as the classes do.
 */
#define RQ_IGNORES_Z RQ_NONPLANAR

/*
 * Covers the rounding of a row's box, of its rectangle's, and of the query's.
 */
#define RQ_OVERLAP_SLACK (3 * RQ_BOX3_SLACK)

/* The form that an RqArgument has here.  What it allocates goes to that. */
typedef struct RqKeptGeography
{
	RqSphereQuery query;
	RqArgument *argument;
	bool loaded; /* if not, only a toasted value's header has been read */
} RqKeptGeography;

typedef enum RqSphereTest
{
	RQ_BY_CLASS,   /* the search's classes decide */
	RQ_BY_POSTGIS, /* every candidate is undecided */
	RQ_BY_BOXES,   /* the operator && */
	RQ_BY_ANGLE,
	RQ_BY_CIRCLE /* likewise, with a quicker way for points */
} RqSphereTest;

typedef struct RqSphereCondition
{
	RqSphereTest test;

	/* These are for RQ_BY_BOXES, and are as in RqGeography. */
	RqBox3 box;
	bool box_is_stored, ignores_z;

	/* The rest are for the tests after that. */
	RqArgument own; /* for a call whose owner keeps none */
	RqKeptGeography *kept;
	RqRelation relation;
	RqReach reach;
	RqCircle circle;
	bool comes_late; /* as in RqCall */
} RqSphereCondition;

/* The ORDER BY key. */
typedef struct RqSphereOrder
{
	RqArgument own;
	RqKeptGeography *kept;
	double radius; /* of the sphere; or 0 if every row has the next rank */
	double rank;
	RqRect origin; /* the query's rectangle, grown by the slack */
} RqSphereOrder;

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
	RqSearch base;
	const RqKernel *kernel;
	MemoryContext lasting; /* holds what outlasts a rescan */
	MemoryContext scratch; /* is emptied by a rescan */

	int classes;				 /* the classes that a candidate may have */
	RqRect windows[RQ_CONTENTS]; /* a candidate's box meets this */
	RqKeySet value_keys;		 /* those that are not IS [NOT] NULL */

	RqBody body;

	int nconditions;
	RqSphereCondition *conditions; /* one for each key */
	RqSphereOrder *order;		   /* NULL unless the scan is ordered */
} RqGeographySearch;

/* Reads the whole of a kept value.  The caller holds no buffer lock. */
extern void rq_kept_geography_load(RqKeptGeography *kept);

/* These are callbacks of RqKeyType, where they are described. */
extern RqSearch *rq_geography_create_search(RqIndex *index, int nkeys);
extern void rq_geography_set_keys(RqSearch *base, const ScanKeyData *keys,
								  const ScanKeyData *order);

#endif
