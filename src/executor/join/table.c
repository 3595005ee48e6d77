/*
 * table.c
 *	  The build rows that are in memory, and the tree of their reaches.
 */
#include "executor/join/table.h"

#include "access/detoast.h"
#include "utils/memutils.h"

#include "call/datum.h"

/* Rows are cut from slabs, each an eighth of all before it, up to this size. */
#define LEAST_SLAB ((Size) 4096)
#define LARGEST_SLAB ((Size) 1024 * 1024)

/* A value that is prepared takes about so many times its bytes. */
#define PREPARED_FACTOR 2

#define MAX_ROWS ((uint32) 1 << 30)

Size
rq_table_weight_of(const RqJoinTable *table, const RqJoinRow *row)
{
	Size weight =
		row->size + 2 * sizeof(RqJoinRow *) + sizeof(RqBox) + RQ_TREE_BYTES;
	Datum key = rq_join_row_key(row);

	if (table->reads_values && key != 0 && row->shape.item_no == 0 &&
		rq_datum_is_toasted(key))
		weight += PREPARED_FACTOR * toast_raw_datum_size(key);
	return weight;
}

void *
rq_table_allocate(RqJoinTable *table, Size size)
{
	if (size > table->unused_size)
	{
		Size slab = Min(Max(table->weight / 8, LEAST_SLAB), LARGEST_SLAB);

		if (size > slab / 4)
			return MemoryContextAllocHuge(table->context, size);
		table->unused = MemoryContextAlloc(table->context, slab);
		table->unused_size = slab;
	}
	table->unused += size;
	table->unused_size -= size;
	return table->unused - size;
}

void *
rq_table_make_room(RqJoinTable *table, void *pointers, uint32 count,
				   uint32 *room)
{
	if (count < *room)
		return pointers;
	*room = Max(2 * count, 64);
	return count > 0
			   ? repalloc_huge(pointers, *room * sizeof(void *))
			   : MemoryContextAlloc(table->context, *room * sizeof(void *));
}

bool
rq_table_add(RqJoinTable *table, const RqJoinRow *row)
{
	table->rows =
		rq_table_make_room(table, table->rows, table->count, &table->room);
	table->rows[table->count++] =
		memcpy(rq_table_allocate(table, row->size), row, row->size);
	table->weight += rq_table_weight_of(table, row);
	return table->weight < table->limit && table->count < MAX_ROWS;
}

void
rq_table_finish(RqJoinTable *table)
{
	MemoryContext caller = MemoryContextSwitchTo(table->context);
	RqBox *reaches = rq_alloc((table->count + (Size) 1) * sizeof(RqBox));

	for (uint32 i = 0; i < table->count; i++)
	{
		rq_poll_at(i);
		reaches[i] = table->rows[i]->reach;
	}
	rq_box_tree_build(&table->tree, reaches, table->count);
	pfree(reaches);
	MemoryContextSwitchTo(caller);
}

void
rq_table_clear(RqJoinTable *table)
{
	MemoryContextReset(table->context);
	*table = (RqJoinTable){table->context, table->limit, table->reads_values};
}
