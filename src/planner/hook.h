/*
 * hook.h
 *	  Lets PostGIS's predicates use our indexes.
 */
#ifndef RQ_HOOK_H
#define RQ_HOOK_H

extern void rq_planner_install(void);

#endif
