/*
 * lines.c
 *	  Joins directed fragments into lines.
 */
#include "clip/lines.h"

#define NONE UINT32_MAX

typedef struct Link
{
	uint32_t next;
	bool follows;	 /* it is some fragment's next */
	bool is_taken;	 /* its line is open, or has been made so */
	bool is_spliced; /* all loops at its start are part of some line */
} Link;

RQ_ARRAY_FUNCTIONS(link, Link);

static inline int64_t
ordinal_at(RqArray *fragments, size_t i)
{
	return rq_cell_ordinal(rq_fragment_get(fragments, i).from);
}

/*
 * Returns the first fragment that leaves a node and follows no other yet, or
 * NONE.  A node's fragments are taken in order, so one search finds it.  The
 * search spreads out from the fragment "near", to touch few pages.
 */
static uint32_t
free_fragment_from(RqArray *fragments, RqArray *links, RqCell node, size_t near)
{
	int64_t wanted = rq_cell_ordinal(node);
	size_t low = near;
	size_t high = near;

	for (size_t step = 1; low > 0 && ordinal_at(fragments, low) >= wanted;
		 step *= 4)
		low -= RQ_MIN(step, low);
	for (size_t step = 1;
		 high < fragments->count && ordinal_at(fragments, high) <= wanted;
		 step *= 4)
		high += RQ_MIN(step, fragments->count - high);
	while (low < high)
	{
		size_t middle = (low + high) / 2;
		int64_t ordinal = ordinal_at(fragments, middle);

		if (ordinal < wanted ||
			(ordinal == wanted && link_get(links, middle).follows))
			low = middle + 1;
		else
			high = middle;
	}
	return low < fragments->count && ordinal_at(fragments, low) == wanted
			   ? (uint32_t) low
			   : NONE;
}

static void
link_fragments(RqArray *fragments, RqArray *links)
{
	while (links->count < fragments->count)
	{
		rq_poll_at(links->count);
		link_add(links, (Link){NONE, false, false, false});
	}
	for (uint32_t i = 0; i < fragments->count; i++)
	{
		Link link = link_get(links, i);

		rq_poll();
		link.next = free_fragment_from(fragments, links,
									   rq_fragment_get(fragments, i).to, i);
		if (link.next == NONE)
			continue;
		link_set(links, i, link);

		Link next = link_get(links, link.next);

		next.follows = true;
		link_set(links, link.next, next);
	}
}

static void
set_next(RqArray *links, uint32_t at, uint32_t next)
{
	Link link = link_get(links, at);

	link.next = next;
	link_set(links, at, link);
}

/* Takes a line, opens it before "first" if it is a loop, and returns its last.
 */
static uint32_t
take_line(RqArray *links, uint32_t first)
{
	for (uint32_t at = first;;)
	{
		Link link = link_get(links, at);

		rq_poll();
		link.is_taken = true;
		link.next = link.next != first ? link.next : NONE;
		link_set(links, at, link);
		if (link.next == NONE)
			return at;
		at = link.next;
	}
}

/*
 * Puts the loops that pass a fragment's start before it, as Hierholzer does,
 * and returns the fragment that then comes first.
 */
static uint32_t
splice_loops(RqArray *fragments, RqArray *links, uint32_t first)
{
	int64_t node = ordinal_at(fragments, first);
	uint32_t at = first;

	if (link_get(links, first).is_spliced)
		return first;
	for (; at > 0 && ordinal_at(fragments, at - 1) == node; at--)
		rq_poll_at(at);
	for (; at < fragments->count && ordinal_at(fragments, at) == node; at++)
	{
		Link link = link_get(links, at);

		rq_poll();
		link.is_spliced = true;
		link_set(links, at, link);
		if (link.is_taken)
			continue;
		set_next(links, take_line(links, at), first);
		first = at;
	}
	return first;
}

static void
write_line(RqWriter *writer, const RqPixels *pixels, RqArray *fragments,
		   RqArray *links, uint32_t first)
{
	uint32_t count = 1;

	first = splice_loops(fragments, links, first);
	for (uint32_t at = first, next; (next = link_get(links, at).next) != NONE;
		 at = next, count++)
	{
		rq_poll();
		set_next(links, at, next = splice_loops(fragments, links, next));
	}
	rq_writer_part(writer, 1, 1);
	rq_writer_path(writer, count + 1);
	rq_writer_vertex(
		writer,
		rq_pixels_point(pixels, rq_fragment_get(fragments, first).from));
	for (uint32_t at = first; count-- > 0; at = link_get(links, at).next)
	{
		rq_writer_vertex(
			writer, rq_pixels_point(pixels, rq_fragment_get(fragments, at).to));
		rq_poll();
	}
}

/*
 * One pass takes the open lines, and the next writes them.  The third is for
 * the loops that meet none of them.
 */
void
rq_write_lines(RqWriter *writer, const RqPixels *pixels, RqArray *fragments)
{
	RqArray links;

	rq_array_begin(&links, fragments->pool);
	link_fragments(fragments, &links);
	for (int pass = 0; pass < 3; pass++)
		for (uint32_t i = 0; i < fragments->count; i++)
		{
			Link link = link_get(&links, i);

			rq_poll_at(i);
			if (pass < 2 ? link.follows : link.is_taken)
				continue;
			if (pass != 1)
				(void) take_line(&links, i);
			if (pass != 0)
				write_line(writer, pixels, fragments, &links, i);
		}
	rq_array_end(&links);
}
