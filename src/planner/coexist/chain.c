/*
 * chain.c
 *	  Keeps our set_rel_pathlist_hook outside those of other extensions.
 */
#include "planner/coexist/chain.h"

#include "utils/memutils.h"

/* A hook that ours has displaced. */
typedef struct Displaced
{
	set_rel_pathlist_hook_type hook;
	const struct Displaced *earlier;
} Displaced;

/* The relation that other hooks are working on, and who is to come next. */
typedef struct Progress
{
	const RelOptInfo *rel;
	const Displaced *next;
} Progress;

static set_rel_pathlist_hook_type our_hook;
static const Displaced *latest;
static Progress progress;

/*
 * A hook may plan other relations and other queries, and may catch their
 * errors.  So the progress is put back however the call ends.
 */
static void
call(const Displaced *displaced, PlannerInfo *root, RelOptInfo *rel, Index rti,
	 RangeTblEntry *rte)
{
	Progress saved = progress;

	progress = (Progress){rel, displaced->earlier};
	PG_TRY();
	{
		displaced->hook(root, rel, rti, rte);
	}
	PG_FINALLY();
	{
		progress = saved;
	}
	PG_END_TRY();
}

/*
 * If the relation is in progress, the caller is another extension that found
 * this function installed, and the call is only passed on.
 */
static void
enter(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	if (progress.rel != rel)
		our_hook(root, rel, rti, rte);
	else if (progress.next != NULL)
		call(progress.next, root, rel, rti, rte);
}

/* Makes our hook the outermost again, if it is not. */
static void
take_lead(void)
{
	if (set_rel_pathlist_hook != NULL && set_rel_pathlist_hook != enter)
	{
		Displaced *displaced =
			MemoryContextAlloc(TopMemoryContext, sizeof(Displaced));

		*displaced = (Displaced){set_rel_pathlist_hook, latest};
		latest = displaced;
	}
	set_rel_pathlist_hook = enter;
}

void
rq_chain_install(set_rel_pathlist_hook_type hook)
{
	our_hook = hook;
	take_lead();
}

bool
rq_chain_can_return(Relation index, int column)
{
	take_lead();
	return false;
}

bool
rq_chain_has_others(void)
{
	return latest != NULL;
}

void
rq_chain_call_others(PlannerInfo *root, RelOptInfo *rel, Index rti,
					 RangeTblEntry *rte)
{
	if (latest != NULL)
		call(latest, root, rel, rti, rte);
}
