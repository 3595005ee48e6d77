/*
 * search.h
 *	  Turns a scan's keys on a geography column into windows.
 */
#ifndef RQ_KEY_GEOGRAPHY_SEARCH_H
#define RQ_KEY_GEOGRAPHY_SEARCH_H

#include "key/search.h"

extern const RqBoxMethods rq_geography_boxes;

#endif
