/*
 * attempt.c
 *	  Does some work in a subtransaction, so that it may fail.
 */
#include "api/common/attempt.h"

#include "access/xact.h"
#include "utils/guc.h"
#include "utils/resowner.h"

bool
rq_attempt(void (*work)(void *state), void *state, int tolerated)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	volatile bool done = true;

	BeginInternalSubTransaction(NULL);
	PG_TRY();
	{
		int level = NewGUCNestLevel();

		work(state);
		AtEOXact_GUC(true, level);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);

		ErrorData *error = CopyErrorData();

		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
		MemoryContextSwitchTo(context);
		CurrentResourceOwner = owner;
		if (tolerated == RQ_OTHERS
				? error->sqlerrcode == ERRCODE_QUERY_CANCELED
				: error->sqlerrcode != tolerated &&
					  ERRCODE_TO_CATEGORY(error->sqlerrcode) != tolerated)
			ReThrowError(error);
		FreeErrorData(error);
		done = false;
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	return done;
}
