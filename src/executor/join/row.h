/*
 * row.h
 *	  A row of either side, as the join keeps it in memory and in files.
 *
 * A row is one piece of memory with no pointer into itself: a header, a word
 * for each column that the plan reads, and then the values that are passed by
 * reference.  Putting it in a slot copies nothing but those words.
 */
#ifndef RQ_EXECUTOR_JOIN_ROW_H
#define RQ_EXECUTOR_JOIN_ROW_H

#include "base/compat.h"

#include "executor/tuptable.h"
#include "storage/buffile.h"

#include "geom/box.h"
#include "shape/encoding.h"

typedef struct RqJoinRow
{
	uint32 size;
	uint32 key_at; /* where its geometry starts; 0 if it can match nothing */
	uint64 number; /* among the rows of its side */
	double radius; /* if its side computes that */

	/* No pair matches unless the two rows' reaches meet. */
	RqBox reach;

	/* The operand of a build row, as an index entry would have it. */
	RqBox box;
	int32 srid;
	RqChunkRef shape;
	uint8 classes;
	bool is_line; /* rq_is_short_line() holds of it */

	bool has_matched;
	bool is_last; /* a probe row is in no later batch */
	uint8 uses;	  /* the judgements of a build row, until it is kept */
	uint32 kept;  /* 1 + its number among the rows that are kept prepared */
} RqJoinRow;

/* Says which columns the rows of one side have. */
typedef struct RqRowFormat
{
	TupleTableSlot *slot; /* a virtual one, whose other columns stay NULL */
	int ncolumns;
	int *columns;	/* their positions in the slot, in rising order */
	int key_column; /* the position of the geometry, if it is a column; or -1 */
} RqRowFormat;

/* A row in a buffer that grows as needed.  It starts with its context set. */
typedef struct RqRowBuffer
{
	MemoryContext context;
	RqJoinRow *row;
	Size room;
} RqRowBuffer;

/*
 * Makes a row of a header, a slot's columns and a geometry, which may be 0. The
 * columns stay toasted.
 */
extern RqJoinRow *rq_join_row_form(RqRowBuffer *buffer,
								   const RqRowFormat *format,
								   const RqJoinRow *header,
								   TupleTableSlot *slot, Datum key);

/* Returns the format's slot, which then points into the row. */
extern TupleTableSlot *rq_join_row_slot(const RqRowFormat *format,
										const RqJoinRow *row);

static inline Datum
rq_join_row_key(const RqJoinRow *row)
{
	return row->key_at != 0 ? PointerGetDatum((const char *) row + row->key_at)
							: 0;
}

/* Appends a row to a temporary file, which it creates if that is NULL. */
extern void rq_join_row_write(BufFile **file, const RqJoinRow *row);

/* Goes back to the start of such a file, if there is one. */
extern void rq_join_rows_rewind(BufFile *file);

/* Returns its next row, or NULL if there is none. */
extern RqJoinRow *rq_join_rows_next(BufFile *file, RqRowBuffer *buffer);

extern void rq_join_rows_close(BufFile **file);

#endif
