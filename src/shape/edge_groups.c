/*
 * edge_groups.c
 *	  Locates rectangles in a small geometry, by the boxes of its edges.
 *
 * A group is a few consecutive edges of one path.  The winding numbers are
 * counted along a ray to the right from the rectangle's centre.  One pass of a
 * kernel finds the groups whose boxes that ray may meet.  Of a group that is
 * wholly to the right, only the two ends matter.
 */
#include "shape/edge_groups.h"

#include "geom/kernel.h"
#include "geom/segment.h"
#include "shape/outline.h"
#include "shape/winding.h"

#define GROUP_EDGES 8

/* For many more, a quadtree is quicker than the kernel's pass. */
#define MAX_GROUPS 96

typedef struct Group
{
	RqPath path; /* the part of it with these edges */
	uint32_t ring, polygon;
} Group;

struct RqEdgeGroups
{
	const RqKernel *kernel;
	double margin;
	bool has_inside;
	RqColumns boxes; /* they have been grown by the margin */
	float xmin[MAX_GROUPS], xmax[MAX_GROUPS], ymin[MAX_GROUPS],
		ymax[MAX_GROUPS];
	Group groups[];
};

/* Returns false if the group has an edge that PostGIS would skip. */
static bool
add_group(RqEdgeGroups *self, Group group)
{
	RqPoint last = rq_path_vertex(&group.path, 0);
	RqRect rect = rq_point_rect(last);
	bool skipped = false;

	for (uint32_t i = 1; i < group.path.count; i++)
	{
		RqPoint vertex = rq_path_vertex(&group.path, i);
		RqRect spot = rq_point_rect(vertex);

		skipped |= rq_segment_is_tiny(last, vertex) && vertex.y != last.y;
		rq_rect_extend(&rect, &spot);
		last = vertex;
	}
	rect = rq_rect_grow(rect, self->margin);

	RqBox box = rq_rect_box(&rect);
	int at = self->boxes.count++;

	self->xmin[at] = box.xmin;
	self->xmax[at] = box.xmax;
	self->ymin[at] = box.ymin;
	self->ymax[at] = box.ymax;
	self->groups[at] = group;
	return !skipped;
}

RqEdgeGroups *
rq_edge_groups_create(const RqGeometry *geometry)
{
	size_t most = geometry->vertices / GROUP_EDGES + (size_t) geometry->paths;

	if (!geometry->well_formed || geometry->dimension == 0 ||
		most > MAX_GROUPS || rq_rect_magnitude(&geometry->extent) > FLT_MAX / 2)
		return NULL;

	RqEdgeGroups *self = rq_alloc(sizeof(RqEdgeGroups) + most * sizeof(Group));
	RqPathCursor cursor = rq_geometry_paths(geometry);
	Group group = {.ring = 0};
	RqPath path;

	self->kernel = rq_kernel();
	self->margin = rq_power_of_two(rq_least_exponent(&geometry->extent));
	self->has_inside = geometry->dimension == 2;
	self->boxes =
		(RqColumns){self->xmin, self->xmax, self->ymin, self->ymax, 0};
	while (rq_path_next(&cursor, &path))
	{
		group.path = path;
		group.ring++;
		group.polygon += !path.hole;
		for (uint32_t first = 0; first + 1 < path.count; first += GROUP_EDGES)
		{
			group.path.vertices = path.vertices + (size_t) first * path.stride;
			group.path.count = RQ_MIN(path.count - first, GROUP_EDGES + 1);
			if (!add_group(self, group))
			{
				rq_free(self);
				return NULL;
			}
		}
	}

	/* The kernel reads on to the end of a vector. */
	for (int i = self->boxes.count; i % RQ_GROUP != 0; i++)
		self->xmin[i] = self->xmax[i] = self->ymin[i] = self->ymax[i] = NAN;
	return self;
}

/*
 * Adds to the winding number at a centre what some edges do to it.  Returns
 * false if one comes within "reach" of the centre along both axes.
 */
static inline bool
count_crossings(const RqPath *path, RqPoint centre, RqPoint reach, int *winding)
{
	RqPoint b = rq_path_vertex(path, 0);

	for (uint32_t i = 1; i < path->count; i++)
	{
		RqPoint a = b;

		b = rq_path_vertex(path, i);
		if ((RQ_MIN(a.y, b.y) > centre.y + reach.y) |
			(RQ_MAX(a.y, b.y) < centre.y - reach.y))
			continue;

		double dx = b.x - a.x;
		double dy = b.y - a.y;
		double left = dx * (centre.y - a.y) - dy * (centre.x - a.x);
		int rise = (b.y > centre.y) - (a.y > centre.y);

		if (fabs(left) <= reach.x * fabs(dy) + reach.y * fabs(dx) &&
			RQ_MIN(a.x, b.x) <= centre.x + reach.x &&
			RQ_MAX(a.x, b.x) >= centre.x - reach.x)
			return false;
		*winding += (left > 0) == (rise > 0) ? rise : 0;
	}
	return true;
}

/*
 * Sets a rectangle's centre, and returns how far it reaches from there with a
 * margin.  The rounding of a vast rectangle's centre can exceed the margin
 * given.
 */
static inline RqPoint
reach_of(const RqRect *rect, double margin, RqPoint *centre)
{
	margin += RQ_DISTANCE_SLACK * rq_rect_magnitude(rect);
	*centre =
		(RqPoint){(rect->xmin + rect->xmax) / 2, (rect->ymin + rect->ymax) / 2};
	return (RqPoint){rect->xmax - centre->x + margin,
					 rect->ymax - centre->y + margin};
}

RqSide
rq_edge_groups_locate(const RqEdgeGroups *self, const RqRect *rect)
{
	RqBox box = rq_rect_box(rect);
	RqFilter ray = RQ_OPEN_FILTER;
	uint16_t met[MAX_GROUPS];

	ray.low.xmax = box.xmin;
	ray.low.ymax = box.ymin;
	ray.high.ymin = box.ymax;

	int count = self->kernel->filter(&self->boxes, &ray, met);
	RqPoint centre;
	RqPoint reach = reach_of(rect, self->margin, &centre);
	RqWindings windings = {0};
	uint32_t polygon = 0;
	int winding = 0;

	for (int i = 0; i < count; i++)
	{
		const Group *group = &self->groups[met[i]];
		const RqPath *path = &group->path;

		if (self->xmin[met[i]] > box.xmax)
			winding += (rq_path_vertex(path, path->count - 1).y > centre.y) -
					   (rq_path_vertex(path, 0).y > centre.y);
		else if (!count_crossings(path, centre, reach, &winding))
			return RQ_UNSURE;
		if (i + 1 < count && self->groups[met[i + 1]].ring == group->ring)
			continue;
		rq_windings_add(
			&windings,
			(path->hole ? RQ_CHAIN_HOLE : 0) |
				(group->polygon != polygon ? RQ_CHAIN_NEW_POLYGON : 0),
			winding);
		polygon = group->polygon;
		winding = 0;
	}
	return self->has_inside ? (RqSide) rq_windings_side(&windings) : RQ_OUTSIDE;
}

static inline RqLanes
lanes_at(const RqPath *path, uint32_t i)
{
	RqPoint vertex = rq_path_vertex(path, i);

	return (RqLanes){vertex.x, vertex.y};
}

bool
rq_lines_avoid(const RqGeometry *lines, const RqRect *extent,
			   const RqRect *rect)
{
	RqPoint centre;
	RqPoint reach =
		reach_of(rect, rq_power_of_two(rq_least_exponent(extent)), &centre);
	RqPathCursor cursor = rq_geometry_paths(lines);
	RqPath path;
	bool is_near = false;

	/*
	 * This is count_crossings()'s test.  Its branches would often be
	 * mispredicted.
	 */
	while (rq_path_next(&cursor, &path))
	{
		RqLanes far = {reach.x, reach.y}, middle = {centre.x, centre.y};
		RqLanes a = lanes_at(&path, 0) - middle;

		for (uint32_t i = 1; i < path.count; i++)
		{
			RqLanes b = lanes_at(&path, i) - middle, along = b - a;
			RqLaneMask apart = (RqLaneMask) ((a > far) & (b > far)) |
							   (RqLaneMask) ((a < -far) & (b < -far));

			is_near |= ((apart[0] | apart[1]) == 0) &
					   (fabs(along[0] * a[1] - along[1] * a[0]) <=
						reach.x * fabs(along[1]) + reach.y * fabs(along[0]));
			a = b;
		}
	}
	return !is_near;
}
