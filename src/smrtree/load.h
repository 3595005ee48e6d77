/*
 * load.h
 *	  Builds a forest in bulk.
 */
#ifndef RQ_LOAD_H
#define RQ_LOAD_H

#include "index/build.h"

/* The ambuild callback. */
extern IndexBuildResult *rq_smr_build(Relation heap, Relation rel,
									  IndexInfo *info);

#endif
