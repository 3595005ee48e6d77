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

#endif
