/*
 * cells.c
 *	  A quadtree over all build rows, for probes that are points.
 */
#include "executor/join/cells.h"

#define GRID_BITS 30
#define NODE_BITS 2
#define NODE_CELLS (1 << 2 * NODE_BITS)

/* Listing a cell costs about as much as two probes. */
#define VISITS_TO_LIST 4
#define VISITS_TO_DIVIDE 16

/* A longer list is no quicker than the tree. */
#define LONGEST_LIST 24

/* The grid is a square around the rows that have a place. */
static void
lay_grid(RqCells *cells)
{
	RqBox all = RQ_VOID_BOX;

	for (uint32 i = 0; i < cells->table->count; i++)
	{
		rq_poll_at(i);
		if (rq_box_is_regular(&cells->table->rows[i]->reach))
			rq_box_extend(&all, &cells->table->rows[i]->reach);
	}

	RqRect rect = rq_box_rect(&all);
	double side = Max(rect.xmax - rect.xmin, rect.ymax - rect.ymin);

	cells->origin = (RqPoint){rect.xmin, rect.ymin};
	cells->scale = side > 0 ? (1 << GRID_BITS) / side : NAN;
}

/* Returns the cell around a place on the grid, with room for all rounding. */
static RqRect
rect_of(const RqCells *cells, uint32 x, uint32 y, int bits)
{
	double side = (1 << bits) / cells->scale;
	double left = cells->origin.x + (x >> bits) * side;
	double bottom = cells->origin.y + (y >> bits) * side;

	return rq_rect_grow((RqRect){left, left + side, bottom, bottom + side},
						RQ_DISTANCE_SLACK *
							(fabs(cells->origin.x) + fabs(cells->origin.y) +
							 (1 << GRID_BITS) / cells->scale));
}

static void *
allocate(RqCells *cells, Size size)
{
	cells->table->weight += size;
	return rq_table_allocate(cells->table, size);
}

/* Gives a cell a list of its own, unless that would be too long. */
static void
list_rows(RqCells *cells, RqJoinCell *cell, const RqRect *rect)
{
	RqBox reach = cells->reach_of(cells->owner, rect);
	uint32 entries[LONGEST_LIST];
	int count = 0;

	if (cell->has_list)
		for (; count < cell->count; count++)
			entries[count] = rq_cell_entries(cell)[count];
	else
	{
		RqBoxSearch search;
		uint32 number;

		rq_box_search_begin(&search, &cells->table->tree, reach);
		while (rq_box_search_next(&search, &number))
		{
			if (count == LONGEST_LIST)
				return;
			entries[count++] = number << 1;
		}
	}

	bool is_settled = true;
	uint8 kept = 0;

	for (int i = 0; i < count; i++)
	{
		RqJoinRow *row = cells->table->rows[RQ_CELL_ROW(entries[i])];
		RqVerdict verdict = RQ_CELL_IS_HIT(entries[i]) ? RQ_HIT
							: !rq_boxes_meet(&reach, &row->reach)
								? RQ_MISS
								: cells->judge(cells->owner, row, rect);

		if (verdict != RQ_MISS)
			entries[kept++] = entries[i] | (verdict == RQ_HIT);
		is_settled &= verdict != RQ_UNDECIDED;
	}
	if (kept > lengthof(cell->few))
		cell->many = allocate(cells, MAXALIGN(kept * sizeof(uint32)));
	cell->count = kept;
	cell->has_list = true;
	cell->is_settled = is_settled;
	memcpy(unconstify(uint32 *, rq_cell_entries(cell)), entries,
		   kept * sizeof(uint32));
}

static void
divide(RqCells *cells, RqJoinCell *cell)
{
	RqJoinCell *parts = allocate(cells, NODE_CELLS * sizeof(RqJoinCell));

	cell->visits = 0;
	for (int i = 0; i < NODE_CELLS; i++)
		parts[i] = *cell;
	*cell = (RqJoinCell){.parts = parts, .is_divided = true};
}

const RqJoinCell *
rq_cells_find(RqCells *cells, RqPoint point)
{
	if (cells->scale == 0)
		lay_grid(cells);

	RqPoint at = {(point.x - cells->origin.x) * cells->scale,
				  (point.y - cells->origin.y) * cells->scale};

	if (!(at.x >= 0 && at.x < 1 << GRID_BITS && at.y >= 0 &&
		  at.y < 1 << GRID_BITS))
		return NULL;

	const uint32 x = (uint32) at.x, y = (uint32) at.y,
				 mask = (1 << NODE_BITS) - 1;
	RqJoinCell *cell = &cells->root;
	int bits = GRID_BITS;

	for (;;)
	{
		while (cell->is_divided)
		{
			bits -= NODE_BITS;
			cell = cell->parts +
				   ((x >> bits & mask) << NODE_BITS | (y >> bits & mask));
		}
		if (cell->is_settled || cell->visits == VISITS_TO_DIVIDE ||
			cells->table->weight >= cells->table->limit)
			break;
		if (++cell->visits == VISITS_TO_LIST)
		{
			RqRect rect = rect_of(cells, x, y, bits);

			list_rows(cells, cell, &rect);
		}
		if (cell->visits < VISITS_TO_DIVIDE || bits == 0)
			break;
		divide(cells, cell);
	}
	return cell->has_list ? cell : NULL;
}
