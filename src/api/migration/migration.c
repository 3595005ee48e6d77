/*
 * migration.c
 *	  rqtree_migration(), which lists the statements that move indexes.
 *
 * The function changes nothing.  An index takes three steps: a concurrent build
 * under an interim name, rqtree_swap(), and a concurrent drop.  psql's \gexec
 * goes on after an error, so no step may assume that the one before it has
 * succeeded.  The swap checks the build, and the drop uses a name that the old
 * index has only once the swap has committed.  See replacement.h for the names.
 */
#include "base/compat.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/partition.h"
#include "commands/defrem.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/tuplestore.h"

#include "api/migration/estimate.h"
#include "api/migration/replacement.h"

PG_FUNCTION_INFO_V1(rqtree_migration);

/* The result has these four lists of strings, in this order. */
typedef struct Migration
{
	List *remarks;	/* on the indexes that stay */
	List *sizes;	/* of those that move */
	List *cleanups; /* of what an earlier run has left */
	List *steps;

	Oid schema; /* InvalidOid for all */
	Oid method;
	const char *swap; /* the qualified name of the procedure */
	List *indexes;	  /* all that may matter, as RqIndexRows */
	List *builds;	  /* OIDs of the earlier builds that "steps" deals with */
} Migration;

static int
compare_names(const ListCell *a, const ListCell *b)
{
	return strcmp(((RqIndexRows *) lfirst(a))->name,
				  ((RqIndexRows *) lfirst(b))->name);
}

/* Returns the indexes of GiST and of our methods, sorted by name. */
static List *
list_indexes(void)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	SysScanDesc scan =
		systable_beginscan(catalog, InvalidOid, false, NULL, 0, NULL);
	List *indexes = NIL;
	HeapTuple tuple;

	while ((tuple = systable_getnext(scan)) != NULL)
	{
		Form_pg_class class = (Form_pg_class) GETSTRUCT(tuple);

		CHECK_FOR_INTERRUPTS();
		if ((class->relkind != RELKIND_INDEX &&
			 class->relkind != RELKIND_PARTITIONED_INDEX) ||
			!rq_is_migration_method(class->relam))
			continue;

		RqIndexRows *rows = rq_index_rows(class->oid);

		if (rows != NULL)
			indexes = lappend(indexes, rows);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	list_sort(indexes, compare_names);
	return indexes;
}

static bool
is_in_schema(const Migration *migration, Oid relation)
{
	return !OidIsValid(migration->schema) ||
		   get_rel_namespace(relation) == migration->schema;
}

/* Returns the partitioned table or index at the top, or else the argument. */
static Oid
top_of(Oid relation)
{
	List *ancestors = get_rel_relispartition(relation)
						  ? get_partition_ancestors(relation)
						  : NIL;

	return ancestors != NIL ? llast_oid(ancestors) : relation;
}

/* Makes a comment.  A line break in a name would end it, so it is escaped. */
static char *
comment(const char *text)
{
	StringInfoData line;

	initStringInfo(&line);
	appendStringInfoString(&line, "-- ");
	for (const char *c = text; *c != '\0'; c++)
		if (*c == '\n' || *c == '\r')
			appendStringInfoString(&line, *c == '\n' ? "\\n" : "\\r");
		else
			appendStringInfoChar(&line, *c);
	return line.data;
}

static void
leave(Migration *migration, const RqIndexRows *rows, const char *reason)
{
	migration->remarks =
		lappend(migration->remarks,
				comment(psprintf("%s stays: %s", rows->name, reason)));
}

static char *
drop_statement(const char *name)
{
	return psprintf("DROP INDEX CONCURRENTLY IF EXISTS %s", name);
}

static void
add_step(Migration *migration, char *statement)
{
	migration->steps = lappend(migration->steps, statement);
}

/* Adds the build of a new index, unless an earlier run has made it rightly. */
static void
plan_build(Migration *migration, const RqReplacement *replacement)
{
	const RqIndexRows *built = replacement->built;

	if (built != NULL)
		migration->builds = lappend_oid(migration->builds, built->oid);
	if (rq_replacement_is_ready(replacement))
		return;
	if (built != NULL)
		add_step(migration, drop_statement(built->name));
	add_step(migration, rq_create_statement(replacement));
}

/*
 * Describes the replacement of one index, under locks that it releases again,
 * so that a database may have more indexes than the lock table has room for.
 * Returns NULL if the index has been dropped meanwhile.
 */
static RqReplacement *
describe_member(const Migration *migration, const RqIndexRows *listed)
{
	Oid table = listed->index->indrelid;

	LockRelationOid(table, AccessShareLock);
	LockRelationOid(listed->oid, AccessShareLock);

	RqIndexRows *rows = rq_index_rows(listed->oid);
	RqReplacement *replacement =
		rows != NULL ? rq_replacement_of(rows, migration->method) : NULL;

	UnlockRelationOid(listed->oid, AccessShareLock);
	UnlockRelationOid(table, AccessShareLock);
	return replacement;
}

static void
plan_move(Migration *migration, Oid index)
{
	List *family = rq_index_family(index);
	List *replacements = NIL;
	ListCell *cell;

	if (family == NIL)
		return;

	const RqIndexRows *top = linitial(family);
	const char *obstacle = rq_move_obstacle(family, migration->method);

	foreach(cell, obstacle == NULL ? family : NIL)
	{
		RqReplacement *replacement = describe_member(migration, lfirst(cell));

		if (replacement == NULL)
			continue;
		replacements = lappend(replacements, replacement);
		if (!replacement->can_be_written)
			obstacle =
				"its definition cannot be written so that it means the same under this search_path";
	}
	if (obstacle != NULL)
		leave(migration, top, obstacle);
	if (obstacle != NULL || replacements == NIL)
		return;
	migration->sizes = lappend(
		migration->sizes,
		comment(psprintf("%s moves: %s", top->name,
						 rq_describe_sizes(family, migration->method))));
	foreach(cell, replacements)
		if (!rq_is_partitioned(((RqReplacement *) lfirst(cell))->old))
			plan_build(migration, lfirst(cell));

	/* The cast keeps another user's procedure from being a better match. */
	add_step(migration,
			 psprintf("CALL %s(%s::pg_catalog.regclass, %s)", migration->swap,
					  quote_literal_cstr(top->name),
					  quote_literal_cstr(get_am_name(migration->method))));
	if (!rq_is_partitioned(top))
		add_step(
			migration,
			drop_statement(rq_name_beside(
				top,
				((RqReplacement *) linitial(replacements))->retired_name)));
}

static bool
is_leftover(const RqIndexRows *rows)
{
	return rq_has_interim_name(rows) && !rq_is_partitioned(rows) &&
		   !rows->class->relispartition;
}

/*
 * Returns whether the index that a leftover is named after can serve queries.
 */
static bool
has_valid_original(const Migration *migration, const RqIndexRows *leftover)
{
	ListCell *cell;

	foreach(cell, migration->indexes)
	{
		const RqIndexRows *rows = lfirst(cell);

		if (rows->index->indrelid == leftover->index->indrelid &&
			rows->index->indisvalid && rq_is_named_after(leftover, rows))
			return true;
	}
	return false;
}

/*
 * Drops an old index whose drop was not reached, or a build that is no longer
 * wanted, unless that would take the last usable copy of the index.
 */
static void
plan_cleanup(Migration *migration, const RqIndexRows *leftover)
{
	const char *obstacle = rq_drop_obstacle(leftover);

	if (obstacle == NULL && leftover->index->indisvalid &&
		!has_valid_original(migration, leftover))
		obstacle = "an earlier move left it, and its counterpart is gone; "
				   "rename it or drop it";
	if (obstacle != NULL)
		leave(migration, leftover, obstacle);
	else
		migration->cleanups =
			lappend(migration->cleanups, drop_statement(leftover->name));
}

static void
plan(Migration *migration)
{
	ListCell *cell;

	foreach(cell, migration->indexes)
	{
		const RqIndexRows *rows = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (is_leftover(rows) || !is_in_schema(migration, rows->oid) ||
			!rq_move_concerns(rows, migration->method))
			continue;

		/* A partition is mentioned only if its parent will not be. */
		if (!rows->class->relispartition ||
			!is_in_schema(migration, top_of(rows->oid)))
			plan_move(migration, rows->oid);
	}
	foreach(cell, migration->indexes)
	{
		const RqIndexRows *rows = lfirst(cell);

		if (is_leftover(rows) &&
			!list_member_oid(migration->builds, rows->oid) &&
			is_in_schema(migration, top_of(rows->index->indrelid)))
			plan_cleanup(migration, rows);
	}
}

static void
put_rows(ReturnSetInfo *result, List *lines, const char *ending)
{
	ListCell *cell;

	foreach(cell, lines)
	{
		Datum line = CStringGetTextDatum(
			psprintf("%s%s", (char *) lfirst(cell), ending));
		bool isnull = false;

		tuplestore_putvalues(result->setResult, result->setDesc, &line,
							 &isnull);
	}
}

Datum
rqtree_migration(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	Migration migration = {0};

	if (!PG_ARGISNULL(0))
	{
		migration.schema = PG_GETARG_OID(0);
		if (get_namespace_name(migration.schema) == NULL)
			ereport(ERROR, (errcode(ERRCODE_UNDEFINED_SCHEMA),
							errmsg("schema with OID %u does not exist",
								   migration.schema)));
	}
	if (PG_ARGISNULL(1))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
						errmsg("the access method must not be null")));
	migration.method = rq_target_method(text_to_cstring(PG_GETARG_TEXT_PP(1)));
	migration.swap = quote_qualified_identifier(
		get_namespace_name(get_func_namespace(fcinfo->flinfo->fn_oid)),
		"rqtree_swap");
	migration.indexes = list_indexes();
	plan(&migration);

	/* \gexec does not show the comments. */
	if (migration.remarks != NIL)
		ereport(NOTICE,
				(errmsg_plural("%d index cannot be moved",
							   "%d indexes cannot be moved",
							   list_length(migration.remarks),
							   list_length(migration.remarks)),
				 errhint("The first rows of rqtree_migration say why.")));
	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	put_rows(result, migration.remarks, "");
	put_rows(result, migration.sizes, "");
	put_rows(result, migration.cleanups, ";");
	put_rows(result, migration.steps, ";");
	return (Datum) 0;
}
