/*
 * window.c
 *	  rqtree_window_blocks() and rqtree_window_cost().
 */
#include "api/blocks/block_store.h"

#include "access/htup_details.h"
#include "executor/instrument.h"
#include "funcapi.h"
#include "utils/builtins.h"

#include "api/blocks/shape_store.h"
#include "api/blocks/table_store.h"
#include "api/common/snapshot.h"
#include "api/common/stream.h"

PG_FUNCTION_INFO_V1(rqtree_window_blocks);
PG_FUNCTION_INFO_V1(rqtree_window_cost);

/*
 * The arguments of both functions.  Only calls for a B-tree have the last two.
 */
enum
{
	ARG_INDEX,
	ARG_WINDOW,
	ARG_FRAME,
	ARG_DEPTH
};

typedef struct Retrieval
{
	RqBlockStore *store;
	FmgrInfo *maker;
	RqBorder border;
	bool in_tree;
	RqMortonBlock block;
} Retrieval;

/*
 * Opens the index in the arguments as a block store, with the active snapshot.
 * The caller must pass the result to close_store().
 */
static RqBlockStore *
open_store(FunctionCallInfo fcinfo)
{
	Oid index = PG_GETARG_OID(ARG_INDEX);
	bool shapes = PG_NARGS() <= ARG_FRAME;
	RqOpened opened = shapes ? rq_open_index(index, AccessShareLock)
							 : rq_open_any_index(index, AccessShareLock);
	Snapshot snapshot = rq_begin_reading(&opened);

	if (shapes)
		return rq_shape_store_open(opened, snapshot,
								   PG_GETARG_DATUM(ARG_WINDOW));

	RqEnvelope frame = rq_frame_read(PG_GETARG_DATUM(ARG_FRAME));
	RqWindow window = rq_window_read(PG_GETARG_DATUM(ARG_WINDOW), &frame,
									 PG_GETARG_INT32(ARG_DEPTH));

	return rq_table_store_open(opened, snapshot, &frame, &window);
}

static void
close_store(RqBlockStore *store)
{
	if (store->close != NULL)
		store->close(store);
	rq_end_reading(&store->opened, store->snapshot);
}

static void *
begin_retrieval(FunctionCallInfo fcinfo)
{
	Retrieval *retrieval = palloc0(sizeof(Retrieval));

	retrieval->maker = rq_rect_maker(fcinfo, ARG_WINDOW);
	retrieval->store = open_store(fcinfo);
	return retrieval;
}

static bool
advance_retrieval(void *state)
{
	Retrieval *retrieval = state;
	RqBlockStore *store = retrieval->store;

	while (!retrieval->in_tree ||
		   !rq_border_next(&retrieval->border, &retrieval->block))
	{
		rq_border_end(&retrieval->border);
		retrieval->in_tree = store->next_tree(store);
		if (!retrieval->in_tree)
			return false;
		rq_border_begin(&retrieval->border, store->source, &store->window);
	}
	return true;
}

static void
retrieval_values(void *state, Datum *values)
{
	Retrieval *retrieval = state;
	RqBlockStore *store = retrieval->store;

	*values++ = PointerGetDatum(&store->row);
	*values++ = rq_keys_datum(rq_morton_keys(retrieval->block));
	if (store->kind != NULL)
		*values++ = CStringGetTextDatum(store->kind);
	*values++ =
		rq_block_geom_datum(retrieval->maker, &store->frame, retrieval->block);
	if (store->kind != NULL)
	{
		*values++ = rq_rect_datum(retrieval->maker, &store->frame.rect,
								  store->frame.srid);
		*values = Float8GetDatum(store->margin);
	}
}

static void
end_retrieval(void *state)
{
	close_store(((Retrieval *) state)->store);
}

Datum
rqtree_window_blocks(PG_FUNCTION_ARGS)
{
	static const RqStreamMethods methods = {begin_retrieval, advance_retrieval,
											retrieval_values, end_retrieval};

	return rq_stream(fcinfo, &methods);
}

static int64
pages_so_far(void)
{
	return pgBufferUsage.shared_blks_hit + pgBufferUsage.shared_blks_read +
		   pgBufferUsage.local_blks_hit + pgBufferUsage.local_blks_read;
}

Datum
rqtree_window_cost(PG_FUNCTION_ARGS)
{
	RqBlockStore *store = open_store(fcinfo);
	int64 blocks = 0, requests = 0, naive = 0, empty = 0;
	int64 pages = -pages_so_far();
	TupleDesc columns;

	while (store->next_tree(store))
	{
		RqBorder border;
		RqMortonBlock block;

		rq_border_begin(&border, store->source, &store->window);
		while (rq_border_next(&border, &block))
			blocks++;
		rq_border_end(&border);
		requests += border.retrievals;
		empty += border.empty_requests;

		/* Do not count the pages that Algorithm-1 reads. */
		pages += pages_so_far();
		naive += rq_naive_retrievals(store->source, &store->window);
		pages -= pages_so_far();
	}
	pages += pages_so_far();
	close_store(store);

	Datum values[] = {Int64GetDatum(blocks), Int64GetDatum(requests),
					  Int64GetDatum(naive), Int64GetDatum(pages),
					  Int64GetDatum(empty)};
	bool nulls[lengthof(values)] = {0};

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	return HeapTupleGetDatum(
		heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}
