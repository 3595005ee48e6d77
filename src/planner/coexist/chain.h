/*
 * chain.h
 *	  Keeps our set_rel_pathlist_hook outside those of other extensions.
 *
 * A library that is loaded after ours puts its hook around ours, and so has the
 * last word on a table's paths.  We need both the first word and the last (see
 * adopt.h), in whatever order the libraries were loaded.  So our hook is
 * installed once more whenever another has taken its place.  It then stands in
 * the chain several times, and only the outermost does any work.
 */
#ifndef RQ_PLANNER_COEXIST_CHAIN_H
#define RQ_PLANNER_COEXIST_CHAIN_H

#include "base/compat.h"

#include "optimizer/paths.h"
#include "utils/relcache.h"

/* Installs our hook, which calls rq_chain_call_others() when it sees fit. */
extern void rq_chain_install(set_rel_pathlist_hook_type hook);

/*
 * The amcanreturn callback.  The planner asks this of every index of a table
 * before it makes the table's paths, which is the time to see to our hook.  A
 * hook for that purpose would not do, as Citus replaces those that it finds.
 */
extern bool rq_chain_can_return(Relation index, int column);

/* Has any other extension a hook? */
extern bool rq_chain_has_others(void);

/* Runs the hooks of all other extensions, each once. */
extern void rq_chain_call_others(PlannerInfo *root, RelOptInfo *rel, Index rti,
								 RangeTblEntry *rte);

#endif
