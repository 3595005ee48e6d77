/*
 * operands.c
 *	  Stores shapes and makes the engine's operands, with no server.
 */
#include "support/operands.h"

#include <stdlib.h>

#include "shape/copy.h"

typedef struct Value
{
	RqValue base;
	const void *bytes;
} Value;

/* This stands for the page that is locked. */
static const RqChunkSource *lender;

static RqChunkRef
put_chunk(RqChunkSink *sink, const void *head, size_t head_size,
		  const void *body, size_t body_size)
{
	Chunks *chunks = (Chunks *) ((char *) sink - offsetof(Chunks, sink));
	size_t size = head_size + body_size;
	RqChunkRef ref = {.page = (uint32_t) chunks->size,
					  .item_no = (uint16_t) size};

	chunks->bytes =
		rq_realloc(chunks->bytes, chunks->size + size + RQ_CHUNK_PADDING);
	memcpy(chunks->bytes + chunks->size, head, head_size);
	memcpy(chunks->bytes + chunks->size + head_size, body, body_size);
	chunks->size += size;
	memset(chunks->bytes + chunks->size, 0, RQ_CHUNK_PADDING);
	return ref;
}

static const uint8_t *
get_chunk(RqChunkSource *source, RqChunkRef ref, size_t *size)
{
	Chunks *chunks = (Chunks *) source;

	if (lender != NULL && lender != source)
		abort();
	lender = source;
	chunks->loans++;
	if ((uint64_t) ref.page + ref.item_no > chunks->size)
		return NULL;
	*size = ref.item_no;
	return chunks->bytes + ref.page;
}

static void
release_chunk(RqChunkSource *source)
{
	if (lender == source)
		lender = NULL;
}

bool
chunks_are_lent(void)
{
	return lender != NULL;
}

RqShape *
chunks_build(Chunks *chunks, const RqGeometry *geometry,
			 const RqShapeOptions *options)
{
	chunks->source = (RqChunkSource){get_chunk, release_chunk};
	chunks->sink.put = put_chunk;
	chunks->size = 0;
	lender = NULL;

	RqChunkRef root = rq_shape_build(geometry, options, &chunks->sink);

	return root.item_no != 0 &&
				   rq_shape_open(&chunks->shape, &chunks->source, root)
			   ? &chunks->shape
			   : NULL;
}

static RqMemoryShape *
find_shape(RqShapeStore *base, RqChunkRef ref)
{
	(void) ref;
	return ((Store *) base)->copy;
}

static bool
open_shape(RqShapeStore *base, RqChunkRef ref, RqShape *shape)
{
	Store *store = (Store *) base;

	if (store->copy == NULL)
	{
		if (!rq_shape_open(shape, store->source, ref) || store->room <= 0)
			return shape->status == RQ_SHAPE_SOUND;
		store->copy = rq_memory_shape_copy(shape);
		store->copy->room = store->room;
	}
	rq_memory_shape_open(shape, store->copy, store->source, 0, NULL);
	return shape->status == RQ_SHAPE_SOUND;
}

static bool
close_shape(RqShapeStore *base, RqShape *shape)
{
	rq_shape_close(shape);
	if (shape->status != RQ_SHAPE_SOUND)
		((Store *) base)->status = shape->status;
	return shape->status == RQ_SHAPE_SOUND;
}

RqOperand
box_operand(const RqValue *value)
{
	RqBox box = value->on_sphere ? rq_rect_box(&value->operand.extent)
								 : value->geometry.cover;

	return (RqOperand){.classes = value->operand.classes,
					   .srid = value->operand.srid,
					   .extent = rq_box_rect(&box)};
}

void
give_shape(RqOperand *operand, Store *store, RqShape *shape, int64_t room)
{
	*store = (Store){.base = {find_shape, open_shape, close_shape},
					 .source = shape->source,
					 .room = room};
	rq_shape_close(shape);
	operand->store = &store->base;
	operand->shape = shape->root.chunk;
}

static const void *
fetch(RqValue *value)
{
	if (chunks_are_lent())
		abort();
	return ((Value *) value)->bytes;
}

RqValue *
make_value(const Serial *serial, bool on_sphere, bool read)
{
	Value *value = rq_alloc(sizeof(Value));

	*value = (Value){{.on_sphere = on_sphere,
					  .size = serial->size,
					  .fetch = fetch,
					  .arena = rq_current_arena(),
					  .memory = PLENTY},
					 serial->bytes};
	rq_value_begin(&value->base);
	if (read)
		rq_value_read(&value->base);
	else if (!rq_value_read_header(&value->base, serial->bytes, serial->size))
		abort();
	return &value->base;
}

RqQuestion
question_of(const char *name, int side, bool on_sphere)
{
	return rq_question(&rq_predicates[rq_predicate_find(name, on_sphere)],
					   side);
}
