/*
 * distances.h
 *	  Has the distances in a node's expressions measured by their nearest edges.
 *
 * The server compiles an expression as always, so each call is made at its own
 * place, and privileges are checked.  The steps that would call PostGIS are
 * then pointed to call/reduced.h.
 */
#ifndef RQ_EXECUTOR_DISTANCES_H
#define RQ_EXECUTOR_DISTANCES_H

#include "base/compat.h"

#include "access/genam.h"
#include "executor/execExpr.h"
#include "nodes/execnodes.h"

#include "executor/stored_shapes.h"

/*
 * The distance of the row that an ordered scan has come to, if it has computed
 * that.
 */
typedef struct RqKnownDistance
{
	bool is_known;
	IndexOrderByDistance distance;
} RqKnownDistance;

/*
 * Takes over the distances in a compiled expression, which may be NULL.  The
 * indexes must last as long as that does.
 */
extern void rq_take_distances(ExprState *state, RqShapeIndexes *indexes);

static inline ExprState *
rq_projection_state(ProjectionInfo *projection)
{
	return projection != NULL ? &projection->pi_state : NULL;
}

/*
 * Lets the steps for one distance in a compiled expression take a known value.
 */
extern void rq_reuse_distance(ExprState *state, const Expr *distance,
							  const RqKnownDistance *known);

/*
 * Returns the function that a step calls, if that is strict and stands for an
 * expression; or else NULL.
 */
extern FmgrInfo *rq_function_of_step(ExprState *state, ExprEvalStep *step);

/*
 * Has a step call another function, with "extra" for its fn_extra.  The calls
 * that then come to PostGIS are counted where they are made.
 */
extern void rq_redirect_step(ExprState *state, ExprEvalStep *step,
							 PGFunction function, void *extra);

#endif
