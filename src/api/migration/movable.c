/*
 * movable.c
 *	  Decides which indexes can be moved to another access method.
 */
#include "api/migration/movable.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_am.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_opclass.h"
#include "commands/defrem.h"
#include "commands/extension.h"
#include "commands/tablespace.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "am/method.h"
#include "catalog/postgis.h"
#include "key/scalar/type.h"
#include "key/types.h"

static const Oid *
oids_in(HeapTuple index, AttrNumber column)
{
	bool isnull;
	Datum vector = SysCacheGetAttr(INDEXRELID, index, column, &isnull);

	return ((oidvector *) DatumGetPointer(vector))->values;
}

RqIndexRows *
rq_index_rows(Oid index)
{
	RqIndexRows *rows = palloc(sizeof(RqIndexRows));

	rows->oid = index;
	rows->class_tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(index));
	rows->index_tuple =
		SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(index));
	if (rows->class_tuple == NULL || rows->index_tuple == NULL)
		return NULL;
	rows->class = (Form_pg_class) GETSTRUCT(rows->class_tuple);
	rows->index = (Form_pg_index) GETSTRUCT(rows->index_tuple);

	HeapTuple table =
		SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(rows->index->indrelid));
	const char *schema = get_namespace_name(rows->class->relnamespace);

	if (table == NULL || schema == NULL)
		return NULL;
	rows->table = (Form_pg_class) GETSTRUCT(table);
	rows->opclasses = oids_in(rows->index_tuple, Anum_pg_index_indclass);
	rows->collations = oids_in(rows->index_tuple, Anum_pg_index_indcollation);
	rows->name =
		quote_qualified_identifier(schema, NameStr(rows->class->relname));
	rows->table_name =
		quote_qualified_identifier(schema, NameStr(rows->table->relname));
	return rows;
}

List *
rq_index_family(Oid index)
{
	RqIndexRows *rows = rq_index_rows(index);
	ListCell *cell;

	check_stack_depth();
	if (rows == NULL)
		return NIL;

	List *family = list_make1(rows);

	if (rq_is_partitioned(rows))
		foreach(cell, find_inheritance_children(index, NoLock))
			family = list_concat(family, rq_index_family(lfirst_oid(cell)));
	return family;
}

/* Returns NULL unless the method is one of ours. */
static const RqMethod *
our_method(Oid method)
{
	return rq_method_of(GetIndexAmRoutineByAmId(method, false));
}

bool
rq_is_migration_method(Oid method)
{
	return method == GIST_AM_OID || our_method(method) != NULL;
}

Oid
rq_target_method(const char *name)
{
	Oid method = get_index_am_oid(name, true);

	if (!OidIsValid(method) || !rq_is_migration_method(method))
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("cannot move indexes to access method \"%s\"", name),
				 errhint("Use rqtree, smrtree or gist.")));
	return method;
}

static bool
is_spatial(Oid opclass)
{
	return rq_key_type_is_genuine(get_opclass_input_type(opclass));
}

static int
count_spatial_keys(const RqIndexRows *rows)
{
	int count = 0;

	for (int i = 0; i < rows->index->indnkeyatts; i++)
		count += is_spatial(rows->opclasses[i]);
	return count;
}

bool
rq_move_concerns(const RqIndexRows *rows, Oid method)
{
	if (method == GIST_AM_OID)
		return our_method(rows->class->relam) != NULL;
	return rows->class->relam == GIST_AM_OID && count_spatial_keys(rows) > 0;
}

/* Returns whether our methods do for a column what this class of GiST does. */
static bool
has_counterpart(Oid opclass)
{
	Oid type = get_opclass_input_type(opclass);

	if (is_spatial(opclass))
		return get_opclass_family(opclass) ==
			   rq_gist_family(type, rq_key_type_of(type)->gist_family);

	Oid extension = getExtensionOfObject(OperatorClassRelationId, opclass);

	return rq_scalar_type_of(type) != NULL && OidIsValid(extension) &&
		   extension == get_extension_oid("btree_gist", true);
}

static const char *
opclass_name(Oid opclass)
{
	HeapTuple tuple = SearchSysCacheCopy1(CLAOID, ObjectIdGetDatum(opclass));

	if (tuple == NULL)
		elog(ERROR, "cache lookup failed for operator class %u", opclass);
	return quote_identifier(
		NameStr(((Form_pg_opclass) GETSTRUCT(tuple))->opcname));
}

/* Returns why the method cannot index these columns, or NULL. */
static const char *
column_obstacle(const RqIndexRows *rows, Oid method)
{
	for (int i = 0; i < rows->index->indnkeyatts; i++)
	{
		Oid opclass = rows->opclasses[i];
		Oid type = get_opclass_input_type(opclass);

		if (method != GIST_AM_OID && !has_counterpart(opclass))
			return psprintf("%s has no operator class like %s",
							get_am_name(method), opclass_name(opclass));
		if (method == GIST_AM_OID &&
			!OidIsValid(GetDefaultOpClass(type, method)))
			return psprintf("GiST needs the extension btree_gist for type %s",
							format_type_be(type));
	}
	if (count_spatial_keys(rows) > 1)
		return "it has more than one spatial key column";
	if (method != GIST_AM_OID && rows->index->indnatts > 1 &&
		!our_method(method)->can_be_wide)
		return psprintf("%s indexes one column only", get_am_name(method));
	return NULL;
}

/*
 * Describes an object that would keep the index from being dropped, such as a
 * view that names it, or returns NULL.
 */
static const char *
find_dependent(Oid index)
{
	Relation catalog = table_open(DependRelationId, AccessShareLock);
	const char *description = NULL;
	ScanKeyData keys[2];
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber,
				F_OIDEQ, ObjectIdGetDatum(RelationRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber,
				F_OIDEQ, ObjectIdGetDatum(index));

	SysScanDesc scan = systable_beginscan(catalog, DependReferenceIndexId, true,
										  NULL, lengthof(keys), keys);

	while (description == NULL && (tuple = systable_getnext(scan)) != NULL)
	{
		Form_pg_depend row = (Form_pg_depend) GETSTRUCT(tuple);
		ObjectAddress object = {row->classid, row->objid, row->objsubid};

		if (row->deptype == DEPENDENCY_NORMAL)
			description = getObjectDescription(&object, true);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return description;
}

/*
 * Calls one of the SQL functions that test a privilege, since the C functions
 * behind them differ between versions of the server.
 */
static bool
has_privilege(Oid function, Oid object, const char *privilege)
{
	return DatumGetBool(OidFunctionCall2(function, ObjectIdGetDatum(object),
										 CStringGetTextDatum(privilege)));
}

static const char *
schema_obstacle(const RqIndexRows *rows, const char *privilege)
{
	Oid schema = rows->class->relnamespace;

	if (has_privilege(F_HAS_SCHEMA_PRIVILEGE_OID_TEXT, schema, privilege))
		return NULL;
	return psprintf("you lack %s on schema %s", privilege,
					quote_identifier(get_namespace_name(schema)));
}

const char *
rq_drop_obstacle(const RqIndexRows *rows)
{
	if (rows->class->relpersistence == RELPERSISTENCE_TEMP)
		return "its table is temporary";
	if (!has_privs_of_role(GetUserId(), rows->table->relowner))
		return psprintf("you do not own %s", rows->table_name);

	const char *dependent = find_dependent(rows->oid);

	return dependent != NULL ? psprintf("%s depends on it", dependent)
							 : schema_obstacle(rows, "USAGE");
}

/* Returns why the user may not build an index beside this one, or NULL. */
static const char *
build_obstacle(const RqIndexRows *rows)
{
	Oid tablespace = rows->class->reltablespace;

	if (OidIsValid(tablespace) &&
		!has_privilege(F_HAS_TABLESPACE_PRIVILEGE_OID_TEXT, tablespace,
					   "CREATE"))
		return psprintf("you lack CREATE on tablespace %s",
						quote_identifier(get_tablespace_name(tablespace)));
	return schema_obstacle(rows, "CREATE");
}

/*
 * An extension's scripts expect the indexes that they made, and a dump would
 * not keep ours.  An extension may also manage the tables in its own schema.
 */
static const char *
extension_obstacle(const RqIndexRows *rows)
{
	Oid extension =
		getExtensionOfObject(RelationRelationId, rows->index->indrelid);

	if (!OidIsValid(extension))
		extension = getExtensionOfObject(NamespaceRelationId,
										 rows->class->relnamespace);
	if (!OidIsValid(extension))
		return NULL;
	return psprintf("%s belongs to extension %s", rows->table_name,
					quote_identifier(get_extension_name(extension)));
}

static const char *
member_obstacle(const RqIndexRows *rows, Oid method)
{
	if (OidIsValid(get_index_constraint(rows->oid)))
		return "it enforces a constraint, which cannot be added without "
			   "blocking writes";
	if (!rows->index->indisvalid)
		return "it is not valid";

	const char *obstacle = column_obstacle(rows, method);

	if (obstacle == NULL)
		obstacle = extension_obstacle(rows);
	if (obstacle == NULL)
		obstacle = rq_drop_obstacle(rows);
	return obstacle != NULL ? obstacle : build_obstacle(rows);
}

const char *
rq_move_obstacle(List *family, Oid method)
{
	const RqIndexRows *top = linitial(family);
	ListCell *cell;

	if (top->class->relispartition)
		return "it moves only with its partitioned index";
	foreach(cell, family)
	{
		const RqIndexRows *rows = lfirst(cell);
		const char *obstacle = member_obstacle(rows, method);

		CHECK_FOR_INTERRUPTS();
		if (obstacle != NULL)
			return rows == top ? obstacle
							   : psprintf("for its partition %s, %s",
										  rows->name, obstacle);
	}
	return NULL;
}
