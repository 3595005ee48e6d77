/*
 * harness.h
 *	  TAP output and seeded random numbers for the unit tests.
 */
#ifndef RQ_TEST_HARNESS_H
#define RQ_TEST_HARNESS_H

#include "base/host.h"

/* Takes the seed from RQTREE_SEED, if that is set, and prints it. */
extern void test_begin(void);

/* Reports one test in TAP, named by a printf format. */
extern void test_ok(bool passed, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Returns the program's exit status. */
extern int test_end(void);

/* Starts the sequence of random numbers again from a seed. */
extern void random_restart(uint64_t seed);
extern uint64_t random_bits(void);
extern int random_below(int limit);
extern double random_between(double low, double high);

/* Deleting an arena, which must not be the current one, frees all in it. */
extern RqArena *arena_create(void);
extern void arena_delete(RqArena *arena);

/* Returns the most bytes that were allocated at once since the last call. */
extern size_t peak_memory(void);

#endif
