/*
 * compat.h
 *	  Differences between PostgreSQL versions.  Include it for postgres.h.
 */
#ifndef RQ_COMPAT_H
#define RQ_COMPAT_H

#include "postgres.h"

#if PG_VERSION_NUM < 150000
#error "rqtree needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 180000
#define rq_index_beginscan(heap, index, snapshot, nkeys)                       \
	index_beginscan(heap, index, snapshot, NULL, nkeys, 0)
#else
#define rq_index_beginscan(heap, index, snapshot, nkeys)                       \
	index_beginscan(heap, index, snapshot, nkeys, 0)
#endif

#if PG_VERSION_NUM >= 160000
#define rq_range_serialize(type, lower, upper)                                 \
	range_serialize(type, lower, upper, false, NULL)
#else
#define rq_range_serialize(type, lower, upper)                                 \
	range_serialize(type, lower, upper, false)
#endif

#endif
