/*
 * page.h
 *	  What all pages share: their trailer, and how they are read and allocated.
 *
 * Page 0 is the metapage.  Page 1 is the root, or the directory of roots if the
 * index has several trees.  Every other page is a node (node.h), a shape page
 * (chunk.h) or a spare page.  A spare page is one that VACUUM has freed or that
 * was never initialised.
 */
#ifndef RQ_FORMAT_PAGE_H
#define RQ_FORMAT_PAGE_H

#include "base/compat.h"

#include "access/transam.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#define RQ_META_BLKNO 0
#define RQ_ROOT_BLKNO 1

/* As in GiST, a page's last two bytes tell tools which method owns it. */
#define RQ_PAGE_ID 0xFF91

typedef enum RqPageKind
{
	RQ_PAGE_META = 1,
	RQ_PAGE_NODE,
	RQ_PAGE_SHAPE,
	RQ_PAGE_FREE
} RqPageKind;

/*
 * The special space of every page.  The fields from "split" to "classes" are
 * used by nodes only.
 *
 * The first four fields are the stamps by which a scan notices that a page has
 * split or been reused since it read the downlink.  They are times on a logical
 * clock, as docs/design/locking.md explains under "Readers".
 */
typedef struct RqTrailer
{
	uint64 clock; /* the latest event that the page took part in */
	uint64 born;  /* when the page took its present role */
	uint64 lost;  /* the latest "split" of its earlier roles */
	uint64 split; /* when the right sibling was split off, or 0 */
	FullTransactionId split_xid; /* the transaction of the last split */
	BlockNumber right;			 /* the right link */
	int32 srid; /* of all entries whose class is among RQ_DECIDABLE */
	uint16
		dead; /* so many of a leaf's first entries are dead to all snapshots */
	uint16 churns; /* nonzero if inserts have lately made room in the leaf */
	uint16 tree;   /* its root's number in the directory, or 0 */
	uint16 flags;
	uint16 count;  /* the number of entries */
	uint8 level;   /* leaves are level 0 */
	uint8 layout;  /* an RqLayout */
	uint8 classes; /* the union of the entries' classes */
	uint8 kind;	   /* an RqPageKind */
	uint16 page_id;
} RqTrailer;

/* Flags of a node. */
#define RQ_NODE_DIRECTORY 0x01	  /* its children are roots */
#define RQ_NODE_UNSPLITTABLE 0x02 /* no line separates its entries */

#define RQ_TRAILER_OFFSET (BLCKSZ - sizeof(RqTrailer))
#define RQ_BODY_SIZE (RQ_TRAILER_OFFSET - MAXALIGN(SizeOfPageHeaderData))

/* The metapage's contents.  Options are frozen here when the index is built. */
typedef struct RqMeta
{
	uint32 magic;
	uint32 version;
	uint16 node_capacity;
	uint16 block_edges; /* 0 if the index keeps no shapes */
	uint16 trees;		/* in a layer of the forest; 0 if there is none */
	uint16 distribution;
	uint32 shape_vertices; /* read it by rq_format_shape_vertices() */
} RqMeta;

/*
 * A table has at least "npages" pages, and no offset number on them is above
 * "noffsets".  See heap_bounds.h.
 */
typedef struct RqHeapBounds
{
	BlockNumber npages;
	OffsetNumber noffsets;
} RqHeapBounds;

/*
 * An open index.  Each user has a copy of its own, which a relcache flush
 * cannot disturb.
 */
typedef struct RqIndex
{
	Relation rel;
	RqMeta meta;
	const struct RqMethod *method;	  /* see am/method.h */
	const struct RqKeyType *key_type; /* see key/key.h */
	int key_column; /* the index column of that type, from 0 */
	int nothers;	/* the number of other columns; see values.h */
	int nkeys;		/* those of them that are keys, and not just included */
	int nroots; /* entries of the directory, or 0 if page 1 is the only root */
	BlockNumber npages; /* the file has at least this many pages */
	bool building;		/* pages are logged whole, once they are filled */
	Snapshot snapshot;	/* the scan's snapshot; NULL outside scans */
	bool skips_dead;	/* the scan passes over entries that are marked dead */
	Relation heap;		/* set if an insert may reclaim dead entries */
	bool wrote_large_shape; /* the last one had several chunks */
	RqHeapBounds table;
	struct RqPageBatch *batch;	 /* set while a build reads the table */
	struct RqRecentPage *recent; /* see rq_index_remember_buffers() */
} RqIndex;

/*
 * Makes the index remember in which buffers it has found its pages, so that
 * coming back to one needs no search of the buffer table.  It allocates in the
 * current context, and keeps no pin.
 */
extern void rq_index_remember_buffers(RqIndex *index);

static inline bool
rq_index_is_wide(const RqIndex *index)
{
	return unlikely(index->nothers > 0);
}

static inline RqTrailer *
rq_page_trailer(Page page)
{
	return (RqTrailer *) (page + RQ_TRAILER_OFFSET);
}

/* Returns whether the page has our trailer, which a page of zeros has not. */
static inline bool
rq_page_is_ours(Page page)
{
	return ((PageHeader) page)->pd_special == RQ_TRAILER_OFFSET &&
		   rq_page_trailer(page)->page_id == RQ_PAGE_ID;
}

static inline bool
rq_page_is(Page page, RqPageKind kind)
{
	return rq_page_is_ours(page) && rq_page_trailer(page)->kind == kind;
}

/* Returns whether the page may be taken for a new role. */
static inline bool
rq_page_is_spare(Page page)
{
	return PageIsNew(page) || rq_page_is(page, RQ_PAGE_FREE);
}

/* Returns the later of "time" and the page's clock. */
static inline uint64
rq_page_later(Page page, uint64 time)
{
	return PageIsNew(page) ? time : Max(time, rq_page_trailer(page)->clock);
}

/*
 * Raises ERRCODE_INDEX_CORRUPTED for a page.  The caller may hold buffer locks
 * and pins, which the abort releases.
 */
pg_noreturn extern void rq_corrupt(const RqIndex *index, BlockNumber blkno,
								   const char *detail);

/*
 * Cancels a query on a standby as a recovery conflict would.  Replay of generic
 * WAL records raises no conflicts, so scans must detect their own.
 */
pg_noreturn extern void rq_cancel_for_recovery(const RqIndex *index,
											   const char *detail);

/*
 * Empties a page for a new role.  "time" becomes its "born" stamp, and must be
 * later than the page's clock.  The page keeps its LSN, and its last split is
 * remembered in "lost".
 */
extern void rq_page_init(Page page, RqPageKind kind, uint64 time);

/* Returns the file's current number of pages, and updates index->npages. */
extern BlockNumber rq_index_length(RqIndex *index);

/* Returns whether the file has the page.  It asks the file only if in doubt. */
static inline bool
rq_page_exists(RqIndex *index, BlockNumber blkno)
{
	return blkno < index->npages || blkno < rq_index_length(index);
}

/*
 * Returns a page's buffer, pinned but not locked.  The page number may come
 * from a damaged page, so one past the end of the file is reported as
 * corruption.
 */
extern Buffer rq_page_pin(RqIndex *index, BlockNumber blkno,
						  BufferAccessStrategy strategy);

/* Like rq_page_pin(), but the buffer is also locked in "mode". */
extern Buffer rq_page_lock(RqIndex *index, BlockNumber blkno, int mode,
						   BufferAccessStrategy strategy);

/*
 * Copies a page to aligned memory, where it can be read without a lock.  The
 * caller must not have the page locked.  No pin or lock is left.
 */
extern void rq_page_copy(RqIndex *index, BlockNumber blkno, Page copy);

/*
 * Writes a page of an index that is being built to WAL, unless it is there
 * already.  The page then has an LSN, and any later change to it must be logged
 * too.  The caller must not have the page locked.  No pin or lock is left.
 */
extern void rq_page_log(RqIndex *index, BlockNumber blkno);

/*
 * Adds a page to a fork, and returns its buffer pinned and locked exclusively.
 * It never waits for a buffer lock, so the caller may hold others.
 */
extern Buffer rq_page_extend(RqIndex *index, ForkNumber fork);

/*
 * Like rq_page_extend() on the main fork, but it takes a spare page from the
 * free space map if there is one.  The caller initialises the page.
 */
extern Buffer rq_page_allocate(RqIndex *index);

#endif
