/*
 * pack.h
 *	  Divides entries that are in memory among nodes.
 */
#ifndef RQ_PACK_H
#define RQ_PACK_H

#include "storage/node.h"

/* What packing needs beside the entries themselves. */
#define RQ_PACK_BYTES_PER_ENTRY 12

typedef struct RqPacker
{
	int capacities[RQ_SHAPES + 1]; /* entries a node is to get, by layout */

	/* Takes one node's entries, which keep the order that they came in. */
	void (*emit)(struct RqPacker *packer, const RqEntry *entries, int count);
} RqPacker;

/* Parts entries into those before a pivot along an axis, and the rest. */
typedef struct RqCut
{
	int axis;
	RqEntry pivot;
} RqCut;

/* Cuts a sample of two or more different entries so that neither part is void.
 */
extern RqCut rq_cut_choose(RqEntry *sample, int count);
extern bool rq_cut_keeps(const RqCut *cut, const RqEntry *entry);

extern void rq_pack(RqPacker *packer, const RqEntry *entries, size_t count);

#endif
