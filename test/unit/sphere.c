/*
 * sphere.c
 *	  Checks geography's boxes, shapes and verdicts against brute force on
 * vectors.
 */
#include "sphere/flatten.h"
#include "sphere/measure.h"
#include "support/harness.h"
#include "support/operands.h"

#define GEODETIC_FLAG 0x08
#define BOX_FLAG 0x04
#define MOST_VERTICES 200

/* A ring or a line around a centre, or just that point. */
typedef struct Figure
{
	int dimension, count;
	RqVector centre, vertices[MOST_VERTICES];
	Serial serial;
} Figure;

static RqVector
cross(RqVector a, RqVector b)
{
	return (RqVector){{a.at[1] * b.at[2] - a.at[2] * b.at[1],
					   a.at[2] * b.at[0] - a.at[0] * b.at[2],
					   a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

/* Returns the unit vector along a * x + b * y. */
static RqVector
mix(RqVector a, double x, RqVector b, double y)
{
	RqVector sum;

	for (int axis = 0; axis < 3; axis++)
		sum.at[axis] = a.at[axis] * x + b.at[axis] * y;

	double length = sqrt(rq_dot(sum, sum));

	for (int axis = 0; axis < 3; axis++)
		sum.at[axis] /= length;
	return sum;
}

static double
angle_between(RqVector a, RqVector b)
{
	return atan2(sqrt(rq_dot(cross(a, b), cross(a, b))), rq_dot(a, b));
}

static RqVector
move(RqVector from, double angle, double bearing)
{
	RqVector east = mix(cross((RqVector){{0, 0, 1}}, from), 1, from, 0);

	return mix(from, cos(angle),
			   mix(east, cos(bearing), cross(from, east), sin(bearing)),
			   sin(angle));
}

/* Returns the angle from a point to a figure.  A ring goes anticlockwise. */
static double
true_angle(const Figure *figure, RqVector p)
{
	double least = angle_between(p, figure->vertices[0]);

	for (int i = 1; i < figure->count; i++)
	{
		RqVector a = figure->vertices[i - 1], b = figure->vertices[i];
		RqVector normal = mix(cross(a, b), 1, a, 0);

		if (figure->dimension == 2 && rq_dot(normal, p) > 0 &&
			rq_dot(cross(figure->centre, a), p) >= 0 &&
			rq_dot(cross(b, figure->centre), p) >= 0)
			return 0;
		least = fmin(least, angle_between(p, b));
		if (rq_dot(cross(a, p), normal) > 0 && rq_dot(cross(p, b), normal) > 0)
			least = fmin(least, fabs(asin(rq_dot(normal, p))));
	}
	return least;
}

static void
make_figure(Figure *figure, int dimension, RqVector centre, double radius)
{
	int count =
		dimension == 0
			? 1
			: 6 + random_below(random_below(2) ? 20 : MOST_VERTICES - 6);
	RqPoint points[MOST_VERTICES] = {0};

	*figure = (Figure){.dimension = dimension,
					   .count = count,
					   .centre = centre,
					   .serial = serial_begin(4326, NULL)};
	for (int i = 0; i < count; i++)
	{
		points[i] = dimension == 2 && i == count - 1
						? points[0]
						: rq_vector_point(move(
							  centre, radius * random_between(0.7, 1),
							  dimension * M_PI * i / RQ_MAX(count - 1, 1)));
		figure->vertices[i] = rq_vector_of(points[i]);
	}
	figure->serial.bytes[3] |= GEODETIC_FLAG | (dimension > 0 ? BOX_FLAG : 0);

	/*
	 * PostGIS's box holds the arcs, and the ends of the axes that are inside.
	 */
	for (int axis = 0; axis < 3 && dimension > 0; axis++)
	{
		RqVector high = {0}, low = {0};

		high.at[axis] = 1;
		low.at[axis] = -1;

		RqRect range = {-cos(true_angle(figure, low)),
						cos(true_angle(figure, high)), 0, 0};
		RqBox box = rq_rect_box(&range);

		serial_bytes(&figure->serial, &box, 2 * sizeof(float));
	}
	if (dimension == 2)
		serial_polygon(&figure->serial, points, &(uint32_t){count}, 1);
	else
		serial_path(&figure->serial, WKB_POINT + dimension, points, count);
}

typedef struct Tally
{
	int outside, unbounded, wrong;
	int asked, by_shapes, by_values;
} Tally;

static void
judge_point(Tally *tally, const Figure *figure, RqValue *value,
			const RqOperand *entry, double size)
{
	const RqSpheroid globe = {1e7, 1e7};
	static Figure probe;

	make_figure(&probe, 0, figure->centre, size * random_between(0, 2.5));

	RqValue *point = make_value(&probe.serial, true, true);
	RqOperand spot = box_operand(point);
	double angle = true_angle(figure, probe.vertices[0]);
	RqQuestion distance = rq_distance_question(true);
	RqQuestion question = question_of("st_dwithin", 0, true);
	RqBounds bounds[] = {
		rq_measure(&distance, entry, &point->operand),
		rq_measure(&distance, &spot, &value->operand),
		figure->dimension > 0
			? rq_measure_from(point->geography.anchor, &value->geography)
			: RQ_NO_BOUNDS};

	for (int i = 0; i < 3; i++)
		tally->unbounded += bounds[i].low > angle || bounds[i].high < angle;
	question.radius = globe.a * fmax(angle, size / 10) * random_between(0, 2);
	rq_question_set_reach(&question, globe,
						  rq_reach_of(globe, question.radius));

	RqVerdict wrong = globe.a * angle <= question.radius ? RQ_MISS : RQ_HIT;
	RqVerdict verdicts[] = {
		rq_judge_shapes(&question, entry, &point->operand, NULL),
		rq_judge_shapes(&question, &point->operand, entry, NULL),
		rq_judge_shapes(&question, &spot, &value->operand, NULL),
		rq_judge_values(&question, point, value)};

	for (int i = 0; i < 4; i++)
		tally->wrong += verdicts[i] == wrong;
	tally->asked++;
	tally->by_shapes +=
		verdicts[0] != RQ_UNDECIDED && verdicts[2] != RQ_UNDECIDED;
	tally->by_values += verdicts[3] != RQ_UNDECIDED;
}

/* A third of the figures are near a pole, and a third near the antimeridian. */
static void
test_figure(Tally *tally, int place)
{
	static Figure figure;
	RqPoint centre = {place == 1 ? 179.99 : random_between(-180, 180),
					  place == 2 ? random_between(80, 89.9)
								 : random_between(-80, 80)};
	double size = pow(10, random_between(-4, -0.7));
	Chunks chunks = {0};
	RqGeometry flat;
	Store store;

	make_figure(&figure, random_below(3), rq_vector_of(centre), size);

	RqValue *value = make_value(&figure.serial, true, true);
	RqOperand entry = box_operand(value);

	tally->outside += !(entry.classes & RQ_DECIDABLE);
	for (int i = 0; i < figure.count; i++)
	{
		RqRect on_edge = rq_point_rect(rq_vector_point(
			mix(figure.vertices[i], 1, figure.vertices[RQ_MAX(i - 1, 0)],
				random_between(0, 3))));

		tally->outside +=
			rq_haversine_below(&on_edge, rq_least_cosine(&on_edge),
							   &entry.extent) > 1e-20;
	}
	if (entry.classes == RQ_LINEAR &&
		rq_flatten(&value->geography, RQ_FLAT_PRECISION, PLENTY, &flat) != NULL)
		give_shape(&entry, &store,
				   chunks_build(&chunks, &flat,
								&(RqShapeOptions){16, RQ_GRID_BITS, PLENTY}),
				   random_below(2) * 10000L);
	for (int i = 0; i < 20 && (entry.classes & RQ_DECIDABLE); i++)
		judge_point(tally, &figure, value, &entry, size);
}

int
main(void)
{
	Tally tally = {0};

	test_begin();
	for (int round = 0; round < 450; round++)
	{
		rq_enter_arena(arena_create());
		test_figure(&tally, round % 3);
		arena_delete(rq_enter_arena(NULL));
	}
	test_ok(tally.outside == 0,
			"each value is decidable, and its rectangle holds its edges");
	test_ok(tally.unbounded == 0, "each angle is within its bounds");
	test_ok(tally.wrong == 0, "no verdict is wrong");
	test_ok(tally.by_shapes > 0.8 * tally.asked,
			"boxes and shapes decide %d of %d", tally.by_shapes, tally.asked);
	test_ok(tally.by_values > 0.35 * tally.asked, "coordinates decide %d",
			tally.by_values);
	return test_end();
}
