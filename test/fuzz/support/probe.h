/*
 * probe.h
 *	  Runs every test on a shape that a scan can run.
 */
#ifndef RQ_FUZZ_PROBE_H
#define RQ_FUZZ_PROBE_H

#include "support/operands.h"

typedef struct Answers
{
	RqVerdict verdicts[RQ_OPAQUE]; /* for each relation */
	RqBounds distance;
} Answers;

/*
 * Judges and measures a stored shape against a value that has sound parts.  The
 * shape is closed, and its status says what was met on the way.
 */
extern Answers probe_shape(RqShape *shape, const Serial *value, bool on_sphere);

/* Does the same against a sample. */
extern Answers probe_with_sample(RqShape *shape, unsigned choice);

#endif
