/*
 * judge.h
 *	  The engine: judges a predicate of two operands, or bounds their distance.
 *
 * A verdict is a hit or a miss only if PostGIS is bound to give that answer.
 * Evidence is tried from the cheapest to the dearest:
 *
 *   1. the two boxes
 *   2. the box of one operand, located in the shape of the other
 *   3. the two shapes, walked together
 *   4. the exact coordinates of the two values
 *
 * What is left is PostGIS's to decide (call/call.h).  Each rung applies if the
 * operands have what it needs.  An index scan climbs the first three with a
 * row's entry, and the last once it has fetched the row:
 *
 *   RqQuestion question = rq_question(&rq_predicates[number], 0);
 *   RqVerdict verdict =
 *       rq_judge_shapes(&question, &entry, &query->operand, NULL);
 *
 *   if (verdict == RQ_UNDECIDED)
 *       verdict = rq_judge_values(&question, row, query);
 *
 * Either operand may come first, but the work is least if the one that comes
 * again and again is the second.  No page may be locked on entry to any of
 * these functions, and none is on return.
 */
#ifndef RQ_JUDGE_JUDGE_H
#define RQ_JUDGE_JUDGE_H

#include "judge/at_once.h"
#include "shape/distance.h"

/* This is the part of the next function that is not inlined. */
extern RqVerdict rq_judge_further(RqQuestion *question, const RqOperand *first,
								  const RqOperand *second, bool *postponed);

/*
 * Climbs rungs 1 to 3.  The radius must be finite and not negative.  This
 * presumes that the boxes pass the predicate's own test, and may be undecided
 * if they do not.
 *
 * If "postponed" is not NULL, the judgement is a quick one, and that is set to
 * true if a full one might say more.
 */
static RQ_ALWAYS_INLINE RqVerdict
rq_judge_shapes(RqQuestion *question, const RqOperand *first,
				const RqOperand *second, bool *postponed)
{
	if (question->relation == RQ_OPAQUE)
		return RQ_UNDECIDED;

	RqVerdict verdict = question->on_sphere
							? rq_sphere_at_once(question, first, second)
							: rq_plane_at_once(question, first, second);

	if (verdict == RQ_UNDECIDED)
	{
		/*
		 * Given only a copy, the compiler can keep the original in registers.
		 */
		RqOperand copy = *first;

		return rq_judge_further(question, &copy, second, postponed);
	}
	rq_backoff_count(&question->by_shapes, true);
	return verdict;
}

/*
 * Climbs rung 4, with two different RqValues of any class.  The second is the
 * query, which the caller keeps from one row to the next.
 */
extern RqVerdict rq_judge_values(RqQuestion *question, RqValue *first,
								 RqValue *second);

/*
 * A line's box says little of where it is, so most of its candidates are
 * misses.  If it is short, one pass over its bytes finds those sooner than it
 * can be read.  The first function says whether a value that has been read is
 * such a line.
 */
#define RQ_SHORT_LINE_BYTES 1024

static inline bool
rq_is_short_line(const RqQuestion *question, const RqValue *value)
{
	return !question->on_sphere && question->relation != RQ_DWITHIN &&
		   question->relation != RQ_OPAQUE && value->is_read &&
		   value->size <= RQ_SHORT_LINE_BYTES &&
		   value->operand.classes == RQ_LINEAR &&
		   value->geometry.dimension == 1 &&
		   rq_rect_magnitude(&value->operand.extent) < FLT_MAX / 2;
}

/* This takes the line's box and its bytes, and reads the other value. */
static inline bool
rq_misses_lines(const RqQuestion *question, const RqOperand *lines,
				const void *data, size_t size, RqValue *other)
{
	RqGeometry geometry;

	if (!other->is_read)
		rq_value_read(other);
	if ((other->operand.classes & ~RQ_DECIDABLE) ||
		!rq_is_sound(question, &other->operand) ||
		other->operand.srid != lines->srid)
		return false;
	rq_geometry_read_header(&geometry, data, size);
	return rq_lines_avoid(&geometry, &lines->extent, &other->operand.extent);
}

/* PostGIS takes longer to measure to such an operand than a trial takes. */
static inline bool
rq_is_dear_to_measure(const RqOperand *operand)
{
	return operand->value != NULL && operand->value->size > RQ_DEAR_BYTES;
}

/*
 * Bounds the distance that PostGIS finds between two boxed operands.  On the
 * sphere the bounds are angles, and two values are measured by rung 4 alone.
 */
extern RqBounds rq_measure(RqQuestion *question, const RqOperand *first,
						   const RqOperand *second);

#endif
