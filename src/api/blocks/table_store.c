/*
 * table_store.c
 *	  A table of disjoint blocks under a B-tree: a linear quadtree.
 *
 * To answer a request, we step back from the wanted block's first key to the
 * one stored block that may contain it, and then scan forward.  No constraint
 * keeps the table's blocks disjoint, so that is checked wherever the answer
 * depends on it.
 */
#include "api/blocks/table_store.h"

#include "access/genam.h"
#include "access/tableam.h"
#include "catalog/pg_am.h"
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

/* A row of the table.  Keys that start at RQ_MORTON_END mean there is none. */
typedef struct Row
{
	RqMortonRange keys;
	ItemPointerData tid;
} Row;

typedef struct TableStore
{
	RqBlockStore store;
	RqBlockSource source;
	bool started;

	AttrNumber column; /* of the table */
	bool by_lower;	   /* the index holds its lower bounds, not the ranges */
	IndexScanDesc scan;
	TupleTableSlot *slot;
	ScanKeyData from, before;
	void *bound; /* the range that the scan's key points to, if any */

	RqMortonRange wanted;
	int64 previous_end; /* of the last stored block to start before it */
	Row ahead;			/* the forward scan's next row */

	/* For each level, the first key of the last block that was checked. */
	int64 checked[RQ_MORTON_BITS + 1];
} TableStore;

static TableStore *
store_of(RqBlockSource *source)
{
	return (TableStore *) ((char *) source - offsetof(TableStore, source));
}

static inline bool
exists(const Row *row)
{
	return row->keys.low < RQ_MORTON_END;
}

/* Returns the scan's next visible row, by rising or by falling keys. */
static Row
fetch(TableStore *self, bool rising)
{
	bool descending = self->store.opened.rel->rd_indoption[0] & INDOPTION_DESC;
	bool isnull;

	if (!index_getnext_slot(self->scan,
							rising != descending ? ForwardScanDirection
												 : BackwardScanDirection,
							self->slot))
		return (Row){.keys = {RQ_MORTON_END, RQ_MORTON_END}};

	Datum value = slot_getattr(self->slot, self->column, &isnull);

	if (isnull)
		ereport(ERROR,
				(errcode(ERRCODE_INDEX_CORRUPTED),
				 errmsg("index \"%s\" has a key for a null block",
						RelationGetRelationName(self->store.opened.rel))));
	return (Row){rq_morton_keys(rq_block_read(value)), self->slot->tts_tid};
}

/*
 * Restarts the scan.  If "rising", this returns the first row that starts at or
 * after the key, and otherwise the last one that starts before it.
 */
static Row
seek(TableStore *self, int64 key, bool rising)
{
	ScanKeyData condition = rising ? self->from : self->before;

	condition.sk_argument = self->by_lower
								? Int64GetDatum(key)
								: rq_keys_datum((RqMortonRange){key, key + 1});
	index_rescan(self->scan, &condition, 1, NULL, 0);
	rq_free(self->bound);
	self->bound = self->by_lower && FLOAT8PASSBYVAL
					  ? NULL
					  : DatumGetPointer(condition.sk_argument);
	return fetch(self, rising);
}

/* Returns the row ahead, after checking that the next does not overlap it. */
static Row
take(TableStore *self)
{
	Row row = self->ahead;

	self->ahead = fetch(self, true);
	if (self->ahead.keys.low < row.keys.high)
		ereport(ERROR,
				(errcode(ERRCODE_DATA_EXCEPTION),
				 errmsg("table \"%s\" has overlapping blocks",
						RelationGetRelationName(self->store.opened.heap)),
				 errdetail("Block [%lld,%lld) overlaps block [%lld,%lld).",
						   (long long) row.keys.low, (long long) row.keys.high,
						   (long long) self->ahead.keys.low,
						   (long long) self->ahead.keys.high)));
	return row;
}

/*
 * Raises an error if overlapping blocks would make a request miss a row.
 *
 * The step back finds only the last row that starts before the wanted block.
 * If a larger stored block contains both, it goes unnoticed.  Such a block
 * starts where an ancestor of the wanted block does, and no later than the row
 * "before".  So we look at each such key, and take() reports the overlap.
 * Neighbouring requests share most of their ancestors, which are checked once.
 */
static void
check_ancestors(TableStore *self, RqMortonBlock wanted, const Row *before)
{
	int64 limit = before->keys.low + 1;

	for (int level = wanted.level + 1; level <= RQ_MORTON_BITS; level++)
	{
		int64 start = rq_morton_keys(rq_morton_ancestor(wanted, level)).low;

		if (self->checked[level] == start)
			break;
		self->checked[level] = start;
		if (start < limit)
		{
			self->ahead = seek(self, start, true);
			(void) take(self);
			limit = start;
		}
	}
}

static void
request_rows(RqBlockSource *source, RqMortonBlock wanted)
{
	TableStore *self = store_of(source);

	self->wanted = rq_morton_keys(wanted);
	self->previous_end = 0;

	int64 start = self->wanted.low;
	Row before = seek(self, start, false);

	if (exists(&before))
	{
		check_ancestors(self, wanted, &before);
		self->previous_end = before.keys.high;
		if (before.keys.high > start)
			start = before.keys.low;
	}
	self->ahead = seek(self, start, true);
}

static bool
next_row(RqBlockSource *source, RqMortonBlock *block)
{
	TableStore *self = store_of(source);

	if (self->ahead.keys.low >= self->wanted.high)
		return false;

	Row row = take(self);

	self->store.row = row.tid;
	*block = rq_morton_first(row.keys);
	return true;
}

static RqMortonRange
unused_keys(RqBlockSource *source)
{
	TableStore *self = store_of(source);

	return (RqMortonRange){self->previous_end, self->ahead.keys.low};
}

static bool
only_tree(RqBlockStore *store)
{
	TableStore *self = (TableStore *) store;
	bool first = !self->started;

	self->started = true;
	return first;
}

static void
close_scan(RqBlockStore *store)
{
	TableStore *self = (TableStore *) store;

	index_endscan(self->scan);
	ExecDropSingleTupleTableSlot(self->slot);
}

/*
 * Returns the column's number if the index's first expression is lower(column),
 * and otherwise InvalidAttrNumber.
 */
static AttrNumber
column_under_lower(Relation index)
{
	FuncExpr *call =
		linitial(rq_stored_index_expressions(RelationGetRelid(index)));

	if (!IsA(call, FuncExpr) || call->funcid != F_LOWER_ANYRANGE)
		return InvalidAttrNumber;

	Node *argument = linitial(call->args);

	if (IsA(argument, RelabelType))
		argument = (Node *) ((RelabelType *) argument)->arg;
	return IsA(argument, Var) ? ((Var *) argument)->varattno
							  : InvalidAttrNumber;
}

/* Finds the column of blocks, and makes sure that the index is in its order. */
static void
find_column(TableStore *self)
{
	Relation index = self->store.opened.rel;
	AttrNumber column = index->rd_index->indkey.values[0];

	self->by_lower = column == InvalidAttrNumber;
	self->column = self->by_lower ? column_under_lower(index) : column;
	if (index->rd_rel->relam != BTREE_AM_OID || self->column <= 0 ||
		getBaseType(get_atttype(index->rd_index->indrelid, self->column)) !=
			INT8RANGEOID ||
		index->rd_opfamily[0] !=
			lookup_type_cache(self->by_lower ? INT8OID : INT8RANGEOID,
							  TYPECACHE_BTREE_OPFAMILY)
				->btree_opf)
		ereport(
			ERROR,
			(errcode(ERRCODE_WRONG_OBJECT_TYPE),
			 errmsg("\"%s\" is not a B-tree index on blocks",
					RelationGetRelationName(index)),
			 errdetail(
				 "Its first key must be an int8range column, or lower() of one, in the default operator class."),
			 errhint("For an rqtree index, give no frame.")));
}

static void
prepare_key(ScanKey key, Relation index, StrategyNumber strategy)
{
	Oid type = index->rd_opcintype[0];

	ScanKeyInit(key, 1, strategy,
				get_opcode(get_opfamily_member(index->rd_opfamily[0], type,
											   type, (int16) strategy)),
				(Datum) 0);
}

RqBlockStore *
rq_table_store_open(RqOpened opened, Snapshot snapshot, const RqEnvelope *frame,
					const RqWindow *window)
{
	TableStore *self = palloc0(sizeof(TableStore));

	self->store = (RqBlockStore){.opened = opened,
								 .snapshot = snapshot,
								 .next_tree = only_tree,
								 .close = close_scan,
								 .source = &self->source,
								 .frame = *frame,
								 .window = *window};
	self->source = (RqBlockSource){request_rows, next_row, unused_keys};
	find_column(self);
	prepare_key(&self->from, opened.rel, BTGreaterEqualStrategyNumber);
	prepare_key(&self->before, opened.rel, BTLessStrategyNumber);
	for (int level = 0; level <= RQ_MORTON_BITS; level++)
		self->checked[level] = -1;
	self->slot = table_slot_create(opened.heap, NULL);
	self->scan =
		rq_index_beginscan(opened.heap, opened.rel, snapshot, 1, 0, false);
	return &self->store;
}
