/*
 * readers.h
 *	  Finds out from the finished plan what is done with a scan's rows.
 *
 * The planner's paths do not tell that for certain.  Whatever is not understood
 * here counts as reading the row, which costs time and never an answer.
 */
#ifndef RQ_EXECUTOR_READERS_H
#define RQ_EXECUTOR_READERS_H

#include "base/compat.h"

#include "nodes/execnodes.h"

/*
 * Is a scan being started for a cursor whose current row it will hold?  WHERE
 * CURRENT OF needs the TID of that row's visible version.  The index has only
 * the root of its HOT chain, so such a scan must read the table.
 */
extern bool rq_serves_cursor(const PlanState *scan);

/*
 * Does no node above a scan, and no expression of its target list, read any of
 * these columns of its table?  The nodes may pass them on.
 */
extern bool rq_are_unread(const PlanState *scan, const List *attributes);

#endif
