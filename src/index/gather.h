/*
 * gather.h
 *	  Reads the table for a build, with parallel workers if that is worthwhile.
 */
#ifndef RQ_GATHER_H
#define RQ_GATHER_H

#include "index/spool.h"

#include "nodes/execnodes.h"
#include "storage/dsm.h"
#include "storage/shm_toc.h"

/* Stores every row's shape and spools its entry.  Returns the heap's rows. */
extern double rq_gather_rows(Relation heap, RqIndex *index, IndexInfo *info,
							 RqSpool *spool);

extern PGDLLEXPORT void rq_gather_worker(dsm_segment *segment, shm_toc *toc);

#endif
