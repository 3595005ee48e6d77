/*
 * search.h
 *	  Turns a scan's keys on a geometry column into tests of boxes.
 */
#ifndef RQ_KEY_GEOMETRY_SEARCH_H
#define RQ_KEY_GEOMETRY_SEARCH_H

#include "key/search.h"

extern const RqBoxMethods rq_geometry_boxes;

#endif
