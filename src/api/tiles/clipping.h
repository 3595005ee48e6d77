/*
 * clipping.h
 *	  Clips the rows of an index, each from its shape or from the table.
 *
 * The caller of these functions holds no buffer lock, and no pin or lock is
 * left.
 */
#ifndef RQ_API_TILES_CLIPPING_H
#define RQ_API_TILES_CLIPPING_H

#include "api/common/window_rows.h"

#include "api/tiles/cutting.h"

typedef struct RqClipping
{
	RqWindowRows rows;
	RqClip clip;
	bool for_tile; /* features of the tile are wanted, and not the clip */
	RqTile tile;
	bool has_met_row;
	Oid geometry_type;

	/* The current row.  All that is allocated for it is in the context. */
	MemoryContext context;
	RqWriter writer;
	ItemPointerData row;
	Datum result;
} RqClipping;

/*
 * Prepares to clip, in the current context.  The caller has begun "rows", and
 * has set the clip's tolerance or the tile.
 */
extern void rq_clipping_begin(RqClipping *self, Oid geometry_type);

/* Sets "row" and "result" until the next call, or returns false. */
extern bool rq_clipping_next(RqClipping *self);

/* Returns a point or a line that has this envelope. */
extern Datum rq_envelope_datum(const RqEnvelope *envelope);

#endif
