/*
 * options.h
 *	  Storage parameters.  All but "leakproof" take effect when an index
 *	  is built.
 */
#ifndef RQ_CATALOG_OPTIONS_H
#define RQ_CATALOG_OPTIONS_H

#include "base/compat.h"

#include "access/reloptions.h"
#include "utils/relcache.h"

/* The parsed options.  Those that an index's method does not define are 0. */
typedef struct RqOptions
{
	int32 vl_len_;
	int fillfactor;
	int node_capacity;
	int block_edges;
	int shape_vertices;
	int trees;
	int distribution;
	int buffering; /* GiST's option, which has no effect here */
	bool shapes;
	bool leakproof;
} RqOptions;

/*
 * A smaller row is tested about as fast from the table, which the scan visits
 * for every hit anyway.  docs/design/benchmarks.md has the measurement.
 */
#define RQ_DEFAULT_SHAPE_VERTICES 64
#define RQ_DEFAULT_BLOCK_EDGES 64

/* No scan reads the options, so changing them need not block anyone. */
#define RQ_OPTION_LOCK ShareUpdateExclusiveLock

/* An element of a method's relopt_parse_elt table. */
#define RQ_OPTION(name, type)                                                  \
	{                                                                          \
		CppAsString(name), RELOPT_TYPE_##type, offsetof(RqOptions, name)       \
	}

#define RQ_COMMON_OPTIONS                                                      \
	RQ_OPTION(fillfactor, INT), RQ_OPTION(node_capacity, INT),                 \
		RQ_OPTION(buffering, ENUM), RQ_OPTION(leakproof, BOOL)

/* Defines a method's kind of options, with those that all methods have. */
extern relopt_kind rq_options_add_kind(void);

/* Returns an index's options, or its method's defaults if it has none. */
extern RqOptions rq_options_of(Relation index);

#endif
