/*
 * order.c
 *	  Bounds the distances of entries from an ordered scan's query.
 */
#include "key/geometry/order.h"

#include "format/chunk.h"
#include "key/geometry/select.h"

/* The least rank among an entry's classes, given the rank of its box. */
static double
rank_by_classes(const RqOrder *order, int classes, double box_rank)
{
	double rank = RQ_RANK_NULL;

	if (classes & RQ_BOXED)
		rank = box_rank;
	if (classes & RQ_EMPTY)
		rank = Min(rank, order->empty_rank);
	if (classes & RQ_UNBOUNDED)
		rank = Min(rank, order->unbounded_rank);
	return rank;
}

void
rq_geometry_rank(RqSearch *base, const RqNode *node, double *ranks)
{
	const RqGeometrySearch *search = (const RqGeometrySearch *) base;
	const RqOrder *order = search->order;
	double distances[RQ_MAX_DISTANCES];
	uint16 selected[RQ_MAX_ENTRIES];

	/* Usually every entry is a candidate, and its box gives its rank. */
	if (order->has_box && search->nconditions == 0 &&
		(node->trailer->classes & RQ_BOXLESS) == 0)
	{
		rq_box_distances(search->kernel, node, &order->source, ranks);
		return;
	}

	if (order->has_box)
		rq_box_distances(search->kernel, node, &order->source, distances);
	for (int i = 0; i < node->trailer->count; i++)
		ranks[i] = RQ_RANK_NONE;
	for (int i = rq_geometry_select(base, node, selected); i-- > 0;)
		ranks[selected[i]] = rank_by_classes(
			order, rq_node_classes(node, selected[i]),
			order->has_box ? distances[selected[i]] : order->boxed_rank);
}

static RqBounds
measure_stored_shape(RqGeometrySearch *search, const RqEntry *entry)
{
	RqKeptQuery *kept = search->order->kept;
	RqQuery *query = &kept->query;
	RqChunkReader reader = rq_chunk_reader(search->base.index);
	MemoryContext caller = MemoryContextSwitchTo(kept->argument->context);
	RqBounds bounds = RQ_NO_BOUNDS;
	RqShape shape;

	if (rq_shape_open(&shape, &reader.source, entry->shape) &&
		shape.frame.srid == query->geometry.srid)
		bounds = rq_measure_shape(query, &shape);
	MemoryContextSwitchTo(caller);
	return rq_chunk_finish(&reader, &shape) ? bounds : RQ_NO_BOUNDS;
}

RqBounds
rq_geometry_measure(RqSearch *base, const RqEntry *entry)
{
	RqGeometrySearch *search = (RqGeometrySearch *) base;

	if (!search->order->measures)
		return RQ_NO_BOUNDS;
	if (rq_entry_has_shape(entry))
		return measure_stored_shape(search, entry);

	const RqGeometry *query = &search->order->kept->query.geometry;

	if ((entry->classes & RQ_DECIDABLE) && entry->srid == query->srid &&
		!query->has_empty_member)
	{
		RqRect rect = rq_box_rect(&entry->box);

		return (RqBounds){0, rq_rect_span(&rect, &query->extent)};
	}
	return RQ_NO_BOUNDS;
}
