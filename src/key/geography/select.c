/*
 * select.c
 *	  Selects and orders a node's entries by their longitudes and latitudes.
 */
#include "key/geography/select.h"

static int
select_in(const RqGeographySearch *search, const RqColumns *columns,
		  RqRect window, uint16 *selected)
{
	/* Of a point, the columns have only the lower left corner. */
	RqRect grown = rq_rect_grow(window, RQ_FLOAT_DEGREES);
	RqBox box = rq_rect_box(&grown);
	RqFilter filter = RQ_OPEN_FILTER;

	rq_filter_require(&filter, RQ_OVERLAPS, &box);
	return search->base.kernel->filter(columns, &filter, selected);
}

/* Boxes lie between -180 and 360, so the window is tried at each turn there. */
int
rq_geography_select(RqSpatialSearch *base, const RqNode *node, uint16 *selected)
{
	const RqGeographySearch *search = (RqGeographySearch *) base;
	int classes = node->trailer->classes & ~RQ_BOXLESS;
	RqRect window =
		search->windows[classes == RQ_POINT		 ? RQ_ONLY_POINTS
						: classes & RQ_IGNORES_Z ? RQ_BOXES_WITHOUT_Z
												 : RQ_ANY_BOXES];
	double east = (classes == RQ_POINT ? 180 : 360) + RQ_FLOAT_DEGREES;
	RqUpperBounds bounds;
	RqColumns columns = rq_node_columns(node, &bounds);
	int count = 0;

	if (window.xmax - window.xmin >= 360)
		return select_in(search, &columns,
						 (RqRect){-180, 360, window.ymin, window.ymax},
						 selected);
	for (int turn = -2; turn <= 2; turn++)
	{
		RqRect moved = {window.xmin + 360 * turn, window.xmax + 360 * turn,
						window.ymin, window.ymax};
		uint16 more[RQ_MAX_ENTRIES];

		if (moved.xmin > east || moved.xmax < -180 - RQ_FLOAT_DEGREES)
			continue;
		if (count == 0)
		{
			count = select_in(search, &columns, moved, selected);
			continue;
		}

		int found = select_in(search, &columns, moved, more);
		bool taken[RQ_MAX_ENTRIES];

		if (found == 0)
			continue;
		memset(taken, 0, sizeof(taken));
		for (int i = 0; i < count; i++)
			taken[selected[i]] = true;
		for (int i = 0; i < found; i++)
			if (!taken[more[i]])
				selected[count++] = more[i];
	}
	return count;
}

void
rq_overlap_test_init(RqOverlapTest *test, const RqGeography *query)
{
	RqBox3 box = rq_geography_box(query);
	double x = (box.low[0] + box.high[0]) / 2,
		   y = (box.low[1] + box.high[1]) / 2;

	*test = (RqOverlapTest){.box = box,
							.box_is_stored = query->box_is_stored,
							.ignores_z = query->ignores_z,
							.longitude = atan2(y, x) / RQ_DEGREE,
							.from_axis = hypot(x, y),
							.radius = hypot(box.high[0] - x, box.high[1] - y) +
									  2 * RQ_OVERLAP_SLACK};
}

/*
 * Rules out most of a window without trigonometry.  Seen along the earth's
 * axis, a rectangle lies in a wedge, and no two of its points are further apart
 * than its width and its height together.  Its box sticks out of the wedge by
 * no more than that.  The query's box lies in a circle.
 */
static inline bool
is_far_in_longitude(const RqOverlapTest *test, const RqRect *rect)
{
	double width = rect->xmax - rect->xmin;
	double apart =
		fabs(rq_wrap((rect->xmin + rect->xmax) / 2 - test->longitude)) -
		width / 2;

	return apart > 0 &&
		   test->from_axis * rq_sine_below(RQ_MIN(apart, 90)) >
			   test->radius + (width + rect->ymax - rect->ymin) * RQ_DEGREE;
}

/*
 * The box around an entry's rectangle holds PostGIS's box of each value there,
 * and each of those has a vertex in it.
 */
RqVerdict
rq_geography_judge_overlap(RqSpatialSearch *base, int number,
						   const RqEntry *entry)
{
	const RqOverlapTest *test = &((RqGeographySearch *) base)->overlaps[number];
	const RqBox3 *box = &test->box;
	RqRect rect = rq_box_rect(&entry->box);
	int axes = test->ignores_z || (entry->classes & RQ_IGNORES_Z) ? 2 : 3;

	if (is_far_in_longitude(test, &rect))
		return RQ_MISS;

	RqBox3 around = rq_rect_box3(&rect);

	for (int axis = 0; axis < axes; axis++)
		if (around.low[axis] > box->high[axis] + RQ_OVERLAP_SLACK ||
			around.high[axis] < box->low[axis] - RQ_OVERLAP_SLACK)
			return RQ_MISS;
	return test->box_is_stored &&
				   rq_box3_covers(box, &around, -RQ_OVERLAP_SLACK)
			   ? RQ_HIT
			   : RQ_UNDECIDED;
}

/* Gives the boxes their priorities.  That of a void one is of no use. */
static void
prioritize_boxes(const RqSphereOrder *order, const RqNode *node,
				 double *priorities)
{
	RqUpperBounds bounds;
	const RqColumns columns = rq_node_columns(node, &bounds);
	const RqSphereOrder own = *order; /* so no store can change it */

	for (int i = 0; i < columns.count; i++)
		priorities[i] =
			rq_rect_priority(&own, &(RqRect){columns.xmin[i], columns.xmax[i],
											 columns.ymin[i], columns.ymax[i]});
}

void
rq_geography_prioritize(RqSearch *base, const RqNode *node, double *priorities)
{
	const RqGeographySearch *search = (RqGeographySearch *) base;
	const RqSphereOrder *order = &search->order;
	double distances[RQ_MAX_DISTANCES];
	uint16 selected[RQ_MAX_ENTRIES];

	/* Usually all entries of a leaf are candidates, and their boxes suffice. */
	if (order->radius > 0 && search->base.nconditions == 0 &&
		node->trailer->level == 0 &&
		(node->trailer->classes & (RQ_BOXLESS | order->unbounded)) == 0)
	{
		prioritize_boxes(order, node, priorities);
		return;
	}
	if (order->radius > 0)
		prioritize_boxes(order, node, distances);
	for (int i = 0; i < node->trailer->count; i++)
		priorities[i] = RQ_PRIORITY_NONE;
	for (int n = base->methods->select(base, node, selected); n-- > 0;)
		priorities[selected[n]] =
			rq_entry_priority(order, rq_node_classes(node, selected[n]),
							  order->radius > 0 ? distances[selected[n]] : 0);
}
