/*
 * probe.c
 *	  Runs every test on a shape that a scan can run.
 */
#include "support/probe.h"

#include "support/fuzz.h"
#include "support/harness.h"

#define QUERY_MEMORY ((size_t) 128 * 1024) /* the least default hash_mem */

Answers
probe_shape(RqShape *shape, const Serial *value, bool on_sphere)
{
	rq_shape_close(shape);

	RqArena *caller = rq_enter_arena(arena_create());
	RqValue *query = make_value(value, on_sphere, true);
	RqOperand row = box_operand(query);
	RqOperand point = {.classes = RQ_POINT, .extent = {1, 1, 2, 2}};
	RqOperand group = {
		.classes = RQ_DECIDABLE, .extent = {-3, 0, 0, 1}, .is_group = true};
	RqQuestion question = question_of("st_intersects", 0, on_sphere);
	Answers answers;
	Store store;

	/* The box is a little wider than the query's, so that this is located. */
	row.extent = rq_rect_grow(row.extent, on_sphere ? 0 : 1);
	query->memory = QUERY_MEMORY;
	give_shape(&row, &store, shape, (int64_t) (value->size % 16) * 500);
	for (int relation = 0; relation < RQ_OPAQUE; relation++)
	{
		question.relation = (RqRelation) relation;
		question.radius = 0.5;
		answers.verdicts[relation] =
			rq_judge_shapes(&question, &row, &query->operand, NULL);
		(void) rq_judge_shapes(&question, &point, &query->operand, NULL);
		(void) rq_judge_shapes(&question, &group, &query->operand, NULL);
	}
	question = rq_distance_question(on_sphere);
	answers.distance = rq_measure(&question, &row, &query->operand);

	/* An ordered scan's queue has no place for NaN. */
	REQUIRE(answers.distance.low >= 0 && answers.distance.high >= 0);
	shape->status = store.status;
	arena_delete(rq_enter_arena(caller));
	return answers;
}

Answers
probe_with_sample(RqShape *shape, unsigned choice)
{
	static Serial samples[FUZZ_SAMPLES];
	int i = (int) (choice % FUZZ_SAMPLES);

	if (samples[i].bytes == NULL)
		samples[i] = fuzz_sample(i);
	return probe_shape(shape, &samples[i], false);
}
