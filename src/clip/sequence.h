/*
 * sequence.h
 *	  A list of numbers in which one can be inserted anywhere.
 *
 * It is kept in pieces, so an insert moves only part of one.
 */
#ifndef RQ_CLIP_SEQUENCE_H
#define RQ_CLIP_SEQUENCE_H

#include "base/host.h"

/* It starts zeroed. */
typedef struct RqSequence
{
	size_t count;
	uint32_t **pieces;
	uint32_t *ends; /* for each piece, the place that follows its last */
	size_t npieces, pieces_room, ends_room;

	/* The piece that was used last, and its range of places. */
	size_t current;
	uint32_t *items;
	size_t start, length;
} RqSequence;

/* This is for the next function. */
extern void rq_sequence_seek(RqSequence *sequence, size_t place);

static inline uint32_t
rq_sequence_get(RqSequence *sequence, size_t place)
{
	if (__builtin_expect(place - sequence->start >= sequence->length, 0))
		rq_sequence_seek(sequence, place);
	return sequence->items[place - sequence->start];
}

/* The place may be the count. */
extern void rq_sequence_insert(RqSequence *sequence, size_t place,
							   uint32_t number);

/* Returns the number that was there. */
extern uint32_t rq_sequence_remove(RqSequence *sequence, size_t place);

extern void rq_sequence_end(RqSequence *sequence);

#endif
