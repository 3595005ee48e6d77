/*
 * budget.h
 *	  How long a judgement may try before it leaves a pair to PostGIS.
 */
#ifndef RQ_JUDGE_BUDGET_H
#define RQ_JUDGE_BUDGET_H

#include "base/budget.h"

/*
 * A quick judgement gets the time of fetching a row and testing a cheap
 * condition on it.  That pays for a probe of a shape, but not for preparing an
 * operand or comparing two shapes.
 */
#define RQ_QUICK_STEPS (RQ_PREPARING_STEPS - 16)

/* PostGIS measures to a value of so many bytes in about 10 microseconds. */
#define RQ_DEAR_BYTES 8192

/* Comparing two shapes takes this many steps before it comes to any edge. */
#define RQ_PAIR_STEPS 64

/* A call of GEOS takes about so many steps, and so many more for a vertex. */
#define RQ_CALL_STEPS 512
#define RQ_VERTEX_STEPS 32

/*
 * Returns the steps that PostGIS would need for geometries of so many vertices.
 *
 * For most predicates it can keep the larger argument prepared.  It then visits
 * only the edges near the smaller, and a line across n edges passes some
 * multiple of sqrt(n).  For a distance it reads both arguments.  It may then
 * compare each edge of one with each of the other, but may also stop at once.
 */
static inline int64_t
rq_postgis_steps(uint32_t first, uint32_t second, bool is_distance)
{
	int64_t fewer = RQ_MIN(first, second);
	int64_t more = RQ_MAX(first, second);

	if (is_distance)
		return RQ_CALL_STEPS + RQ_VERTEX_STEPS * (fewer + more);

	/* Halving the number of bits is close enough to a square root. */
	if (more > 256)
		more = 16 << (32 - __builtin_clz((uint32_t) more)) / 2;
	return RQ_CALL_STEPS + RQ_VERTEX_STEPS * (fewer + more);
}

/*
 * In some joins nearly all pairs touch or nearly do, and whatever we try only
 * adds to PostGIS's work.  So after a run of undecided pairs, as many again are
 * passed over.  That at most doubles the calls of PostGIS that the run has had,
 * and a long run has only logarithmically many tries.  It starts zeroed.
 */
typedef struct RqBackoff
{
	int run;	 /* undecided pairs since the last verdict */
	int to_skip; /* pairs that are still to be passed over */
} RqBackoff;

#define RQ_BACKOFF_FIRST_RUN 16
#define RQ_BACKOFF_LONGEST_RUN 4096

static inline bool
rq_is_backing_off(const RqBackoff *backoff)
{
	return backoff->to_skip > 0;
}

/* Counts a pair, whether it was tried or passed over. */
static inline void
rq_backoff_count(RqBackoff *backoff, bool decided)
{
	if (decided)
	{
		backoff->run = 0;
		return;
	}
	backoff->run = RQ_MIN(backoff->run + 1, RQ_BACKOFF_LONGEST_RUN);
	if (backoff->to_skip > 0)
		backoff->to_skip--;
	else if (backoff->run >= RQ_BACKOFF_FIRST_RUN)
		backoff->to_skip = backoff->run;
}

#endif
