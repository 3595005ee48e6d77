/*
 * node.c
 *	  Reads and writes the entries of node pages.
 */
#include "format/node.h"

#include "format/version.h"

#define WRONG_LEVEL "The page is not a node one level below its parent."

StaticAssertDecl(sizeof(RqExtension) == RQ_PACKED_ENTRY_SIZE,
				 "an extension must fill a slot");

/* These serve as the flags columns of all pages with packed TIDs. */
static uint8 linear_flags[RQ_MAX_ENTRIES] = {[0 ... RQ_MAX_ENTRIES - 1] =
												 RQ_LINEAR};
static uint8 point_flags[RQ_MAX_ENTRIES] = {[0 ... RQ_MAX_ENTRIES - 1] =
												RQ_POINT};

static inline RqMixedTail *
tail_of(Page page)
{
	return (RqMixedTail *) (PageGetContents(page) +
							RQ_MIXED_SLOTS * RQ_PACKED_ENTRY_SIZE);
}

const char *
rq_node_fault(Page page)
{
	const RqTrailer *trailer = rq_page_trailer(page);

	if (!rq_page_is(page, RQ_PAGE_NODE))
		return "The page is not a node.";
	if (((PageHeader) page)->pd_lower != RQ_TRAILER_OFFSET ||
		((PageHeader) page)->pd_upper != RQ_TRAILER_OFFSET)
		return "The node's page header is damaged.";
	if (trailer->layout >= RQ_LAYOUTS ||
		(trailer->level > 0 && trailer->layout != RQ_BOXES &&
		 trailer->layout != RQ_WIDE))
		return "The node has an unknown layout.";
	if (trailer->count +
			(trailer->layout == RQ_MIXED ? tail_of(page)->extensions : 0) >
		rq_page_capacity(trailer->layout))
		return "The node has more entries than a page holds.";
	if (trailer->layout == RQ_WIDE && !rq_wide_is_sound(page))
		return "The node's columns and values do not fit its page.";
	if (trailer->dead > (trailer->level == 0 ? trailer->count : 0))
		return "The node marks entries as dead that it does not have.";
	if (trailer->level > RQ_MAX_LEVEL)
		return "The node's level is impossibly high.";
	if (trailer->srid < 0 || trailer->srid > RQ_MAX_SRID)
		return "The node has an impossible SRID.";
	return NULL;
}

const char *
rq_directory_fault(const RqIndex *index, BlockNumber blkno, Page page)
{
	const RqTrailer *trailer = rq_page_trailer(page);
	bool is_directory = (trailer->flags & RQ_NODE_DIRECTORY) != 0;

	if (is_directory != (index->nroots > 0 && blkno == RQ_ROOT_BLKNO) ||
		(is_directory &&
		 (trailer->level != 1 || trailer->count != index->nroots)))
		return "The list of trees is damaged or out of place.";
	return NULL;
}

const char *
rq_width_fault(const RqIndex *index, Page page)
{
	const RqTrailer *trailer = rq_page_trailer(page);

	return (trailer->layout == RQ_WIDE
				? !rq_index_is_wide(index)
				: rq_index_is_wide(index) && trailer->count > 0)
			   ? "The node's layout is for another number of columns."
			   : NULL;
}

void
rq_node_view(RqNode *node, Page page)
{
	RqLayout layout = rq_page_trailer(page)->layout;
	int capacity = layout == RQ_WIDE ? rq_wide_tail(page)->capacity
									 : rq_page_capacity(layout);

	/*
	 * The vector kernels may read a little past the end of a float column.
	 * That is safe because the other columns follow them in the page.
	 */
	node->page = page;
	node->trailer = rq_page_trailer(page);
	node->xmax = node->xmin = (float *) PageGetContents(page);
	node->ymax = node->ymin = node->xmin + capacity;
	node->spans = NULL;
	if (layout == RQ_SMALL_BOXES)
		node->spans = (uint32 *) (node->ymin + capacity);
	else if (layout != RQ_POINTS)
	{
		node->xmax = node->ymin + capacity;
		node->ymax = node->xmax + capacity;
	}
	node->blknos = node->spans != NULL
					   ? node->spans + capacity
					   : (BlockNumber *) (node->ymax + capacity);
	node->offsets = (OffsetNumber *) (node->blknos + capacity);
	node->flags = (uint8 *) (node->offsets + capacity);
	node->shapes =
		layout == RQ_SHAPES ? (RqChunkRef *) (node->flags + capacity) : NULL;
	node->width_flags = layout == RQ_POINTS ? RQ_WIDE_X | RQ_WIDE_Y : 0;
	node->tail = layout == RQ_MIXED ? tail_of(page) : NULL;
	node->starts = NULL;
	if (layout == RQ_WIDE)
	{
		node->starts = node->offsets + capacity;
		node->flags = (uint8 *) (node->starts + capacity);
		if (rq_wide_tail(page)->has_shapes)
			node->shapes = (RqChunkRef *) (node->flags + capacity);
	}
	else if (layout == RQ_PACKED_BOXES || layout == RQ_MIXED ||
			 layout == RQ_SMALL_BOXES)
	{
		node->offsets = NULL;
		node->flags = node->tail != NULL && node->tail->of_points
						  ? point_flags
						  : linear_flags;
	}
}

/* Four floats or spans, which need not be aligned. */
typedef int32 Lanes __attribute__((vector_size(16), aligned(4), may_alias));

/* Does rq_float_after() for four floats. */
static inline Lanes
lanes_after(Lanes low, Lanes span)
{
	typedef uint32 Unsigned __attribute__((vector_size(16)));
	Lanes sign = low >> 31;

	return (Lanes) ((Unsigned) low + (Unsigned) ((span ^ sign) - sign));
}

RqColumns
rq_node_columns(const RqNode *node, RqUpperBounds *bounds)
{
	RqColumns columns = {node->xmin, node->xmax, node->ymin, node->ymax,
						 node->trailer->count};
	const uint32 *spans = node->spans;

	if (spans == NULL)
		return columns;
	for (int i = 0; i < RQ_GROUPS(columns.count) * RQ_GROUP; i += 4)
	{
		Lanes both = *(const Lanes *) (spans + i);

		*(Lanes *) (bounds->x + i) = lanes_after(
			*(const Lanes *) (columns.xmin + i), both & PG_UINT16_MAX);
		*(Lanes *) (bounds->y + i) = lanes_after(
			*(const Lanes *) (columns.ymin + i), both >> 16 & PG_UINT16_MAX);
	}
	columns.xmax = bounds->x;
	columns.ymax = bounds->y;
	return columns;
}

RqExtension
rq_node_extension(const RqNode *node, int i)
{
	RqExtension extension;

	for (int word = 0; word < RQ_EXTENSION_WORDS; word++)
		memcpy(&extension.words[word],
			   rq_extension_word(node, node->blknos[i] >> RQ_OFFSET_BITS, word),
			   sizeof(uint32));
	return extension;
}

/*
 * Returns whether the page can be a child on this level.  The buffer needs only
 * a pin.  Page 1 is never a child, although a directory has level 1.
 */
static inline bool
is_child(Buffer buffer, int level)
{
	return rq_page_trailer(BufferGetPage(buffer))->level == level &&
		   BufferGetBlockNumber(buffer) > RQ_ROOT_BLKNO;
}

void
rq_node_open(RqNode *node, const RqIndex *index, Buffer buffer, int level)
{
	Page page = BufferGetPage(buffer);
	const char *fault = rq_node_fault(page);

	if (fault == NULL && level >= 0 && !is_child(buffer, level))
		fault = WRONG_LEVEL;
	if (fault == NULL)
		fault = rq_width_fault(index, page);
	if (fault == NULL)
		fault = rq_directory_fault(index, BufferGetBlockNumber(buffer), page);
	if (fault != NULL)
		rq_corrupt(index, BufferGetBlockNumber(buffer), fault);
	rq_node_view(node, page);
}

Buffer
rq_node_lock(RqNode *node, RqIndex *index, BlockNumber blkno, int level,
			 int mode, BufferAccessStrategy strategy)
{
	Buffer buffer = rq_page_pin(index, blkno, strategy);

	/*
	 * A damaged downlink could lead to an ancestor that we have locked, and we
	 * would then wait for ourselves.  So the level is checked first.
	 */
	if (level >= 0 && !is_child(buffer, level))
		rq_corrupt(index, blkno, WRONG_LEVEL);
	LockBuffer(buffer, mode);
	rq_node_open(node, index, buffer, level);
	return buffer;
}

RqTrailer
rq_root_trailer(RqIndex *index)
{
	RqNode root;
	Buffer buffer =
		rq_node_lock(&root, index, RQ_ROOT_BLKNO, -1, BUFFER_LOCK_SHARE, NULL);
	RqTrailer trailer = *root.trailer;

	UnlockReleaseBuffer(buffer);
	return trailer;
}

void
rq_node_init(RqNode *node, Page page, int tree, int level, uint64 time)
{
	rq_page_init(page, RQ_PAGE_NODE, time);

	/*
	 * WAL leaves out the bytes between pd_lower and pd_upper.  The columns span
	 * the whole page, so that range must be empty.
	 */
	((PageHeader) page)->pd_lower = RQ_TRAILER_OFFSET;
	rq_page_trailer(page)->tree = (uint16) tree;
	rq_page_trailer(page)->level = (uint8) level;
	rq_page_trailer(page)->layout = level > 0 ? RQ_BOXES : RQ_POINTS;
	rq_node_view(node, page);
}

/* A page has the SRID of its first decidable entry, and others are not plain.
 */
static RqTally
tally_entries(const RqIndex *index, const RqEntry *entries, int count)
{
	const RqEntry *first = NULL;
	RqTally tally = {0};

	for (const RqEntry *entry = entries; entry < entries + count; entry++)
	{
		if (first == NULL && (entry->classes & RQ_DECIDABLE))
			first = entry;
		rq_tally_add(&tally, rq_entry_fit(entry) &
								 (first != NULL && first->srid != entry->srid
									  ? ~RQ_OF_ONE_SRID
									  : ~0U));
	}
	if (!rq_format_has_compact_leaves(index))
		tally.lacking |= RQ_LAYOUT_BIT(RQ_SMALL_BOXES);
	return tally;
}

/* Returns whether the entry can have a packed TID on a page that has those. */
static inline bool
is_plain(const RqNode *node, const RqEntry *entry)
{
	return entry->srid == node->trailer->srid &&
		   (rq_entry_fit(entry) &
			(node->flags == point_flags ? RQ_PLAIN_POINT : RQ_PLAIN_LINEAR));
}

bool
rq_node_suits(const RqNode *node, const RqEntry *entry)
{
	RqLayout layout = node->trailer->layout;
	int spare = rq_page_capacity(layout) - node->trailer->count;

	if (entry->values != NULL)
		return layout == RQ_WIDE &&
			   node->trailer->count < rq_wide_tail(node->page)->capacity &&
			   rq_wide_tail(node->page)->end + entry->values->size <=
				   RQ_WIDE_TAIL_OFFSET &&
			   (node->shapes != NULL || !rq_entry_has_shape(entry));
	if (layout == RQ_MIXED)
		return spare > node->tail->extensions + !is_plain(node, entry);
	return spare > 0 && (rq_entry_fit(entry) & RQ_LAYOUT_BIT(layout)) &&
		   (node->offsets != NULL || entry->srid == node->trailer->srid);
}

/* Would a leaf's entries and one more fit a page that is filled anew? */
static pg_noinline bool
has_room_after_refill(const RqIndex *index, const RqNode *node,
					  const RqEntry *entry)
{
	RqEntry entries[RQ_MAX_ENTRIES + 1];
	int count = rq_node_read(node, entries);

	entries[count++] = *entry;

	RqTally tally = tally_entries(index, entries, count);

	return count <= rq_page_capacity(rq_tally_uniform(&tally)) ||
		   (rq_format_has_compact_leaves(index) &&
			rq_tally_slots(&tally) <= RQ_MIXED_SLOTS);
}

bool
rq_node_has_room(const RqIndex *index, const RqNode *node, const RqEntry *entry)
{
	const RqTrailer *trailer = node->trailer;

	if (trailer->layout == RQ_WIDE)
		return trailer->count < index->meta.node_capacity &&
			   (trailer->level > 0
					? rq_wide_has_room(node->page,
									   rq_values_keys_size(index->nkeys, true),
									   false)
					: rq_wide_has_room(node->page, entry->values->size,
									   rq_entry_has_shape(entry)));
	if (trailer->level > 0)
		return trailer->count < rq_layout_capacity(index, RQ_BOXES);
	if (trailer->count >= index->meta.node_capacity)
		return false;
	if (rq_node_suits(node, entry))
		return true;

	/* No layout holds more of these entries than a narrow one that is full. */
	return trailer->layout != RQ_MIXED &&
		   trailer->count <
			   Max(rq_page_capacity(trailer->layout), RQ_MIXED_SLOTS) &&
		   has_room_after_refill(index, node, entry);
}

static void
put_extension(RqNode *node, int i, const RqEntry *entry, uint8 classes)
{
	RqExtension extension = {.words = {0}};

	extension.blkno = entry->blkno;
	extension.offset = entry->offset;
	extension.classes = classes;
	extension.shape = entry->shape;
	node->blknos[i] = (BlockNumber) node->tail->extensions++ << RQ_OFFSET_BITS;
	for (int word = 0; word < RQ_EXTENSION_WORDS; word++)
		memcpy(rq_extension_word(node, node->blknos[i] >> RQ_OFFSET_BITS, word),
			   &extension.words[word], sizeof(uint32));
}

/*
 * Does the page's SRID belong to some entry other than number i?  An inner
 * node's classes can outlast the downlinks that had them, and a downlink must
 * not turn box-only for that, since those above it would not.
 */
static bool
srid_is_taken(const RqNode *node, int i)
{
	const RqTrailer *trailer = node->trailer;

	if (trailer->level == 0 || !(trailer->classes & RQ_DECIDABLE))
		return (trailer->classes & RQ_DECIDABLE) != 0;
	for (int other = 0; other < trailer->count; other++)
		if (other != i && (rq_node_classes(node, other) & RQ_DECIDABLE))
			return true;
	return false;
}

/* Stores an entry at position i, and updates the page's SRID and classes. */
static inline void
put_entry(RqNode *node, int i, const RqEntry *entry)
{
	RqTrailer *trailer = node->trailer;
	const RqBox *box = &entry->box;
	uint8 flags = entry->classes;

	if ((flags & RQ_DECIDABLE) && entry->srid != trailer->srid)
	{
		if (srid_is_taken(node, i))
			flags = rq_classes_box_only(flags);
		else
			trailer->srid = entry->srid;
	}
	trailer->classes |= flags;
	if (trailer->layout == RQ_POINTS)
		flags |= (box->xmax > box->xmin ? RQ_WIDE_X : 0) |
				 (box->ymax > box->ymin ? RQ_WIDE_Y : 0);
	else if (node->spans != NULL)
		node->spans[i] = rq_float_span(box->xmin, box->xmax) |
						 rq_float_span(box->ymin, box->ymax) << 16;
	else
	{
		node->xmax[i] = box->xmax;
		node->ymax[i] = box->ymax;
	}
	node->xmin[i] = box->xmin;
	node->ymin[i] = box->ymin;
	if (node->offsets == NULL)
	{
		if (node->tail != NULL && !is_plain(node, entry))
			put_extension(node, i, entry, flags);
		else
			node->blknos[i] = entry->blkno << RQ_OFFSET_BITS | entry->offset;
		return;
	}
	node->blknos[i] = entry->blkno;
	node->offsets[i] = entry->offset;
	node->flags[i] = flags;
	if (node->shapes != NULL)
		node->shapes[i] = entry->shape;
}

/* Stores a new entry's values after those that the page has. */
static void
add_values(RqNode *node, int i, RqValues values)
{
	RqWideTail *tail = rq_wide_tail(node->page);

	node->starts[i] = tail->end;
	memcpy(node->page + tail->end, values, values->size);
	tail->end += values->size;
}

void
rq_node_replace(RqNode *node, int i, const RqEntry *entry)
{
	RqValues old = rq_node_values(node, i);

	/* All downlinks' values have one size, unless they are damaged. */
	Assert(node->trailer->level > 0);
	if (old != NULL && old != &rq_damaged_values &&
		old->size == entry->values->size)
		memmove(node->page + node->starts[i], entry->values, old->size);
	put_entry(node, i, entry);
}

#define SWAP(type, column)                                                     \
	do                                                                         \
	{                                                                          \
		type held = (column)[i];                                               \
		(column)[i] = (column)[j];                                             \
		(column)[j] = held;                                                    \
	} while (0)

void
rq_node_swap(RqNode *node, int i, int j)
{
	SWAP(float, node->xmin);
	SWAP(float, node->ymin);
	if (node->spans != NULL)
		SWAP(uint32, node->spans);
	if (rq_node_has_upper_bounds(node))
	{
		SWAP(float, node->xmax);
		SWAP(float, node->ymax);
	}
	SWAP(BlockNumber, node->blknos);
	if (node->offsets != NULL)
	{
		SWAP(OffsetNumber, node->offsets);
		SWAP(uint8, node->flags);
	}
	if (node->shapes != NULL)
		SWAP(RqChunkRef, node->shapes);
	if (node->starts != NULL)
		SWAP(uint16, node->starts);
}

int
rq_node_read(const RqNode *node, RqEntry *entries)
{
	for (int i = 0; i < node->trailer->count; i++)
		rq_node_get(node, i, &entries[i]);
	return node->trailer->count;
}

static void
report_overflow(const RqIndex *index)
{
	ereport(ERROR,
			(errcode(ERRCODE_INDEX_CORRUPTED),
			 errmsg("index \"%s\" has a node whose entries do not fit a page",
					RelationGetRelationName(index->rel)),
			 errhint("REINDEX it.")));
}

/* Writes the entries to a page whose tail is ready for this layout. */
static inline void
put_entries(RqNode *node, RqLayout layout, const RqEntry *entries, int count)
{
	node->trailer->layout = (uint8) layout;
	node->trailer->count = (uint16) count;
	node->trailer->classes = 0;
	node->trailer->dead = 0;
	node->trailer->flags &= ~RQ_NODE_UNSPLITTABLE;
	rq_node_view(node, node->page);
	for (int i = 0; i < count; i++)
		put_entry(node, i, &entries[i]);
}

/* The entries' values may lie in the node's own page, so the new one is made
 * apart. */
static pg_noinline void
fill_wide(const RqIndex *index, RqNode *node, const RqEntry *entries, int count)
{
	PGAlignedBlock image;
	RqNode fresh = {image.data, rq_page_trailer(image.data)};

	if (rq_wide_size(entries, count) > RQ_WIDE_ROOM)
		report_overflow(index);
	memcpy(image.data, node->page, BLCKSZ);
	*rq_wide_tail(image.data) = rq_wide_plan(entries, count);
	put_entries(&fresh, RQ_WIDE, entries, count);
	for (int i = 0; i < count; i++)
		add_values(&fresh, i, entries[i].values);
	rq_node_view(node, memcpy(node->page, image.data, BLCKSZ));
}

void
rq_node_fill(const RqIndex *index, RqNode *node, const RqEntry *entries,
			 int count)
{
	if (rq_index_is_wide(index))
	{
		fill_wide(index, node, entries, count);
		return;
	}

	bool is_leaf = node->trailer->level == 0;
	RqTally tally = tally_entries(index, entries, is_leaf ? count : 0);
	RqLayout layout = is_leaf ? rq_tally_uniform(&tally) : RQ_BOXES;
	int slots = count;

	if (is_leaf && count > rq_page_capacity(layout))
	{
		layout = RQ_MIXED;
		slots = rq_tally_slots(&tally);
	}
	if (slots > rq_page_capacity(layout))
		report_overflow(index);

	/* Old entries may stay beyond the count, as clearing them would cost WAL.
	 */
	if (layout != node->trailer->layout)
		memset(PageGetContents(node->page), 0, RQ_BODY_SIZE);
	if (layout == RQ_MIXED)
		*tail_of(node->page) = (RqMixedTail){0, tally.points > tally.linear};
	put_entries(node, layout, entries, count);
}

void
rq_node_append(const RqIndex *index, RqNode *node, const RqEntry *entry)
{
	if (rq_node_suits(node, entry))
	{
		if (entry->values != NULL)
			add_values(node, node->trailer->count, entry->values);
		put_entry(node, node->trailer->count++, entry);
		return;
	}

	RqEntry entries[RQ_MAX_ENTRIES + 1];
	int count = rq_node_read(node, entries);

	entries[count] = *entry;
	rq_node_fill(index, node, entries, count + 1);
}

RqEntry
rq_node_summary(const RqNode *node, BlockNumber blkno)
{
	RqEntry summary = rq_entry_downlink(blkno);
	RqEntry all = {.box = RQ_VOID_BOX, .srid = node->trailer->srid};

	for (int i = 0; i < node->trailer->count; i++)
	{
		RqBox box = rq_node_box(node, i);

		rq_box_extend(&all.box, &box);
		all.classes |= rq_node_classes(node, i);
	}
	rq_entry_extend(&summary, &all);
	return summary;
}

RqEntry
rq_node_downlink(const RqIndex *index, const RqNode *node, BlockNumber blkno,
				 RqRanges *room)
{
	RqEntry downlink = rq_node_summary(node, blkno);

	if (!rq_index_is_wide(index))
		return downlink;
	downlink.values = rq_ranges_init(room, index->nkeys);
	for (int i = 0; i < node->trailer->count; i++)
		rq_ranges_extend(room, rq_node_values(node, i));
	return downlink;
}

int
rq_node_find(const RqNode *node, BlockNumber child)
{
	for (int i = 0; i < node->trailer->count; i++)
		if (node->blknos[i] == child)
			return i;
	return -1;
}
