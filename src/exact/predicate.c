/*
 * predicate.c
 *	  Decides PostGIS's predicates from two geometries' own coordinates.
 */
#include "exact/predicate.h"

#include "exact/position.h"
#include "exact/topology.h"
#include "exact/within.h"

typedef struct Contact
{
	RqPrepared *const *sides;
	double tolerance;
	bool in_doubt;
} Contact;

static inline RqVerdict
verdict_of(bool answer)
{
	return answer ? RQ_HIT : RQ_MISS;
}

/*
 * Visits two edges, and ends the search if they meet.  Some algorithms of GEOS
 * overlook a collection's point on a line, so that proves nothing.
 */
static bool
visit_contact(void *state, const uint32_t *edges)
{
	Contact *contact = state;
	const RqPrepared *a = contact->sides[0];
	const RqPrepared *b = contact->sides[1];
	unsigned meeting = rq_edges_meet(a->points + edges[0], b->points + edges[1],
									 contact->tolerance);

	contact->in_doubt |= meeting != 0;
	return (meeting & ~RQ_NEAR_MISS) != 0 &&
		   ((a->geometry.well_formed && b->geometry.well_formed) ||
			(rq_path_of(a, edges[0])->dimension > 0 &&
			 rq_path_of(b, edges[1])->dimension > 0));
}

/*
 * Neither side need be valid, since every algorithm takes edges that meet for
 * an intersection.  PostGIS locates points in a polygon by itself.
 */
static RqVerdict
judge_intersects(RqPrepared *const *sides, RqEffort *effort)
{
	const RqGeometry *a = &sides[0]->geometry;
	const RqGeometry *b = &sides[1]->geometry;
	bool by_location = a->well_formed && b->well_formed &&
					   a->dimension != b->dimension &&
					   a->dimension + b->dimension == 2;
	unsigned proofs = RQ_AT_INSIDE | (by_location ? RQ_AT_BOUNDARY : 0);
	Contact contact = {sides, effort->tolerance, false};
	unsigned found = 0;

	if (!by_location && rq_visit_edges(sides, effort->tolerance, effort,
									   visit_contact, &contact))
		return RQ_HIT;
	for (int side = 0; side < 2; side++)
	{
		found |= rq_anchor_positions(sides[side], 0, sides[!side], effort);
		if (found & proofs)
			return RQ_HIT;
	}
	return contact.in_doubt || (found & ~(RQ_AT_OUTSIDE | RQ_AT_HOLE))
			   ? RQ_UNDECIDED
			   : RQ_MISS;
}

static bool
follows_from(RqExactTest test, const RqTopology *t, int first, int second)
{
	bool covers = t->meet && !t->sticks_out[1];
	bool lines = first == 1 && second == 1;

	switch (test)
	{
		case RQ_TEST_COVERS:
			return covers;
		case RQ_TEST_CONTAINS:
			return covers && t->interiors_meet;
		case RQ_TEST_CONTAINS_PROPERLY:
			return covers && !t->at_boundary[0];
		case RQ_TEST_EQUALS:
			return covers && !t->sticks_out[0];
		case RQ_TEST_TOUCHES:
			return t->meet && !t->interiors_meet;
		case RQ_TEST_OVERLAPS:
			return first == second && t->sticks_out[0] && t->sticks_out[1] &&
				   (lines ? t->run_together : t->interiors_meet);
		default:
			return t->interiors_meet &&
				   (lines ? !t->run_together
						  : first != second && t->sticks_out[second < first]);
	}
}

/*
 * PostGIS first tests the stored boxes, which may be wider than the geometries,
 * and answers false if they fail.
 */
static RqVerdict
judge_topology(RqExactTest test, RqPrepared *const *sides, RqEffort *effort)
{
	const RqGeometry *a = &sides[0]->geometry;
	const RqGeometry *b = &sides[1]->geometry;
	bool nests = test == RQ_TEST_CONTAINS || test == RQ_TEST_COVERS;
	bool equals = test == RQ_TEST_EQUALS;
	RqTopology topology;

	if ((nests || equals || test == RQ_TEST_CONTAINS_PROPERLY) &&
		!rq_box_covers(&a->box, &b->box))
		return RQ_MISS;
	if (equals && !rq_box_covers(&b->box, &a->box))
		return RQ_MISS;
	if (!rq_find_topology(sides, nests && a->dimension == 2, effort, &topology))
		return RQ_UNDECIDED;
	return verdict_of(
		follows_from(test, &topology, a->dimension, b->dimension));
}

RqVerdict
rq_exact_judge(RqExactTest test, RqPrepared *first, RqPrepared *second,
			   double radius, RqBudget *budget)
{
	bool converse = test == RQ_TEST_WITHIN || test == RQ_TEST_COVERED_BY;
	RqPrepared *const sides[] = {converse ? second : first,
								 converse ? first : second};
	RqEffort effort = rq_effort(first, second, budget);
	RqVerdict verdict;

	if (first->underflows || second->underflows ||
		!rq_exact_may_answer(test, &first->geometry, &second->geometry, radius))
		return RQ_UNDECIDED;
	if (converse)
		test = test == RQ_TEST_WITHIN ? RQ_TEST_CONTAINS : RQ_TEST_COVERS;
	if (test == RQ_TEST_INTERSECTS)
		verdict = judge_intersects(sides, &effort);
	else if (test == RQ_TEST_DWITHIN)
		verdict = rq_exact_within(sides, radius, &effort);
	else
		verdict = judge_topology(test, sides, &effort);
	return budget->ran_out ? RQ_UNDECIDED : verdict;
}
