/*
 * extent.c
 *	  rqtree_extent().
 *
 * An insert widens the downlinks on its path before it adds its entry, so the
 * boxes on page 1 cover every entry at all times.  That page is the root of an
 * R/Q tree, or the directory of an SMR-tree's roots.
 */
#include "base/compat.h"

#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "am/index.h"
#include "api/common/access.h"

PG_FUNCTION_INFO_V1(rqtree_extent);

typedef struct Extent
{
	RqBox box;
	bool has_unbounded; /* some entry has coordinates, but no box */
} Extent;

/* Adds an index that has storage.  It locks one page, and leaves no pin. */
static void
add_root(Extent *extent, Relation rel)
{
	RqIndex index;
	RqNode root;

	rq_index_open(&index, rel);

	Buffer buffer =
		rq_node_lock(&root, &index, RQ_ROOT_BLKNO, -1, BUFFER_LOCK_SHARE, NULL);
	RqEntry summary = rq_node_summary(&root, RQ_ROOT_BLKNO);

	UnlockReleaseBuffer(buffer);
	summary.box = rq_box_on_map(&index, summary.box);
	rq_box_extend(&extent->box, &summary.box);
	extent->has_unbounded |= (summary.classes & RQ_UNBOUNDED) != 0;
}

/* Adds an index, or those of its partitions, whose locks are kept. */
static void
add_index(Extent *extent, const RqOpened *opened)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (opened->rel->rd_rel->relkind != RELKIND_PARTITIONED_INDEX)
	{
		add_root(extent, opened->rel);
		return;
	}
	foreach(cell, find_inheritance_children(RelationGetRelid(opened->heap),
											opened->lock))
	{
		RqOpened partition;

		if (rq_open_partition_index(opened, lfirst_oid(cell), &partition))
		{
			add_index(extent, &partition);
			rq_close_index(&partition);
		}
		else
			ereport(NOTICE, (errmsg("the extent leaves out partition \"%s\", "
									"which has no index",
									get_rel_name(lfirst_oid(cell)))));
	}
}

/* Makes a box2d from its text, since PostGIS does not publish its layout. */
static Datum
make_box2d(Oid type, const RqBox *box)
{
	Oid input, parameter;

	getTypeInputInfo(type, &input, &parameter);
	return OidInputFunctionCall(input,
								psprintf("BOX(%.17g %.17g,%.17g %.17g)",
										 box->xmin, box->ymin, box->xmax,
										 box->ymax),
								parameter, -1);
}

Datum
rqtree_extent(PG_FUNCTION_ARGS)
{
	RqOpened opened =
		rq_open_index_or_parent(PG_GETARG_OID(0), AccessShareLock);
	Extent extent = {.box = RQ_VOID_BOX};

	add_index(&extent, &opened);
	if (extent.has_unbounded)
		ereport(NOTICE,
				(errmsg("the extent leaves out rows that have no usable box"),
				 errhint("rqtree_stats counts them in irregular_rows.")));
	rq_close_index(&opened);
	if (rq_box_is_void(&extent.box))
		PG_RETURN_NULL();
	return make_box2d(get_func_rettype(fcinfo->flinfo->fn_oid), &extent.box);
}
