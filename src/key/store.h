/*
 * store.h
 *	  The stored shapes of an index, as the engine reads them.
 *
 * A shape that is opened again and again, as in a join, is copied by degrees to
 * the statement's cache, and is then read without a page.  Its address names it
 * there: no other shape ever has the same stamp in the same place, and a shape
 * never changes.  The copy may outlive the shape, but so may any entry that a
 * scan has read.
 */
#ifndef RQ_KEY_STORE_H
#define RQ_KEY_STORE_H

#include "format/chunk.h"

#include "call/cache.h"
#include "judge/operand.h"

typedef struct RqIndexStore
{
	RqShapeStore base;
	RqChunkReader reader;
	RqCache *cache; /* its owner sets this if shapes may come again */
} RqIndexStore;

extern RqIndexStore rq_index_store(RqIndex *index);

#endif
