/*
 * predicate.c
 *	  The table of PostGIS's predicates.
 */
#include "judge/predicate.h"

#define SYMMETRIC(name, relation, box_test, test)                              \
	{                                                                          \
		name, 2, {relation, relation}, {box_test, box_test},                   \
			.is_equality = (test) == RQ_TEST_EQUALS, .exact = (test)           \
	}
#define FIRST_OUTER(name, test)                                                \
	{                                                                          \
		name, 2, {RQ_CONTAINS, RQ_WITHIN}, {RQ_COVERS, RQ_COVERED_BY},         \
			.exact = (test)                                                    \
	}
#define FIRST_INNER(name, test)                                                \
	{                                                                          \
		name, 2, {RQ_WITHIN, RQ_CONTAINS}, {RQ_COVERED_BY, RQ_COVERS},         \
			.exact = (test)                                                    \
	}
#define IN_SPACE(name, nargs, reach)                                           \
	{                                                                          \
		name, nargs, {RQ_OPAQUE, RQ_OPAQUE}, {0, 0}, reach, .in_space = true   \
	}
#define ON_SPHERE(name, nargs, first, second)                                  \
	{                                                                          \
		name, nargs, {first, second}, .on_sphere = true                        \
	}

/*
 * Stored values of type rqtree_query hold positions in this list, so add at its
 * end.
 */
const RqPredicate rq_predicates[] = {
	SYMMETRIC("st_intersects", RQ_INTERSECTS, RQ_OVERLAPS, RQ_TEST_INTERSECTS),
	FIRST_OUTER("st_contains", RQ_TEST_CONTAINS),
	FIRST_OUTER("st_containsproperly", RQ_TEST_CONTAINS_PROPERLY),
	FIRST_OUTER("st_covers", RQ_TEST_COVERS),
	FIRST_INNER("st_within", RQ_TEST_WITHIN),
	FIRST_INNER("st_coveredby", RQ_TEST_COVERED_BY),
	SYMMETRIC("st_touches", RQ_TOUCHES, RQ_OVERLAPS, RQ_TEST_TOUCHES),
	SYMMETRIC("st_crosses", RQ_CROSSES, RQ_OVERLAPS, RQ_TEST_CROSSES),
	SYMMETRIC("st_overlaps", RQ_CROSSES, RQ_OVERLAPS, RQ_TEST_OVERLAPS),
	SYMMETRIC("st_equals", RQ_OPAQUE, RQ_SAME, RQ_TEST_EQUALS),

	/* Equal geometries may have stored boxes that are not equally tight. */
	{"st_orderingequals",
	 2,
	 {RQ_OPAQUE, RQ_OPAQUE},
	 {RQ_OVERLAPS, RQ_OVERLAPS},
	 .is_equality = true,
	 .ignores_boxes = true},

	{"st_dwithin",
	 3,
	 {RQ_DWITHIN, RQ_DWITHIN},
	 .reach = 1,
	 .exact = RQ_TEST_DWITHIN},

	/* Since PostGIS 3.5 this tests a buffer, which GEOS draws to within 1%. */
	{"st_dfullywithin",
	 3,
	 {RQ_OPAQUE, RQ_OPAQUE},
	 .reach = 1.02,
	 .buffers_first = true},
	IN_SPACE("st_3dintersects", 2, 0),
	IN_SPACE("st_3ddwithin", 3, 1),
	IN_SPACE("st_3ddfullywithin", 3, 1),

	ON_SPHERE("st_intersects", 2, RQ_INTERSECTS, RQ_INTERSECTS),
	ON_SPHERE("st_covers", 2, RQ_CONTAINS, RQ_WITHIN),
	ON_SPHERE("st_coveredby", 2, RQ_WITHIN, RQ_CONTAINS),
	ON_SPHERE("st_dwithin", 4, RQ_DWITHIN, RQ_DWITHIN),
};

_Static_assert(sizeof(rq_predicates) / sizeof(RqPredicate) == RQ_PREDICATES,
			   "RQ_PREDICATES is out of date");

int
rq_predicate_find(const char *name, bool on_sphere)
{
	for (int i = 0; i < RQ_PREDICATES; i++)
		if (rq_predicates[i].on_sphere == on_sphere &&
			strcmp(rq_predicates[i].name, name) == 0)
			return i;
	return -1;
}
