/*
 * custom_path.h
 *	  Turns the server's index paths into those of our scan nodes.
 */
#ifndef RQ_PLANNER_NODES_CUSTOM_PATH_H
#define RQ_PLANNER_NODES_CUSTOM_PATH_H

#include "base/compat.h"

#include "nodes/pathnodes.h"

/*
 * Does a path have a call or a distance that one of our scan nodes must handle,
 * or could it skip the table in one?
 */
extern bool rq_path_needs_node(PlannerInfo *root, Path *path);

/*
 * Wraps such a path in a CustomPath, whose costs start as the same and may be
 * made its bid.  The path must not be costed again afterwards, because its
 * calls' conditions are replaced by placeholders.
 */
extern Path *rq_path_wrap(Path *path);

/* Returns the path that was wrapped, or NULL if this is not such a wrapper. */
extern Path *rq_path_unwrap(Path *path);

#endif
