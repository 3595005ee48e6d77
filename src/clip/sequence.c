/*
 * sequence.c
 *	  A list of numbers in which one can be inserted anywhere.
 */
#include "clip/sequence.h"

#include <string.h>

/* Moving so many takes about as long as counting the pieces of a million. */
#define PIECE 2048

/* This finds the last piece if the place is the count. */
void
rq_sequence_seek(RqSequence *sequence, size_t place)
{
	size_t low = 0, high = sequence->npieces - 1;

	while (low < high)
	{
		size_t middle = (low + high) / 2;

		if (sequence->ends[middle] <= place)
			low = middle + 1;
		else
			high = middle;
	}
	sequence->current = low;
	sequence->items = sequence->pieces[low];
	sequence->start = low > 0 ? sequence->ends[low - 1] : 0;
	sequence->length = sequence->ends[low] - sequence->start;
}

/* Adds a piece, and leaves its items to the caller. */
static uint32_t *
add_piece(RqSequence *sequence, size_t number, uint32_t end)
{
	size_t later = sequence->npieces - number;

	sequence->pieces = rq_with_room(sequence->pieces, sequence->npieces,
									&sequence->pieces_room, sizeof(uint32_t *));
	sequence->ends = rq_with_room(sequence->ends, sequence->npieces++,
								  &sequence->ends_room, sizeof(uint32_t));
	memmove(sequence->pieces + number + 1, sequence->pieces + number,
			later * sizeof(uint32_t *));
	memmove(sequence->ends + number + 1, sequence->ends + number,
			later * sizeof(uint32_t));
	sequence->ends[number] = end;
	return sequence->pieces[number] = rq_alloc(PIECE * sizeof(uint32_t));
}

static void
resize_current(RqSequence *sequence, int change)
{
	for (size_t i = sequence->current; i < sequence->npieces; i++)
		sequence->ends[i] += change;
	sequence->length += change;
	sequence->count += change;
}

void
rq_sequence_insert(RqSequence *sequence, size_t place, uint32_t number)
{
	if (sequence->npieces == 0)
		(void) add_piece(sequence, 0, 0);
	rq_sequence_seek(sequence, place);
	if (sequence->length == PIECE)
	{
		memcpy(add_piece(sequence, sequence->current + 1,
						 sequence->ends[sequence->current]),
			   sequence->items + PIECE / 2, PIECE / 2 * sizeof(uint32_t));
		sequence->ends[sequence->current] -= PIECE / 2;
		rq_sequence_seek(sequence, place);
	}

	uint32_t *item = sequence->items + (place - sequence->start);

	memmove(item + 1, item,
			(sequence->start + sequence->length - place) * sizeof(uint32_t));
	*item = number;
	resize_current(sequence, 1);
}

/* A piece that is left empty stays.  There are at most two for PIECE inserts.
 */
uint32_t
rq_sequence_remove(RqSequence *sequence, size_t place)
{
	uint32_t number = rq_sequence_get(sequence, place);
	uint32_t *item = sequence->items + (place - sequence->start);

	resize_current(sequence, -1);
	memmove(item, item + 1,
			(sequence->start + sequence->length - place) * sizeof(uint32_t));
	return number;
}

void
rq_sequence_end(RqSequence *sequence)
{
	for (size_t i = 0; i < sequence->npieces; i++)
		rq_free(sequence->pieces[i]);
	rq_free(sequence->pieces);
	rq_free(sequence->ends);
}
