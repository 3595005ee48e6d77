/*
 * scan.h
 *	  The access methods' scan callbacks, and what our scan nodes ask besides.
 */
#ifndef RQ_AM_SCAN_SCAN_H
#define RQ_AM_SCAN_SCAN_H

#include "key/key.h"

#include "access/genam.h"
#include "executor/tuptable.h"

#include "key/scalar/row.h"

/*
 * The callbacks.  None leaves a buffer locked, and between calls only a
 * method's scan guard may hold a pin on the index.
 */
extern IndexScanDesc rq_scan_begin(Relation rel, int nkeys, int norderbys);
extern void rq_scan_restart(IndexScanDesc desc, ScanKey keys, int nkeys,
							ScanKey orderbys, int norderbys);
extern bool rq_scan_next(IndexScanDesc desc, ScanDirection direction);
extern int64 rq_scan_bitmap(IndexScanDesc desc, TIDBitmap *bitmap);
extern void rq_scan_end(IndexScanDesc desc);

/* The keys that left the last row of a plain or ordered scan undecided. */
extern RqKeySet rq_scan_undecided(IndexScanDesc desc);

/*
 * Has the processor fetch the rows that a plain scan will return next, if they
 * are on the same heap page as its last.  The caller has that page pinned.
 */
extern void rq_scan_warm_row(IndexScanDesc desc, Page page);

/*
 * Gives some keys' verdict on the last row of a plain scan, after doing
 * whatever they have put off.
 */
extern RqVerdict rq_scan_finish_judging(IndexScanDesc desc, RqKeySet keys);

/*
 * An entry is box-only if its page has another SRID, and some keys then select
 * it wherever it is.  This says whether the scan's last row, which is in the
 * slot, would have been selected on a page of its own.  The caller holds no
 * buffer lock.  Detoasted copies are left in the current context.
 */
extern bool rq_scan_selects_alone(IndexScanDesc desc, TupleTableSlot *slot);

/*
 * Makes a plain scan find out which of its rows need no visit to the table, for
 * the next function.
 */
extern void rq_scan_consult_map(IndexScanDesc desc);

/*
 * Returns true if the last row is known to be visible and to satisfy all keys,
 * and the index has these columns of it.  They are then read as by
 * rq_row_read().  It is never true in a transaction that takes predicate locks.
 */
extern bool rq_scan_read_row(IndexScanDesc desc, RqColumnSet columns,
							 Datum *datums, bool *isnull);

/*
 * Takes as many of a plain scan's next rows as can be had at once for which
 * that function would return true, given no columns, and returns their number.
 */
extern int rq_scan_take_run(IndexScanDesc desc);

/*
 * Returns the plain or ordered scan that has last returned an entry with a
 * shape, and sets that entry.  Returns NULL if the scan has ended, or its
 * snapshot could see a later row with the same TID.  A function in the scan's
 * query most likely has that row's value, but must make sure.
 */
extern IndexScanDesc rq_scan_with_shape(RqEntry *entry);

/* Installs the callbacks that forget that scan after an error, once. */
extern void rq_scan_install(void);

/* Returns the number of misses since this was last called. */
extern uint64 rq_scan_take_misses(IndexScanDesc desc);

/* Hears the verdicts of a bitmap scan, which the bitmap has no room for. */
typedef struct RqScanObserver
{
	/* This is called before the keys are read. */
	void (*begin)(struct RqScanObserver *observer);

	/*
	 * This is called for each entry that is added to the bitmap.  Some of the
	 * keys that leave it undecided may have put off their judgement.
	 */
	void (*add)(struct RqScanObserver *observer, const RqEntry *entry,
				RqKeySet undecided, RqKeySet postponed);

	/* This is called after the last, before the bitmap is used. */
	void (*finish)(struct RqScanObserver *observer);
} RqScanObserver;

/* Gives the verdict of keys that have put off their judgement of an entry. */
extern RqVerdict rq_scan_judge_postponed(IndexScanDesc desc,
										 const RqEntry *entry, RqKeySet keys);

/* The observer stays for all rescans. */
extern void rq_scan_observe(IndexScanDesc desc, RqScanObserver *observer);

#endif
