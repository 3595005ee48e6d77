/*
 * other_nodes.h
 *	  Takes over the distances that the server's own nodes compute, in a plan
 *	  that has a node of ours.
 *
 * The rows that our scans find are often measured above them, by a nested loop
 * or in an aggregate's argument.
 */
#ifndef RQ_EXECUTOR_OTHER_NODES_H
#define RQ_EXECUTOR_OTHER_NODES_H

/* Installs the hook, once. */
extern void rq_other_nodes_install(void);

#endif
