/*
 * estimate.h
 *	  Estimates the size that an index would have under another method.
 */
#ifndef RQ_API_MIGRATION_ESTIMATE_H
#define RQ_API_MIGRATION_ESTIMATE_H

#include "api/migration/movable.h"

/*
 * Says in words how large an index is with its partitions, how large it would
 * be, and how many of its rows would get a shape.  It samples only tables that
 * the user may read, and leaves no lock.
 */
extern char *rq_describe_sizes(List *family, Oid method);

#endif
