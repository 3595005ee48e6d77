/*
 * postgis.h
 *	  Finds functions in the catalog, whatever the search path.
 *
 * Nothing is cached, so either extension may be dropped and created again at
 * any time.
 */
#ifndef RQ_CATALOG_POSTGIS_H
#define RQ_CATALOG_POSTGIS_H

#include "base/compat.h"

#include "fmgr.h"
#include "nodes/primnodes.h"

/* Returns whether the type has this name, in whatever schema. */
extern bool rq_type_has_name(Oid type, const char *name);

extern Oid rq_type_schema(Oid type);

/*
 * Returns whether the type has this name and belongs to this extension.  It
 * scans pg_depend, and so is slower than rq_type_has_name().
 */
extern bool rq_type_is(Oid type, const char *extension, const char *name);

/*
 * Returns the function of this name and signature in the same schema as "type".
 * Raises an error if there is none.
 */
extern Oid rq_function_beside(Oid type, const char *name, int nargs,
							  const Oid *types);

/* Returns PostGIS's function for the predicate of this number. */
extern Oid rq_postgis_function(Oid type, int predicate);

/*
 * Is it a C function that the server calls directly?  Around one that has been
 * made SECURITY DEFINER or given a SET clause, the server changes the user or
 * the settings, and after an error only an abort changes them back.
 */
extern bool rq_is_plain_c_function(Oid function);

extern bool rq_may_execute(Oid function);

/*
 * Raises an error unless the user may call a function, as the executor would.
 */
extern void rq_require_execute(Oid function);

/*
 * Returns the GiST operator family of this name in the same schema as "type",
 * or InvalidOid if there is none.
 */
extern Oid rq_gist_family(Oid type, const char *name);

/*
 * Returns the number of the predicate whose PostGIS function this is.  For any
 * other function it returns -1, even if that has a predicate's name.
 */
extern int rq_postgis_predicate(Oid type, Oid function);

/* The same for an expression, which may be of any kind. */
extern int rq_predicate_of_call(const Node *node);

/*
 * Lists the calls of predicates anywhere within some expressions or
 * RestrictInfos.
 */
extern List *rq_predicate_calls(const List *conditions);

static inline bool
rq_is_call(const void *node)
{
	return IsA(node, FuncExpr) || IsA(node, OpExpr);
}

/* These two take a node that rq_is_call() accepts. */
static inline List *
rq_call_arguments(const Expr *call)
{
	return IsA(call, OpExpr) ? ((const OpExpr *) call)->args
							 : ((const FuncExpr *) call)->args;
}

static inline Oid
rq_call_function(const Expr *call)
{
	return IsA(call, OpExpr) ? ((const OpExpr *) call)->opfuncid
							 : ((const FuncExpr *) call)->funcid;
}

/*
 * Does an expression of any kind call PostGIS's C function of this name, whose
 * first argument is of the named type?
 */
extern bool rq_is_call_of(const Node *node, const char *name,
						  const char *type_name, int nargs);

typedef enum RqDistanceKind
{
	RQ_NO_DISTANCE,
	RQ_PLANE_DISTANCE,	 /* ST_Distance or <-> of geometry */
	RQ_SPHERE_DISTANCE,	 /* <-> of geography */
	RQ_GEODESIC_DISTANCE /* ST_Distance of geography */
} RqDistanceKind;

/* Says which of PostGIS's distances an expression of any kind is a call of. */
extern RqDistanceKind rq_distance_of_call(const Node *node);

/* Lists such calls, as rq_predicate_calls() does. */
extern List *rq_distance_calls(const List *expressions);

#endif
