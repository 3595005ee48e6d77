/*
 * owner.c
 *	  Runs an index's expressions, which are its owner's code, as that owner.
 */
#include "api/common/owner.h"

#include "access/tableam.h"
#include "access/transam.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/index.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/syscache.h"

#include "api/common/attempt.h"

/* Takes a user, who can change no setting or temporary object for good. */
static RqCaller
become(Oid user)
{
	RqCaller caller;

	GetUserIdAndSecContext(&caller.user, &caller.context);
	SetUserIdAndSecContext(user,
						   caller.context | SECURITY_RESTRICTED_OPERATION);
	caller.nest_level = NewGUCNestLevel();
	return caller;
}

/*
 * Whoever sets the search_path chooses what the names in a function's body
 * mean, and could so act as the owner.
 */
RqCaller
rq_become_owner(Oid owner)
{
	RqCaller caller = become(owner);

	if (!has_privs_of_role(caller.user, owner))
		(void) set_config_option("search_path", "pg_catalog, pg_temp",
								 PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
								 true, 0, false);
	return caller;
}

void
rq_become_caller(RqCaller caller)
{
	AtEOXact_GUC(false, caller.nest_level);
	SetUserIdAndSecContext(caller.user, caller.context);
}

/* Returns a detoasted copy, or NULL. */
static struct varlena *
copy_of(Datum value, bool isnull)
{
	return isnull ? NULL : PG_DETOAST_DATUM_COPY(value);
}

/*
 * Is a function neither compiled nor an extension's, which qualify their names?
 */
static bool
may_need_search_path(Oid function)
{
	Oid language = GetSysCacheOid1(PROCOID, Anum_pg_proc_prolang,
								   ObjectIdGetDatum(function));

	return language != INTERNALlanguageId && language != ClanguageId &&
		   function >= FirstNormalObjectId &&
		   !OidIsValid(getExtensionOfObject(ProcedureRelationId, function));
}

/*
 * May an index's expressions be evaluated as in the caller's own query, if they
 * fail for the owner?  That is so if they may need the caller's search_path,
 * which the owner cannot be given, and the caller may execute them.  It risks
 * no more than any query of the table does, whose planning runs parts of them
 * as the caller too.  A parallel operation allows no second try.
 */
static bool
may_run_as_caller(const RqOpened *opened)
{
	bool needs_path = false;
	ListCell *cell;

	if (IsInParallelMode() ||
		has_privs_of_role(GetUserId(), opened->heap->rd_rel->relowner))
		return false;
	foreach(cell, rq_functions_in((Node *) rq_stored_index_expressions(
					  RelationGetRelid(opened->rel))))
	{
		if (rq_function_aclcheck(lfirst_oid(cell), GetUserId(), ACL_EXECUTE) !=
			ACLCHECK_OK)
			return false;
		needs_path |= may_need_search_path(lfirst_oid(cell));
	}
	return needs_path;
}

typedef struct Evaluation
{
	const RqOpened *opened;
	int column;
	TupleTableSlot *slot;
	bool as_caller;
	MemoryContext context; /* for the result */
	struct varlena *result;
} Evaluation;

static void
run(void *state)
{
	Evaluation *job = state;
	RqCaller caller =
		job->as_caller ? become(GetUserId())
					   : rq_become_owner(job->opened->heap->rd_rel->relowner);

	MemoryContextSwitchTo(job->context);

	EState *estate = CreateExecutorState();
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];

	MemoryContextSwitchTo(estate->es_query_cxt);
	GetPerTupleExprContext(estate)->ecxt_scantuple = job->slot;
	FormIndexDatum(BuildIndexInfo(job->opened->rel), job->slot, estate, values,
				   isnull);
	MemoryContextSwitchTo(job->context);
	job->result = copy_of(values[job->column], isnull[job->column]);
	FreeExecutorState(estate);
	rq_become_caller(caller);
}

static struct varlena *
evaluate(const RqOpened *opened, int column, TupleTableSlot *slot)
{
	Evaluation job = {opened, column, slot, .context = CurrentMemoryContext};

	if (may_run_as_caller(opened))
	{
		if (rq_attempt(run, &job,
					   ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION))
			return job.result;
		job.as_caller = true;
	}
	run(&job);
	return job.result;
}

bool
rq_read_indexed_value(const RqOpened *opened, int column, Snapshot snapshot,
					  ItemPointerData tid, Datum *value)
{
	AttrNumber attribute = opened->rel->rd_index->indkey.values[column];
	TupleTableSlot *slot = table_slot_create(opened->heap, NULL);
	struct varlena *copy = NULL;
	bool isnull;

	if (table_tuple_fetch_row_version(opened->heap, &tid, snapshot, slot))
	{
		if (attribute == InvalidAttrNumber)
			copy = evaluate(opened, column, slot);
		else
		{
			Datum stored = slot_getattr(slot, attribute, &isnull);

			copy = copy_of(stored, isnull);
		}
	}
	ExecDropSingleTupleTableSlot(slot);
	*value = PointerGetDatum(copy);
	return copy != NULL;
}
