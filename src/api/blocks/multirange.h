/*
 * multirange.h
 *	  Regions, to and from int8multirange values.
 */
#ifndef RQ_API_BLOCKS_MULTIRANGE_H
#define RQ_API_BLOCKS_MULTIRANGE_H

#include "base/compat.h"

#include "region/region.h"

/*
 * Reads an int8multirange as a region, and raises an error if it reaches beyond
 * the Morton numbers.  The region points into the value, or into a detoasted
 * copy in the current context, so the caller must not change or free it.
 */
extern RqRegion rq_region_read(Datum value);

/* Returns a region as a new int8multirange. */
extern Datum rq_region_datum(const RqRegion *region);

#endif
