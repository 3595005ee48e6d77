/*
 * share.c
 *	  Lets the processes of a parallel join agree on which build rows matched.
 */
#include "executor/join/share.h"

#include <fcntl.h>

#include "storage/condition_variable.h"
#include "storage/sharedfileset.h"
#include "storage/spin.h"
#include "utils/wait_event.h"

#define FILE_NAME "rows"

typedef enum Stage
{
	UNCLAIMED,
	WRITING,
	PUBLISHED
} Stage;

struct RqJoinShare
{
	dsm_handle segment;
	SharedFileSet files;
	ConditionVariable published;
	dsa_pointer matches; /* set before the stage is PUBLISHED */

	slock_t mutex; /* protects the rest, and the flags */
	Stage stage;
	int present; /* processes that have entered and not left */
	bool is_finished;
};

Size
rq_share_size(void)
{
	return sizeof(RqJoinShare);
}

static void
start_afresh(RqJoinShare *share)
{
	share->matches = InvalidDsaPointer;
	share->stage = UNCLAIMED;
	share->present = 0;
	share->is_finished = false;
}

void
rq_share_create(RqJoinShare *share, dsm_segment *segment)
{
	share->segment = dsm_segment_handle(segment);
	SharedFileSetInit(&share->files, segment);
	ConditionVariableInit(&share->published);
	SpinLockInit(&share->mutex);
	start_afresh(share);
}

void
rq_share_attach(RqJoinShare *share)
{
	SharedFileSetAttach(&share->files, dsm_find_mapping(share->segment));
}

void
rq_share_reset(RqJoinShare *share, dsa_area *area)
{
	if (DsaPointerIsValid(share->matches))
		dsa_free(area, share->matches);
	SharedFileSetDeleteAll(&share->files);
	start_afresh(share);
}

bool
rq_share_enter(RqJoinShare *share)
{
	SpinLockAcquire(&share->mutex);

	bool is_open = !share->is_finished;

	share->present += is_open;
	SpinLockRelease(&share->mutex);
	return is_open;
}

BufFile *
rq_share_claim_rows(RqJoinShare *share)
{
	Stage stage;

	for (;;)
	{
		SpinLockAcquire(&share->mutex);
		stage = share->stage;
		if (stage == UNCLAIMED)
			share->stage = WRITING;
		SpinLockRelease(&share->mutex);
		if (stage != WRITING)
			break;
		ConditionVariableSleep(&share->published, PG_WAIT_EXTENSION);
	}
	(void) ConditionVariableCancelSleep();
	return stage == UNCLAIMED
			   ? BufFileCreateFileSet(&share->files.fs, FILE_NAME)
			   : NULL;
}

void
rq_share_publish_rows(RqJoinShare *share, BufFile *file, uint64 count,
					  dsa_area *area)
{
	BufFileClose(file);
	share->matches =
		dsa_allocate_extended(area, count + 1, DSA_ALLOC_HUGE | DSA_ALLOC_ZERO);
	SpinLockAcquire(&share->mutex);
	share->stage = PUBLISHED;
	SpinLockRelease(&share->mutex);
	ConditionVariableBroadcast(&share->published);
}

BufFile *
rq_share_open_rows(RqJoinShare *share, dsa_area *area, bool **matches)
{
	*matches = dsa_get_address(area, share->matches);
	return BufFileOpenFileSet(&share->files.fs, FILE_NAME, O_RDONLY, false);
}

bool
rq_share_note_match(RqJoinShare *share, bool *flag)
{
	SpinLockAcquire(&share->mutex);

	bool is_first = !*flag;

	*flag = true;
	SpinLockRelease(&share->mutex);
	return is_first;
}

/*
 * A process leaves when the probe side has no more rows to give out.  So if
 * none is present, one that comes later would get no row.
 */
bool
rq_share_leave(RqJoinShare *share)
{
	SpinLockAcquire(&share->mutex);

	bool is_last = --share->present == 0;

	share->is_finished = is_last;
	SpinLockRelease(&share->mutex);
	return is_last;
}
