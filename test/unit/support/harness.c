/*
 * harness.c
 *	  TAP output, seeded random numbers, and the host's services from libc.
 */
#include "support/harness.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int tests, failures;
static uint64_t state = 1;
static size_t in_use, peak;

void
test_begin(void)
{
	const char *seed = getenv("RQTREE_SEED");

	if (seed != NULL)
		state = strtoull(seed, NULL, 10);
	printf("# RQTREE_SEED=%" PRIu64 "\n", state);
}

void
test_ok(bool passed, const char *format, ...)
{
	char name[256];
	va_list arguments;

	va_start(arguments, format);
	/* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized) */
	vsnprintf(name, sizeof(name), format, arguments);
	va_end(arguments);
	failures += !passed;
	printf("%s %d - %s\n", passed ? "ok" : "not ok", ++tests, name);
}

int
test_end(void)
{
	printf("1..%d\n", tests);
	return failures > 0;
}

void
random_restart(uint64_t seed)
{
	state = seed;
}

/* Joins the high halves of two steps of a linear congruential generator. */
uint64_t
random_bits(void)
{
	uint64_t bits = 0;

	for (int half = 0; half < 2; half++)
	{
		state = state * UINT64_C(6364136223846793005) + 1;
		bits = bits << 32 | state >> 32;
	}
	return bits;
}

int
random_below(int limit)
{
	return (int) (random_bits() % (uint64_t) limit);
}

double
random_between(double low, double high)
{
	return low + (high - low) * (double) (random_bits() >> 11) * 0x1p-53;
}

size_t
peak_memory(void)
{
	size_t result = peak;

	peak = in_use;
	return result;
}

/* Each allocation starts with a link, which is in a ring if it has an arena. */
struct MemoryContextData
{
	struct MemoryContextData *previous, *next;
};

typedef RqArena Link;

static RqArena *current_arena;

RqArena *
arena_create(void)
{
	RqArena *arena = malloc(sizeof(RqArena));

	if (arena == NULL)
		abort();
	return arena->previous = arena->next = arena;
}

void
arena_delete(RqArena *arena)
{
	for (Link *link = arena->next; link != arena;)
	{
		Link *next = link->next;

		in_use -= malloc_usable_size(link);
		free(link);
		link = next;
	}
	free(arena);
}

RqArena *
rq_current_arena(void)
{
	return current_arena;
}

RqArena *
rq_enter_arena(RqArena *arena)
{
	RqArena *before = current_arena;

	current_arena = arena;
	return before;
}

void *
rq_realloc(void *memory, size_t size)
{
	Link *old = memory != NULL ? (Link *) memory - 1 : NULL;

	in_use -= malloc_usable_size(old);

	Link *link = realloc(old, sizeof(Link) + size);

	if (link == NULL)
		abort();
	if (memory == NULL)
		*link = (Link){current_arena,
					   current_arena != NULL ? current_arena->next : NULL};
	if (link->next != NULL)
		link->previous->next = link->next->previous = link;
	in_use += malloc_usable_size(link);
	peak = RQ_MAX(peak, in_use);
	return link + 1;
}

void *
rq_alloc(size_t size)
{
	return rq_realloc(NULL, size);
}

void
rq_free(void *memory)
{
	if (memory == NULL)
		return;

	Link *link = (Link *) memory - 1;

	if (link->next != NULL)
	{
		link->previous->next = link->next;
		link->next->previous = link->previous;
	}
	in_use -= malloc_usable_size(link);
	free(link);
}

volatile sig_atomic_t InterruptPending;

void
rq_interrupt(void)
{
}

RqTempFile *
rq_temp_open(void)
{
	FILE *file = tmpfile();

	if (file == NULL)
		abort();
	return (RqTempFile *) file;
}

void
rq_temp_close(RqTempFile *file)
{
	fclose((FILE *) file);
}

void
rq_temp_write(RqTempFile *file, uint64_t offset, void *bytes, size_t size)
{
	if (pwrite(fileno((FILE *) file), bytes, size, (off_t) offset) !=
		(ssize_t) size)
		abort();
}

void
rq_temp_read(RqTempFile *file, uint64_t offset, void *bytes, size_t size)
{
	if (pread(fileno((FILE *) file), bytes, size, (off_t) offset) !=
		(ssize_t) size)
		abort();
}
