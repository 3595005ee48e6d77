/*
 * patch.h
 *	  Writes one entry of a node, which is all that most inserts do.
 */
#ifndef RQ_PATCH_H
#define RQ_PATCH_H

#include "storage/node.h"

/*
 * Replaces entry i of an exclusively locked node, or appends if i is its count,
 * in one WAL record.  The node has room.
 */
extern void rq_node_patch(const RqIndex *index, Buffer buffer, int i,
						  const RqEntry *entry);

#endif
