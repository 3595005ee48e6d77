/*
 * key.h
 *	  The interface between the trees and the type of the indexed column.
 *
 * The trees store entries and follow links.  What a value means is known only
 * to its key type, which makes a row's entry and tests boxes.  A search selects
 * entries by those tests, and has the engine judge and measure them.
 */
#ifndef RQ_KEY_KEY_H
#define RQ_KEY_KEY_H

#include "format/node.h"

#include "access/skey.h"

#include "shape/build.h"
#include "shape/distance.h"

/*
 * An ordered scan takes entries by rising priority, which is the square of a
 * lower bound on their distance.  These stand for what is no such square.
 */
#define RQ_PRIORITY_UNKNOWN (-1.0) /* nothing is known of the distance */
#define RQ_PRIORITY_NULL DBL_MAX   /* the distance is NULL */
#define RQ_PRIORITY_NONE INFINITY  /* the entry is no candidate */

/*
 * The kernels write whole groups, so an array of priorities needs this length.
 */
#define RQ_MAX_DISTANCES (RQ_GROUPS(RQ_MAX_ENTRIES) * RQ_GROUP)

/*
 * A set of a scan's keys, by position.  The last bit is for all further keys.
 */
typedef uint64 RqKeySet;

#define RQ_ALL_KEYS PG_UINT64_MAX
#define RQ_KEY_BIT(key) (UINT64CONST(1) << Min((unsigned) (key), 63))

/* One scan's keys.  The state of each kind of search begins with this. */
typedef struct RqSearch
{
	const struct RqSearchMethods *methods;
	RqIndex *index;
	bool can_match; /* false if no entry can satisfy the keys */
	bool judges;	/* false if judge_downlink() would always say hit */
	uint64 misses; /* leaf entries that were judged to be misses, for EXPLAIN */
	RqKeySet postponed; /* see judge_postponed() */

	/* Where the entry that is being judged was read, for errors. */
	BlockNumber leaf;
} RqSearch;

typedef struct RqSearchMethods
{
	/*
	 * Sets a search's keys, and its ORDER BY key unless that is NULL.  Their
	 * arguments must stay valid until the next call.
	 */
	void (*set_keys)(RqSearch *search, const ScanKeyData *keys,
					 const ScanKeyData *order);

	/*
	 * Lists the entries of a node that are candidates, or may lead to some, and
	 * returns their number.  The node's buffer may be locked.
	 */
	int (*select)(RqSearch *search, const RqNode *node, uint16 *selected);

	/*
	 * Gives each entry of a node its priority.  Its buffer may be locked too.
	 */
	void (*prioritize)(RqSearch *search, const RqNode *node,
					   double *priorities);

	/*
	 * The remaining functions may read shape pages and TOAST, so the caller
	 * holds no buffer lock.  They leave no pin.
	 */

	/* Judges at once all candidates with a box that are below a downlink. */
	RqVerdict (*judge_downlink)(RqSearch *search, const RqEntry *downlink);

	/*
	 * Judges a selected leaf entry.  Unless it is a miss, this also says which
	 * keys left it undecided.
	 */
	RqVerdict (*judge_entry)(RqSearch *search, const RqEntry *entry,
							 RqKeySet *undecided);

	/*
	 * A key can ask that slow judgements be put off.  judge_entry() then calls
	 * the entry undecided, and puts the key in the search's "postponed".  This
	 * gives the verdict of some such keys on the same entry.
	 */
	RqVerdict (*judge_postponed)(RqSearch *search, const RqEntry *entry,
								 RqKeySet keys);

	/*
	 * Bounds a leaf entry's distance; from 0 to infinity if nothing is known.
	 */
	RqBounds (*measure)(RqSearch *search, const RqEntry *entry);
} RqSearchMethods;

typedef struct RqKeyType
{
	const char *name;		 /* of the type in PostGIS */
	const char *gist_family; /* of the operator family that GiST has for it */
	uint32 strategies; /* a bit for each that an operator class must have */
	bool on_sphere;	   /* boxes are in degrees; see sphere/sphere.h */

	/*
	 * Sets an entry's box, classes and SRID from a value that is not NULL.  If
	 * there is a sink, it also stores the value's shape there, if it gets one;
	 * the caller then holds no buffer lock.
	 */
	void (*make_entry)(const RqIndex *index, Datum value, RqChunkSink *sink,
					   RqEntry *entry);

	/*
	 * Returns false if make_entry() would do little for a value.  Otherwise it
	 * finds, at little cost, the box that the value's entry usually has.
	 */
	bool (*peek_box)(const RqIndex *index, Datum value, RqBox *box);

	/* Could this open shape have been made together with this entry? */
	bool (*shape_matches)(const RqEntry *entry, const RqShape *shape);

	const struct RqBoxMethods *boxes; /* see key/search.h */
} RqKeyType;

/* Returns the classes that can satisfy a key whose argument is NULL. */
static inline int
rq_key_null_classes(const ScanKeyData *key)
{
	return (key->sk_flags & SK_SEARCHNULL)		? RQ_NULL
		   : (key->sk_flags & SK_SEARCHNOTNULL) ? RQ_NOT_NULL
												: 0;
}

/* Returns the place of a further key column's rank in an entry's values. */
static inline int
rq_rank_place(const RqIndex *index, int column)
{
	return column - (column > index->key_column);
}

/* Returns the options with which an index makes its rows' shapes. */
extern RqShapeOptions rq_key_shape_options(const RqIndex *index);

/* Is this value too small to be toasted or to get a shape? */
extern bool rq_key_is_small(const RqIndex *index, Datum value);

/*
 * Returns the leaf entry of a row.  With "with_shape", the row's shape is
 * stored in the index first, and the caller holds no buffer lock.  Detoasted
 * copies are left in the current context.
 */
extern RqEntry rq_key_make_entry(RqIndex *index, ItemPointer tid, Datum value,
								 bool isnull, bool with_shape);

#endif
