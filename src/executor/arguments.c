/*
 * arguments.c
 *	  Keeps the geometries of calls, once for all partitions of a table.
 */
#include "executor/arguments.h"

#include "lib/ilist.h"

typedef struct RqArgumentPool
{
	const EState *estate;
	RqPoolName name;
	int room;
	List *places; /* the most recently used first */

	/* A shared pool is in this list until its statement's memory goes. */
	dlist_node link;
	MemoryContextCallback on_reset;
} RqArgumentPool;

/* Those of all running statements, the latest first. */
static dlist_head shared_pools = DLIST_STATIC_INIT(shared_pools);

static void
unlist(void *pool)
{
	dlist_delete(&((RqArgumentPool *) pool)->link);
}

static RqArgumentPool *
find_shared(const EState *estate, RqPoolName name)
{
	dlist_iter at;

	dlist_foreach(at, &shared_pools)
	{
		RqArgumentPool *pool = dlist_container(RqArgumentPool, link, at.cur);

		if (pool->estate == estate && pool->name.table == name.table &&
			pool->name.function == name.function &&
			pool->name.side == name.side)
			return pool;
	}
	return NULL;
}

RqArgumentUser
rq_arguments_join(EState *estate, RqPoolName name, int calls)
{
	RqArgumentPool *pool = name.table != 0 ? find_shared(estate, name) : NULL;

	if (pool == NULL)
	{
		pool = MemoryContextAlloc(estate->es_query_cxt, sizeof(RqArgumentPool));
		*pool = (RqArgumentPool){estate, name, .on_reset = {unlist, pool}};
		if (name.table != 0)
		{
			dlist_push_head(&shared_pools, &pool->link);
			MemoryContextRegisterResetCallback(estate->es_query_cxt,
											   &pool->on_reset);
		}
	}
	pool->room = Max(pool->room, calls);
	return (RqArgumentUser){pool};
}

static RqArgumentPlace *
add_place(RqArgumentPool *pool)
{
	MemoryContext context = pool->estate->es_query_cxt;
	MemoryContext caller = MemoryContextSwitchTo(context);
	RqArgumentPlace *place = palloc0(sizeof(RqArgumentPlace));

	place->argument.context = context;
	pool->places = lcons(place, pool->places);
	MemoryContextSwitchTo(caller);
	return place;
}

/* The last place is not compared here, since keeping a value does that. */
static RqArgumentPlace *
choose_place(RqArgumentPool *pool, Datum value)
{
	ListCell *cell;

	foreach(cell, pool->places)
	{
		RqArgumentPlace *place = lfirst(cell);
		int rank = foreach_current_index(cell);

		if (rank < pool->room - 1 &&
			!rq_kept_value_is(&place->argument.value, DatumGetPointer(value)))
			continue;
		for (; rank > 0; rank--)
			lfirst(list_nth_cell(pool->places, rank)) =
				list_nth(pool->places, rank - 1);
		return linitial(pool->places) = place;
	}
	return add_place(pool);
}

void
rq_arguments_keep(RqArgumentUser *user, RqCall *call)
{
	user->place = choose_place(user->pool, call->geometry);
	call->argument = &user->place->argument;
	call->geometry = rq_argument_set(call->argument, call->geometry);
	user->version = call->argument->version;
}
