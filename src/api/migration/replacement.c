/*
 * replacement.c
 *	  The definition and the names of the index that replaces another.
 */
#include "api/migration/replacement.h"

#include "access/reloptions.h"
#include "catalog/pg_am.h"
#include "commands/defrem.h"
#include "commands/tablespace.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "api/migration/definition.h"
#include "key/types.h"

/* The two prefixes have the same length. */
#define NEW_PREFIX "rqtree_new_"
#define RETIRED_PREFIX "rqtree_old_"
#define PREFIX_LENGTH (sizeof(NEW_PREFIX) - 1)
#define HASH_DIGITS ((size_t) 8)

static char *
hash_of(const char *string)
{
	return psprintf("%08x", hash_bytes((const unsigned char *) string,
									   (int) strlen(string)));
}

static bool
has_form(const char *name, const char *prefix, size_t digits)
{
	return strlen(name) == PREFIX_LENGTH + digits &&
		   strncmp(name, prefix, PREFIX_LENGTH) == 0 &&
		   strspn(name + PREFIX_LENGTH, "0123456789abcdef") == digits;
}

bool
rq_has_interim_name(const RqIndexRows *rows)
{
	const char *name = NameStr(rows->class->relname);

	return has_form(name, NEW_PREFIX, 2 * HASH_DIGITS) ||
		   has_form(name, RETIRED_PREFIX, HASH_DIGITS);
}

bool
rq_is_named_after(const RqIndexRows *interim, const RqIndexRows *original)
{
	return strncmp(NameStr(interim->class->relname) + PREFIX_LENGTH,
				   hash_of(NameStr(original->class->relname)),
				   HASH_DIGITS) == 0;
}

char *
rq_name_beside(const RqIndexRows *rows, const char *name)
{
	return quote_qualified_identifier(
		get_namespace_name(rows->class->relnamespace), name);
}

/*
 * Makes the server print constants that any session reads back exactly.  With
 * "qualified" it prints the same in all sessions, with the schema of every name
 * outside pg_catalog.  Returns the level for AtEOXact_GUC().
 */
static int
use_portable_output(bool qualified)
{
	static const char *const settings[][2] = {
		{"search_path", "pg_catalog, pg_temp"},
		{"quote_all_identifiers", "off"},
		{"datestyle", "ISO"},
		{"intervalstyle", "postgres"},
		{"timezone", "UTC"},
		{"extra_float_digits", "3"},
		{"bytea_output", "hex"}};
	int level = NewGUCNestLevel();

	for (size_t i = qualified ? 0 : 1; i < lengthof(settings); i++)
		(void) set_config_option(settings[i][0], settings[i][1], PGC_USERSET,
								 PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
								 false);
	return level;
}

/* Returns the name or the expression of a column, which counts from 0. */
static char *
column_text(const RqIndexRows *rows, int column)
{
	return TextDatumGetCString(
		DirectFunctionCall3(pg_get_indexdef_ext, ObjectIdGetDatum(rows->oid),
							Int32GetDatum(column + 1), BoolGetDatum(false)));
}

static void
append_collation(StringInfo text, const RqIndexRows *rows, int column)
{
	AttrNumber attribute = rows->index->indkey.values[column];
	Oid type, implied = InvalidOid;
	int32 typmod;

	if (attribute != InvalidAttrNumber)
		get_atttypetypmodcoll(rows->index->indrelid, attribute, &type, &typmod,
							  &implied);
	if (OidIsValid(rows->collations[column]) &&
		rows->collations[column] != implied)
		appendStringInfo(text, " COLLATE %s",
						 generate_collation_name(rows->collations[column]));
}

/*
 * Our spatial key gets the class that has GiST's name, since some clients know
 * an indexed column by that name.  It is in the schema of the method's handler.
 * All other keys take their default classes.
 */
static void
append_opclass(StringInfo text, Oid old_opclass, Oid method)
{
	const RqKeyType *key_type =
		rq_key_type_of(get_opclass_input_type(old_opclass));

	if (method == GIST_AM_OID || key_type == NULL)
		return;

	Oid handler =
		GetSysCacheOid1(AMOID, Anum_pg_am_amhandler, ObjectIdGetDatum(method));

	appendStringInfo(text, " %s",
					 quote_qualified_identifier(
						 get_namespace_name(get_func_namespace(handler)),
						 key_type->gist_family));
}

/* Appends those storage options that GiST and our methods have in common. */
static void
append_options(StringInfo text, const RqIndexRows *rows)
{
	bool isnull, any = false;
	Datum options = SysCacheGetAttr(RELOID, rows->class_tuple,
									Anum_pg_class_reloptions, &isnull);
	ListCell *cell;

	foreach(cell, isnull ? NIL : untransformRelOptions(options))
	{
		DefElem *option = lfirst(cell);

		if (strcmp(option->defname, "fillfactor") != 0 &&
			strcmp(option->defname, "buffering") != 0)
			continue;
		appendStringInfo(text, "%s%s = %s", any ? ", " : " WITH (",
						 option->defname,
						 quote_literal_cstr(defGetString(option)));
		any = true;
	}
	if (any)
		appendStringInfoChar(text, ')');
}

static char *
columns_text(const RqIndexRows *rows, Oid method)
{
	int nkeys = rows->index->indnkeyatts;
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfo(&text, "USING %s (",
					 quote_identifier(get_am_name(method)));
	for (int i = 0; i < rows->index->indnatts; i++)
	{
		if (i > 0)
			appendStringInfoString(&text, i == nkeys ? ") INCLUDE (" : ", ");
		appendStringInfoString(&text, column_text(rows, i));
		if (i < nkeys)
		{
			append_collation(&text, rows, i);
			append_opclass(&text, rows->opclasses[i], method);
		}
	}
	appendStringInfoChar(&text, ')');
	append_options(&text, rows);
	return text.data;
}

static const char *
predicate_text(const RqIndexRows *rows)
{
	bool isnull;
	Datum stored = SysCacheGetAttr(INDEXRELID, rows->index_tuple,
								   Anum_pg_index_indpred, &isnull);

	if (isnull)
		return "";
	return psprintf(" WHERE %s", TextDatumGetCString(DirectFunctionCall2(
									 pg_get_expr, stored,
									 ObjectIdGetDatum(rows->index->indrelid))));
}

/* Returns the index of this name if it can be the replacement, or else NULL. */
static const RqIndexRows *
find_built(const RqReplacement *replacement)
{
	const RqIndexRows *old = replacement->old;
	const RqIndexRows *built = rq_index_rows(
		get_relname_relid(replacement->new_name, old->class->relnamespace));

	if (built == NULL || built->index->indrelid != old->index->indrelid ||
		built->class->relam != replacement->method ||
		built->class->relispartition)
		return NULL;
	return built;
}

static void
write_definition(RqReplacement *replacement, bool qualified)
{
	int level = use_portable_output(qualified);

	replacement->columns = columns_text(replacement->old, replacement->method);
	replacement->predicate = predicate_text(replacement->old);
	AtEOXact_GUC(false, level);
}

static bool
is_written_rightly(const RqReplacement *replacement)
{
	return rq_statement_has_definition(rq_create_statement(replacement),
									   replacement->old);
}

RqReplacement *
rq_replacement_of(const RqIndexRows *old, Oid method)
{
	RqReplacement *replacement = palloc(sizeof(RqReplacement));
	const char *name_hash = hash_of(NameStr(old->class->relname));
	Oid tablespace = old->class->reltablespace;

	replacement->old = old;
	replacement->method = method;
	write_definition(replacement, true);

	const char *definition = psprintf(
		"%s %s %s %s", NameStr(old->table->relname), replacement->columns,
		OidIsValid(tablespace) ? get_tablespace_name(tablespace) : "",
		replacement->predicate);

	replacement->new_name =
		psprintf(NEW_PREFIX "%s%s", name_hash, hash_of(definition));
	replacement->retired_name = psprintf(RETIRED_PREFIX "%s", name_hash);
	replacement->built = find_built(replacement);
	replacement->is_faithful = replacement->built != NULL &&
							   rq_is_same_definition(old, replacement->built);

	/*
	 * The server qualifies a name of pg_catalog only if the search_path hides
	 * it.  So where the text for all sessions fails, this session's is tried.
	 */
	replacement->can_be_written = is_written_rightly(replacement);
	if (!replacement->can_be_written)
	{
		write_definition(replacement, false);
		replacement->can_be_written = is_written_rightly(replacement);
	}
	return replacement;
}

/*
 * An index in the database's own tablespace needs the clause only to override
 * default_tablespace.  A partitioned index may not name that tablespace, so
 * whoever makes one must clear the setting.
 */
static const char *
tablespace_text(const RqIndexRows *rows)
{
	Oid tablespace = rows->class->reltablespace;

	if (!OidIsValid(tablespace) && !rq_is_partitioned(rows) &&
		OidIsValid(GetDefaultTablespace(rows->class->relpersistence, false)))
		tablespace = MyDatabaseTableSpace;
	if (!OidIsValid(tablespace))
		return "";
	return psprintf(" TABLESPACE %s",
					quote_identifier(get_tablespace_name(tablespace)));
}

/*
 * Without ONLY, the server would attach whichever index of each partition fits,
 * and that need not be the one that was built for this.
 */
char *
rq_create_statement(const RqReplacement *replacement)
{
	const RqIndexRows *old = replacement->old;

	return psprintf(
		"CREATE INDEX %s%s ON %s%s %s%s%s",
		rq_is_partitioned(old) ? "" : "CONCURRENTLY ", replacement->new_name,
		rq_is_partitioned(old) ? "ONLY " : "", old->table_name,
		replacement->columns, tablespace_text(old), replacement->predicate);
}
