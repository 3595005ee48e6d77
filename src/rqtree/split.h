/*
 * split.h
 *	  Changes that add a node to the tree, each in one WAL record.
 */
#ifndef RQ_SPLIT_H
#define RQ_SPLIT_H

#include "storage/node.h"

/* All buffers are locked exclusively, and stay so. */

/* The parent has room, and its downlink i leads to the child. */
extern void rq_split_child(RqIndex *index, Buffer parent, int i, Buffer child);
extern void rq_split_root(RqIndex *index, Buffer root);

/* Gives an inner node that VACUUM has emptied an empty child. */
extern void rq_add_first_child(RqIndex *index, Buffer parent);

#endif
