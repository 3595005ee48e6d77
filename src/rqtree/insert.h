/*
 * insert.h
 *	  The R/Q tree's insert callback.
 */
#ifndef RQ_INSERT_H
#define RQ_INSERT_H

#include "compat.h"

#include "access/genam.h"
#include "nodes/execnodes.h"

extern bool rq_insert(Relation rel, Datum *values, bool *isnull,
					  ItemPointer tid, Relation heap, IndexUniqueCheck unique,
					  bool unchanged, IndexInfo *info);

#endif
