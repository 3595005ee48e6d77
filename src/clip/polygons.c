/*
 * polygons.c
 *	  Makes valid polygons of snap-rounded fragments.
 *
 * Each connected piece of the inside becomes a polygon.  A walk along its
 * boundary comes to a node twice where a hole touches the shell or another
 * hole.  A valid ring may not do that, so the walk is cut into rings there.
 */
#include "clip/polygons.h"

#include "clip/sweep.h"

#define NONE UINT32_MAX

typedef struct Ring
{
	uint32_t first, count; /* in Tracer.nodes, where it is not closed */
	uint32_t next_hole;	   /* of the same polygon, or NONE */
	bool is_shell;
} Ring;

/* A node at which the walk entered a fragment. */
typedef struct Stop
{
	RqCell node;
	uint32_t junction;
} Stop;

RQ_ARRAY_FUNCTIONS(ring, Ring);
RQ_ARRAY_FUNCTIONS(stop, Stop);
RQ_ARRAY_FUNCTIONS(node, RqCell);
RQ_ARRAY_FUNCTIONS(visit, uint32_t);

typedef struct Tracer
{
	RqArray *fragments;
	bool anticlockwise; /* shells are written so, which is as they are walked */

	/* Once a fragment is walked, "next" is NONE and "below" is its shell. */
	RqArray steps;

	RqArray walk;	/* the stops that are in no ring yet */
	RqArray visits; /* by junction: 1 + where the walk left it, or 0 */
	RqArray nodes;
	RqArray rings;
} Tracer;

/*
 * Makes a ring of the end of the walk, from the given place on.  It leaves out
 * the nodes at which the ring goes straight on, unless another ring touches it.
 */
static void
cut_ring(Tracer *tracer, uint32_t from, uint32_t shell)
{
	RqArray *walk = &tracer->walk;
	Ring outer = ring_get(&tracer->rings, shell);
	Ring ring = {.first = (uint32_t) tracer->nodes.count,
				 .next_hole = outer.next_hole};
	RqCell before = stop_get(walk, walk->count - 1).node;
	Stop stop = stop_get(walk, from);

	for (size_t i = from + 1; i <= walk->count; i++)
	{
		Stop after = stop_get(walk, i < walk->count ? i : from);

		rq_poll_at(i);
		if (stop.junction != 0)
			visit_set(&tracer->visits, stop.junction, 0);
		if (stop.junction != 0 ||
			rq_grid_orient(before, stop.node, after.node) != 0)
			node_add(&tracer->nodes, stop.node);
		before = stop.node;
		stop = after;
	}
	walk->count = from;
	ring.count = (uint32_t) tracer->nodes.count - ring.first;

	/* The shell is the ring with the fragment at which its walk began. */
	if (from == 0 && !outer.is_shell)
	{
		outer = ring;
		outer.is_shell = true;
	}
	else
	{
		outer.next_hole = (uint32_t) tracer->rings.count;
		ring_add(&tracer->rings, ring);
	}
	ring_set(&tracer->rings, shell, outer);
}

/*
 * Walks a boundary from its first fragment, which is the lowest at its leftmost
 * node.  If the inside is above that, the boundary is a new polygon's outer
 * one.
 */
static void
trace(Tracer *tracer, uint32_t first)
{
	RqArray *steps = &tracer->steps;
	RqStep step = rq_step_get(steps, first);
	uint32_t shell = (uint32_t) tracer->rings.count;
	uint32_t at = first;

	if (step.backward)
		shell = rq_step_get(steps, step.below).below;
	else
		ring_add(&tracer->rings, (Ring){.next_hole = NONE});
	for (size_t walked = 0; at != first || walked == 0;
		 walked++, at = step.next)
	{
		RqFragment fragment = rq_fragment_get(tracer->fragments, at);

		step = rq_step_get(steps, at);
		if (step.junction != 0)
		{
			uint32_t visit = visit_get(&tracer->visits, step.junction);

			if (visit != 0)
				cut_ring(tracer, visit - 1, shell);
			visit_set(&tracer->visits, step.junction,
					  (uint32_t) tracer->walk.count + 1);
		}
		stop_add(
			&tracer->walk,
			(Stop){step.backward ? fragment.to : fragment.from, step.junction});
		rq_step_set(steps, at, (RqStep){.next = NONE, .below = shell});
		rq_poll();
	}
	cut_ring(tracer, 0, shell);
}

static void
write_polygon(RqWriter *writer, const RqPixels *pixels, Tracer *tracer,
			  uint32_t shell)
{
	uint32_t count = 0;
	Ring ring;

	for (uint32_t at = shell; at != NONE; at = ring.next_hole, count++)
	{
		rq_poll_at(count);
		ring = ring_get(&tracer->rings, at);
	}
	rq_writer_part(writer, 2, count);
	for (uint32_t at = shell; at != NONE; at = ring.next_hole)
	{
		ring = ring_get(&tracer->rings, at);
		rq_writer_path(writer, ring.count + 1);
		for (uint32_t i = 0; i <= ring.count; i++)
		{
			uint32_t place = tracer->anticlockwise ? i : ring.count - i;

			rq_poll_at(i);
			rq_writer_vertex(
				writer,
				rq_pixels_point(
					pixels,
					node_get(&tracer->nodes,
							 ring.first + (place < ring.count ? place : 0))));
		}
		rq_poll();
	}
}

/* Fills in the rings and their nodes.  Returns false as rq_sweep() fails. */
static bool
trace_all(Tracer *tracer)
{
	RqPool *pool = tracer->fragments->pool;

	rq_array_begin(&tracer->steps, pool);
	rq_array_begin(&tracer->walk, pool);
	rq_array_begin(&tracer->visits, pool);

	int32_t junctions = rq_sweep(tracer->fragments, &tracer->steps);

	for (int32_t i = 0; junctions > 0 && i <= junctions; i++)
	{
		rq_poll_at(i);
		visit_add(&tracer->visits, 0);
	}
	for (uint32_t i = 0; junctions >= 0 && i < tracer->steps.count; i++)
	{
		rq_poll_at(i);
		if (rq_step_get(&tracer->steps, i).next != NONE)
			trace(tracer, i);
	}
	rq_array_end(&tracer->visits);
	rq_array_end(&tracer->walk);
	rq_array_end(&tracer->steps);
	return junctions >= 0;
}

bool
rq_write_polygons(RqWriter *writer, const RqPixels *pixels, RqArray *fragments,
				  bool anticlockwise)
{
	Tracer tracer = {.fragments = fragments, .anticlockwise = anticlockwise};

	if (fragments->count == 0)
		return true;
	rq_array_begin(&tracer.nodes, fragments->pool);
	rq_array_begin(&tracer.rings, fragments->pool);

	bool sound = trace_all(&tracer);

	rq_array_end(fragments);
	for (uint32_t i = 0; i < tracer.rings.count; i++)
	{
		rq_poll_at(i);
		if (ring_get(&tracer.rings, i).is_shell)
			write_polygon(writer, pixels, &tracer, i);
	}
	rq_array_end(&tracer.rings);
	rq_array_end(&tracer.nodes);
	return sound;
}
