/*
 * access.c
 *	  Opens an index for a function that shows its contents.
 */
#include "api/common/access.h"

#include "access/amapi.h"
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/partition.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/syscache.h"

#include "am/method.h"
#include "key/key.h"

/*
 * Returns an index's table, and raises an error unless the OID is that of an
 * index with storage.  Neither is locked yet.
 */
static Oid
table_of(Oid index)
{
	char kind = get_rel_relkind(index);

	if (kind == '\0')
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
						errmsg("relation with OID %u does not exist", index)));
	if (kind == RELKIND_PARTITIONED_INDEX)
		ereport(ERROR,
				(errcode(ERRCODE_WRONG_OBJECT_TYPE),
				 errmsg("\"%s\" is a partitioned index", get_rel_name(index)),
				 errhint("Name the index of one partition.")));
	if (kind != RELKIND_INDEX)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is not an index", get_rel_name(index))));
	return IndexGetRelation(index, false);
}

static void
deny(Oid table)
{
	aclcheck_error(ACLCHECK_NO_PRIV,
				   get_relkind_objtype(get_rel_relkind(table)),
				   get_rel_name(table));
}

static bool
may_read_table(Oid table)
{
	return pg_class_aclcheck(table, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

/* Parses pg_index.indexprs or indpred.  The result is NULL if that is null. */
static Node *
stored_expression(HeapTuple index, AttrNumber column)
{
	bool isnull;
	Datum stored = SysCacheGetAttr(INDEXRELID, index, column, &isnull);

	return isnull ? NULL : stringToNode(TextDatumGetCString(stored));
}

static void
report_dropped(Oid index)
{
	ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
					errmsg("index with OID %u was dropped", index)));
}

static HeapTuple
find_index(Oid index)
{
	HeapTuple tuple = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(index));

	if (!HeapTupleIsValid(tuple))
		report_dropped(index);
	return tuple;
}

List *
rq_stored_index_expressions(Oid index)
{
	return (List *) stored_expression(find_index(index),
									  Anum_pg_index_indexprs);
}

Node *
rq_stored_index_predicate(Oid index)
{
	return stored_expression(find_index(index), Anum_pg_index_indpred);
}

static bool
list_function(Oid function, void *functions)
{
	*(List **) functions =
		list_append_unique_oid(*(List **) functions, function);
	return false;
}

static bool
list_functions(Node *node, void *functions)
{
	return node != NULL &&
		   (check_functions_in_node(node, list_function, functions) ||
			expression_tree_walker(node, list_functions, functions));
}

List *
rq_functions_in(Node *expression)
{
	List *functions = NIL;

	(void) list_functions(expression, &functions);
	return functions;
}

/*
 * Returns whether the user may read every column that the index uses.  Those in
 * a partial index's predicate count, as they decide which rows it has.
 */
static bool
may_read_columns(HeapTuple index)
{
	Form_pg_index form = (Form_pg_index) GETSTRUCT(index);
	Bitmapset *columns = NULL;
	int member = -1;

	for (int i = 0; i < form->indnatts; i++)
		if (form->indkey.values[i] != 0)
			columns =
				bms_add_member(columns, form->indkey.values[i] -
											FirstLowInvalidHeapAttributeNumber);
	pull_varattnos(stored_expression(index, Anum_pg_index_indexprs), 1,
				   &columns);
	pull_varattnos(stored_expression(index, Anum_pg_index_indpred), 1,
				   &columns);
	if (bms_is_empty(columns))
		return pg_attribute_aclcheck_all(form->indrelid, GetUserId(),
										 ACL_SELECT,
										 ACLMASK_ANY) == ACLCHECK_OK;
	while ((member = bms_next_member(columns, member)) >= 0)
	{
		AttrNumber column =
			(AttrNumber) (member + FirstLowInvalidHeapAttributeNumber);

		if (column == InvalidAttrNumber ||
			pg_attribute_aclcheck(form->indrelid, column, GetUserId(),
								  ACL_SELECT) != ACLCHECK_OK)
			return false;
	}
	return true;
}

/* Raises an error unless the caller may read all that an index holds. */
static void
require_privileges(Oid index, Oid table)
{
	HeapTuple tuple = find_index(index);

	if (((Form_pg_index) GETSTRUCT(tuple))->indrelid != table)
		report_dropped(index);
	if (!may_read_table(table) && !may_read_columns(tuple))
		deny(table);
	if (check_enable_rls(table, InvalidOid, true) == RLS_ENABLED)
		ereport(
			ERROR,
			(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			 errmsg("row-level security applies to table \"%s\"",
					get_rel_name(table)),
			 errdetail("The index holds rows that the policies may hide.")));
}

static void
require_our_method(Oid index)
{
	HeapTuple tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(index));

	if (!HeapTupleIsValid(tuple))
		report_dropped(index);
	if (rq_method_of(GetIndexAmRoutineByAmId(
			((Form_pg_class) GETSTRUCT(tuple))->relam, false)) == NULL)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is not an rqtree or smrtree index",
							   get_rel_name(index))));
}

static void
require_readable(Relation index)
{
	const char *name = RelationGetRelationName(index);

	if (RELATION_IS_OTHER_TEMP(index))
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("cannot access temporary indexes of other sessions")));
	if (!index->rd_index->indisvalid)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("index \"%s\" is not valid", name),
						errhint("Wait for its build to end, or REINDEX it.")));
	if (!RelationIsPermanent(index) && RecoveryInProgress())
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("cannot access unlogged index \"%s\" during recovery",
						name)));
}

static void
require_allowed(Oid index, Oid table, bool ours_only)
{
	require_privileges(index, table);
	if (ours_only)
		require_our_method(index);
}

/*
 * A call that will be refused must not queue for the lock, where it would hold
 * up the table's writers.  So the checks come first, and again once the lock
 * has been granted, since anything may have changed during the wait.
 */
static RqOpened
open_index(Oid index, Oid table, LOCKMODE lock, bool ours_only)
{
	RqOpened opened = {.lock = lock};

	require_allowed(index, table, ours_only);
	opened.heap = table_open(table, lock);
	opened.rel = index_open(index, lock);
	require_allowed(index, table, ours_only);
	require_readable(opened.rel);
	return opened;
}

RqOpened
rq_open_any_index(Oid index, LOCKMODE lock)
{
	return open_index(index, table_of(index), lock, false);
}

RqOpened
rq_open_index(Oid index, LOCKMODE lock)
{
	return open_index(index, table_of(index), lock, true);
}

RqOpened
rq_open_index_or_parent(Oid index, LOCKMODE lock)
{
	if (get_rel_relkind(index) != RELKIND_PARTITIONED_INDEX)
		return rq_open_index(index, lock);
	return open_index(index, IndexGetRelation(index, true), lock, true);
}

bool
rq_open_partition_index(const RqOpened *parent, Oid partition, RqOpened *opened)
{
	opened->lock = parent->lock;
	opened->heap = table_open(partition, opened->lock);

	Oid index =
		index_get_partition(opened->heap, RelationGetRelid(parent->rel));

	if (!OidIsValid(index))
	{
		table_close(opened->heap, opened->lock);
		return false;
	}
	opened->rel = index_open(index, opened->lock);
	require_readable(opened->rel);
	return true;
}

void
rq_close_index(RqOpened *opened)
{
	index_close(opened->rel, opened->lock);
	table_close(opened->heap, opened->lock);
}

int32
rq_declared_srid(const RqIndex *index)
{
	int32 typmod =
		TupleDescAttr(RelationGetDescr(index->rel), index->key_column)
			->atttypmod;

	/* A geometry's typmod has the SRID in bits 8 to 28, the last a sign. */
	return typmod > 0 && !(typmod >> 28 & 1) ? typmod >> 8 & 0xfffff : 0;
}

RqBox
rq_box_on_map(const RqIndex *index, RqBox box)
{
	if (!index->key_type->on_sphere || rq_box_is_void(&box))
		return box;
	if (box.xmin < -180 || box.xmax > 180)
	{
		box.xmin = -180;
		box.xmax = 180;
	}
	box.ymin = Max(box.ymin, -90);
	box.ymax = Min(box.ymax, 90);
	return box;
}
