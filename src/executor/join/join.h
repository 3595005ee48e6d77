/*
 * join.h
 *	  RQTreeJoin: the node that joins two inputs on a spatial condition.
 *
 * It is to a predicate what the server's hash join is to an equality.  It reads
 * the build side into a tree in memory (table.h), and looks up each row of the
 * probe side there (matcher.h).  If the build side outgrows hash_mem, both are
 * divided by place (spill.h).
 */
#ifndef RQ_EXECUTOR_JOIN_JOIN_H
#define RQ_EXECUTOR_JOIN_JOIN_H

#include "base/compat.h"

#include "nodes/extensible.h"

extern const CustomScanMethods rq_join_methods;

#endif
