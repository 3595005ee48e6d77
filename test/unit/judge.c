/*
 * judge.c
 *	  Checks the engine in the plane against brute force, with its operands in
 *	  every form and in either order.
 */
#include "support/harness.h"
#include "support/operands.h"
#include "support/truth.h"

typedef enum Form
{
	BOX,
	STORED,
	COPIED,
	VALUE,
	UNREAD,
	FORMS
} Form;

/* One geometry in all its forms. */
typedef struct Forms
{
	Serial serial;
	RqValue *value;
	Chunks chunks;
	Store stores[2];
	RqOperand entries[VALUE];
	const RqOperand *operands[FORMS];
} Forms;

/* How two geometries lie, if no vertex is on an edge of the other. */
typedef struct Truth
{
	bool cross, inside[2]; /* the latter for each: is it in the other? */
	double distance;
} Truth;

static Serial
random_geometry(void)
{
	RqPoint centre = {random_between(-1, 1), random_between(-1, 1)};
	double radius = pow(10, random_between(-2, 0.5));
	int kind = random_below(5);
	uint32_t count = 4 + random_below(random_below(4) ? 40 : 300);
	RqPoint points[304];

	if (kind > 1)
		return random_area(centre, radius, random_below(8) ? 100 : 1200, true);

	Serial serial = serial_begin(0, NULL);

	random_ring(points, count, centre, radius, true);
	serial_path(&serial, kind == 0 ? WKB_POINT : WKB_LINE, points,
				kind == 0 ? 1 : count / 2);
	return serial;
}

static void
make_forms(Forms *forms, Serial serial)
{
	RqGeometry geometry = serial_read(&serial);
	Serial boxed = serial_begin(0, &geometry.box);

	serial_bytes(&boxed, geometry.body,
				 (size_t) (geometry.end - geometry.body));
	*forms =
		(Forms){.serial = serial, .value = make_value(&serial, false, true)};
	for (Form form = BOX; form < VALUE; form++)
	{
		forms->entries[form] = box_operand(forms->value);
		forms->operands[form] = &forms->entries[form];
	}
	forms->operands[VALUE] = &forms->value->operand;
	forms->operands[UNREAD] = &make_value(&boxed, false, false)->operand;
	if (geometry.class == RQ_POINT)
		return;

	RqShape *shape =
		chunks_build(&forms->chunks, &geometry,
					 &(RqShapeOptions){16, RQ_SHAPE_PRECISION, PLENTY});

	give_shape(&forms->entries[STORED], &forms->stores[0], shape, 0);
	give_shape(&forms->entries[COPIED], &forms->stores[1], shape, PLENTY);
}

static bool
crosses_path(const RqGeometry *geometry, RqPoint a, RqPoint b)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;

	while (rq_path_next(&cursor, &path))
	{
		for (uint32_t i = 1; i < path.count; i++)
		{
			RqPoint c = rq_path_vertex(&path, i - 1);
			RqPoint d = rq_path_vertex(&path, i);

			if (rq_point_orient(a, b, c) * rq_point_orient(a, b, d) < 0 &&
				rq_point_orient(c, d, a) * rq_point_orient(c, d, b) < 0)
				return true;
		}
	}
	return false;
}

static Truth
truth_of(const RqGeometry *const *sides)
{
	Truth truth = {.distance = INFINITY};
	bool some_in[2] = {false, false}, some_out[2] = {false, false};

	for (int side = 0; side < 2; side++)
	{
		const RqGeometry *other = sides[!side];
		RqPathCursor cursor = rq_geometry_paths(sides[side]);
		RqPath path;

		while (rq_path_next(&cursor, &path))
		{
			bool in = other->dimension == 2 &&
					  true_side(other, rq_path_vertex(&path, 0)) == RQ_INSIDE;

			some_in[side] |= in;
			some_out[side] |= !in;
			for (uint32_t i = 0; i < path.count; i++)
			{
				RqPoint vertex = rq_path_vertex(&path, i);

				truth.distance =
					fmin(truth.distance, boundary_distance(other, vertex));
				truth.cross =
					truth.cross ||
					(side == 0 && i > 0 &&
					 crosses_path(other, rq_path_vertex(&path, i - 1), vertex));
			}
		}
	}
	for (int side = 0; side < 2; side++)
		truth.inside[side] = !truth.cross && !some_out[side] && !some_in[!side];
	if (truth.cross || some_in[0] || some_in[1])
		truth.distance = 0;
	return truth;
}

typedef struct Tally
{
	int wrong, locked;
	int asked[FORMS][FORMS], decided[FORMS][FORMS];
	int asked_exactly, decided_exactly;
} Tally;

/*
 * The first operand is sides[first], which is that argument of the predicate.
 */
static void
ask(Tally *tally, Forms *sides, int first, const char *name, double radius,
	bool answer)
{
	RqVerdict wrong = answer ? RQ_MISS : RQ_HIT;
	RqQuestion question = question_of(name, first, false);

	question.radius = radius;
	for (int forms = 0; forms < FORMS * FORMS; forms++)
	{
		const RqOperand *a = sides[first].operands[forms / FORMS];
		const RqOperand *b = sides[!first].operands[forms % FORMS];
		bool postponed = false;

		question.by_shapes = (RqBackoff){0};

		RqVerdict quick = rq_judge_shapes(&question, a, b, &postponed);
		RqVerdict verdict = rq_judge_shapes(&question, a, b, NULL);

		tally->wrong += quick == wrong || verdict == wrong ||
						(postponed && quick != RQ_UNDECIDED);
		tally->locked += chunks_are_lent();
		tally->asked[forms / FORMS][forms % FORMS]++;
		tally->decided[forms / FORMS][forms % FORMS] += verdict != RQ_UNDECIDED;
	}

	RqVerdict verdict =
		rq_judge_values(&question, sides[first].value, sides[!first].value);

	tally->wrong += verdict == wrong;
	tally->asked_exactly++;
	tally->decided_exactly += verdict != RQ_UNDECIDED;
}

static void
judge_pair(Tally *tally, Forms *sides)
{
	Truth truth = truth_of((const RqGeometry *[]){&sides[0].value->geometry,
												  &sides[1].value->geometry});
	double radius = random_between(0, 2) * fmax(truth.distance, 0.01);

	for (int first = 0; first < 2; first++)
	{
		ask(tally, sides, first, "st_intersects", 0, truth.distance == 0);
		ask(tally, sides, first, "st_contains", 0, truth.inside[1]);
		ask(tally, sides, first, "st_within", 0, truth.inside[0]);
		ask(tally, sides, first, "st_touches", 0, false);
		ask(tally, sides, first, "st_dwithin", radius,
			truth.distance <= radius);
	}
	for (int forms = 0; forms < FORMS * FORMS; forms++)
	{
		RqQuestion question = rq_distance_question(false);
		RqBounds bounds =
			rq_measure(&question, sides[0].operands[forms / FORMS],
					   sides[1].operands[forms % FORMS]);

		tally->wrong +=
			bounds.low > truth.distance || bounds.high < truth.distance;
		tally->locked += chunks_are_lent();
	}
}

static void
test_forms(void)
{
	static const char *const names[] = {"box", "stored shape", "copied shape",
										"value", "unread value"};
	static Forms sides[2];
	Tally tally = {0};

	for (int round = 0; round < 250; round++)
	{
		rq_enter_arena(arena_create());
		for (int side = 0; side < 2; side++)
			make_forms(&sides[side], random_geometry());
		judge_pair(&tally, sides);
		arena_delete(rq_enter_arena(NULL));
	}
	test_ok(tally.wrong == 0, "no verdict or bound is wrong");
	test_ok(tally.locked == 0, "no judgement leaves a chunk on loan");
	for (Form a = STORED; a < FORMS; a++)
		for (Form b = STORED; b < FORMS; b++)
			test_ok(tally.decided[a][b] > 0.8 * tally.asked[a][b],
					"%s and %s: %d of %d are decided", names[a], names[b],
					tally.decided[a][b], tally.asked[a][b]);
	test_ok(tally.decided_exactly > 0.95 * tally.asked_exactly,
			"coordinates decide %d of %d", tally.decided_exactly,
			tally.asked_exactly);
}

static void
test_copy(void)
{
	static Forms forms;
	RqQuestion question = question_of("st_intersects", 0, false);
	uint64_t seed = random_bits();
	int loans[2], decided[2] = {0, 0};

	rq_enter_arena(arena_create());
	make_forms(&forms, random_area((RqPoint){0, 0}, 1, 20000, true));
	for (int pass = 0; pass < 2; pass++)
	{
		random_restart(seed);
		forms.chunks.loans = 0;
		for (int i = 0; i < 1000; i++)
		{
			RqOperand point = {
				.classes = RQ_POINT,
				.extent = rq_point_rect((RqPoint){random_between(-0.5, 0.5),
												  random_between(-1, 1)})};

			decided[pass] += rq_judge_shapes(&question, forms.operands[COPIED],
											 &point, NULL) != RQ_UNDECIDED;
		}
		loans[pass] = forms.chunks.loans;
	}
	test_ok(loans[0] > 0 && loans[1] == 0 && decided[0] > 990 &&
				decided[1] == decided[0],
			"probes that come again are answered from memory");
	arena_delete(rq_enter_arena(NULL));
}

/* Long slanted teeth that interlock, so that each has all the others' boxes. */
static Serial
comb(uint32_t teeth, double shift)
{
	RqPoint *points = rq_alloc(2 * sizeof(RqPoint) * teeth);
	Serial serial = serial_begin(0, NULL);

	for (uint32_t i = 0; i < 2 * teeth; i++)
		points[i] = (RqPoint){(i % 2) + i * 1e-5 + shift, i % 2};
	serial_path(&serial, WKB_LINE, points, 2 * teeth);
	return serial;
}

static void
test_budget(void)
{
	static Forms sides[2];
	bool postponed = false;

	rq_enter_arena(arena_create());
	for (uint32_t teeth = 4; teeth <= 4096; teeth *= 1024)
	{
		RqQuestion question = question_of("st_intersects", 0, false);
		RqVerdict wanted = teeth == 4 ? RQ_MISS : RQ_UNDECIDED;

		make_forms(&sides[0], comb(teeth, 0));
		make_forms(&sides[1], comb(teeth, 0.1));
		test_ok(rq_judge_values(&question, sides[0].value, sides[1].value) ==
					wanted,
				"combs of %u teeth are %s", teeth,
				teeth == 4 ? "compared" : "given up on");
		if (teeth > 4)
			continue;
		test_ok(rq_judge_shapes(&question, sides[0].operands[STORED],
								sides[1].operands[VALUE],
								&postponed) == RQ_UNDECIDED &&
					postponed && !sides[1].value->tried_shape,
				"a quick judgement prepares nothing, and asks for more time");
		test_ok(rq_judge_shapes(&question, sides[0].operands[STORED],
								sides[1].operands[VALUE], NULL) == RQ_MISS,
				"a full one then decides");
	}
	arena_delete(rq_enter_arena(NULL));
}

static void
test_backoff(void)
{
	RqBackoff backoff = {0};
	int tries = 0;

	for (int pair = 0; pair < 10000; pair++)
	{
		tries += !rq_is_backing_off(&backoff);
		rq_backoff_count(&backoff, false);
	}
	test_ok(tries > RQ_BACKOFF_FIRST_RUN && tries < 30,
			"%d of 10000 undecided pairs are tried", tries);
	while (rq_is_backing_off(&backoff))
		rq_backoff_count(&backoff, false);
	rq_backoff_count(&backoff, true);
	rq_backoff_count(&backoff, false);
	test_ok(!rq_is_backing_off(&backoff), "one verdict ends the run");
}

/* Two lines whose boxes meet, and which have edges far apart on one line. */
static void
test_false_crossing(void)
{
	static Forms sides[2];
	const RqPoint paths[2][3] = {{{0, 0}, {1, 1}, {0, 9}},
								 {{6, 6}, {5, 5}, {0.5, -4}}};

	rq_enter_arena(arena_create());
	for (int bent = 0; bent < 2; bent++)
	{
		RqQuestion question = question_of("st_dwithin", 0, false);
		RqVerdict wanted = bent ? RQ_MISS : RQ_UNDECIDED;

		for (int side = 0; side < 2; side++)
		{
			Serial serial = serial_begin(0, NULL);
			RqPoint points[] = {paths[side][0], paths[side][1], paths[side][2]};

			points[0].y += bent * side * 0.3;
			serial_path(&serial, WKB_LINE, points, 3);
			make_forms(&sides[side], serial);
		}
		question.radius = 0.1;
		test_ok(rq_judge_values(&question, sides[0].value, sides[1].value) ==
						wanted &&
					rq_judge_shapes(&question, sides[0].operands[STORED],
									sides[1].operands[VALUE], NULL) == wanted &&
					rq_judge_shapes(&question, sides[0].operands[STORED],
									sides[1].operands[COPIED],
									NULL) == RQ_UNDECIDED,
				"edges that are %s",
				bent ? "on no one line are missed"
					 : "on one line are left to PostGIS");
	}
	arena_delete(rq_enter_arena(NULL));
}

int
main(void)
{
	test_begin();
	test_forms();
	test_copy();
	test_budget();
	test_backoff();
	test_false_crossing();
	return test_end();
}
