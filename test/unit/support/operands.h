/*
 * operands.h
 *	  Stores shapes and makes the engine's operands, with no server.
 */
#ifndef RQ_TEST_OPERANDS_H
#define RQ_TEST_OPERANDS_H

#include "judge/judge.h"
#include "support/serial.h"

#define PLENTY ((size_t) 1 << 28)

/*
 * The chunks of one shape, in a buffer that the caller frees.  It starts
 * zeroed, and can be used again.  In a reference to one, "page" is its offset
 * and "item_no" its size.  Borrowing from two of these at once aborts the
 * program.
 */
typedef struct Chunks
{
	RqChunkSource source;
	RqChunkSink sink;
	uint8_t *bytes;
	size_t size;
	int loans; /* so far */
	RqShape shape;
} Chunks;

/* Builds and opens a shape, or returns NULL if that does not fit the memory. */
extern RqShape *chunks_build(Chunks *chunks, const RqGeometry *geometry,
							 const RqShapeOptions *options);

/* Is any chunk on loan? */
extern bool chunks_are_lent(void);

typedef struct Store
{
	RqShapeStore base;
	RqChunkSource *source;
	int64_t room; /* if this is positive, it keeps a copy of so many bytes */
	RqMemoryShape *copy;
	RqShapeStatus status; /* the last that was not sound */
} Store;

/*
 * Returns an operand as an index has it, with nothing but the box of a value.
 */
extern RqOperand box_operand(const RqValue *value);

/* Closes a shape, and gives it to an operand as its stored one. */
extern void give_shape(RqOperand *operand, Store *store, RqShape *shape,
					   int64_t room);

/*
 * Makes a value, in the current arena.  If it is not to be read, its bytes are
 * fetched only when the engine asks for them, and it must have a stored box.
 */
extern RqValue *make_value(const Serial *serial, bool on_sphere, bool read);

/* Returns a question by the name of its predicate. */
extern RqQuestion question_of(const char *name, int side, bool on_sphere);

#endif
