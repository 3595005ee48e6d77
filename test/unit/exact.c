/*
 * exact.c
 *	  Checks the exact tests on geometries that touch all the time.
 *
 * Each geometry is drawn along the lines of a small lattice.  All points of one
 * open cell, or of one open side of a cell, then lie alike to it.  So a sample
 * at each half step gives every predicate by its definition.  The lattice is
 * then sheared, which keeps the answers and makes the edges slant.
 */
#include "exact/point.h"
#include "support/harness.h"
#include "support/serial.h"

#define SIDE 6
#define SAMPLES (2 * SIDE + 1)

typedef enum Part
{
	EXTERIOR,
	BOUNDARY,
	INTERIOR
} Part;

typedef struct Figure
{
	int dimension;
	RqPoint points[10 * SIDE];
	uint32_t counts[2], paths;
	Part parts[SAMPLES][SAMPLES];
} Figure;

/* Sets the samples of a closed rectangle, which is given in half steps. */
static void
paint(Figure *figure, RqRect rect, Part part)
{
	for (int x = (int) rect.xmin; x <= rect.xmax; x++)
		for (int y = (int) rect.ymin; y <= rect.ymax; y++)
			figure->parts[x][y] = part;
}

/* Adds a path, and gives its sides vertices that are not corners too. */
static void
draw(Figure *figure, const RqPoint *corners, int count, Part part)
{
	RqPoint *points = figure->points + figure->counts[0];
	uint32_t used = 0;

	points[used++] = corners[0];
	paint(figure, rq_point_rect(corners[0]), part);
	for (int i = 1; i < count; i++)
	{
		RqPoint at = corners[i - 1];

		paint(figure, rq_segment_rect(at, corners[i]), part);
		while (!rq_point_same(at, corners[i]))
		{
			at.x += 2 * ((corners[i].x > at.x) - (corners[i].x < at.x));
			at.y += 2 * ((corners[i].y > at.y) - (corners[i].y < at.y));
			if (rq_point_same(at, corners[i]) || random_below(3) == 0)
				points[used++] = at;
		}
	}
	figure->counts[figure->paths++] = used;
}

static void
draw_ring(Figure *figure, RqRect r, Part within)
{
	RqPoint ring[] = {{r.xmin, r.ymin},
					  {r.xmax, r.ymin},
					  {r.xmax, r.ymax},
					  {r.xmin, r.ymax},
					  {r.xmin, r.ymin}};

	if (random_below(2))
	{
		ring[1] = (RqPoint){r.xmin, r.ymax};
		ring[3] = (RqPoint){r.xmax, r.ymin};
	}
	paint(figure, r, within);
	draw(figure, ring, 5, BOUNDARY);
}

static void
random_figure(Figure *figure)
{
	int x = random_below(SIDE), y = random_below(SIDE);
	RqRect r = {2.0 * x, 2.0 * (x + 1 + random_below(SIDE - x)), 2.0 * y,
				2.0 * (y + 1 + random_below(SIDE - y))};
	RqPoint bend[] = {{r.xmin, r.ymin}, {r.xmin, r.ymax}, {r.xmax, r.ymax}};
	int first = random_below(2), count = first == 0 ? 2 + random_below(2) : 2;

	*figure = (Figure){.dimension = (random_below(5) + 1) / 2};
	if (figure->dimension == 0)
		draw(figure, bend + first, 1, INTERIOR);
	else if (figure->dimension == 1)
	{
		draw(figure, bend + first, count, INTERIOR);
		paint(figure, rq_point_rect(bend[first]), BOUNDARY);
		paint(figure, rq_point_rect(bend[first + count - 1]), BOUNDARY);
	}
	else
	{
		draw_ring(figure, r, INTERIOR);
		if (r.xmax - r.xmin > 4 && r.ymax - r.ymin > 4 && random_below(3))
			draw_ring(figure, rq_rect_grow(r, -2), EXTERIOR);
	}
}

static RqGeometry
sheared(const Figure *figure, const int *shear)
{
	RqPoint points[10 * SIDE];
	Serial serial = serial_begin(0, NULL);

	for (uint32_t i = 0; i < figure->counts[0] + figure->counts[1]; i++)
	{
		double x = figure->points[i].x + shear[0] * figure->points[i].y;

		points[i] = (RqPoint){x, figure->points[i].y + shear[1] * x};
	}
	if (figure->dimension == 2)
		serial_polygon(&serial, points, figure->counts, figure->paths);
	else
		serial_path(&serial, WKB_POINT + figure->dimension, points,
					figure->counts[0]);
	return serial_read(&serial);
}

/*
 * Fills in each test's answer.  That of RQ_TEST_DWITHIN is for a radius of
 * 1/64.
 */
static void
find_answers(const Figure *a, const Figure *b, bool *answers)
{
	bool meet[3][3] = {0};
	bool along = false; /* the interiors share more than points */

	for (int x = 0; x < SAMPLES; x++)
	{
		for (int y = 0; y < SAMPLES; y++)
		{
			meet[a->parts[x][y]][b->parts[x][y]] = true;
			along |= a->parts[x][y] == INTERIOR && b->parts[x][y] == INTERIOR &&
					 (x | y) % 2;
		}
	}

	bool interiors = meet[INTERIOR][INTERIOR];
	bool any = interiors || meet[INTERIOR][BOUNDARY] ||
			   meet[BOUNDARY][INTERIOR] || meet[BOUNDARY][BOUNDARY];
	bool a_out = meet[INTERIOR][EXTERIOR] || meet[BOUNDARY][EXTERIOR];
	bool b_out = meet[EXTERIOR][INTERIOR] || meet[EXTERIOR][BOUNDARY];
	bool alike = a->dimension == b->dimension;

	answers[RQ_TEST_INTERSECTS] = answers[RQ_TEST_DWITHIN] = any;
	answers[RQ_TEST_COVERS] = !b_out;
	answers[RQ_TEST_COVERED_BY] = !a_out;
	answers[RQ_TEST_CONTAINS] = !b_out && interiors;
	answers[RQ_TEST_WITHIN] = !a_out && interiors;
	answers[RQ_TEST_CONTAINS_PROPERLY] =
		!b_out && !meet[BOUNDARY][INTERIOR] && !meet[BOUNDARY][BOUNDARY];
	answers[RQ_TEST_TOUCHES] = any && !interiors;
	answers[RQ_TEST_EQUALS] = !a_out && !b_out;
	answers[RQ_TEST_OVERLAPS] = alike && along && a_out && b_out;
	answers[RQ_TEST_CROSSES] =
		interiors && (alike ? a->dimension == 1 && !along
					  : a->dimension < b->dimension ? a_out
													: b_out);
}

typedef struct Tally
{
	int wrong, hits, misses, undecided;
} Tally;

static void
count(Tally *tally, RqVerdict verdict, bool answer)
{
	tally->wrong += verdict == (answer ? RQ_MISS : RQ_HIT);
	tally->hits += verdict == RQ_HIT;
	tally->misses += verdict == RQ_MISS;
	tally->undecided += verdict == RQ_UNDECIDED;
}

int
main(void)
{
	Tally tallies[RQ_TEST_DWITHIN + 1] = {0}, in_one_pass = {0}, starved = {0};

	test_begin();
	for (int round = 0; round < 20000; round++)
	{
		int shear[] = {random_below(5) - 2, random_below(3) - 1};
		bool answers[RQ_TEST_DWITHIN + 1];
		RqPrepared *sides[2];
		Figure figures[2];

		rq_enter_arena(arena_create());
		for (int side = 0; side < 2; side++)
		{
			random_figure(&figures[side]);

			RqGeometry geometry = sheared(&figures[side], shear);

			sides[side] =
				rq_can_prepare(&geometry) ? rq_prepare(&geometry) : NULL;
		}
		find_answers(&figures[0], &figures[1], answers);
		for (RqExactTest test = RQ_TEST_INTERSECTS;
			 test <= RQ_TEST_DWITHIN && sides[0] != NULL && sides[1] != NULL;
			 test++)
		{
			RqBudget ample = {100000, false}, scant = {random_below(4), false};

			count(&tallies[test],
				  rq_exact_judge(test, sides[0], sides[1], 1.0 / 64, &ample),
				  answers[test]);
			count(&starved,
				  rq_exact_judge(test, sides[0], sides[1], 1.0 / 64, &scant),
				  answers[test]);
			for (int side = 0; side < 2; side++)
				if (figures[side].dimension == 0)
					count(&in_one_pass,
						  rq_exact_judge_point(test, &sides[side]->geometry,
											   side, &sides[!side]->geometry,
											   1.0 / 64),
						  answers[test]);
		}
		arena_delete(rq_enter_arena(NULL));
	}
	for (RqExactTest test = RQ_TEST_INTERSECTS; test <= RQ_TEST_DWITHIN; test++)
	{
		const Tally *tally = &tallies[test];

		test_ok(tally->wrong == 0 && tally->hits > 20 &&
					tally->undecided < 2000,
				"test %d: %d hits, %d misses, %d undecided, %d wrong", test,
				tally->hits, tally->misses, tally->undecided, tally->wrong);
	}
	test_ok(in_one_pass.wrong == 0 && in_one_pass.hits > 1000 &&
				in_one_pass.misses > 1000,
			"points are judged rightly in one pass");
	test_ok(starved.wrong == 0 && starved.undecided > 10000,
			"a test that runs out of budget decides nothing");
	return test_end();
}
