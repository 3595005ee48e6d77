/*
 * node.h
 *	  Node pages, which store their entries column by column.
 *
 * All the entries' xmin values lie together, then all their ymin values, and so
 * on, so that one vector instruction can test several entries.  Which columns
 * there are depends on the page's layout (layout.h).
 *
 * Only rq_node_lock() takes a pin or a lock.  The other functions work on a
 * page that the caller has locked, or on a private copy.  Those that modify a
 * node write no WAL; see change.h and delta.h.
 */
#ifndef RQ_FORMAT_NODE_H
#define RQ_FORMAT_NODE_H

#include "format/wide.h"

#include "geom/kernel.h"

/*
 * This is the least node_capacity.  A full node is split before it takes an
 * entry, and each half must get two.
 */
#define RQ_MIN_ENTRIES 4

/* Even with two entries a node, 2^32 pages cannot make a tree this high. */
#define RQ_MAX_LEVEL 64

#define RQ_WIDE_X 0x40
#define RQ_WIDE_Y 0x80

/*
 * On an RQ_MIXED page, an entry that is not plain has the offset number 0 in
 * its packed TID, and the number of its extension in place of the page number.
 * Extension n lies in the nth slot from the end, a word in each column.
 */
#define RQ_EXTENSION_WORDS 5

typedef union RqExtension
{
	struct
	{
		BlockNumber blkno;
		OffsetNumber offset;
		uint8 classes;
		RqChunkRef shape;
	};
	uint32 words[RQ_EXTENSION_WORDS];
} RqExtension;

/*
 * A view of a node: pointers to the columns in its page.  It is valid as long
 * as the page may be read, and holds no pin or lock of its own.
 */
typedef struct RqNode
{
	Page page;
	RqTrailer *trailer;
	float *xmin, *xmax, *ymin, *ymax; /* max is min if it has no column */
	uint32 *spans; /* NULL unless the layout is RQ_SMALL_BOXES; x is low */
	BlockNumber *blknos;
	OffsetNumber *offsets; /* NULL if "blknos" holds packed TIDs */
	uint8 *flags;		   /* read-only if TIDs are packed */
	RqChunkRef *shapes;	   /* NULL if the page has no such column */
	RqMixedTail *tail;	   /* NULL unless it is RQ_MIXED */
	uint16 *starts;	   /* of the values; NULL unless the layout is RQ_WIDE */
	uint8 width_flags; /* the bits of "flags" that are not classes */
} RqNode;

/* Returns a sentence on why the page is not a valid node, or else NULL. */
extern const char *rq_node_fault(Page page);

/*
 * Returns a sentence on the fault if the node is a directory and should not be,
 * or the reverse, or is a malformed one; or else NULL.  A method that has
 * several trees keeps a directory on page 1: a node whose entries lead to the
 * roots, whatever their levels.
 */
extern const char *rq_directory_fault(const RqIndex *index, BlockNumber blkno,
									  Page page);

static inline bool
rq_page_is_leaf(Page page)
{
	return rq_node_fault(page) == NULL && rq_page_trailer(page)->level == 0;
}

/* Returns a sentence on the fault if a valid node's layout is not one of its
 * index's, or else NULL. */
extern const char *rq_width_fault(const RqIndex *index, Page page);

/* Views a page that is known to be a valid node. */
extern void rq_node_view(RqNode *node, Page page);

/*
 * Views a page after checking that it is a valid node on "level", or on any
 * level if that is -1.  The caller holds the buffer pinned and locked in either
 * mode, and still does on return.
 */
extern void rq_node_open(RqNode *node, const RqIndex *index, Buffer buffer,
						 int level);

/*
 * Returns a node's buffer pinned and locked in "mode", checked and viewed as by
 * rq_node_open().  This is for writers, whose downlinks cannot be stale.
 *
 * Unless "level" is -1, the page's level is read before its lock is taken.  So
 * the caller must keep the node from being freed, by holding a lock on the
 * parent or the SMR-tree's writer lock.
 */
extern Buffer rq_node_lock(RqNode *node, RqIndex *index, BlockNumber blkno,
						   int level, int mode, BufferAccessStrategy strategy);

/*
 * Returns the root's trailer, which has the classes and the SRID of all rows.
 * The root is locked in share mode only within this function.
 */
extern RqTrailer rq_root_trailer(RqIndex *index);

/* Makes a page an empty node, born at the given time. */
extern void rq_node_init(RqNode *node, Page page, int tree, int level,
						 uint64 time);

/*
 * Returns whether the node can take the entry, with a wider layout if need be.
 * For an inner node, "entry" may be NULL.
 */
extern bool rq_node_has_room(const RqIndex *index, const RqNode *node,
							 const RqEntry *entry);

/* Returns whether the node's present layout has a place for a new entry. */
extern bool rq_node_suits(const RqNode *node, const RqEntry *entry);

/* Adds an entry to a node that has room, and changes the layout if needed. */
extern void rq_node_append(const RqIndex *index, RqNode *node,
						   const RqEntry *entry);

/* Overwrites downlink i of an inner node. */
extern void rq_node_replace(RqNode *node, int i, const RqEntry *entry);

extern void rq_node_swap(RqNode *node, int i, int j);

/* Copies all entries out, and returns their number. */
extern int rq_node_read(const RqNode *node, RqEntry *entries);

/*
 * Replaces all entries, and chooses the layout for them.  The node
 * takes the SRID of the first decidable entry, and loses its dead marks.
 */
extern void rq_node_fill(const RqIndex *index, RqNode *node,
						 const RqEntry *entries, int count);

/* Returns the box and classes of the tightest downlink to the node, which is on
 * page "blkno". */
extern RqEntry rq_node_summary(const RqNode *node, BlockNumber blkno);

/* Returns that whole downlink.  In a wide index, its values are in "room". */
extern RqEntry rq_node_downlink(const RqIndex *index, const RqNode *node,
								BlockNumber blkno, RqRanges *room);

/* Returns the position of the downlink to a child, or -1 if there is none. */
extern int rq_node_find(const RqNode *node, BlockNumber child);

static inline bool
rq_node_is_directory(const RqNode *node)
{
	return (node->trailer->flags & RQ_NODE_DIRECTORY) != 0;
}

/* Returns how many of a node's first entries a scan passes over. */
static inline int
rq_node_skipped(const RqIndex *index, const RqNode *node)
{
	return index->skips_dead ? node->trailer->dead : 0;
}

static inline bool
rq_node_has_upper_bounds(const RqNode *node)
{
	return node->xmax != node->xmin;
}

/* Returns the columns of an inner node. */
static inline RqColumns
rq_downlink_columns(const RqNode *node)
{
	Assert(node->trailer->level > 0);
	return (RqColumns){node->xmin, node->xmax, node->ymin, node->ymax,
					   node->trailer->count};
}

/* Room for the upper bounds of a leaf of small boxes. */
typedef struct RqUpperBounds
{
	float x[RQ_GROUPS(RQ_MAX_ENTRIES) * RQ_GROUP];
	float y[RQ_GROUPS(RQ_MAX_ENTRIES) * RQ_GROUP];
} RqUpperBounds;

/*
 * Returns the columns of any node.  Upper bounds of small boxes are worked out
 * into "bounds".  Those of RQ_POINTS are given as equal to the lower.
 */
extern RqColumns rq_node_columns(const RqNode *node, RqUpperBounds *bounds);

static inline bool
rq_node_is_extended(const RqNode *node, int i)
{
	return unlikely(node->tail != NULL) &&
		   (node->blknos[i] & RQ_OFFSET_MASK) == 0;
}

/*
 * Returns the place of a word of an extension.  It is within the page
 * even if that is damaged.
 */
static inline char *
rq_extension_word(const RqNode *node, uint32 extension, int word)
{
	int number = (int) (extension % RQ_MIXED_SLOTS);

	return (char *) (node->xmin + ((word + 1) * RQ_MIXED_SLOTS - 1 - number));
}

extern RqExtension rq_node_extension(const RqNode *node, int i);

static inline uint8
rq_node_classes(const RqNode *node, int i)
{
	if (rq_node_is_extended(node, i))
		return rq_node_extension(node, i).classes;
	return node->flags[i] & ~node->width_flags;
}

static inline RqBox
rq_node_box(const RqNode *node, int i)
{
	RqBox box = {node->xmin[i], node->xmax[i], node->ymin[i], node->ymax[i]};
	int wide = node->flags[i] & node->width_flags;

	if (!(rq_node_classes(node, i) & RQ_BOXED))
		return RQ_VOID_BOX;
	if (node->spans != NULL)
	{
		box.xmax = rq_float_after(box.xmin, node->spans[i] & PG_UINT16_MAX);
		box.ymax = rq_float_after(box.ymin, node->spans[i] >> 16);
	}
	if (wide & RQ_WIDE_X)
		box.xmax = rq_float_next(box.xmax);
	if (wide & RQ_WIDE_Y)
		box.ymax = rq_float_next(box.ymax);
	return box;
}

static inline RqValues
rq_node_values(const RqNode *node, int i)
{
	return unlikely(node->starts != NULL)
			   ? rq_wide_values(node->page, node->starts[i])
			   : NULL;
}

static inline void
rq_node_get(const RqNode *node, int i, RqEntry *entry)
{
	entry->box = rq_node_box(node, i);
	entry->blkno = node->blknos[i];
	if (node->offsets != NULL)
		entry->offset = node->offsets[i];
	else
	{
		entry->offset = entry->blkno & RQ_OFFSET_MASK;
		entry->blkno >>= RQ_OFFSET_BITS;
	}
	entry->classes = rq_node_classes(node, i);
	entry->srid = node->trailer->srid;
	entry->shape = node->shapes != NULL ? node->shapes[i] : (RqChunkRef){0};
	entry->values = rq_node_values(node, i);
	if (rq_node_is_extended(node, i))
	{
		RqExtension extension = rq_node_extension(node, i);

		entry->blkno = extension.blkno;
		entry->offset = extension.offset;
		entry->shape = extension.shape;
	}
}

/* Does the same for a node whose layout is RQ_POINTS, in fewer steps. */
static inline void
rq_node_get_point(const RqNode *node, int i, RqEntry *entry)
{
	uint8 flags = node->flags[i];
	float x = node->xmin[i], y = node->ymin[i];

	*entry = (RqEntry){.box = {x, (flags & RQ_WIDE_X) ? rq_float_next(x) : x, y,
							   (flags & RQ_WIDE_Y) ? rq_float_next(y) : y},
					   .blkno = node->blknos[i],
					   .srid = node->trailer->srid,
					   .offset = node->offsets[i],
					   .classes = flags & ~(RQ_WIDE_X | RQ_WIDE_Y)};
	if (unlikely(!(entry->classes & RQ_BOXED)))
		entry->box = RQ_VOID_BOX;
}

#endif
