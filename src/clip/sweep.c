/*
 * sweep.c
 *	  Finds the inside of a boundary, and the order of its fragments.
 *
 * A vertical line sweeps over the nodes from left to right.  The fragments that
 * it crosses are "active", and are kept in order from the bottom up.  Counting
 * from 0, those in even places have the inside above them.
 *
 * The active fragments are scattered over the list of all.  So they are copied
 * to "slots", which fill few pages.  The order of the slots, at four bytes
 * each, is the only thing that must stay in memory.
 */
#include "clip/sweep.h"

#include "clip/sequence.h"

#define NONE UINT32_MAX

RQ_ARRAY_FUNCTIONS(number, uint32_t);

typedef struct Sweep
{
	RqArray *fragments;
	RqArray *steps;
	RqArray slots;
	RqArray numbers; /* by slot: its fragment's, or the next free slot */
	uint32_t free_slot;
	RqSequence active; /* slots, from the bottom up */
	uint32_t junctions;
} Sweep;

/* The fragments at one node. */
typedef struct Node
{
	RqCell cell;
	size_t place;	 /* of the lowest among the active fragments */
	size_t ending;	 /* how many active fragments end here */
	size_t first;	 /* the first fragment that starts here */
	size_t starting; /* and how many do */
} Node;

static inline RqFragment
active_at(Sweep *sweep, size_t place)
{
	return rq_fragment_get(&sweep->slots,
						   rq_sequence_get(&sweep->active, place));
}

static inline uint32_t
number_at(Sweep *sweep, size_t place)
{
	return number_get(&sweep->numbers, rq_sequence_get(&sweep->active, place));
}

/* Returns how many active fragments pass below a node. */
static size_t
count_below(Sweep *sweep, RqCell cell)
{
	size_t low = 0;
	size_t high = sweep->active.count;

	while (low < high)
	{
		size_t middle = (low + high) / 2;
		RqFragment fragment = active_at(sweep, middle);

		if (rq_grid_orient(fragment.from, fragment.to, cell) > 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Adds the steps of the fragments that start at a node. */
static void
add_steps(Sweep *sweep, const Node *node)
{
	for (size_t i = 0; i < node->starting; i++)
	{
		RqStep step = {.backward = (node->place + i) % 2};

		rq_poll();
		if (step.backward)
			step.below = i > 0 ? (uint32_t) (node->first + i - 1)
							   : number_at(sweep, node->place - 1);
		rq_step_add(sweep->steps, step);
	}
}

/*
 * Returns a node's fragment number i, counting anticlockwise: first those that
 * start, from the bottom up, and then those that end, from the top down.
 */
static uint32_t
fragment_at(Sweep *sweep, const Node *node, size_t i)
{
	return i < node->starting ? (uint32_t) (node->first + i)
							  : number_at(sweep, node->place + node->ending -
													 1 - (i - node->starting));
}

/*
 * Around a node, the walk leaves and arrives by turns.  The inside is between a
 * fragment that leaves and the next one anticlockwise, so those two are joined.
 */
static void
join(Sweep *sweep, const Node *node)
{
	size_t degree = node->starting + node->ending;
	uint32_t junction = degree > 2 ? ++sweep->junctions : 0;

	for (size_t i = node->place % 2; i < degree; i += 2)
	{
		uint32_t leaving = fragment_at(sweep, node, i);
		uint32_t arriving =
			fragment_at(sweep, node, i + 1 < degree ? i + 1 : 0);
		RqStep step = rq_step_get(sweep->steps, arriving);

		rq_poll();
		step.next = leaving;
		rq_step_set(sweep->steps, arriving, step);
		if (junction != 0)
		{
			step = rq_step_get(sweep->steps, leaving);
			step.junction = junction;
			rq_step_set(sweep->steps, leaving, step);
		}
	}
}

static uint32_t
take_slot(Sweep *sweep)
{
	uint32_t slot = sweep->free_slot;

	if (slot != NONE)
	{
		sweep->free_slot = number_get(&sweep->numbers, slot);
		return slot;
	}
	rq_fragment_add(&sweep->slots, (RqFragment){0});
	number_add(&sweep->numbers, NONE);
	return (uint32_t) sweep->slots.count - 1;
}

/* Gives a node as many slots as fragments start at it, instead of end. */
static void
resize(Sweep *sweep, const Node *node)
{
	for (size_t i = node->starting; i < node->ending; i++)
	{
		uint32_t slot = rq_sequence_remove(&sweep->active, node->place);

		rq_poll();
		number_set(&sweep->numbers, slot, sweep->free_slot);
		sweep->free_slot = slot;
	}
	for (size_t i = node->ending; i < node->starting; i++)
	{
		rq_poll();
		rq_sequence_insert(&sweep->active, node->place + i, take_slot(sweep));
	}
}

/* Replaces the fragments that end at a node by those that start there. */
static void
exchange(Sweep *sweep, const Node *node)
{
	resize(sweep, node);
	for (size_t i = 0; i < node->starting; i++)
	{
		uint32_t slot = rq_sequence_get(&sweep->active, node->place + i);

		rq_poll();
		rq_fragment_set(&sweep->slots, slot,
						rq_fragment_get(sweep->fragments, node->first + i));
		number_set(&sweep->numbers, slot, (uint32_t) (node->first + i));
	}
}

static bool
pass_node(Sweep *sweep, Node *node)
{
	node->place = count_below(sweep, node->cell);
	if ((node->starting + node->ending) % 2 != 0 ||
		node->place + node->ending > sweep->active.count)
		return false;
	for (size_t i = 0; i < node->ending; i++)
	{
		rq_poll();
		if (!rq_cell_same(active_at(sweep, node->place + i).to, node->cell))
			return false;
	}
	add_steps(sweep, node);
	join(sweep, node);
	exchange(sweep, node);
	return true;
}

/* Returns how many fragments from "first" on start at a node. */
static size_t
count_from(RqArray *list, size_t first, RqCell cell)
{
	size_t at = first;

	while (at < list->count &&
		   rq_cell_same(rq_fragment_get(list, at).from, cell))
	{
		rq_poll_at(at);
		at++;
	}
	return at - first;
}

int32_t
rq_sweep(RqArray *fragments, RqArray *steps)
{
	size_t count = fragments->count;
	Sweep sweep = {.fragments = fragments, .steps = steps, .free_slot = NONE};
	RqArray ends;
	Node node = {0};
	bool sound = true;

	rq_array_begin(&ends, fragments->pool);
	rq_array_begin(&sweep.slots, fragments->pool);
	rq_array_begin(&sweep.numbers, fragments->pool);
	for (size_t i = 0; i < count; i++)
	{
		RqFragment fragment = rq_fragment_get(fragments, i);

		rq_poll_at(i);
		rq_fragment_add(&ends, (RqFragment){fragment.to, fragment.from});
	}
	rq_fragments_sort(&ends, RQ_REPEATS_STAY);
	for (size_t ended = 0; ended < count && sound;)
	{
		node.cell = rq_fragment_get(&ends, ended).from;
		if (node.first < count)
		{
			RqCell start = rq_fragment_get(fragments, node.first).from;

			if (rq_cell_ordinal(start) < rq_cell_ordinal(node.cell))
				node.cell = start;
		}
		node.starting = count_from(fragments, node.first, node.cell);
		node.ending = count_from(&ends, ended, node.cell);
		sound = pass_node(&sweep, &node);
		node.first += node.starting;
		ended += node.ending;
		rq_poll();
	}
	rq_array_end(&sweep.numbers);
	rq_array_end(&sweep.slots);
	rq_array_end(&ends);
	rq_sequence_end(&sweep.active);
	return sound ? (int32_t) sweep.junctions : -1;
}
