/*
 * method.h
 *	  The R/Q tree as an access method.
 */
#ifndef RQ_RQTREE_METHOD_H
#define RQ_RQTREE_METHOD_H

#include "am/routine.h"

/* Defines the method and its options, when the library is loaded. */
extern void rq_rqtree_register(void);

extern void rq_rqtree_routine(IndexAmRoutine *routine);

#endif
