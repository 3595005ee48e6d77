/*
 * postgis.c
 *	  Finds functions in the catalog, whatever the search path.
 */
#include "catalog/postgis.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/dependency.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_am.h"
#include "catalog/pg_language.h"
#include "catalog/pg_opfamily.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/predicate.h"

static FormData_pg_type
type_row(Oid type)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);

	FormData_pg_type row = *(Form_pg_type) GETSTRUCT(tuple);

	ReleaseSysCache(tuple);
	return row;
}

bool
rq_type_has_name(Oid type, const char *name)
{
	FormData_pg_type row = type_row(type);

	return strcmp(NameStr(row.typname), name) == 0;
}

Oid
rq_type_schema(Oid type)
{
	return type_row(type).typnamespace;
}

bool
rq_type_is(Oid type, const char *extension, const char *name)
{
	return rq_type_has_name(type, name) &&
		   getExtensionOfObject(TypeRelationId, type) ==
			   get_extension_oid(extension, false);
}

Oid
rq_function_beside(Oid type, const char *name, int nargs, const Oid *types)
{
	oidvector *signature = buildoidvector(types, nargs);
	Oid schema = rq_type_schema(type);
	Oid function = GetSysCacheOid3(
		PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
		PointerGetDatum(signature), ObjectIdGetDatum(schema));

	if (!OidIsValid(function))
		ereport(ERROR,
				(errcode(ERRCODE_UNDEFINED_FUNCTION),
				 errmsg("function %s.%s, which rqtree needs, does not exist",
						get_namespace_name(schema), name)));
	pfree(signature);
	return function;
}

Oid
rq_postgis_function(Oid type, int predicate)
{
	const Oid types[] = {type, type, FLOAT8OID, BOOLOID};

	return rq_function_beside(type, rq_predicate(predicate)->name,
							  rq_predicate(predicate)->nargs, types);
}

static int
find_predicate(Oid type, Oid function)
{
	/* Only a superuser can give a function planner support, as PostGIS does. */
	if (!OidIsValid(get_func_support(function)))
		return -1;

	int predicate = rq_predicate_find(get_func_name(function),
									  rq_type_has_name(type, "geography"));

	if (predicate < 0 ||
		!(rq_type_has_name(type, "geometry") ||
		  rq_type_has_name(type, "geography")) ||
		rq_postgis_function(type, predicate) != function)
		return -1;
	return predicate;
}

/* One plan asks about the same function many times. */
static struct
{
	Oid type, function;
	int predicate;
} last_found;

static void
forget_predicate(Datum argument, int cache, uint32 hash)
{
	last_found.function = InvalidOid;
}

int
rq_postgis_predicate(Oid type, Oid function)
{
	static bool listening;

	if (!listening)
		CacheRegisterSyscacheCallback(PROCOID, forget_predicate, 0);
	listening = true;
	if (last_found.function != function || last_found.type != type)
	{
		last_found.predicate = find_predicate(type, function);
		last_found.type = type;
		last_found.function = function;
	}
	return last_found.predicate;
}

int
rq_predicate_of_call(const Node *node)
{
	const FuncExpr *call = (const FuncExpr *) node;

	if (!IsA(node, FuncExpr) || call->funcid < FirstNormalObjectId ||
		call->funcresulttype != BOOLOID || list_length(call->args) < 2)
		return -1;
	return rq_postgis_predicate(exprType(linitial(call->args)), call->funcid);
}

bool
rq_is_plain_c_function(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);

	Form_pg_proc form = (Form_pg_proc) GETSTRUCT(tuple);
	bool plain = form->prolang == ClanguageId && !form->prosecdef &&
				 heap_attisnull(tuple, Anum_pg_proc_proconfig, NULL);

	ReleaseSysCache(tuple);
	return plain;
}

bool
rq_is_call_of(const Node *node, const char *name, const char *type_name,
			  int nargs)
{
	if (!rq_is_call(node))
		return false;

	Oid function = rq_call_function((const Expr *) node);
	const List *args = rq_call_arguments((const Expr *) node);

	if (function < FirstNormalObjectId || list_length(args) != nargs)
		return false;

	const char *own_name = get_func_name(function);

	if (own_name == NULL || strcmp(own_name, name) != 0)
		return false;

	Oid type = getBaseType(exprType(linitial(args)));

	/* Only a superuser can make a function in C. */
	return rq_type_has_name(type, type_name) &&
		   get_func_namespace(function) == rq_type_schema(type) &&
		   rq_is_plain_c_function(function);
}

RqDistanceKind
rq_distance_of_call(const Node *node)
{
	static const struct
	{
		const char *function, *type;
		int nargs;
		RqDistanceKind kind;
	} known[] = {
		{"st_distance", "geometry", 2, RQ_PLANE_DISTANCE},
		{"geometry_distance_centroid", "geometry", 2, RQ_PLANE_DISTANCE},
		{"geography_distance_knn", "geography", 2, RQ_SPHERE_DISTANCE},
		{"st_distance", "geography", 3, RQ_GEODESIC_DISTANCE},
	};

	if (!rq_is_call(node) || exprType(node) != FLOAT8OID)
		return RQ_NO_DISTANCE;

	const List *args = rq_call_arguments((const Expr *) node);

	for (Size i = 0; i < lengthof(known); i++)
		if (rq_is_call_of(node, known[i].function, known[i].type,
						  known[i].nargs) &&
			getBaseType(exprType(lsecond(args))) ==
				getBaseType(exprType(linitial(args))))
			return known[i].kind;
	return RQ_NO_DISTANCE;
}

typedef struct Listing
{
	bool of_distances; /* or else of predicates */
	List *calls;
} Listing;

static bool
list_calls(Node *node, void *context)
{
	Listing *listing = context;

	if (node == NULL)
		return false;
	if (IsA(node, RestrictInfo))
		node = (Node *) ((RestrictInfo *) node)->clause;
	if (listing->of_distances ? rq_distance_of_call(node) != RQ_NO_DISTANCE
							  : rq_predicate_of_call(node) >= 0)
		listing->calls = lappend(listing->calls, node);
	return expression_tree_walker(node, list_calls, context);
}

List *
rq_predicate_calls(const List *conditions)
{
	Listing listing = {false};

	(void) list_calls((Node *) conditions, &listing);
	return listing.calls;
}

List *
rq_distance_calls(const List *expressions)
{
	Listing listing = {true};

	(void) list_calls((Node *) expressions, &listing);
	return listing.calls;
}

bool
rq_may_execute(Oid function)
{
	return rq_function_aclcheck(function, GetUserId(), ACL_EXECUTE) ==
		   ACLCHECK_OK;
}

void
rq_require_execute(Oid function)
{
	AclResult access = rq_function_aclcheck(function, GetUserId(), ACL_EXECUTE);

	if (access != ACLCHECK_OK)
		aclcheck_error(access, OBJECT_FUNCTION, get_func_name(function));
	InvokeFunctionExecuteHook(function);
}

Oid
rq_gist_family(Oid type, const char *name)
{
	return GetSysCacheOid3(OPFAMILYAMNAMENSP, Anum_pg_opfamily_oid,
						   ObjectIdGetDatum(GIST_AM_OID), CStringGetDatum(name),
						   ObjectIdGetDatum(rq_type_schema(type)));
}
