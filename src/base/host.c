/*
 * host.c
 *	  Supplies the services of host.h from the server.
 *
 * The unit tests and the fuzzers link their own versions in place of this file.
 */
#include "base/compat.h"

#include "miscadmin.h"
#include "storage/fd.h"
#include "utils/memdebug.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#include "base/host.h"

void *
rq_alloc(size_t size)
{
	return palloc_extended(size, MCXT_ALLOC_HUGE);
}

void *
rq_realloc(void *memory, size_t size)
{
	return memory == NULL ? rq_alloc(size) : repalloc_huge(memory, size);
}

void
rq_free(void *memory)
{
	if (memory != NULL)
		pfree(memory);
}

RqArena *
rq_current_arena(void)
{
	return CurrentMemoryContext;
}

RqArena *
rq_enter_arena(RqArena *arena)
{
	return MemoryContextSwitchTo(arena);
}

void
rq_interrupt(void)
{
	CHECK_FOR_INTERRUPTS();
}

/* A BufFile cannot be written past its end, so this is a plain File. */
struct RqTempFile
{
	File file;
};

/*
 * This reads no catalog, so a buffer may be locked.  To have temp_tablespaces
 * obeyed, call PrepareTempTablespaces() beforehand.
 */
RqTempFile *
rq_temp_open(void)
{
	RqTempFile *file = palloc(sizeof(RqTempFile));

	file->file = OpenTemporaryFile(false);
	return file;
}

void
rq_temp_close(RqTempFile *file)
{
	FileClose(file->file);
	pfree(file);
}

/* FileWrite() sets errno after a short write too. */
void
rq_temp_write(RqTempFile *file, uint64_t offset, void *bytes, size_t size)
{
	VALGRIND_MAKE_MEM_DEFINED(bytes, size);
	if (FileWrite(file->file, bytes, (int) size, (off_t) offset,
				  WAIT_EVENT_BUFFILE_WRITE) != (int) size)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not write to temporary file \"%s\": %m",
							   FilePathName(file->file))));
}

void
rq_temp_read(RqTempFile *file, uint64_t offset, void *bytes, size_t size)
{
	errno = EIO;
	if (FileRead(file->file, bytes, (int) size, (off_t) offset,
				 WAIT_EVENT_BUFFILE_READ) != (int) size)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not read from temporary file \"%s\": %m",
							   FilePathName(file->file))));
}
