/*
 * method.h
 *	  The SMR-tree, and the PML-tree, as an access method.
 */
#ifndef RQ_SMRTREE_METHOD_H
#define RQ_SMRTREE_METHOD_H

#include "am/routine.h"

/* Defines the method and its options, when the library is loaded. */
extern void rq_smrtree_register(void);

extern void rq_smrtree_routine(IndexAmRoutine *routine);

#endif
