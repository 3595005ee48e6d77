/*
 * partition.h
 *	  Divides a crowd of edges into small groups, by a binary space partition.
 *
 * A quadtree cannot part long edges that run side by side, as in a comb or a
 * spiky star.  The line of one of them can.  Two edges that cross are together
 * in some leaf, and an edge that meets a square is in some leaf that the square
 * reaches.  An edge may be in several leaves.
 */
#ifndef RQ_CLIP_PARTITION_H
#define RQ_CLIP_PARTITION_H

#include "clip/fragments.h"

typedef struct RqPartitionNode
{
	RqFragment line; /* of an inner node */

	/*
	 * An inner node's left child follows it, and "next" is its right.  A leaf
	 * has 0 there, and a range of "members".
	 */
	size_t next, first, count;
} RqPartitionNode;

typedef struct RqPartition
{
	RqPartitionNode *nodes; /* the root is the first */
	size_t nnodes, nodes_room;
	uint32_t *members; /* numbers of edges */
	size_t nmembers, members_room;
} RqPartition;

/*
 * Partitions some edges, of which none is a point.  Each is the start of an
 * item of "stride" bytes.  The memory that this takes is linear in their
 * number.
 */
extern RqPartition rq_partition_make(const RqFragment *edges, size_t count,
									 size_t stride);

typedef void (*RqVisitLeaf)(void *state, const uint32_t *members, size_t count);

/* Visits the leaves that a closed square reaches. */
extern void rq_partition_visit(const RqPartition *partition,
							   const RqSpan *square, RqVisitLeaf visit,
							   void *state);

extern void rq_partition_free(RqPartition *partition);

#endif
