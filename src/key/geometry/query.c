/*
 * query.c
 *	  The query geometry of a predicate or a distance, kept with its argument.
 */
#include "key/geometry/query.h"

#include "miscadmin.h"

void
rq_kept_query_load(RqKeptQuery *kept)
{
	RqArgument *argument = kept->argument;

	rq_datum_read(&kept->query.geometry,
				  rq_kept_value_get(&argument->value, argument->context));
	rq_query_prepare(&kept->query, (size_t) work_mem * 1024);
	kept->loaded = true;
}

RqKeptQuery *
rq_kept_query_of(RqArgument *argument, bool by_box)
{
	bool is_stale;
	RqKeptQuery *kept =
		rq_argument_query(argument, sizeof(RqKeptQuery), &is_stale);
	RqGeometry *geometry = &kept->query.geometry;

	if (is_stale)
	{
		Datum value = PointerGetDatum(argument->value.bytes);

		kept->argument = argument;
		kept->loaded = false;
		geometry->class = RQ_UNBOUNDED;
		if (by_box && rq_datum_is_toasted(value))
			rq_datum_read_box(geometry, value);
	}
	if (!kept->loaded && !(by_box && geometry->class == RQ_BOX_ONLY))
		rq_kept_query_load(kept);
	return kept;
}
