/*
 * clip.c
 *	  Checks clipped polygons against brute force over their edges.
 */
#include "clip/from_shape.h"

#include "clip/from_value.h"
#include "clip/sequence.h"
#include "geom/orient.h"
#include "support/harness.h"
#include "support/operands.h"

#define MAX_VERTICES 60
#define CROWD 600
#define SIDE 256

/* From here on, the finest unit of a grid is 1. */
#define FAR 0x1p47

typedef struct Edges
{
	RqPoint (*ends)[2];
	int count;
} Edges;

/* Lists a geometry's edges, moved back to the origin. */
static Edges
edges_of(const RqGeometry *geometry)
{
	RqPathCursor cursor = rq_geometry_paths(geometry);
	Edges edges = {rq_alloc(geometry->vertices * sizeof(*edges.ends)), 0};
	RqPath path;

	while (rq_path_next(&cursor, &path))
		for (uint32_t i = 1; i < path.count; i++, edges.count++)
			for (int end = 0; end < 2; end++)
			{
				RqPoint vertex = rq_path_vertex(&path, i - 1 + end);

				edges.ends[edges.count][end] =
					(RqPoint){vertex.x - FAR, vertex.y - FAR};
			}
	return edges;
}

static bool
is_inside(const Edges *edges, RqPoint p)
{
	bool inside = false;

	for (int i = 0; i < edges->count; i++)
	{
		const RqPoint *e = edges->ends[i];

		inside ^= (e[0].y > p.y) != (e[1].y > p.y) &&
				  (rq_orient(e[0], e[1], p) > 0) == (e[1].y > p.y);
	}
	return inside;
}

static bool
is_near(const Edges *edges, RqPoint p, double bound)
{
	for (int i = 0; i < edges->count; i++)
	{
		RqPoint a = edges->ends[i][0];
		double dx = edges->ends[i][1].x - a.x;
		double dy = edges->ends[i][1].y - a.y;
		double share =
			((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy);

		share = fmin(fmax(share, 0), 1);
		if (hypot(a.x + share * dx - p.x, a.y + share * dy - p.y) <= bound)
			return true;
	}
	return false;
}

/* Does an end of f lie within e, or do the two cross? */
static bool
intrudes(const RqPoint *e, const RqPoint *f)
{
	int sides[] = {rq_orient(e[0], e[1], f[0]), rq_orient(e[0], e[1], f[1])};

	for (int end = 0; end < 2; end++)
		if (sides[end] == 0 &&
			(f[end].x - e[0].x) * (f[end].x - e[1].x) +
					(f[end].y - e[0].y) * (f[end].y - e[1].y) <
				0)
			return true;
	return sides[0] * sides[1] < 0 &&
		   rq_orient(f[0], f[1], e[0]) * rq_orient(f[0], f[1], e[1]) < 0;
}

/* Counts the faults of what a clip has written, and frees that. */
static int
count_faults(const RqClip *clip, const Edges *truth, int *decided)
{
	double bound = fmax(clip->tolerance, RQ_CLIP_UNITS);
	Edges edges = {NULL, 0};
	RqGeometry result;
	int faults = 0;

	if (clip->writer->parts > 0)
	{
		rq_writer_read(clip->writer, &result);
		faults += !result.well_formed ||
				  !rq_rect_covers(&clip->window, &result.extent);
		edges = edges_of(&result);
	}
	for (int i = 0; i < edges.count; i++)
		for (int j = 0; j < edges.count; j++)
			faults += intrudes(edges.ends[i], edges.ends[j]);
	for (int i = 0; i < 60; i++)
	{
		RqPoint p = {
			random_between(clip->window.xmin - FAR, clip->window.xmax - FAR),
			random_between(clip->window.ymin - FAR, clip->window.ymax - FAR)};

		if (is_near(truth, p, bound))
			continue;
		(*decided)++;
		faults += is_inside(truth, p) != is_inside(&edges, p);
	}
	rq_free(edges.ends);
	rq_free(clip->writer->bytes);
	*clip->writer = (RqWriter){0};
	return faults;
}

/* Makes a ring that jumps about on a lattice, by steps of at most "reach". */
static Serial
random_tangle(int count, int spacing, int reach)
{
	RqPoint points[MAX_VERTICES + 1];
	Serial serial = serial_begin(0, NULL);
	int x = SIDE / 2, y = SIDE / 2;

	for (int i = 0; i < count; i++)
	{
		int step = random_below(8) == 0 ? SIDE : reach;

		x = (x + SIDE + (random_below(2 * step) - step) / spacing * spacing) %
			SIDE;
		y = (y + SIDE + (random_below(2 * step) - step) / spacing * spacing) %
			SIDE;
		points[i] = (RqPoint){FAR + x, FAR + y};
	}
	points[count] = points[0];
	serial_polygon(&serial, points, (uint32_t[]){count + 1}, 1);
	return serial;
}

static RqRect
random_window(void)
{
	double step = random_below(2) ? 16 : 0.25;
	double x = FAR + step * random_below((int) (SIDE / step)) - 32;
	double y = FAR + step * random_below((int) (SIDE / step)) - 32;

	return (RqRect){x, x + step * (1 + random_below(1 << random_below(10))), y,
					y + step * (1 + random_below((int) (SIDE / step)))};
}

static void
test_tangles(void)
{
	int faults = 0, decided = 0, from_shapes = 0;

	for (int round = 0; round < 1500; round++)
	{
		Serial serial =
			random_tangle(6 + random_below(MAX_VERTICES - 6),
						  1 << random_below(6), SIDE >> random_below(7));
		RqGeometry geometry = serial_read(&serial);
		Edges truth = edges_of(&geometry);
		Chunks memory = {0};
		RqWriter writer = {0};
		RqClip clip = {random_window(), random_below(2) * random_between(0, 24),
					   {256, PLENTY},	&writer,
					   false,			RQ_CLOCKWISE};

		if (geometry.well_formed)
		{
			RqShape *shape = chunks_build(
				&memory, &geometry, &(RqShapeOptions){4, RQ_GRID_BITS, PLENTY});
			RqClipStatus status = rq_clip_shape(&clip, shape);

			from_shapes += status == RQ_CLIPPED;
			faults += status == RQ_CLIPPED
						  ? count_faults(&clip, &truth, &decided)
						  : status != RQ_CLIP_INCOMPLETE;
			faults += rq_clip_paths(&clip, &geometry) != RQ_CLIPPED;
			faults += count_faults(&clip, &truth, &decided);
		}
		rq_free(truth.ends);
		rq_free(memory.bytes);
		rq_free(serial.bytes);
	}
	test_ok(faults == 0,
			"no edges of a result cross, and no point is on the wrong side");
	test_ok(decided > 50000 && from_shapes > 1200,
			"%d points were tested, and %d results came from shapes", decided,
			from_shapes);
}

/*
 * Makes a ring of long edges side by side, which no quadtree can part.  They
 * go to and fro between two ends that both drift, so some touch and some cross.
 */
static Serial
random_crowd(int count, int wobble)
{
	RqPoint points[CROWD + 1];
	Serial serial = serial_begin(0, NULL);
	RqPoint ends[2][2];

	for (int i = 0; i < 4; i++)
		ends[i / 2][i % 2] =
			(RqPoint){random_below(SIDE - wobble), random_below(SIDE - wobble)};
	for (int i = 0; i < count; i++)
	{
		const RqPoint *end = ends[i % 2];
		double share = (double) i / count;

		points[i] =
			(RqPoint){FAR + floor(end[0].x + (end[1].x - end[0].x) * share) +
						  random_below(wobble),
					  FAR + floor(end[0].y + (end[1].y - end[0].y) * share) +
						  random_below(wobble)};
	}
	points[count] = points[0];
	serial_polygon(&serial, points, (uint32_t[]){count + 1}, 1);
	return serial;
}

static void
test_crowds(void)
{
	int faults = 0, decided = 0;

	for (int round = 0; round < 40; round++)
	{
		Serial serial = random_crowd(CROWD / 2 + random_below(CROWD / 2),
									 1 + random_below(3));
		RqGeometry geometry = serial_read(&serial);
		Edges truth = edges_of(&geometry);
		RqWriter writer = {0};
		RqClip clip = {rq_rect_grow(geometry.extent, -random_below(2) * 4),
					   random_below(2) * 4,
					   {PLENTY, PLENTY},
					   &writer,
					   false,
					   RQ_CLOCKWISE};

		faults += rq_clip_paths(&clip, &geometry) != RQ_CLIPPED;
		faults += count_faults(&clip, &truth, &decided);
		rq_free(truth.ends);
		rq_free(serial.bytes);
	}
	test_ok(faults == 0 && decided > 500,
			"nor in a crowd of long edges, at %d points", decided);
}

/* The list grows to several pieces, and then shrinks. */
static void
test_sequence(void)
{
	enum
	{
		STEPS = 30000
	};
	uint32_t *truth = rq_alloc(STEPS * sizeof(uint32_t));
	RqSequence sequence = {0};
	int count = 0, faults = 0, most = 0;

	for (int step = 0; step < STEPS; step++)
	{
		int place = random_below(count + 1);

		if (place < count && random_below(10) < (step < STEPS / 2 ? 2 : 8))
		{
			faults += rq_sequence_remove(&sequence, place) != truth[place];
			memmove(truth + place, truth + place + 1,
					(--count - place) * sizeof(uint32_t));
			continue;
		}
		memmove(truth + place + 1, truth + place,
				(count++ - place) * sizeof(uint32_t));
		rq_sequence_insert(&sequence, place, truth[place] = step);
		place = random_below(count);
		faults += rq_sequence_get(&sequence, place) != truth[place];
		most = RQ_MAX(most, count);
	}
	test_ok(faults == 0 && (int) sequence.count == count &&
				sequence.npieces > 2,
			"a sequence keeps up to %d numbers in order", most);
	rq_sequence_end(&sequence);
	rq_free(truth);
}

static void
test_limit(void)
{
	Serial serial = random_tangle(MAX_VERTICES, 1, SIDE);
	RqGeometry geometry = serial_read(&serial);
	RqWriter writer = {0};
	RqClip clip = {geometry.extent, 0,	   {PLENTY, 3 * MAX_VERTICES},
				   &writer,			false, RQ_CLOCKWISE};

	test_ok(rq_clip_paths(&clip, &geometry) == RQ_CLIP_TOO_LARGE &&
				writer.parts == 0,
			"too many crossings are refused");
	rq_free(serial.bytes);
}

/* Writes a path that wanders, and now and then leaps across its own track. */
static void
write_walk(RqWriter *writer, int dimension, uint32_t count)
{
	RqPoint at = {0, 0};

	for (uint32_t i = 0; i < count; i++)
	{
		double step = random_below(500) == 0 ? 300 : 1;

		if (i == 0 || dimension == 0)
		{
			rq_writer_part(writer, dimension, 1);
			rq_writer_path(writer, dimension == 0 ? 1 : count);
		}
		rq_writer_vertex(writer, i + 1 < count ? at : (RqPoint){0, 0});
		at = (RqPoint){at.x + random_between(-step, step),
					   at.y + random_between(-step, step)};
	}
}

/* Returns a value that it has clipped from a shape, in so much memory. */
static RqGeometry
clip_within(RqShape *shape, size_t memory, RqWriter *writer)
{
	RqClip clip = {rq_rect_grow(shape->extent, -1),
				   0,
				   {memory, PLENTY},
				   writer,
				   false,
				   RQ_CLOCKWISE};
	RqGeometry result = {0};

	if (rq_clip_shape(&clip, shape) == RQ_CLIPPED)
		rq_writer_read(writer, &result);
	return result;
}

static void
test_memory(int dimension)
{
	const size_t little = 65536;
	RqWriter walk = {0};
	RqGeometry geometry;

	write_walk(&walk, dimension, 20000);
	rq_writer_read(&walk, &geometry);

	Chunks memory = {0};
	RqShape *shape = chunks_build(&memory, &geometry,
								  &(RqShapeOptions){16, RQ_GRID_BITS, PLENTY});
	RqWriter roomy = {0}, cramped = {0};

	(void) clip_within(shape, PLENTY, &roomy);
	(void) peak_memory();

	size_t before = peak_memory();
	RqGeometry result = clip_within(shape, little, &cramped);
	size_t beside = peak_memory() - before - cramped.room;
	size_t headers = 32;

	test_ok(result.vertices > 15000 && cramped.size == roomy.size &&
				memcmp(cramped.bytes + headers, roomy.bytes + headers,
					   roomy.size - headers) == 0,
			"dimension %d: little memory gives the same %u vertices", dimension,
			(unsigned) result.vertices);
	test_ok(beside < 2 * little, "dimension %d: it takes %zu bytes beside them",
			dimension, beside);
	rq_free(roomy.bytes);
	rq_free(cramped.bytes);
	rq_free(memory.bytes);
	rq_free(walk.bytes);
}

int
main(void)
{
	test_begin();
	test_tangles();
	test_crowds();
	test_sequence();
	test_limit();
	for (int dimension = 0; dimension <= 2; dimension++)
		test_memory(dimension);
	return test_end();
}
