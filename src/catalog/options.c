/*
 * options.c
 *	  Storage parameters.
 */
#include "catalog/options.h"

#include "access/amapi.h"
#include "utils/rel.h"

#include "format/node.h"

relopt_kind
rq_options_add_kind(void)
{
	static relopt_enum_elt_def buffering[] = {
		{"auto", 0}, {"on", 1}, {"off", 2}, {NULL}};
	relopt_kind kind = add_reloption_kind();

	add_int_reloption(kind, "fillfactor", "Packs nodes only to this percentage",
					  90, 10, 100, RQ_OPTION_LOCK);
	add_int_reloption(kind, "node_capacity", "Limits the entries in a node",
					  RQ_MAX_ENTRIES, RQ_MIN_ENTRIES, RQ_MAX_ENTRIES,
					  RQ_OPTION_LOCK);

	add_bool_reloption(kind, "leakproof",
					   "Serves conditions under policies and security barriers",
					   false, RQ_OPTION_LOCK);

	/* A definition that was written for GiST needs only another method name. */
	add_enum_reloption(kind, "buffering", "Has no effect", buffering, 0,
					   "Valid values are \"on\", \"off\", and \"auto\".",
					   RQ_OPTION_LOCK);
	return kind;
}

RqOptions
rq_options_of(Relation index)
{
	bytea *options = index->rd_options;

	/* Parsing nothing gives the defaults. */
	if (options == NULL)
		options = index->rd_indam->amoptions((Datum) 0, false);
	return *(RqOptions *) options;
}
