/*
 * relate.c
 *	  Decides the topological predicates between two shapes.
 *
 * Either geometry may be invalid, and GEOS has several algorithms for each
 * predicate.  A verdict therefore rests only on evidence that all of them
 * respect:
 *
 * - The boundaries stay apart.  Each path is then on one side of the other
 *   shape, and every algorithm finds that side by locating a point, as we do
 *   with the path's anchor.
 * - Two edges cross properly, which every algorithm takes for an intersection.
 *
 * Some verdicts also need a witness: a point on one shape's boundary that is
 * certainly on a given side of the other.  We look for one along an edge that
 * crosses the other boundary:
 *
 *   outer   |
 *      -----X--w--     The inner shape's edge crosses at X.  The witness w
 *           |          is outside the outer shape, so it is not contained.
 *
 * A point outside does not by itself disprove containment.  Where boundaries
 * merely come near each other, GEOS may infer the sides from the direction of a
 * ring, which is wrong in one half of a bow-tie.  And if the only edges crossed
 * are doubled ones, GEOS may take both their sides to be inside.
 */
#include "shape/relate.h"

/* A walk looks for a witness at no more than this many crossings. */
#define MAX_WITNESS_TRIES 8

/*
 * Boundaries that come near without crossing usually run along each other, and
 * a crossing is then seldom found.  So most of the budget is given up.
 */
#define NEAR_BUDGET_DIVISOR 8

#define ANY_INSIDE (RQ_SOME_INSIDE | RQ_HOLE_INSIDE)

/* What ends a search for contacts between the boundaries. */
typedef enum StopAt
{
	STOP_AT_CONTACT,  /* any contact, crossing or not */
	STOP_AT_CROSSING, /* a proper crossing */
	STOP_AT_WITNESS
} StopAt;

/* A search for contacts: first what to look for, and then what was found. */
typedef struct Contact
{
	StopAt stop_at;
	int from;		   /* a witness is a point of this shape's boundary... */
	RqSide wanted;	   /* ...on this side of the other shape */
	bool skip_doubled; /* the other's doubled edges make no crossing */

	bool near; /* the boundaries may meet, and not by a proper crossing */
	bool crossing;
	bool witness; /* one was found */
	int tries;
} Contact;

/*
 * Looks for a witness along a crossing edge, in both directions from the
 * crossing, at 8, 256 and 8192 tolerances from it but not past the edge's ends.
 */
static bool
find_witness(RqPair *pair, const Contact *contact, const RqApproach *approach)
{
	const RqSegment *edge = approach->segments[contact->from];
	RqPoint start = approach->points[contact->from];

	for (int end = 0; end < 2; end++)
	{
		RqPoint goal = end ? edge->to : edge->from;
		double share = 8 * pair->tolerance / rq_point_distance(start, goal);

		for (int step = 0; step < 3; step++)
		{
			RqPoint point = rq_point_between(start, goal, RQ_MIN(share, 1));

			if (rq_pair_locate(pair, contact->from, point) == contact->wanted)
				return true;
			share *= 32;
		}
	}
	return false;
}

/*
 * Might GEOS fail to see this side's edge?  It may prune by envelopes, and so
 * overlook a hole that lies outside its shell's envelope.
 */
static bool
may_be_overlooked(const RqPair *pair, const RqApproach *approach, int side)
{
	return approach->segments[side]->hole &&
		   rq_pair_has_flag(pair, side, RQ_FRAME_STRAY_HOLES);
}

static void
visit_contact(RqPair *pair, const RqApproach *approach)
{
	Contact *contact = pair->state;

	if (!approach->crossing || may_be_overlooked(pair, approach, 0) ||
		may_be_overlooked(pair, approach, 1) ||
		(contact->skip_doubled &&
		 !rq_pair_crosses_alone(pair, !contact->from, approach)))
	{
		RqBudget *budget = pair->shapes[0]->budget;

		if (!contact->near && contact->stop_at == STOP_AT_CROSSING &&
			budget != NULL)
			budget->left /= NEAR_BUDGET_DIVISOR;
		contact->near = true;
		pair->stop = contact->stop_at == STOP_AT_CONTACT;
		return;
	}
	contact->crossing = true;
	if (contact->stop_at != STOP_AT_WITNESS)
		pair->stop = true;
	else if (contact->tries++ < MAX_WITNESS_TRIES)
		pair->stop = contact->witness = find_witness(pair, contact, approach);
}

/*
 * Runs the search that "contact" describes, and returns it with the findings.
 * Edges that could not be read count as near if they might be.
 */
static Contact
find_contact(RqPair *pair, Contact contact)
{
	rq_pair_walk(pair, pair->tolerance, visit_contact, &contact);
	contact.near |= pair->unread_distance <= pair->tolerance;
	return contact;
}

/*
 * Like rq_pair_anchors(), but skips the work if the other shape is not an area.
 * If the boundaries stay apart, everything is then outside it.
 */
static unsigned
locate_paths(RqPair *pair, int from, unsigned enough)
{
	if (!rq_pair_is_area(pair, !from))
		return RQ_SOME_OUTSIDE;
	return rq_pair_anchors(pair, from, enough);
}

static inline bool
found_only(unsigned found, unsigned allowed)
{
	return (found & ~allowed) == 0;
}

RqVerdict
rq_relate_intersects(RqPair *pair)
{
	unsigned found = locate_paths(pair, 1, RQ_SOME_INSIDE);

	if (found & RQ_SOME_INSIDE)
		return RQ_HIT;

	Contact contact =
		find_contact(pair, (Contact){.stop_at = STOP_AT_CROSSING});

	if (contact.crossing)
		return RQ_HIT;
	found |= locate_paths(pair, 0, RQ_SOME_INSIDE);
	if (found & RQ_SOME_INSIDE)
		return RQ_HIT;
	return !contact.near && found_only(found, RQ_SOME_OUTSIDE) ? RQ_MISS
															   : RQ_UNDECIDED;
}

RqVerdict
rq_relate_contains(RqPair *pair, int outer)
{
	int inner = !outer;

	if (rq_pair_has_flag(pair, inner, RQ_FRAME_STRAY_HOLES))
		return RQ_UNDECIDED;

	unsigned found = rq_pair_anchors(pair, inner, RQ_SOME_OUTSIDE);
	bool outside = (found & RQ_SOME_OUTSIDE) != 0;

	/*
	 * An anchor outside settles it if the inner shape is points, which GEOS
	 * locates one by one, or if the outer shape is not an area, and so has no
	 * sides for GEOS to mistake.
	 */
	if (outside && (!rq_pair_is_area(pair, outer) ||
					pair->shapes[inner]->frame.dimension == 0))
		return RQ_MISS;
	if (!rq_pair_is_area(pair, outer))
		return RQ_UNDECIDED;

	Contact contact = find_contact(
		pair, (Contact){.stop_at = outside ? STOP_AT_CROSSING : STOP_AT_WITNESS,
						.from = inner,
						.wanted = RQ_OUTSIDE,
						.skip_doubled = true});

	if (contact.crossing)
		return outside || contact.witness ? RQ_MISS : RQ_UNDECIDED;
	if (contact.near)
		return RQ_UNDECIDED;
	if (outside)
		return RQ_MISS;

	/*
	 * The boundaries stay apart, and no inner path was found outside.  The
	 * inner shape may still enclose a path of the outer one, such as a hole.
	 */
	unsigned enclosed = locate_paths(pair, outer, ANY_INSIDE);

	if (enclosed & ANY_INSIDE)
		return RQ_MISS;
	return found_only(found, ANY_INSIDE) &&
				   found_only(enclosed, RQ_SOME_OUTSIDE)
			   ? RQ_HIT
			   : RQ_UNDECIDED;
}

RqVerdict
rq_relate_touches(RqPair *pair)
{
	unsigned found = 0;

	for (int from = 0; from < 2; from++)
	{
		unsigned own = locate_paths(pair, from, RQ_SOME_INSIDE);

		if ((own & RQ_SOME_INSIDE) && pair->shapes[from]->frame.dimension == 0)
			return RQ_MISS;
		found |= own;
	}

	/*
	 * Look for a point of one boundary that is inside an area.  Between two
	 * lines there is no such witness, so the walk sees every contact.
	 */
	Contact contact =
		find_contact(pair, (Contact){.stop_at = STOP_AT_WITNESS,
									 .from = rq_pair_is_area(pair, 0),
									 .wanted = RQ_INSIDE});

	if (contact.witness)
		return RQ_MISS;
	if (contact.near)
		return RQ_UNDECIDED;
	return contact.crossing || (found & RQ_SOME_INSIDE) ||
				   found_only(found, RQ_SOME_OUTSIDE)
			   ? RQ_MISS
			   : RQ_UNDECIDED;
}

RqVerdict
rq_relate_crosses(RqPair *pair)
{
	Contact contact = find_contact(pair, (Contact){.stop_at = STOP_AT_CONTACT});

	if (contact.near || contact.crossing)
		return RQ_UNDECIDED;

	/*
	 * The boundaries stay apart.  It is a miss if one shape's paths are all
	 * outside the other, and the other's are either all outside or all inside.
	 */
	for (int side = 0; side < 2; side++)
	{
		if (!found_only(locate_paths(pair, side, ~RQ_SOME_OUTSIDE),
						RQ_SOME_OUTSIDE))
			continue;

		unsigned found = locate_paths(pair, !side, RQ_SOME_UNSURE);

		if (found_only(found, RQ_SOME_OUTSIDE) ||
			((found & RQ_SOME_INSIDE) && found_only(found, ANY_INSIDE)))
			return RQ_MISS;
	}
	return RQ_UNDECIDED;
}
