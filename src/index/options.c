/*
 * options.c
 *	  Storage parameters.
 */
#include "index/options.h"

#include "access/reloptions.h"

#include "storage/meta.h"
#include "storage/node.h"

static const RqOptions defaults = {.fillfactor = 90,
								   .node_capacity = RQ_MAX_ENTRIES,
								   .block_edges = 64,
								   .shapes = true};

static relopt_kind kind;

void
rq_options_register(void)
{
	/* Only a build reads them, so changing them need not block anyone. */
	const LOCKMODE lock = ShareUpdateExclusiveLock;

	kind = add_reloption_kind();
	add_int_reloption(kind, "fillfactor", "Packs nodes only to this percentage",
					  defaults.fillfactor, 10, 100, lock);
	add_int_reloption(kind, "node_capacity", "Limits the entries in a node",
					  defaults.node_capacity, RQ_MIN_ENTRIES, RQ_MAX_ENTRIES,
					  lock);
	add_int_reloption(kind, "block_edges",
					  "Splits a shape's blocks that have more edges than this",
					  defaults.block_edges, RQ_MIN_BLOCK_EDGES,
					  RQ_MAX_BLOCK_EDGES, lock);
	add_bool_reloption(kind, "shapes", "Stores a quadtree of each large row",
					   defaults.shapes, lock);
}

bytea *
rq_options_parse(Datum options, bool validate)
{
	static const relopt_parse_elt table[] = {
		{"fillfactor", RELOPT_TYPE_INT, offsetof(RqOptions, fillfactor)},
		{"node_capacity", RELOPT_TYPE_INT, offsetof(RqOptions, node_capacity)},
		{"block_edges", RELOPT_TYPE_INT, offsetof(RqOptions, block_edges)},
		{"shapes", RELOPT_TYPE_BOOL, offsetof(RqOptions, shapes)}};

	return build_reloptions(options, validate, kind, sizeof(RqOptions), table,
							lengthof(table));
}

RqOptions
rq_options_of(Relation index)
{
	return index->rd_options != NULL ? *(RqOptions *) index->rd_options
									 : defaults;
}
