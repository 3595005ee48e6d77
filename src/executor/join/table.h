/*
 * table.h
 *	  The build rows that are in memory, and the tree of their reaches.
 */
#ifndef RQ_EXECUTOR_JOIN_TABLE_H
#define RQ_EXECUTOR_JOIN_TABLE_H

#include "executor/join/row.h"

#include "geom/box_tree.h"

/* It starts with the first three fields set, and the rest zeroed. */
typedef struct RqJoinTable
{
	MemoryContext context; /* its own */
	Size limit;			   /* on the rows' weights */
	bool reads_values;	   /* judging a row may take more than its box */

	RqJoinRow **rows;
	uint32 count, room;
	Size weight;
	RqBoxTree tree;

	char *unused; /* the rest of the latest slab */
	Size unused_size;
} RqJoinTable;

/*
 * Returns the memory that a row will need.  That includes the value which it
 * has in TOAST, so that the statement's cache can hold those of a whole table.
 */
extern Size rq_table_weight_of(const RqJoinTable *table, const RqJoinRow *row);

/* Adds a copy of a row, and returns whether there is room for another. */
extern bool rq_table_add(RqJoinTable *table, const RqJoinRow *row);

/* Allocates an aligned size until the table is cleared.  It adds no weight. */
extern void *rq_table_allocate(RqJoinTable *table, Size size);

/* Returns an array of so many pointers, with room for one more. */
extern void *rq_table_make_room(RqJoinTable *table, void *pointers,
								uint32 count, uint32 *room);

/* Builds the tree.  No row may be added afterwards. */
extern void rq_table_finish(RqJoinTable *table);

extern void rq_table_clear(RqJoinTable *table);

#endif
