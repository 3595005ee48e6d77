/*
 * build.h
 *	  The access method's build callbacks.
 */
#ifndef RQ_BUILD_H
#define RQ_BUILD_H

#include "compat.h"

#include "access/genam.h"
#include "nodes/execnodes.h"

extern IndexBuildResult *rq_build(Relation heap, Relation rel, IndexInfo *info);
extern void rq_build_empty(Relation rel);
extern char *rq_build_phase_name(int64 phase);

#endif
