/*
 * spill.h
 *	  Divides a join by place into batches, when its build rows outgrow memory.
 *
 * Each build row goes to one batch, by the middle of its reach.  A probe row
 * goes to every batch whose box its reach meets.  So each pair comes together
 * exactly once.
 *
 * The cuts are chosen from a sample, and cannot part rows that are in one spot.
 * A batch that is still too large is loaded in pieces, and its probe rows are
 * read again for each.
 */
#ifndef RQ_EXECUTOR_JOIN_SPILL_H
#define RQ_EXECUTOR_JOIN_SPILL_H

#include "executor/join/table.h"

typedef struct RqSpill RqSpill;

/* Starts with the rows of a full table, which it empties. */
extern RqSpill *rq_spill_begin(RqJoinTable *table, MemoryContext parent);

/* These three take the rest of the build rows, and then all probe rows. */
extern void rq_spill_add_build_row(RqSpill *spill, const RqJoinRow *row);
extern void rq_spill_divide(RqSpill *spill);

/* A row that reaches no batch is dropped, unless it is needed all the same. */
extern void rq_spill_add_probe_row(RqSpill *spill, RqJoinRow *row,
								   bool is_needed);

/* Fills the table with the next piece, or returns false if there is none. */
extern bool rq_spill_load_piece(RqSpill *spill);

/*
 * Returns the piece's next probe row, or NULL.  Its is_last says that no later
 * piece will have it, and its has_matched what the next function has been told.
 */
extern RqJoinRow *rq_spill_next_probe_row(RqSpill *spill);
extern void rq_spill_note_match(RqSpill *spill, const RqJoinRow *row);

extern void rq_spill_end(RqSpill *spill);

#endif
