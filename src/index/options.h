/*
 * options.h
 *	  Storage parameters.  They take effect when an index is built.
 */
#ifndef RQ_OPTIONS_H
#define RQ_OPTIONS_H

#include "compat.h"

#include "utils/relcache.h"

typedef struct RqOptions
{
	int32 vl_len_;
	int fillfactor;
	int node_capacity;
	int block_edges;
	bool shapes;
} RqOptions;

extern void rq_options_register(void);
extern bytea *rq_options_parse(Datum options, bool validate);
extern RqOptions rq_options_of(Relation index);

#endif
