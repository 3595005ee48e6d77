/*
 * shape.c
 *	  Checks shapes against brute force over their edges.
 */
#include "shape/copy.h"
#include "support/harness.h"
#include "support/operands.h"
#include "support/truth.h"

/* Picks a point anywhere, on a block's corner, or a few units from an edge. */
static RqPoint
random_probe(const RqGeometry *geometry, const RqShape *shape, int kind)
{
	const RqRect *extent = &geometry->extent;
	RqPathCursor cursor = rq_geometry_paths(geometry);
	int level = random_below(shape->frame.level + 1);
	RqPath ring;

	if (kind == 1)
		return rq_shape_point(
			shape,
			(RqCell){random_below(shape->frame.far.x + 1) >> level << level,
					 random_below(shape->frame.far.y + 1) >> level << level});
	if (kind == 0 || !rq_path_next(&cursor, &ring))
		return (RqPoint){random_between(extent->xmin, extent->xmax),
						 random_between(extent->ymin, extent->ymax)};

	int i = random_below((int) ring.count - 1);
	RqPoint point =
		rq_point_between(rq_path_vertex(&ring, i), rq_path_vertex(&ring, i + 1),
						 random_below(3) * random_between(0, 0.5));

	point.x += random_below(2) * random_between(-5, 5) * shape->unit;
	point.y += random_below(2) * random_between(-5, 5) * shape->unit;
	return point;
}

typedef struct Tally
{
	int wrong, ordinary, decided, bounded;
} Tally;

static void
probe_shape(Tally *tally, const RqGeometry *geometry, RqShape *shape,
			RqMemoryShape *made, int kind)
{
	RqPoint p = random_probe(geometry, shape, kind);
	RqRect rect = rq_point_rect(p);
	RqSide side = rq_locate(shape, &rect);
	RqSide truth = true_side(geometry, p);
	double distance = boundary_distance(geometry, p);
	RqShape point, grown;
	RqPair pair;

	tally->wrong +=
		side != RQ_UNSURE && (side != truth || distance < shape->unit / 4);

	/* A box around the point has that side, and is clear of the boundary. */
	double half = random_below(2) * random_between(0, 2 * distance);
	RqRect box = rq_rect_grow(rect, half);
	RqSide at_once = rq_locate_at_once(made, &box);

	rq_memory_shape_open(&grown, made, NULL, 200, NULL);

	RqSide lazily = rq_locate(&grown, &box);

	tally->wrong +=
		lazily != RQ_UNSURE && (lazily != truth || distance <= half);
	tally->wrong += at_once != RQ_UNSURE && at_once != lazily;
	rq_point_shape(&point, &rect);
	rq_pair_init(&pair, shape, &point);

	RqBounds bounds = rq_distance_bounds(&pair);

	tally->wrong += bounds.low > (truth == RQ_OUTSIDE ? distance : 0) ||
					bounds.high < (truth == RQ_INSIDE ? 0 : distance);
	if (kind == 0 && truth != RQ_UNSURE)
	{
		tally->ordinary++;
		tally->decided +=
			side != RQ_UNSURE && (lazily != RQ_UNSURE || half > distance / 2);
		tally->bounded += bounds.high - bounds.low < 1024 * pair.tolerance;
	}
}

static void
test_probes(bool tidy)
{
	const char *name = tidy ? "valid" : "invalid";
	Tally tally = {0};

	for (int round = 0; round < 120; round++)
	{
		rq_enter_arena(arena_create());

		double radius = pow(10, random_between(-7, 12));
		RqPoint centre = {radius * random_between(-1e4, 1e4) * random_below(2),
						  0};
		Serial serial =
			random_area(centre, radius, round % 8 ? 100 : 3000, tidy);
		RqGeometry geometry = serial_read(&serial);
		RqShapeOptions options = {4 << random_below(7), 10 + random_below(21),
								  PLENTY};
		Chunks chunks = {0};
		RqShape *shape = chunks_build(&chunks, &geometry, &options);
		RqMemoryShape *made = rq_memory_shape_make(
			&geometry, &(RqShapeOptions){8, RQ_GRID_BITS, PLENTY});

		/*
		 * Every other shape is read through a copy, which may run out of room.
		 */
		if (round % 2 == 0)
		{
			RqMemoryShape *copy = rq_memory_shape_copy(shape);

			copy->room = random_below(20000);
			rq_memory_shape_open(shape, copy, &chunks.source, 0, NULL);
		}
		for (int i = 0; i < 240; i++)
			probe_shape(&tally, &geometry, shape, made, i % 3);
		tally.wrong += rq_shape_verify(shape) != RQ_SHAPE_SOUND;
		arena_delete(rq_enter_arena(NULL));
	}
	test_ok(tally.wrong == 0, "%s shapes: no side or distance bound is wrong",
			name);
	test_ok(tally.decided > tally.ordinary * 0.95,
			"%s shapes: %d of %d ordinary points are located", name,
			tally.decided, tally.ordinary);
	test_ok(tally.bounded > tally.ordinary * (tidy ? 0.95 : 0.6),
			"%s shapes: %d have tight bounds", name, tally.bounded);
}

static void
test_memory_limit(void)
{
	enum
	{
		VERTICES = 400000
	};
	RqPoint *points = rq_alloc(VERTICES * sizeof(RqPoint));
	Serial serial = serial_begin(0, NULL);

	random_ring(points, VERTICES, (RqPoint){0, 0}, 1, true);
	serial_polygon(&serial, points, (uint32_t[]){VERTICES}, 1);

	RqGeometry geometry = serial_read(&serial);

	for (size_t limit = 65536; limit < 32000000; limit *= 8)
	{
		RqShapeOptions options = {32, RQ_GRID_BITS, limit};
		Tally tally = {0};
		RqShape shape;

		rq_enter_arena(arena_create());
		(void) peak_memory();

		size_t before = peak_memory();
		RqMemoryShape *made = rq_memory_shape_make(&geometry, &options);

		rq_memory_shape_open(&shape, made, NULL, 32, NULL);
		for (int i = 0; i < 30; i++)
			probe_shape(&tally, &geometry, &shape, made, i % 3);
		(void) rq_shape_verify(&shape);

		size_t used = peak_memory() - before;

		test_ok(used <= limit && tally.wrong == 0 && tally.decided >= 7,
				"a large shape is coarsened to %zu of %zu bytes", used, limit);
		arena_delete(rq_enter_arena(NULL));
	}
	rq_free(points);
	rq_free(serial.bytes);
}

/* Splitting can never separate edges that all run through one point. */
static void
test_long_edges(void)
{
	enum
	{
		VERTICES = 20000
	};
	static RqPoint points[VERTICES];
	Serial serial = serial_begin(0, NULL);
	Chunks memory = {0};

	for (int i = 0; i < VERTICES; i++)
		points[i] =
			(RqPoint){i % 2 ? 1 : -1, (i % 2 ? 1 : -1) * (double) i / VERTICES};
	serial_path(&serial, WKB_LINE, points, VERTICES);

	RqGeometry geometry = serial_read(&serial);

	chunks_build(&memory, &geometry, &(RqShapeOptions){4, 14, PLENTY});
	test_ok(memory.size < serial.size * 4,
			"long edges are copied only so often");
	rq_free(memory.bytes);
	rq_free(serial.bytes);
}

/*
 * Reads damaged shapes.  The sanitizers catch any read out of bounds, and a
 * loop of links would keep the test from ending.
 */
static void
test_damage(void)
{
	Serial serial = random_area((RqPoint){0, 0}, 1, 2000, true);
	Serial other = random_area((RqPoint){0.2, 0}, 0.8, 60, true);
	RqGeometry geometry = serial_read(&serial);
	Chunks memory = {0};
	RqShape *built =
		chunks_build(&memory, &geometry, &(RqShapeOptions){8, 14, PLENTY});
	RqChunkRef root = built->root.chunk;
	RqArena *arena = arena_create();
	int noticed = 0;

	rq_shape_close(built);
	rq_enter_arena(arena);

	RqOperand row = box_operand(make_value(&serial, false, true));
	RqValue *query = make_value(&other, false, true);

	for (int round = 0; round < 3000; round++)
	{
		size_t at = round % 4 ? (size_t) random_below((int) memory.size)
							  : root.page + (size_t) random_below(root.item_no);
		uint8_t saved = memory.bytes[at];
		RqQuestion question =
			rq_question(&rq_predicates[random_below(RQ_PREDICATES - 4)], 0);
		RqQuestion distance = rq_distance_question(false);
		RqShape shape;
		Store store;

		rq_enter_arena(arena_create());
		give_shape(&row, &store, built, random_below(2) * 10000L);
		memory.bytes[at] = (uint8_t) random_bits();
		question.radius = 0.01;
		(void) rq_judge_shapes(&question, &row, &query->operand, NULL);
		(void) rq_measure(&distance, &row, &query->operand);
		if (rq_shape_open(&shape, &memory.source, root))
			(void) rq_shape_verify(&shape);
		noticed += shape.status != RQ_SHAPE_SOUND;
		memory.bytes[at] = saved;
		arena_delete(rq_enter_arena(NULL));
	}
	test_ok(noticed > 300, "damaged shapes are read within bounds (%d noticed)",
			noticed);
	arena_delete(arena);
	rq_free(memory.bytes);
	rq_free(serial.bytes);
	rq_free(other.bytes);
}

int
main(void)
{
	test_begin();
	test_probes(true);
	test_probes(false);
	test_memory_limit();
	test_long_edges();
	test_damage();
	return test_end();
}
