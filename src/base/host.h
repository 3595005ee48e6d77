/*
 * host.h
 *	  The services that geom/, region/, shape/, exact/, sphere/ and clip/ need
 *	  from the program that they are linked into.
 *
 * Those folders include no PostgreSQL header, so that they can be tested
 * without a server.  The extension supplies these functions from the server,
 * and the unit tests from libc.  Any of them may raise an error instead of
 * returning, so their callers must hold no resource that needs freeing by hand,
 * other than memory and temporary files.
 */
#ifndef RQ_BASE_HOST_H
#define RQ_BASE_HOST_H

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

/*
 * Lets the host cancel a long computation.  In the server this is
 * CHECK_FOR_INTERRUPTS(), which has no effect while a buffer is locked.
 */
extern void rq_poll(void);

/* A temporary file, which the server removes by itself after an error. */
typedef struct RqTempFile RqTempFile;

extern RqTempFile *rq_temp_open(void);
extern void rq_temp_close(RqTempFile *file);

/* The bytes need not all be defined, and the offset may be past the end. */
extern void rq_temp_write(RqTempFile *file, uint64_t offset, void *bytes,
						  size_t size);
extern void rq_temp_read(RqTempFile *file, uint64_t offset, void *bytes,
						 size_t size);

#define RQ_MIN(a, b) ((a) < (b) ? (a) : (b))
#define RQ_MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
