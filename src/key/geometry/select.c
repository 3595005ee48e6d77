/*
 * select.c
 *	  Selects and orders a node's entries by their boxes and classes.
 */
#include "key/geometry/select.h"

/* For more points, a second pass of the kernel beats a test of each. */
#define MANY_POINTS 64

/*
 * Lists the entries whose boxes pass the filter, or may lead to ones that do.
 */
static int
select_by_filter(const RqGeometrySearch *search, const RqNode *node,
				 uint16 *selected)
{
	RqUpperBounds bounds;
	RqColumns columns = rq_node_columns(node, &bounds);

	if (node->trailer->level > 0)
		return search->base.kernel->filter(&columns, &search->node_filter,
										   selected);
	if (node->trailer->layout != RQ_POINTS &&
		!rq_classes_have_stale_box(node->trailer->classes))
		return search->base.kernel->filter(&columns, &search->filter, selected);

	/* The columns are not the exact boxes, so a wider filter goes first. */
	int count = search->base.kernel->filter(&columns,
											node->trailer->layout == RQ_POINTS
												? &search->point_filter
												: &search->node_filter,
											selected);
	int kept = 0;

	if (count > MANY_POINTS && node->trailer->layout == RQ_POINTS)
	{
		RqFilter sure = rq_filter_for_sure_points(&search->filter);
		uint16 surely[RQ_MAX_ENTRIES];

		if (search->base.kernel->filter(&columns, &sure, surely) == count)
			return count;
	}
	for (int i = 0; i < count; i++)
	{
		RqBox box = rq_node_box(node, selected[i]);

		selected[kept] = selected[i];
		kept += rq_filter_passes(&search->filter, &box) ||
				rq_classes_have_stale_box(rq_node_classes(node, selected[i]));
	}
	return kept;
}

int
rq_geometry_select(RqSpatialSearch *base, const RqNode *node, uint16 *selected)
{
	const RqGeometrySearch *search = (RqGeometrySearch *) base;

	/* A count of -1 stands for all entries. */
	int count =
		search->has_filter ? select_by_filter(search, node, selected) : -1;

	for (int c = 0; c < search->ndistances; c++)
	{
		const RqDistanceTest *test = &search->distances[c];
		double distances[RQ_MAX_DISTANCES];
		int kept = 0;

		if (count >= 0 && count <= RQ_FEW_BOXES && test->source.unbounded == 0)
		{
			count = rq_keep_within(search->base.kernel, node, &test->source,
								   test->reach2, selected, count);
			continue;
		}
		rq_box_distances(search->base.kernel, node, &test->source, distances);
		for (int i = 0; i < (count < 0 ? node->trailer->count : count); i++)
		{
			uint16 entry = count < 0 ? (uint16) i : selected[i];

			selected[kept] = entry;
			kept += distances[entry] <= test->reach2;
		}
		count = kept;
	}
	if (count >= 0)
		return count;

	RqUpperBounds bounds;
	RqColumns columns = rq_node_columns(node, &bounds);

	return search->base.kernel->filter(&columns, &search->filter, selected);
}

/*
 * Returns the least priority among an entry's classes, given that of its box.
 */
static double
priority_of(const RqOrder *order, int classes, double of_box)
{
	double priority = (classes & RQ_BOXED) ? of_box : RQ_PRIORITY_NULL;

	if (classes & RQ_EMPTY)
		priority = Min(priority, order->empty);
	if (classes & RQ_UNBOUNDED)
		priority = Min(priority, order->unbounded);
	return priority;
}

void
rq_geometry_prioritize(RqSearch *base, const RqNode *node, double *priorities)
{
	const RqGeometrySearch *search = (const RqGeometrySearch *) base;
	const RqOrder *order = &search->order;
	double distances[RQ_MAX_DISTANCES];
	uint16 selected[RQ_MAX_ENTRIES];

	/* Usually every entry is a candidate, and its box gives its priority. */
	if (order->has_box && search->base.nconditions == 0 &&
		(node->trailer->classes & RQ_BOXLESS) == 0)
	{
		rq_box_distances(search->base.kernel, node, &order->source, priorities);
		return;
	}

	if (order->has_box)
		rq_box_distances(search->base.kernel, node, &order->source, distances);
	for (int i = 0; i < node->trailer->count; i++)
		priorities[i] = RQ_PRIORITY_NONE;
	for (int i = base->methods->select(base, node, selected); i-- > 0;)
		priorities[selected[i]] =
			priority_of(order, rq_node_classes(node, selected[i]),
						order->has_box ? distances[selected[i]] : order->boxed);
}
