/*
 * window_rows.h
 *	  The visible rows of an rqtree index whose boxes meet a window.
 *
 * The caller of these functions holds no buffer lock, and no pin or lock is
 * left.
 */
#ifndef RQ_API_COMMON_WINDOW_ROWS_H
#define RQ_API_COMMON_WINDOW_ROWS_H

#include "api/common/access.h"

#include "utils/snapshot.h"

#include "am/scan/walk.h"
#include "api/common/frame.h"
#include "format/chunk.h"

typedef struct RqWindowRows
{
	RqOpened opened;
	Snapshot snapshot;
	RqIndex index;
	RqEnvelope window;
	bool srid_declared;

	/*
	 * The caller may set this to pass over rows whose shapes miss the window.
	 */
	bool skips_misses;

	RqWalk walk;
	RqChunkReader reader;
	RqShape shape;
} RqWindowRows;

/*
 * Starts a search for the geometry "window", or for all rows if that is 0.
 * Raises an error if the index stores no planar shapes, or if its column
 * declares an SRID other than the window's.  "rows" must start zeroed.
 */
extern void rq_window_rows_begin(RqWindowRows *rows, RqOpened opened,
								 Snapshot snapshot, Datum window);

/*
 * Returns the next entry that is of one of the classes and has a visible row,
 * or NULL.  It sets the TID of the version that is visible.
 */
extern const RqEntry *rq_window_rows_next(RqWindowRows *rows, int classes,
										  ItemPointer row);

/*
 * A window in another SRID than the rows usually meets none of them.  After a
 * search that has found none, this raises an error if that is why.
 */
extern void rq_window_rows_check_srid(RqWindowRows *rows);

/*
 * Opens an entry's stored shape, until the next one is opened.  Returns NULL if
 * it has none, or a collection's, whose members cannot be told apart.
 */
extern RqShape *rq_window_rows_shape(RqWindowRows *rows, const RqEntry *entry);

/*
 * Gives back the chunk that the open shape has on loan, and so may be called
 * with its page locked.  Raises an error if some chunk could not be read.
 */
extern void rq_window_rows_check_shape(RqWindowRows *rows);

#endif
