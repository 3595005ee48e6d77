/*
 * nearest.c
 *	  Best-first search for ordered scans.
 *
 * The usual algorithm puts every entry that it reads in a priority queue.  But
 * a node here has hundreds of entries, and a scan usually wants only a few.  So
 * the queue holds copies of whole nodes, each with the priority of its nearest
 * entry that has not been taken yet.  A leaf entry whose shape gives a better
 * bound than its box goes back in the queue once, by itself.
 *
 * A priority is the square of a lower bound on the distance; see key/key.h.
 */
#include "am/scan/nearest.h"

#include "lib/pairingheap.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "format/link.h"
#include "format/heap_bounds.h"

/*
 * The priorities of a node are kept in batches, each with its least priority.
 * Finding the nearest entry then means searching the batches, and one batch.
 */
#define BATCH 24
#define MAX_BATCHES ((RQ_MAX_DISTANCES + BATCH - 1) / BATCH)

typedef enum QueuedKind
{
	QUEUED_NODE,
	QUEUED_LINK,
	QUEUED_ENTRY
} QueuedKind;

typedef struct Queued
{
	pairingheap_node heap;
	double priority;
	QueuedKind kind;
	RqLink link; /* of a link; of a node or an entry, only the page is set */

	/* The rest are for a leaf entry. */
	RqEntry entry;
	RqKeySet undecided;
	double high; /* an upper bound on its distance */
} Queued;

typedef struct QueuedNode
{
	Queued item;
	struct QueuedNode *next_spare, *next_made;
	RqNode node;
	int nbatches, best_batch;
	double batch_priorities[MAX_BATCHES];
	double priorities[MAX_BATCHES * BATCH];
	PGAlignedBlock copy;
} QueuedNode;

struct RqNearest
{
	RqSearch *search;
	RqTraversal traversal;
	pairingheap *queue;
	QueuedNode *made, *spare; /* nodes are large, so they outlast a rescan */

	MemoryContext lasting; /* holds the nodes */
	MemoryContext scratch; /* holds other items, and is emptied by a rescan */

	double floor;	  /* the greatest lower bound returned so far */
	double ceiling;	  /* the greatest upper bound returned so far */
	RqEntry returned; /* the last candidate's entry */
};

/* The least priority comes first, and of equal priorities a leaf entry. */
static int
compare_items(const pairingheap_node *a, const pairingheap_node *b, void *arg)
{
	double first = ((const Queued *) a)->priority;
	double second = ((const Queued *) b)->priority;

	if (first != second)
		return first < second ? 1 : -1;
	return (int) ((const Queued *) a)->kind - (int) ((const Queued *) b)->kind;
}

RqNearest *
rq_nearest_create(RqSearch *search)
{
	RqNearest *nearest = palloc0(sizeof(RqNearest));

	nearest->search = search;
	nearest->lasting = CurrentMemoryContext;
	nearest->scratch = AllocSetContextCreate(
		CurrentMemoryContext, "rqtree queue", ALLOCSET_START_SMALL_SIZES);
	nearest->traversal = (RqTraversal){search->index, BUFFER_LOCK_SHARE};
	nearest->queue = pairingheap_allocate(compare_items, NULL);
	return nearest;
}

static void
push_item(RqNearest *nearest, const Queued *item)
{
	Queued *copy = MemoryContextAlloc(nearest->scratch, sizeof(Queued));

	*copy = *item;
	pairingheap_add(nearest->queue, &copy->heap);
}

void
rq_nearest_start(RqNearest *nearest)
{
	MemoryContextReset(nearest->scratch);
	pairingheap_reset(nearest->queue);
	nearest->spare = nearest->made;
	for (QueuedNode *item = nearest->made; item != NULL; item = item->next_made)
		item->next_spare = item->next_made;
	nearest->traversal.steps = 0;
	nearest->floor = nearest->ceiling = -INFINITY;
	if (nearest->search->can_match)
		push_item(nearest, &(Queued){.priority = RQ_PRIORITY_UNKNOWN,
									 .kind = QUEUED_LINK,
									 .link = RQ_ROOT_LINK});
}

/*
 * Four independent minima let the processor overlap the comparisons.  A NaN,
 * which only a damaged page can bring, is never chosen.
 */
static inline double
least_in_batch(const double *priorities)
{
	double least[4] = {RQ_PRIORITY_NONE, RQ_PRIORITY_NONE, RQ_PRIORITY_NONE,
					   RQ_PRIORITY_NONE};

	for (int i = 0; i < BATCH; i += 4)
		for (int j = 0; j < 4; j++)
			least[j] = Min(priorities[i + j], least[j]);
	return Min(Min(least[0], least[1]), Min(least[2], least[3]));
}

/* Puts a node in the queue, or among the spares if no entry is left. */
static void
queue_node(RqNearest *nearest, QueuedNode *item)
{
	double least = RQ_PRIORITY_NONE;
	int best = 0;

	for (int b = 0; b < item->nbatches; b++)
	{
		best = item->batch_priorities[b] < least ? b : best;
		least = Min(item->batch_priorities[b], least);
	}
	item->item.priority = least;
	item->best_batch = best;
	if (least < RQ_PRIORITY_NONE)
		pairingheap_add(nearest->queue, &item->item.heap);
	else
	{
		item->next_spare = nearest->spare;
		nearest->spare = item;
	}
}

static QueuedNode *
take_spare(RqNearest *nearest)
{
	QueuedNode *item = nearest->spare;

	if (item != NULL)
	{
		nearest->spare = item->next_spare;
		return item;
	}
	item = MemoryContextAlloc(nearest->lasting, sizeof(QueuedNode));
	item->item.kind = QUEUED_NODE;
	item->next_made = nearest->made;
	nearest->made = item;
	return item;
}

/*
 * Copies a node, and those that have been split off it, into the queue.  Each
 * is locked in share mode only while it is copied.
 */
static void
read_nodes(RqNearest *nearest, RqLink link)
{
	while (link.blkno != InvalidBlockNumber)
	{
		BlockNumber blkno = link.blkno;
		RqNode node;
		Buffer buffer = rq_link_follow(&nearest->traversal, &link, &node);

		if (buffer == InvalidBuffer)
			return;

		QueuedNode *item = take_spare(nearest);
		int count = node.trailer->count;

		memcpy(item->copy.data, node.page, BLCKSZ);
		UnlockReleaseBuffer(buffer);
		item->item.link.blkno = blkno;
		rq_node_view(&item->node, item->copy.data);
		nearest->search->methods->prioritize(nearest->search, &item->node,
											 item->priorities);
		for (int i = rq_node_skipped(nearest->traversal.index, &item->node);
			 i-- > 0;)
			item->priorities[i] = RQ_PRIORITY_NONE;
		item->nbatches = (count + BATCH - 1) / BATCH;
		for (int i = count; i < item->nbatches * BATCH; i++)
			item->priorities[i] = RQ_PRIORITY_NONE;
		for (int b = 0; b < item->nbatches; b++)
			item->batch_priorities[b] =
				least_in_batch(item->priorities + (size_t) b * BATCH);
		queue_node(nearest, item);
	}
}

/*
 * Takes the nearest entry of a node that has just left the queue, as a link or
 * as a leaf entry, and puts the node back.
 */
static void
take_entry(RqNearest *nearest, QueuedNode *item, Queued *taken)
{
	double *priorities = item->priorities + (size_t) item->best_batch * BATCH;
	int i = 0;

	while (priorities[i] != item->item.priority)
		i++;
	priorities[i] = RQ_PRIORITY_NONE;
	item->batch_priorities[item->best_batch] = least_in_batch(priorities);
	i += item->best_batch * BATCH;

	taken->priority = item->item.priority;
	taken->kind = item->node.trailer->level > 0 ? QUEUED_LINK : QUEUED_ENTRY;
	if (taken->kind == QUEUED_LINK)
		taken->link = rq_link_down(&item->node, i);
	else
	{
		taken->link.blkno = item->item.link.blkno;
		rq_node_get(&item->node, i, &taken->entry);
		rq_entry_check_tid(nearest->traversal.index, &taken->entry,
						   item->item.link.blkno);
	}
	queue_node(nearest, item);
}

/*
 * Bounds a leaf entry as well as the index can.  Returns whether its priority
 * rose.
 */
static bool
refine(RqNearest *nearest, Queued *item)
{
	RqBounds bounds =
		nearest->search->methods->measure(nearest->search, &item->entry);
	double priority = bounds.low * bounds.low;

	item->high = bounds.high;
	if (priority == 0 || priority <= item->priority)
		return false;
	item->priority = priority;
	return true;
}

static double
priority_to_bound(double priority)
{
	return priority < 0 ? -INFINITY : sqrt(priority);
}

/*
 * To put a row in its place, the executor must compute its distance and fetch
 * the next row too.  Neither is needed if the row's bounds overlap no other
 * row's.
 */
static RqDistance
distance_of(RqNearest *nearest, const Queued *item)
{
	RqDistance distance;
	double low = priority_to_bound(item->priority);
	double next = INFINITY;

	if (!pairingheap_is_empty(nearest->queue))
		next = priority_to_bound(
			((Queued *) pairingheap_first(nearest->queue))->priority);
	nearest->floor = low = Max(low, nearest->floor);

	distance.bound =
		(IndexOrderByDistance){low, item->priority == RQ_PRIORITY_NULL};
	distance.in_order = nearest->ceiling <= low &&
						item->high <= Max(next, low) && item->high < FLT_MAX;
	nearest->ceiling = Max(nearest->ceiling, item->high);
	return distance;
}

bool
rq_nearest_next(RqNearest *nearest, RqCandidate *candidate,
				RqDistance *distance)
{
	RqSearch *search = nearest->search;

	while (!pairingheap_is_empty(nearest->queue))
	{
		Queued *first = (Queued *) pairingheap_remove_first(nearest->queue);
		bool fresh = first->kind == QUEUED_NODE;
		Queued item;

		CHECK_FOR_INTERRUPTS();
		if (fresh)
			take_entry(nearest, (QueuedNode *) first, &item);
		else
		{
			item = *first;
			pfree(first);
		}
		if (item.kind == QUEUED_LINK)
		{
			read_nodes(nearest, item.link);
			continue;
		}
		if (fresh)
		{
			/*
			 * The entry's values are in its node's copy, which has not been
			 * reused yet.
			 */
			search->leaf = item.link.blkno;
			if (search->methods->judge_entry(search, &item.entry,
											 &item.undecided) == RQ_MISS)
			{
				search->misses++;
				continue;
			}
			item.entry.values = NULL;
			if (refine(nearest, &item))
			{
				push_item(nearest, &item);
				continue;
			}
		}
		nearest->returned = item.entry;
		*candidate = (RqCandidate){&nearest->returned, item.link.blkno,
								   item.undecided != 0 ? RQ_UNDECIDED : RQ_HIT,
								   item.undecided};
		*distance = distance_of(nearest, &item);
		return true;
	}
	return false;
}
