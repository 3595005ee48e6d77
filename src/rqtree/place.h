/*
 * place.h
 *	  The R*-tree's rules: where an entry goes, and how a full node is split.
 */
#ifndef RQ_PLACE_H
#define RQ_PLACE_H

#include "storage/node.h"

/* Chooses a downlink of an inner node that has some. */
extern int rq_choose_subtree(const RqNode *node, const RqEntry *entry);

/* Reorders RQ_MIN_ENTRIES or more entries, and returns how many go left. */
extern int rq_choose_split(RqEntry *entries, int count);

#endif
