/*
 * geometry.c
 *	  Fuzzes the geometry reader, and runs the exact tests and the shape
 *	  of whatever it finds sound.
 *
 * An input is a byte of options and then a serialized geometry, unaligned.
 */
#include "exact/point.h"
#include "support/fuzz.h"
#include "support/probe.h"

void
fuzz_write_seeds(void)
{
	for (int number = 0; number < FUZZ_SAMPLES; number++)
	{
		Serial sample = fuzz_sample(number);
		Serial input = {0};

		serial_bytes(&input, &(uint8_t){(uint8_t) (number * 37)}, 1);
		serial_bytes(&input, sample.bytes, sample.size);
		fuzz_seed(input.bytes, input.size);
		rq_free(input.bytes);
		rq_free(sample.bytes);
	}
}

/*
 * Requires that a geometry's vertices lie on its shape's boundary, and that the
 * shape is not judged to miss the geometry itself.
 */
static void
check_shape(RqShape *shape, const RqGeometry *geometry, const Serial *value)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	RqPath path;

	REQUIRE(rq_shape_verify(shape) == RQ_SHAPE_SOUND);
	while (rq_path_next(&cursor, &path))
	{
		for (uint32_t i = 0; i < path.count; i++)
		{
			RqRect vertex = rq_point_rect(rq_path_vertex(&path, i));

			REQUIRE(rq_rect_covers(&geometry->extent, &vertex));
			REQUIRE(rq_locate(shape, &vertex) == RQ_UNSURE);
		}
	}
	REQUIRE(!cursor.failed);

	Answers answers = probe_shape(shape, value, false);

	REQUIRE(answers.verdicts[RQ_INTERSECTS] != RQ_MISS);
	REQUIRE(answers.verdicts[RQ_DWITHIN] != RQ_MISS);
	REQUIRE(answers.distance.low == 0);
}

/*
 * Judges a point against a value of which only the header is known to be good.
 */
static void
check_points(const RqGeometry *boxed)
{
	RqRect spot = {boxed->box.xmin, boxed->box.xmin, boxed->box.ymax,
				   boxed->box.ymax};

	if (!(boxed->class & RQ_BOXED))
		return;

	RqGeometry point = {.class = RQ_POINT,
						.srid = boxed->srid,
						.extent = spot,
						.box = rq_rect_box(&spot)};
	RqVerdict meets =
		rq_exact_judge_point(RQ_TEST_INTERSECTS, &point, 0, boxed, 0);

	REQUIRE(meets != RQ_HIT || rq_exact_judge_point(RQ_TEST_DWITHIN, &point, 0,
													boxed, 1) != RQ_MISS);
}

/*
 * Requires that a geometry meets itself, and that its verdicts against a sample
 * do not contradict each other.
 */
static void
check_exact_tests(const RqGeometry *geometry, int number)
{
	RqBudget budget = {100000, false};
	RqVerdict verdicts[RQ_TEST_DWITHIN + 1];

	if (!rq_can_prepare(geometry))
		return;

	RqPrepared *own = rq_prepare(geometry);
	RqPrepared *other = rq_prepare(geometry);

	REQUIRE(rq_exact_judge(RQ_TEST_INTERSECTS, own, other, 0, &budget) !=
			RQ_MISS);

	Serial bytes = fuzz_sample(number % FUZZ_SAMPLES);
	RqGeometry sample = serial_read(&bytes);

	sample.srid = geometry->srid;
	if (rq_can_prepare(&sample))
	{
		rq_free(other);
		other = rq_prepare(&sample);
	}
	rq_free(bytes.bytes);
	for (int test = RQ_TEST_INTERSECTS; test <= RQ_TEST_DWITHIN; test++)
	{
		budget = (RqBudget){100000, false};
		verdicts[test] = rq_exact_takes(test, &own->geometry) &&
								 rq_exact_takes(test, &other->geometry)
							 ? rq_exact_judge(test, own, other, 0, &budget)
							 : RQ_UNDECIDED;
		REQUIRE(verdicts[test] != RQ_HIT ||
				verdicts[RQ_TEST_INTERSECTS] != RQ_MISS);
	}
	REQUIRE(verdicts[RQ_TEST_TOUCHES] != RQ_HIT ||
			(verdicts[RQ_TEST_OVERLAPS] != RQ_HIT &&
			 verdicts[RQ_TEST_CONTAINS] != RQ_HIT));
	rq_free(own);
	rq_free(other);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static Chunks memory;
	RqGeometry geometry;
	RqGeometry boxed;

	if (size == 0)
		return 0;
	rq_geometry_read(&geometry, data + 1, size - 1);
	rq_geometry_read_box(&boxed, data + 1, size - 1);
	if (geometry.class & RQ_BOXED)
		REQUIRE(rq_box_is_regular(&geometry.box) &&
				rq_box_covers(&geometry.box, &boxed.box) &&
				rq_box_covers(&boxed.box, &geometry.box));
	else
		REQUIRE(rq_box_is_void(&geometry.box) && !geometry.well_formed);
	check_points(&boxed);
	if (!rq_geometry_has_sound_parts(&geometry))
		return 0;
	check_exact_tests(&geometry, data[0] >> 4);

	RqShapeOptions options = {4 << (data[0] & 3),
							  data[0] & 4 ? 14 : RQ_GRID_BITS,
							  (size_t) 1 << (data[0] & 8 ? 12 : 20)};
	RqShape *shape = chunks_build(&memory, &geometry, &options);

	if (shape == NULL)
		return 0;
	check_shape(shape, &geometry, &(Serial){(uint8_t *) data + 1, size - 1});

	Answers answers = probe_with_sample(shape, data[0] >> 4);

	REQUIRE(answers.distance.low <= answers.distance.high);
	REQUIRE(shape->status == RQ_SHAPE_SOUND);
	return 0;
}
