/*
 * inspect.c
 *	  rqtree_stats() and rqtree_nodes().
 *
 * These functions lock one page at a time, so they block no writer.  They count
 * entries, whether or not their rows are live.
 */
#include "base/compat.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

#include "am/index.h"
#include "api/common/access.h"
#include "api/common/record.h"
#include "catalog/postgis.h"
#include "format/chunk.h"
#include "key/key.h"

PG_FUNCTION_INFO_V1(rqtree_stats);
PG_FUNCTION_INFO_V1(rqtree_nodes);

typedef struct Stats
{
	int64 rows, nulls, empties, unbounded, curved, shaped;
	int64 inner_pages, leaf_pages, shape_pages, free_pages;
	double leaf_room, shape_bytes;
	int height;
	RqEntry all;
} Stats;

/* Returns a downlink's box as a geometry, or NULL if the box is void. */
static Datum
envelope(const RqIndex *index, const RqEntry *summary, int32 srid, bool *isnull)
{
	const Oid types[] = {FLOAT8OID, FLOAT8OID, FLOAT8OID, FLOAT8OID, INT4OID};
	RqBox box = rq_box_on_map(index, summary->box);

	*isnull = rq_box_is_void(&box);
	if (*isnull)
		return (Datum) 0;
	return OidFunctionCall5(
		rq_function_beside(index->rel->rd_opcintype[index->key_column],
						   "st_makeenvelope", lengthof(types), types),
		Float8GetDatum(box.xmin), Float8GetDatum(box.ymin),
		Float8GetDatum(box.xmax), Float8GetDatum(box.ymax),
		Int32GetDatum(srid));
}

/*
 * Returns the column's declared SRID, or else that of the first node that
 * records one, or else 0.
 */
static int32
srid_of(RqIndex *index)
{
	int32 declared = rq_declared_srid(index);
	PGAlignedBlock copy;

	if (declared != 0)
		return declared;
	for (BlockNumber blkno = RQ_ROOT_BLKNO; blkno < index->npages; blkno++)
	{
		rq_page_copy(index, blkno, copy.data);
		if (rq_node_fault(copy.data) == NULL &&
			(rq_page_trailer(copy.data)->classes & RQ_DECIDABLE))
			return rq_page_trailer(copy.data)->srid;
	}
	return 0;
}

/*
 * Copies a page.  If it is a node, this views the copy and returns true.  No
 * pin or lock is left.
 */
static bool
copy_node(RqIndex *index, BlockNumber blkno, Page copy, RqNode *node)
{
	rq_page_copy(index, blkno, copy);
	if (blkno != RQ_ROOT_BLKNO &&
		(rq_page_is_spare(copy) || rq_page_is(copy, RQ_PAGE_SHAPE)))
		return false;
	if (rq_node_fault(copy) != NULL)
		rq_corrupt(index, blkno, rq_node_fault(copy));
	rq_node_view(node, copy);
	return true;
}

static void
count_node(Stats *stats, const RqIndex *index, const RqNode *node)
{
	if (node->trailer->level > 0)
	{
		stats->inner_pages++;
		return;
	}
	stats->leaf_pages++;
	stats->leaf_room +=
		node->starts != NULL
			? Min(rq_wide_tail(node->page)->capacity, index->meta.node_capacity)
			: rq_layout_capacity(index, node->trailer->layout) -
				  (node->tail != NULL ? node->tail->extensions : 0);
	for (int i = 0; i < node->trailer->count; i++)
	{
		RqEntry entry;

		rq_node_get(node, i, &entry);
		rq_entry_extend(&stats->all, &entry);
		stats->rows++;
		stats->nulls += entry.classes == RQ_NULL;
		stats->empties += entry.classes == RQ_EMPTY;
		stats->unbounded +=
			entry.classes == RQ_UNBOUNDED ||
			(index->key_type->on_sphere &&
			 rq_box_covers(&entry.box, &(RqBox){-180, 180, -90, 90}));
		stats->curved += (entry.classes & RQ_STALE_BOX) == RQ_CURVED;
		stats->shaped += rq_entry_has_shape(&entry);
	}
}

static Stats
count_pages(RqIndex *index)
{
	Stats stats = {.all = rq_entry_downlink(RQ_ROOT_BLKNO)};
	PGAlignedBlock copy;
	RqNode node;

	for (BlockNumber blkno = RQ_ROOT_BLKNO; blkno < index->npages; blkno++)
	{
		if (copy_node(index, blkno, copy.data, &node))
		{
			count_node(&stats, index, &node);
			if (!rq_node_is_directory(&node))
				stats.height = Max(stats.height, node.trailer->level + 1);
		}
		else if (rq_page_is_spare(copy.data))
			stats.free_pages++;
		else
		{
			stats.shape_pages++;
			stats.shape_bytes +=
				(double) (RQ_BODY_SIZE - rq_chunk_page_room(copy.data));
		}
	}
	return stats;
}

/* Opens the index that is the first argument, and updates index->npages. */
static RqOpened
open_argument(FunctionCallInfo fcinfo, RqIndex *index)
{
	RqOpened opened = rq_open_index(PG_GETARG_OID(0), AccessShareLock);

	rq_index_open(index, opened.rel);
	(void) rq_index_length(index);
	return opened;
}

Datum
rqtree_stats(PG_FUNCTION_ARGS)
{
	enum
	{
		LEAF_FILL = 13,
		SHAPE_FILL,
		EXTENT,
		COLUMNS = 17
	};
	RqIndex index;
	RqOpened opened = open_argument(fcinfo, &index);
	Stats stats = count_pages(&index);
	double shape_room = (double) stats.shape_pages * RQ_BODY_SIZE;
	bool nulls[COLUMNS] = {[LEAF_FILL] = stats.leaf_pages == 0,
						   [SHAPE_FILL] = stats.shape_pages == 0};
	Datum values[COLUMNS] = {
		Int32GetDatum((int32) index.meta.version),
		Int64GetDatum(stats.rows),
		Int64GetDatum(stats.nulls),
		Int64GetDatum(stats.empties),
		Int64GetDatum(stats.unbounded),
		Int64GetDatum(stats.curved),
		Int64GetDatum(stats.shaped),
		Int32GetDatum(stats.height),
		Int64GetDatum(index.npages),
		Int64GetDatum(stats.inner_pages),
		Int64GetDatum(stats.leaf_pages),
		Int64GetDatum(stats.shape_pages),
		Int64GetDatum(stats.free_pages),
		Float8GetDatum((double) stats.rows / Max(stats.leaf_room, 1)),
		Float8GetDatum(stats.shape_bytes / Max(shape_room, 1)),
		envelope(&index, &stats.all, srid_of(&index), &nulls[EXTENT]),
		CStringGetTextDatum(rq_kernel()->name)};

	rq_close_index(&opened);
	return rq_make_record(fcinfo, values, nulls);
}

Datum
rqtree_nodes(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	RqIndex index;
	RqOpened opened = open_argument(fcinfo, &index);
	int32 srid = srid_of(&index);
	PGAlignedBlock copy;
	RqNode node;

	InitMaterializedSRF(fcinfo, 0);
	for (BlockNumber blkno = RQ_ROOT_BLKNO; blkno < index.npages; blkno++)
	{
		if (!copy_node(&index, blkno, copy.data, &node) ||
			rq_node_is_directory(&node))
			continue;

		RqTreeLabel tree = index.method->label_tree(&index, node.trailer->tree);

		/* A transit page is shown only while it holds entries. */
		if (tree.number < 0 && node.trailer->count == 0)
			continue;

		RqEntry summary = rq_node_summary(&node, blkno);
		bool nulls[6] = {tree.number < 0};
		Datum values[] = {Int32GetDatum(tree.number),
						  Int32GetDatum(node.trailer->level),
						  Int64GetDatum(blkno),
						  Int32GetDatum(node.trailer->count),
						  BoolGetDatum(tree.overflow),
						  envelope(&index, &summary, srid, &nulls[5])};

		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
		rq_free(DatumGetPointer(values[5]));
	}
	rq_close_index(&opened);
	return (Datum) 0;
}
