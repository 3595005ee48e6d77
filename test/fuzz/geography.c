/*
 * geography.c
 *	  Fuzzes the geography reader, and flattens and probes what it finds
 * compact.
 *
 * An input is a byte of options and then a serialized geography, unaligned.
 */
#include "reduce/arcs.h"
#include "sphere/flatten.h"
#include "sphere/measure.h"
#include "sphere/probe.h"
#include "support/fuzz.h"
#include "support/probe.h"

#define GEODETIC_FLAG 0x08
#define BOX_FLAG 0x04
#define MEMORY ((size_t) 256 * 1024)

static void
measure_to_itself(const RqGeography *geography)
{
	RqArcs side = {geography, rq_prepare(&geography->plane)};
	const RqArcs sides[] = {side, side};
	RqBudget budget = {1 << 16, false};
	RqNearest nearest;

	rq_bend_tree(side.prepared);
	REQUIRE(rq_measure_arcs(sides, RQ_ANY_REACH, &budget, &nearest).low == 0);
	rq_free(side.prepared);
}

/* The samples lie within a few degrees of 0 0, so this box holds them. */
void
fuzz_write_seeds(void)
{
	const float box[] = {0.9F, 1, -0.25F, 0.25F, -0.25F, 0.25F};

	for (int number = 0; number < FUZZ_SAMPLES; number++)
	{
		Serial sample = fuzz_sample(number);
		RqGeometry geometry = serial_read(&sample);
		size_t header = (size_t) (geometry.body - sample.bytes);
		bool boxed = geometry.vertices > 2;
		Serial input = {0};

		sample.bytes[3] = (uint8_t) ((sample.bytes[3] & ~BOX_FLAG) |
									 GEODETIC_FLAG | (boxed ? BOX_FLAG : 0));
		serial_bytes(&input, &(uint8_t){(uint8_t) (number * 37)}, 1);
		serial_bytes(&input, sample.bytes, 4);
		serial_bytes(&input, box, boxed ? sizeof(box) : 0);
		serial_bytes(&input, geometry.body, sample.size - header);

		RqGeography geography;

		rq_geography_read(&geography, input.bytes + 1, input.size - 1);
		REQUIRE(geography.class & RQ_DECIDABLE);
		fuzz_seed(input.bytes, input.size);
		rq_free(input.bytes);
		rq_free(sample.bytes);
	}
}

/*
 * Requires that no vertex is found to lie away from the geography's shape, and
 * that the opposite place has bounds in order.
 */
static void
check_shape(RqShape *shape, const RqGeography *geography)
{
	RqPathCursor cursor = rq_geometry_paths(&geography->plane);
	RqPath path;

	REQUIRE(rq_shape_verify(shape) == RQ_SHAPE_SOUND);
	while (rq_path_next_filled(&cursor, &path))
	{
		RqBudget budget = {20000, false};
		RqPoint vertex = rq_path_vertex(&path, path.count / 2);
		RqRect at = rq_point_rect(vertex);
		RqRect opposite =
			rq_point_rect((RqPoint){rq_wrap(vertex.x + 180), -vertex.y});

		shape->budget = &budget;

		RqBounds far =
			rq_probe_rect(shape, &opposite, RQ_ANY_REACH, RQ_POINT_SLACK);

		REQUIRE(rq_probe_rect(shape, &at, RQ_ANY_REACH, RQ_POINT_SLACK).low ==
				0);
		REQUIRE(far.low >= 0 && far.low <= far.high);
		shape->budget = NULL;
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static Chunks memory;
	RqGeography *geography = &(RqGeography){0};
	RqGeometry flat;

	if (size == 0)
		return 0;
	rq_geography_read_header(geography, data + 1, size - 1);
	REQUIRE(geography->class == RQ_UNBOUNDED ||
			geography->rect.ymin <= geography->rect.ymax);
	rq_geography_read(geography, data + 1, size - 1);
	if (!(geography->class & RQ_BOXED))
		return 0;

	RqBox box = rq_rect_box(&geography->rect);
	RqRect anchor = rq_point_rect(geography->anchor);

	REQUIRE(rq_box_is_regular(&box) && box.xmin >= -180 && box.xmax <= 360);
	REQUIRE(rq_haversine_below(&anchor, rq_least_cosine(&anchor),
							   &geography->rect) < 1e-14);
	if (geography->class != RQ_LINEAR)
		return 0;

	REQUIRE(rq_measure_from(geography->anchor, geography).low == 0);
	if (geography->plane.well_formed)
		measure_to_itself(geography);

	RqShapeOptions options = {4 << (data[0] & 3), RQ_GRID_BITS, MEMORY};
	void *bytes = rq_flatten(geography, data[0] >> 4, MEMORY, &flat);
	RqShape *shape =
		bytes != NULL ? chunks_build(&memory, &flat, &options) : NULL;

	rq_free(bytes);
	if (shape == NULL)
		return 0;
	check_shape(shape, geography);
	REQUIRE(probe_shape(shape, &(Serial){(uint8_t *) data + 1, size - 1}, true)
				.verdicts[RQ_INTERSECTS] != RQ_MISS);
	return 0;
}
