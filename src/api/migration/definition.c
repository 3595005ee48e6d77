/*
 * definition.c
 *	  Compares definitions of indexes by their parsed form.
 */
#include "api/migration/definition.h"

#include "access/transam.h"
#include "catalog/namespace.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_utilcmd.h"
#include "parser/parser.h"

#include "api/common/attempt.h"
#include "api/common/owner.h"

/* The parts of a definition in which names are resolved. */
typedef struct Parsed
{
	List *expressions;
	Node *predicate;
} Parsed;

static Parsed
stored_form(const RqIndexRows *rows)
{
	return (Parsed){rq_stored_index_expressions(rows->oid),
					rq_stored_index_predicate(rows->oid)};
}

/* Lists the functions that are not built in, in the order of their OIDs. */
static List *
added_functions(Parsed parsed)
{
	List *functions = rq_functions_in(
		(Node *) list_make2(parsed.expressions, parsed.predicate));
	ListCell *cell;

	foreach(cell, functions)
		if (lfirst_oid(cell) < FirstNormalObjectId)
			functions = foreach_delete_current(functions, cell);
	list_sort(functions, list_oid_cmp);
	return functions;
}

/*
 * Printing and parsing an expression can nest its ANDs differently, and move a
 * cast into an array.  The planner's form, by which the server too compares
 * indexes, is free of that.
 */
static Node *
planned_form(Parsed parsed)
{
	Node *predicate = eval_const_expressions(NULL, parsed.predicate);
	Node *form = (Node *) list_make2(
		eval_const_expressions(NULL, (Node *) parsed.expressions),
		canonicalize_qual((Expr *) predicate, false));

	fix_opfuncids(form);
	return form;
}

/*
 * Planning inlines functions and folds their calls, so those are compared too.
 */
static bool
means_the_same(const RqIndexRows *old, Parsed other)
{
	Parsed own = stored_form(old);

	if (equal(own.expressions, other.expressions) &&
		equal(own.predicate, other.predicate))
		return true;
	if (!equal(added_functions(own), added_functions(other)))
		return false;

	RqCaller caller = rq_become_owner(old->table->relowner);
	bool same = equal(planned_form(own), planned_form(other));

	rq_become_caller(caller);
	return same;
}

bool
rq_is_same_definition(const RqIndexRows *old, const RqIndexRows *built)
{
	int nkeys = old->index->indnkeyatts;
	int ncolumns = old->index->indnatts;

	return built->index->indnkeyatts == nkeys &&
		   built->index->indnatts == ncolumns &&
		   memcmp(built->index->indkey.values, old->index->indkey.values,
				  ncolumns * sizeof(int16)) == 0 &&
		   memcmp(built->collations, old->collations, nkeys * sizeof(Oid)) ==
			   0 &&
		   means_the_same(old, stored_form(built));
}

typedef struct Trial
{
	const char *statement;
	const RqIndexRows *old;
	bool same;
} Trial;

static void
parse_and_compare(void *state)
{
	Trial *trial = state;
	Node *raw =
		linitial_node(RawStmt, raw_parser(trial->statement, RAW_PARSE_DEFAULT))
			->stmt;
	IndexStmt *statement =
		transformIndexStmt(trial->old->index->indrelid,
						   castNode(IndexStmt, raw), trial->statement);
	Parsed parsed = {NIL, statement->whereClause};
	ListCell *cell;

	foreach(cell, statement->indexParams)
	{
		const IndexElem *key = lfirst(cell);

		if (key->expr != NULL)
			parsed.expressions = lappend(parsed.expressions, key->expr);
		if (key->collation != NIL &&
			get_collation_oid(key->collation, false) !=
				trial->old->collations[foreach_current_index(cell)])
			return;
	}
	trial->same = means_the_same(trial->old, parsed);
}

bool
rq_statement_has_definition(const char *statement, const RqIndexRows *old)
{
	Trial trial = {statement, old};

	return rq_attempt(parse_and_compare, &trial,
					  ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION) &&
		   trial.same;
}
