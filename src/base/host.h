/*
 * host.h
 *	  The services that the geometric code needs from the program that it is
 *	  linked into.
 *
 * The folders from geom/ to judge/ include no PostgreSQL header, so that they
 * can be tested without a server.  The extension supplies these functions from
 * the server, and the unit tests from libc.  Any of them may raise an error
 * instead of returning, so their callers must hold no resource that needs
 * freeing by hand, other than memory and temporary files.
 */
#ifndef RQ_BASE_HOST_H
#define RQ_BASE_HOST_H

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * Allocates memory, and never returns NULL.  In the server it comes from the
 * current memory context, and may exceed 1 GB.
 */
extern void *rq_alloc(size_t size);

/* Resizes an allocation, or makes a new one if "memory" is NULL. */
extern void *rq_realloc(void *memory, size_t size);

/* Frees an allocation.  Does nothing if "memory" is NULL. */
extern void rq_free(void *memory);

/* Returns a plain array with room for one more item than "count". */
static inline void *
rq_with_room(void *items, size_t count, size_t *room, size_t item_size)
{
	if (count < *room)
		return items;
	*room += *room / 2 + 32;
	return rq_realloc(items, *room * item_size);
}

/*
 * An arena is where allocations go, and its owner frees them all at once.  In
 * the server it is a memory context.
 */
typedef struct MemoryContextData RqArena;

extern RqArena *rq_current_arena(void);

/* Makes an arena the current one, and returns the one that was. */
extern RqArena *rq_enter_arena(RqArena *arena);

/* The host raises this flag, the server's own, to ask for rq_interrupt(). */
/* NOLINTNEXTLINE(readability-redundant-declaration) */
extern volatile sig_atomic_t InterruptPending;
extern void rq_interrupt(void) __attribute__((cold));

static inline bool
rq_interrupt_is_pending(void)
{
	return __builtin_expect(InterruptPending, 0);
}

/*
 * Lets the host cancel a long computation.  This is the server's
 * CHECK_FOR_INTERRUPTS(), and like that has no effect while a buffer is locked;
 * see rq_shape_step().  It costs two instructions.  Every loop whose length
 * depends on the data must come here within a fixed amount of work, by itself
 * or through what it calls.  test/t/interrupts.pl measures that.
 */
static inline void
rq_poll(void)
{
	if (rq_interrupt_is_pending())
		rq_interrupt();
}

/* Does the same in step "i" of a loop whose steps are very short. */
static inline void
rq_poll_at(size_t i)
{
	if (__builtin_expect(i % 1024 == 1023, 0))
		rq_poll();
}

/* A temporary file, which the server removes by itself after an error. */
typedef struct RqTempFile RqTempFile;

extern RqTempFile *rq_temp_open(void);
extern void rq_temp_close(RqTempFile *file);

/* The bytes need not all be defined, and the offset may be past the end. */
extern void rq_temp_write(RqTempFile *file, uint64_t offset, void *bytes,
						  size_t size);
extern void rq_temp_read(RqTempFile *file, uint64_t offset, void *bytes,
						 size_t size);

#define RQ_CACHE_LINE 64
#define RQ_ALWAYS_INLINE inline __attribute__((always_inline))

#define RQ_MIN(a, b) ((a) < (b) ? (a) : (b))
#define RQ_MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
