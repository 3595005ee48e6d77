/*
 * rough.c
 *	  Joins a boundary's fragments into rings, with no regard to validity.
 *
 * Fragment i has the ends 2i and 2i + 1.  An even number of ends meet at each
 * node, and any way to pair them off gives rings.
 */
#include "clip/rough.h"

#define WALKED UINT32_MAX

RQ_ARRAY_FUNCTIONS(mate, uint32_t);

/*
 * Lists a node if it is on the border.  It sorts by its side and by its place
 * on that side, anticlockwise from the lower left corner.
 */
static inline void
note_on_border(RqArray *list, const RqSpan *border, RqCell node)
{
	if (node.y == border->ymin)
		rq_fragment_add(list, (RqFragment){{0, node.x}, node});
	else if (node.x == border->xmax)
		rq_fragment_add(list, (RqFragment){{1, node.y}, node});
	else if (node.y == border->ymax)
		rq_fragment_add(list, (RqFragment){{2, -node.x}, node});
	else if (node.x == border->xmin)
		rq_fragment_add(list, (RqFragment){{3, -node.y}, node});
}

/*
 * Going around the border, the side
 * changes wherever a fragment ends.  Corners are listed twice, to change
 * nothing.
 */
void
rq_close_along_border(RqArray *fragments, const RqSpan *border, bool inside)
{
	size_t count = fragments->count;
	RqArray turns;

	rq_array_begin(&turns, fragments->pool);
	for (int i = 0; i < 8; i++)
		note_on_border(&turns, border,
					   (RqCell){i & 1 ? border->xmax : border->xmin,
								i & 2 ? border->ymax : border->ymin});
	for (size_t i = 0; i < count; i++)
	{
		RqFragment fragment = rq_fragment_get(fragments, i);

		rq_poll_at(i);
		note_on_border(&turns, border, fragment.from);
		note_on_border(&turns, border, fragment.to);
	}
	rq_fragments_sort(&turns, RQ_REPEATS_STAY);
	for (size_t i = inside; i < turns.count; i += 2)
	{
		rq_poll();
		rq_fragment_add_undirected(
			fragments, rq_fragment_get(&turns, i).to,
			rq_fragment_get(&turns, (i + 1) % turns.count).to);
	}
	rq_array_end(&turns);
}

static inline RqCell
node_at(RqArray *fragments, uint32_t end)
{
	RqFragment fragment = rq_fragment_get(fragments, end / 2);

	return end % 2 == 0 ? fragment.from : fragment.to;
}

/* Gives each end its mate, or returns false if one has none. */
static bool
pair_ends(RqArray *fragments, RqArray *mates)
{
	bool are_paired = true;
	RqArray ends;

	rq_array_begin(&ends, fragments->pool);
	for (uint32_t end = 0; end < 2 * fragments->count; end++)
	{
		rq_poll_at(end);
		rq_fragment_add(
			&ends, (RqFragment){node_at(fragments, end), {-1, (int32_t) end}});
		mate_add(mates, WALKED);
	}
	rq_fragments_sort(&ends, RQ_REPEATS_STAY);
	for (size_t i = 0; i < ends.count; i += 2)
	{
		RqFragment one = rq_fragment_get(&ends, i),
				   other = rq_fragment_get(&ends, i + 1);

		rq_poll();
		are_paired &= rq_cell_same(one.from, other.from);
		mate_set(mates, one.to.y, other.to.y);
		mate_set(mates, other.to.y, one.to.y);
	}
	rq_array_end(&ends);
	return are_paired;
}

static void
write_ring(RqWriter *writer, const RqPixels *pixels, RqArray *fragments,
		   RqArray *mates, uint32_t first)
{
	uint32_t count = 1;

	for (uint32_t end = first; (end = mate_get(mates, end ^ 1)) != first;
		 count++)
		rq_poll_at(count);
	rq_writer_part(writer, 2, 1);
	rq_writer_path(writer, count + 1);
	for (uint32_t end = first; count-- > 0;)
	{
		uint32_t next = mate_get(mates, end ^ 1);

		rq_poll();
		rq_writer_vertex(writer,
						 rq_pixels_point(pixels, node_at(fragments, end)));
		mate_set(mates, end & ~1U, WALKED);
		end = next;
	}
	rq_writer_vertex(writer,
					 rq_pixels_point(pixels, node_at(fragments, first)));
}

bool
rq_write_rough_rings(RqWriter *writer, const RqPixels *pixels,
					 RqArray *fragments)
{
	RqArray mates;

	rq_array_begin(&mates, fragments->pool);

	bool sound = pair_ends(fragments, &mates);

	for (uint32_t end = 0; sound && end < mates.count; end += 2)
	{
		rq_poll();
		if (mate_get(&mates, end) != WALKED)
			write_ring(writer, pixels, fragments, &mates, end);
	}
	rq_array_end(&mates);
	return sound;
}
