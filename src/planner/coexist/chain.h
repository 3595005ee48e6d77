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

/* Installs our hook, which calls rq_chain_call_others() when it sees fit. */
extern void rq_chain_install(set_rel_pathlist_hook_type hook);

/* Makes our hook the outermost again, if it is not. */
extern void rq_chain_take_lead(void);

/* Has any other extension a hook? */
extern bool rq_chain_has_others(void);

/* Runs the hooks of all other extensions, each once. */
extern void rq_chain_call_others(PlannerInfo *root, RelOptInfo *rel, Index rti,
								 RangeTblEntry *rte);

#endif
