/*
 * cells.h
 *	  A quadtree over all build rows, for probes that are points.
 *
 * A cell lists the rows that a point in it may match, and marks those that
 * every such point does.  So most points are answered with no search and no
 * test.  The tree grows only where points keep falling and some row is still in
 * doubt.  A node has two levels, and so 16 cells, which halves the steps of a
 * descent.
 */
#ifndef RQ_EXECUTOR_JOIN_CELLS_H
#define RQ_EXECUTOR_JOIN_CELLS_H

#include "executor/join/table.h"

#include "shape/relate.h"

/* An entry of a list is a row's number in the table, and a flag. */
#define RQ_CELL_ROW(entry) ((entry) >> 1)
#define RQ_CELL_IS_HIT(entry) (((entry) &1) != 0)

typedef struct RqJoinCell
{
	union
	{
		uint32 few[2];
		uint32 *many;
		struct RqJoinCell *parts; /* once it has been divided */
	};
	bool is_divided;
	bool has_list;	 /* its own, or else that of the cell that it is part of */
	bool is_settled; /* all rows in that are hits */
	uint8 count;
	uint8 visits;
} RqJoinCell;

/* It starts with the first block set, and the rest zeroed. */
typedef struct RqCells
{
	RqJoinTable *table; /* whose memory it shares */

	/*
	 * These give the reach of a rectangle's points, and a row's verdict on all.
	 */
	RqBox (*reach_of)(void *owner, const RqRect *rect);
	RqVerdict (*judge)(void *owner, RqJoinRow *row, const RqRect *rect);
	void *owner;

	RqPoint origin;
	double scale; /* from the map to the grid; 0 until it is needed */
	RqJoinCell root;
} RqCells;

/*
 * Returns a point's cell, or NULL if that has no list, and the point must
 * search the table's own tree.  The cell is valid until the next call.
 */
extern const RqJoinCell *rq_cells_find(RqCells *cells, RqPoint point);

static inline const uint32 *
rq_cell_entries(const RqJoinCell *cell)
{
	return cell->count <= lengthof(cell->few) ? cell->few : cell->many;
}

#endif
