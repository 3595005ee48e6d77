/*
 * swap.c
 *	  rqtree_swap(), which puts a newly built index in the place of the old one.
 *
 * The swap is atomic, and refuses unless every build that it needs is valid and
 * has the old definition.  It works by ordinary statements where it can, so
 * event triggers see it.
 *
 * For an ordinary index it exchanges names, under locks that let reads and
 * writes go on, and leaves the old index to a concurrent drop.
 *
 * A partitioned index cannot be dropped concurrently, and its partitions can be
 * neither dropped nor detached one by one.  So that drop must lock every table
 * against everyone.  Making the new parents and attaching to them need locks
 * against writers too, and are done in the same moment; all of it changes only
 * the catalog.  The harm of such a lock is in the waiting, since all later
 * queries queue behind the request.  So the swap waits only briefly, and then
 * lets go of everything and tries again later.
 */
#include "base/compat.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/heap.h"
#include "catalog/index.h"
#include "catalog/partition.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_inherits.h"
#include "commands/comment.h"
#include "commands/defrem.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/proc.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "api/common/attempt.h"
#include "api/migration/definition.h"
#include "api/migration/replacement.h"

PG_FUNCTION_INFO_V1(rqtree_swap);

/*
 * One try keeps others waiting for this long at most.  It is far below the
 * usual deadlock_timeout, so the swap yields before anyone else is cancelled.
 */
#define PATIENCE_MS 100

/* The pause between tries doubles from PATIENCE_MS up to this. */
#define LONGEST_PAUSE_MS 3200

/* Returns an index's family, or raises an error if it cannot be moved. */
static List *
require_movable(Oid index, Oid method)
{
	List *family = rq_index_family(index);

	if (family == NIL && get_rel_name(index) == NULL)
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
						errmsg("relation with OID %u does not exist", index)));
	if (family == NIL)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is not an index", get_rel_name(index))));

	const RqIndexRows *top = linitial(family);
	const char *obstacle =
		rq_move_concerns(top, method)
			? rq_move_obstacle(family, method)
			: "only spatial indexes move, from GiST or back to it";

	if (obstacle != NULL)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("cannot move index %s to %s: %s", top->name,
							   get_am_name(method), obstacle)));
	return family;
}

static void
refuse_other_definition(const RqIndexRows *old)
{
	ereport(
		ERROR,
		(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		 errmsg("the replacement of index %s has another definition",
				old->name),
		 errdetail(
			 "A name in it means another object.  The old index stays in use."),
		 errhint(
			 "Run rqtree_migration again, and its statements under the same search_path.")));
}

/* Returns the replacements of a family, or raises an error if one is unfit. */
static List *
require_built(List *family, Oid method)
{
	List *replacements = NIL;
	ListCell *cell;

	foreach(cell, family)
	{
		const RqIndexRows *old = lfirst(cell);
		RqReplacement *replacement = rq_replacement_of(old, method);

		if (rq_is_partitioned(old)
				? !replacement->can_be_written
				: replacement->built != NULL && !replacement->is_faithful)
			refuse_other_definition(old);
		if (!rq_is_partitioned(old) && !rq_replacement_is_ready(replacement))
			ereport(ERROR,
					(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
					 errmsg("the replacement of index %s has not been built",
							old->name),
					 errdetail("The old index stays in use."),
					 errhint("Mend what stopped the build, and run the "
							 "statements of rqtree_migration again.")));
		replacements = lappend(replacements, replacement);
	}
	return replacements;
}

/* Changes a setting until the end of the try. */
static void
set_for_try(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION,
							 GUC_ACTION_SAVE, true, 0, false);
}

/* Locks the tables against everyone, or fails within PATIENCE_MS in all. */
static void
lock_briefly(List *tables)
{
	TimestampTz deadline =
		TimestampTzPlusMilliseconds(GetCurrentTimestamp(), PATIENCE_MS);
	ListCell *cell;

	foreach(cell, tables)
	{
		long left =
			TimestampDifferenceMilliseconds(GetCurrentTimestamp(), deadline);

		set_for_try("lock_timeout", psprintf("%ld", Max(left, 1)));
		LockRelationOid(lfirst_oid(cell), AccessExclusiveLock);
	}
	set_for_try("lock_timeout", CppAsString2(PATIENCE_MS));
}

static void
run(const char *statement)
{
	if (SPI_execute(statement, false, 0) != SPI_OK_UTILITY)
		elog(ERROR, "could not execute %s", statement);
}

/* Returns the new index's qualified name before it takes the old one's. */
static char *
interim_name(const RqReplacement *replacement)
{
	return rq_name_beside(replacement->old, replacement->new_name);
}

/*
 * The server makes a partitioned index valid once every partition has had an
 * index attached, which a foreign table cannot.  The new index is as complete
 * as the old one, which is valid.
 */
static void
make_valid(Oid index)
{
	CommandCounterIncrement();
	if (!get_index_isvalid(index))
		index_set_state_flags(index, INDEX_CREATE_SET_VALID);
	CommandCounterIncrement();
}

/* Makes the partitioned indexes from the bottom up, and attaches to them. */
static void
make_parents(List *replacements)
{
	set_for_try("default_tablespace", "");
	for (int i = list_length(replacements) - 1; i >= 0; i--)
	{
		RqReplacement *parent = list_nth(replacements, i);
		ListCell *cell;

		if (!rq_is_partitioned(parent->old))
			continue;
		run(rq_create_statement(parent));
		parent->built = rq_index_rows(get_relname_relid(
			parent->new_name, parent->old->class->relnamespace));
		if (!rq_is_same_definition(parent->old, parent->built))
			refuse_other_definition(parent->old);
		for_each_from(cell, replacements, i + 1)
		{
			const RqReplacement *child = lfirst(cell);

			if (get_partition_parent(child->old->oid, true) == parent->old->oid)
				run(psprintf("ALTER INDEX %s ATTACH PARTITION %s",
							 interim_name(parent), interim_name(child)));
		}
		make_valid(parent->built->oid);
	}
}

/* Returns the statistics target of an index's column, or -1 for the default. */
static int
statistics_target(Oid index, AttrNumber column)
{
	HeapTuple tuple = SearchSysCacheCopyAttNum(index, column);
	bool isnull;

	if (tuple == NULL)
		elog(ERROR, "cache lookup failed for column %d of index %u", column,
			 index);

	/* Every target fits the narrower type that later servers use. */
	Datum target = SysCacheGetAttr(ATTNUM, tuple,
								   Anum_pg_attribute_attstattarget, &isnull);

	return isnull ? -1 : DatumGetInt16(target);
}

/*
 * The statistics of an expression belong to its index, and the planner would
 * lack them until the next ANALYZE.  So they are copied, as REINDEX
 * CONCURRENTLY copies them.  A target may pass down to partitions, whose turn
 * must therefore come after their parent's.
 */
static void
copy_statistics(const RqReplacement *replacement)
{
	const RqIndexRows *old = replacement->old;
	Oid new_index = replacement->built->oid;

	RemoveStatistics(new_index, 0);
	CommandCounterIncrement();
	CopyStatistics(old->oid, new_index);
	for (AttrNumber column = 1; column <= old->index->indnkeyatts; column++)
		if (old->index->indkey.values[column - 1] == InvalidAttrNumber)
			run(psprintf("ALTER INDEX %s ALTER COLUMN %d SET STATISTICS %d",
						 interim_name(replacement), column,
						 statistics_target(old->oid, column)));
}

/*
 * Does what ALTER INDEX ... DEPENDS ON EXTENSION does, since that statement
 * would lock out the table's writers.
 */
static void
copy_extension_marks(Oid old_index, Oid new_index)
{
	ObjectAddress index = {RelationRelationId, new_index};
	ListCell *cell;

	foreach(cell, getAutoExtensionsOfObject(RelationRelationId, old_index))
	{
		ObjectAddress extension = {ExtensionRelationId, lfirst_oid(cell)};

		recordDependencyOn(&index, &extension, DEPENDENCY_AUTO_EXTENSION);
	}
}

/* Gives the new index what the old one has beside its definition. */
static void
copy_properties(const RqReplacement *replacement)
{
	const RqIndexRows *old = replacement->old;
	const char *comment = GetComment(old->oid, RelationRelationId, 0);

	copy_extension_marks(old->oid, replacement->built->oid);
	copy_statistics(replacement);
	if (comment != NULL)
		run(psprintf("COMMENT ON INDEX %s IS %s", interim_name(replacement),
					 quote_literal_cstr(comment)));
	if (old->index->indisclustered)
		run(psprintf("ALTER TABLE %s CLUSTER ON %s", old->table_name,
					 replacement->new_name));
}

static void
rename_index(const char *index, const char *name)
{
	run(psprintf("ALTER INDEX %s RENAME TO %s", index, quote_identifier(name)));
}

/* Swaps an index.  Its tables stay locked until the transaction ends. */
static void
swap(Oid index, Oid method)
{
	/* A call that will be refused must not queue for the locks. */
	const RqIndexRows *top = linitial(require_movable(index, method));
	List *tables = list_make1_oid(top->index->indrelid);
	ListCell *cell;

	/*
	 * This mode keeps indexes and partitions from coming and going, and holds
	 * up no query.  Waiting for it in full also makes autovacuum give way,
	 * which a brief wait would not.
	 */
	LockRelationOid(top->index->indrelid, ShareUpdateExclusiveLock);
	if (rq_is_partitioned(top))
		tables = find_all_inheritors(top->index->indrelid,
									 ShareUpdateExclusiveLock, NULL);

	/* An index can be renamed without a lock on its table. */
	LockRelationOid(index, ShareUpdateExclusiveLock);

	List *replacements = require_built(require_movable(index, method), method);
	const RqReplacement *first = linitial(replacements);

	if (rq_is_partitioned(top))
	{
		lock_briefly(tables);
		make_parents(replacements);
	}
	foreach(cell, replacements)
		copy_properties(lfirst(cell));
	if (rq_is_partitioned(top))
		run(psprintf("DROP INDEX %s", first->old->name));
	else
		rename_index(first->old->name, first->retired_name);
	foreach(cell, replacements)
	{
		const RqReplacement *replacement = lfirst(cell);

		rename_index(interim_name(replacement),
					 NameStr(replacement->old->class->relname));
	}
}

typedef struct Move
{
	Oid index, method;
} Move;

static void
try_swap(void *state)
{
	const Move *move = state;

	SPI_connect();
	swap(move->index, move->method);
	SPI_finish();
}

Datum
rqtree_swap(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		ereport(ERROR,
				(errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				 errmsg("the index and the access method must not be null")));
	PreventCommandIfReadOnly("rqtree_swap()");

	Oid index = PG_GETARG_OID(0);
	Oid method = rq_target_method(text_to_cstring(PG_GETARG_TEXT_PP(1)));
	const char *name = get_rel_name(index);
	TimestampTz start = GetCurrentTimestamp();

	for (int pause = PATIENCE_MS; !rq_attempt(try_swap, &(Move){index, method},
											  ERRCODE_LOCK_NOT_AVAILABLE);
		 pause = Min(2 * pause, LONGEST_PAUSE_MS))
	{
		/* The user's lock_timeout limits all tries together. */
		if (LockTimeout > 0 && TimestampDifferenceExceeds(
								   start, GetCurrentTimestamp(), LockTimeout))
			ereport(ERROR,
					(errcode(ERRCODE_LOCK_NOT_AVAILABLE),
					 errmsg("could not lock the tables of index \"%s\" within "
							"lock_timeout",
							name),
					 errdetail("The old index stays in use.")));
		if (pause == PATIENCE_MS)
			ereport(NOTICE, (errmsg("waiting for the transactions that use the "
									"tables of index \"%s\"",
									name)));
		(void) DirectFunctionCall1(pg_sleep, Float8GetDatum(pause / 1000.0));
	}
	PG_RETURN_VOID();
}
