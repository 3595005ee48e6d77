/*
 * partition.c
 *	  Divides a crowd of edges into small groups, by a binary space partition.
 *
 * A point on a node's line belongs to its left side.  Sides are found exactly.
 * Only the place where a line cuts an edge is rounded, and both pieces then go
 * a little past it.
 */
#include "clip/partition.h"

#define LEAF_EDGES 16

/* So many lines are tried at each node, each on so many of its pieces. */
#define TRIES 5
#define SAMPLE 16

/*
 * Edges that cross each other cannot be parted, and would be cut without end.
 * So the leaves may hold only this many pieces of each edge on average.
 */
#define MAX_PIECES 16.0

/* This bounds the recursion.  Good lines need a fraction of it. */
#define MAX_DEPTH 100

/* This is over four times the rounding of a float that is at most 1. */
#define OVERLAP 0x1p-21

/* The part of an edge between two shares of its length. */
typedef struct Piece
{
	uint32_t edge;
	float start, end;
} Piece;

typedef struct Pieces
{
	Piece *items;
	size_t count, room;
} Pieces;

typedef struct Maker
{
	RqPartition partition;
	const char *edges;
	size_t stride;
	uint64_t random;
} Maker;

static inline RqFragment
edge_of(const Maker *maker, Piece piece)
{
	return *(const RqFragment *) (maker->edges + piece.edge * maker->stride);
}

/* The generator is Knuth's for MMIX.  No result depends on what it draws. */
static inline Piece
any_piece(Maker *maker, const Pieces *pieces)
{
	maker->random = maker->random * 6364136223846793005U + 1442695040888963407U;
	return pieces->items[(maker->random >> 32) * pieces->count >> 32];
}

/* Finds a piece's parts on the left and on the right.  One may end before it
 * starts. */
static inline void
cut_piece(const Maker *maker, RqFragment line, Piece piece, Piece parts[2])
{
	RqFragment edge = edge_of(maker, piece);
	int64_t from = rq_grid_orient(line.from, line.to, edge.from);
	int64_t to = rq_grid_orient(line.from, line.to, edge.to);

	parts[0] = parts[1] = piece;
	if ((from >= 0 && to >= 0) || (from <= 0 && to <= 0))
	{
		parts[from >= 0 && to >= 0].end = -1;
		return;
	}

	double share = (double) from / ((double) from - (double) to);

	parts[from < 0].end = RQ_MIN(piece.end, (float) (share + OVERLAP));
	parts[from > 0].start = RQ_MAX(piece.start, (float) (share - OVERLAP));
}

/* The first two tries are along the axes, through the middle of some piece. */
static RqFragment
any_line(Maker *maker, const Pieces *pieces, int try)
{
	Piece piece = any_piece(maker, pieces);
	RqFragment edge = edge_of(maker, piece);
	double share = (piece.start + piece.end) / 2;
	RqCell middle = {
		edge.from.x + (int32_t) (share * (edge.to.x - edge.from.x)),
		edge.from.y + (int32_t) (share * (edge.to.y - edge.from.y))};

	return try < 2 ? (RqFragment){middle, {middle.x + try, middle.y + !try}}
				   : edge;
}

/* The best line leaves the fewest pairs of pieces on one side. */
static RqFragment
choose_line(Maker *maker, const Pieces *pieces)
{
	int least = INT32_MAX;
	RqFragment best = {0};

	for (int try = 0; try < TRIES; try++)
	{
		RqFragment line = any_line(maker, pieces, try);
		int left = 0, right = 0;
		Piece parts[2];

		for (int i = 0; i < SAMPLE; i++)
		{
			cut_piece(maker, line, any_piece(maker, pieces), parts);
			left += parts[0].start <= parts[0].end;
			right += parts[1].start <= parts[1].end;
		}
		if (left * left + right * right < least)
		{
			least = left * left + right * right;
			best = line;
		}
	}
	return best;
}

static void
distribute(const Maker *maker, RqFragment line, const Pieces *pieces,
		   Pieces sides[2])
{
	sides[0].count = sides[1].count = 0;
	for (size_t i = 0; i < pieces->count; i++)
	{
		Piece parts[2];

		rq_poll_at(i);
		cut_piece(maker, line, pieces->items[i], parts);
		for (Pieces *side = sides; side < sides + 2; side++)
		{
			Piece part = parts[side - sides];

			if (part.start > part.end)
				continue;
			side->items = rq_with_room(side->items, side->count, &side->room,
									   sizeof(Piece));
			side->items[side->count++] = part;
		}
	}
}

/*
 * Finds a line that leaves fewer pieces on each side, and no more than are
 * allowed on both.  A large group is worth more attempts: one for each bit of
 * its size.
 */
static bool
split(Maker *maker, const Pieces *pieces, double allowance, RqFragment *line,
	  Pieces sides[2])
{
	for (size_t left = pieces->count; left > LEAF_EDGES; left /= 2)
	{
		rq_poll();
		*line = choose_line(maker, pieces);
		distribute(maker, *line, pieces, sides);
		if (RQ_MAX(sides[0].count, sides[1].count) < pieces->count &&
			(double) (sides[0].count + sides[1].count) <= allowance)
			return true;
	}
	return false;
}

static void
fill_leaf(RqPartition *partition, RqPartitionNode *leaf, const Pieces *pieces)
{
	*leaf =
		(RqPartitionNode){.first = partition->nmembers, .count = pieces->count};
	for (size_t i = 0; i < pieces->count; i++)
	{
		rq_poll_at(i);
		partition->members =
			rq_with_room(partition->members, partition->nmembers,
						 &partition->members_room, sizeof(uint32_t));
		partition->members[partition->nmembers++] = pieces->items[i].edge;
	}
}

/* Adds the subtree of some pieces, and frees them. */
static void
add_subtree(Maker *maker, Pieces pieces, double allowance, int depth)
{
	RqPartition *partition = &maker->partition;
	size_t number = partition->nnodes;
	Pieces sides[2] = {{0}};
	RqFragment line;

	partition->nodes =
		rq_with_room(partition->nodes, partition->nnodes++,
					 &partition->nodes_room, sizeof(RqPartitionNode));
	if (depth == MAX_DEPTH || !split(maker, &pieces, allowance, &line, sides))
	{
		fill_leaf(partition, &partition->nodes[number], &pieces);
		rq_free(sides[0].items);
		rq_free(sides[1].items);
		rq_free(pieces.items);
		return;
	}
	rq_free(pieces.items);
	allowance /= (double) (sides[0].count + sides[1].count);
	add_subtree(maker, sides[0], allowance * (double) sides[0].count,
				depth + 1);
	partition->nodes[number] = (RqPartitionNode){line, partition->nnodes, 0, 0};
	add_subtree(maker, sides[1], allowance * (double) sides[1].count,
				depth + 1);
}

RqPartition
rq_partition_make(const RqFragment *edges, size_t count, size_t stride)
{
	Maker maker = {.edges = (const char *) edges, .stride = stride};
	Pieces all = {rq_alloc(count * sizeof(Piece)), count, count};

	for (size_t i = 0; i < count; i++)
	{
		rq_poll_at(i);
		all.items[i] = (Piece){(uint32_t) i, 0, 1};
	}
	add_subtree(&maker, all, MAX_PIECES * (double) count, 0);
	return maker.partition;
}

static void
visit_subtree(const RqPartition *partition, size_t number, const RqSpan *square,
			  RqVisitLeaf visit, void *state)
{
	const RqPartitionNode *node = &partition->nodes[number];

	while (node->next != 0)
	{
		RqCell a = node->line.from, b = node->line.to;
		bool goes_left =
			rq_grid_orient(a, b, rq_grid_leftmost(a, b, square)) >= 0;

		if (goes_left &&
			rq_grid_orient(a, b, rq_grid_rightmost(a, b, square)) <= 0)
			visit_subtree(partition, node->next, square, visit, state);
		node = goes_left ? node + 1 : &partition->nodes[node->next];
	}
	rq_poll();
	visit(state, partition->members + node->first, node->count);
}

void
rq_partition_visit(const RqPartition *partition, const RqSpan *square,
				   RqVisitLeaf visit, void *state)
{
	visit_subtree(partition, 0, square, visit, state);
}

void
rq_partition_free(RqPartition *partition)
{
	rq_free(partition->nodes);
	rq_free(partition->members);
}
