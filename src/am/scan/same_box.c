/*
 * same_box.c
 *	  Finds the leaf entries that have one particular box.
 */
#include "am/scan/same_box.h"

#include "storage/proc.h"

#include "format/link.h"

/*
 * The search ends once it has read in vain nodes that could hold so many
 * entries.  A leaf that has the box is no waste, and makes up for one inner
 * node too.
 */
#define MAX_WASTED_ENTRIES (64 * RQ_MAX_ENTRIES)

typedef struct Search
{
	const RqBox *box;
	RqVisited which;
	RqFilter filter;
	RqLink *pending;
	int depth, room;
	int nfound;
	RqEntry found[RQ_MAX_ENTRIES]; /* in the last node, if that was a leaf */
} Search;

/*
 * Takes the links or the entries of a node, which the caller has locked.
 * Returns whether it is a leaf with the box.
 */
static bool
read_node(Search *search, const RqNode *node)
{
	uint16 selected[RQ_MAX_ENTRIES];
	RqUpperBounds bounds;
	RqColumns columns = rq_node_columns(node, &bounds);
	int count = rq_kernel()->filter(&columns, &search->filter, selected);
	bool has_box = false;

	if (node->trailer->level > 0)
	{
		if (search->depth + count >= search->room)
		{
			search->room = 2 * (search->depth + count);
			search->pending =
				repalloc(search->pending, search->room * sizeof(RqLink));
		}
		for (int i = 0; i < count; i++)
			search->pending[search->depth++] = rq_link_down(node, selected[i]);
		return false;
	}
	while (count-- > 0 && !(has_box && search->which == RQ_VISIT_LATEST))
	{
		RqEntry *entry = &search->found[search->nfound];

		rq_node_get(node, selected[count], entry);
		if (search->which != RQ_VISIT_AROUND &&
			!rq_box_covers(search->box, &entry->box))
			continue;
		entry->values = NULL;
		has_box = true;
		search->nfound += search->which <= RQ_VISIT_ALL ||
						  selected[count] >= node->trailer->dead;
	}
	return has_box;
}

bool
rq_visit_same_box(RqIndex *index, const RqBox *box, RqVisited which,
				  RqVisitEntry visit, void *state)
{
	RqTraversal traversal = {index, BUFFER_LOCK_SHARE};
	Search *search = palloc(sizeof(Search));
	int64 wasted = 0; /* nodes */

	/* Only a snapshot keeps VACUUM from freeing nodes that the links need. */
	bool going = TransactionIdIsValid(MyProc->xmin);

	search->box = box;
	search->which = which;
	search->filter = RQ_OPEN_FILTER;
	rq_filter_require(&search->filter, RQ_COVERS, box);
	search->depth = search->room = 1;
	search->pending = palloc(sizeof(RqLink));
	search->pending[0] = RQ_ROOT_LINK;
	while (going && search->depth > 0)
	{
		RqLink link = search->pending[--search->depth];
		RqNode node;
		Buffer buffer = rq_link_follow(&traversal, &link, &node);

		if (buffer == InvalidBuffer)
			continue;
		if (link.blkno != InvalidBlockNumber)
			search->pending[search->depth++] = link;
		search->nfound = 0;
		wasted += read_node(search, &node) ? -1 : 1;
		UnlockReleaseBuffer(buffer);
		going = wasted * index->meta.node_capacity <= MAX_WASTED_ENTRIES;
		for (int i = 0; i < search->nfound && going; i++)
			going = visit(state, &search->found[i]);
	}
	pfree(search->pending);
	pfree(search);
	return going;
}
