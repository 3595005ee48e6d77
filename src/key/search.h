/*
 * search.h
 *	  A search of an index's spatial column, whichever type that has.
 *
 * This reads the scan's keys, hands entries to the engine as operands, and
 * combines its verdicts.  The key type supplies only the tests of boxes.
 */
#ifndef RQ_KEY_SEARCH_H
#define RQ_KEY_SEARCH_H

#include "key/key.h"

#include "call/call.h"
#include "geom/kernel.h"
#include "key/entrywise.h"
#include "key/store.h"

/* What decides a key on a selected entry that has a box. */
typedef enum RqDecider
{
	RQ_BY_SELECTION, /* being selected is enough */
	RQ_BY_POSTGIS,	 /* so the entry is undecided */
	RQ_BY_KEY_TYPE,	 /* its judge_box() */
	RQ_BY_ENGINE,
	RQ_BY_ENTRY /* see key/entrywise.h */
} RqDecider;

typedef struct RqCondition
{
	RqDecider decider;
	RqCall *call; /* of the key; unset if that is an operator */
	RqCall *own;  /* for a key that brings no RqCall; NULL until one comes */
	RqEntrywise entrywise; /* its call is NULL unless the key is of that kind */
} RqCondition;

/* A key type's own state begins with this. */
typedef struct RqSpatialSearch
{
	RqSearch base;
	const struct RqBoxMethods *boxes;
	const RqKernel *kernel;
	MemoryContext lasting; /* holds what outlasts a rescan */
	MemoryContext scratch; /* is emptied by a rescan */

	int classes;  /* those that a candidate may have */
	int anywhere; /* classes that are selected wherever their boxes are */
	RqKeySet value_keys; /* those that are not IS [NOT] NULL */
	int nconditions;
	RqCondition *conditions; /* one for each key */

	RqCondition order;
	bool measures;			  /* the engine's bounds on its distance apply */
	RqSphereOrder cast_order; /* if that is to the values' casts */

	RqIndexStore store;
	bool judges_downlinks; /* if not, none could be decided */
	bool is_rescan;
	int candidates; /* leaf entries selected since the keys were set, until 2 */
} RqSpatialSearch;

/*
 * A key type's tests of boxes.  The functions that take keys narrow the
 * search's classes too, and may read TOAST.
 */
typedef struct RqBoxMethods
{
	/* Allocates a search, and leaves its RqSpatialSearch to the caller. */
	RqSpatialSearch *(*create)(int nkeys);

	/* These are called in this order, for each set of keys. */
	void (*begin_keys)(RqSpatialSearch *search);
	RqDecider (*add_operator)(RqSpatialSearch *search, int number,
							  StrategyNumber strategy, Datum argument);
	RqDecider (*add_call)(RqSpatialSearch *search, int number, RqCall *call);
	void (*end_keys)(RqSpatialSearch *search); /* may be NULL */

	/* Takes the ORDER BY key, and returns the search's "measures". */
	bool (*set_order)(RqSpatialSearch *search, StrategyNumber strategy,
					  RqCall *call);

	/*
	 * These are as in RqSearchMethods, but the first takes only boxed entries.
	 */
	int (*select)(RqSpatialSearch *search, const RqNode *node,
				  uint16 *selected);
	void (*prioritize)(RqSearch *search, const RqNode *node,
					   double *priorities);

	/* Judges an entry or a downlink by a key that is left to the key type. */
	RqVerdict (*judge_box)(RqSpatialSearch *search, int number,
						   const RqEntry *entry);
} RqBoxMethods;

/* Allocates a search in the current context, which must outlast it. */
extern RqSearch *rq_spatial_search_create(RqIndex *index, int nkeys);

#endif
