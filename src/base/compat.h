/*
 * compat.h
 *	  Differences between PostgreSQL versions.  Include it for postgres.h.
 */
#ifndef RQ_BASE_COMPAT_H
#define RQ_BASE_COMPAT_H

#include "postgres.h"

/* Version 15.0 has InitMaterializedSRF() under another name. */
#if PG_VERSION_NUM < 150001
#error "rqtree needs PostgreSQL 15.1 or later"
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#define rq_function_aclcheck(function, user, mode)                             \
	object_aclcheck(ProcedureRelationId, function, user, mode)
#define rq_schema_aclcheck(schema, user, mode)                                 \
	object_aclcheck(NamespaceRelationId, schema, user, mode)
#else
#define rq_function_aclcheck pg_proc_aclcheck
#define rq_schema_aclcheck pg_namespace_aclcheck
#define PGIOAlignedBlock PGAlignedBlock
#endif

/* Version 17 removed old_snapshot_threshold. */
#if PG_VERSION_NUM >= 170000
#define TestForOldSnapshot(snapshot, relation, page) ((void) 0)
#endif

/*
 * Since version 17, a scan by distance can serve the first of several sort
 * keys.
 */
#define RQ_SERVER_ORDERS_BY_PREFIX (PG_VERSION_NUM >= 170000)

/* The parameters of amestimateparallelscan. */
#if PG_VERSION_NUM >= 180000
#define RQ_SCAN_SIZE_PARAMETERS Relation index, int nkeys, int norderbys
#elif PG_VERSION_NUM >= 170000
#define RQ_SCAN_SIZE_PARAMETERS int nkeys, int norderbys
#else
#define RQ_SCAN_SIZE_PARAMETERS void
#endif

#if PG_VERSION_NUM >= 180000
#define rq_parallel_scan_offset(shared) ((shared)->ps_offset_am)
#define rq_vacuum_delay_point() vacuum_delay_point(false)
#define rq_count_search(scan)                                                  \
	((scan)->instrument != NULL ? (void) (scan)->instrument->nsearches++       \
								: (void) 0)
#else
#define pg_noreturn pg_attribute_noreturn()
#define rq_parallel_scan_offset(shared) ((shared)->ps_offset)
#define rq_vacuum_delay_point() vacuum_delay_point()
#define rq_count_search(scan) ((void) 0)
#endif

/*
 * Starting an index scan.  Version 18 adds a place to count searches, which we
 * leave empty.  Version 19 adds the hint that lets a scan mark the table's
 * pages as all-visible.  Earlier versions do not compile "read_only".
 */
#if PG_VERSION_NUM >= 180000
#define RQ_SCAN_COUNTS NULL,
#else
#define RQ_SCAN_COUNTS
#endif
#if PG_VERSION_NUM >= 190000
#define RQ_SCAN_HINTS(read_only) , (read_only) ? SO_HINT_REL_READ_ONLY : SO_NONE
#else
#define RQ_SCAN_HINTS(read_only)
#endif
#define rq_index_beginscan(heap, index, snapshot, nkeys, norderbys, read_only) \
	index_beginscan(heap, index, snapshot, RQ_SCAN_COUNTS nkeys,               \
					norderbys RQ_SCAN_HINTS(read_only))
#define rq_index_beginscan_parallel(heap, index, nkeys, norderbys, shared,     \
									read_only)                                 \
	index_beginscan_parallel(heap, index, RQ_SCAN_COUNTS nkeys, norderbys,     \
							 shared RQ_SCAN_HINTS(read_only))

/* Version 18 alone keeps those counts in a parallel scan's shared state. */
#if PG_VERSION_NUM / 10000 == 18
#define rq_index_parallelscan_initialize(heap, index, snapshot, shared)        \
	index_parallelscan_initialize(heap, index, snapshot, false, true, 0, NULL, \
								  shared)
#define rq_index_parallelscan_estimate(index, nkeys, norderbys, snapshot)      \
	index_parallelscan_estimate(index, nkeys, norderbys, snapshot, false,      \
								true, 0)
#elif PG_VERSION_NUM >= 170000
#define rq_index_parallelscan_initialize index_parallelscan_initialize
#define rq_index_parallelscan_estimate index_parallelscan_estimate
#else
#define rq_index_parallelscan_initialize index_parallelscan_initialize
#define rq_index_parallelscan_estimate(index, nkeys, norderbys, snapshot)      \
	index_parallelscan_estimate(index, snapshot)
#endif

/*
 * Version 19 gives flags to table scans and scan slots, has tuple descriptors
 * finalized, and names a plan node's counters anew.  It keeps a pointer to an
 * access method's routine, which earlier versions free.  And an extension can
 * switch kinds of scan on and off for each table.
 */
#if PG_VERSION_NUM >= 190000
#define rq_table_beginscan_parallel(heap, shared)                              \
	table_beginscan_parallel(heap, shared, SO_NONE)
#define rq_init_scan_slot(estate, scan, columns, kind)                         \
	ExecInitScanTupleSlot(estate, scan, columns, kind, 0)
#define rq_routine_datum(routine) PointerGetDatum(routine)
#define rq_allows_index_only(rel)                                              \
	(((rel)->pgs_mask & PGS_INDEXONLYSCAN) &&                                  \
	 ((rel)->pgs_mask & PGS_CONSIDER_INDEXONLY))
#else
#define rq_table_beginscan_parallel table_beginscan_parallel
#define rq_init_scan_slot ExecInitScanTupleSlot
#define TupleDescFinalize(columns) ((void) 0)
#define NodeInstrumentation Instrumentation
#define rq_routine_datum(routine)                                              \
	PointerGetDatum(                                                           \
		memcpy(makeNode(IndexAmRoutine), routine, sizeof(IndexAmRoutine)))
#define rq_allows_index_only(rel) enable_indexonlyscan
#endif

/*
 * Loops over the members of an equivalence class, those of the child relation
 * "relids" among them.  Before version 18 the class's list has those of all
 * children.
 */
#if PG_VERSION_NUM >= 180000
#define rq_foreach_member(member, class, relids)                               \
	for (EquivalenceMemberIterator members,                                    \
		 *at = (setup_eclass_member_iterator(&members, class, relids),         \
				&members);                                                     \
		 ((member) = eclass_member_iterator_next(at)) != NULL;)
#else
#define rq_foreach_member(member, class, relids)                               \
	for (int at = 0; at < list_length((class)->ec_members) &&                  \
					 ((member) = list_nth((class)->ec_members, at)) != NULL;   \
		 at++)
#endif

#if PG_VERSION_NUM >= 180000
#define rq_sorts_upward(pathkey) ((pathkey)->pk_cmptype == COMPARE_LT)
#else
#define rq_sorts_upward(pathkey)                                               \
	((pathkey)->pk_strategy == BTLessStrategyNumber)
#endif

#if PG_VERSION_NUM >= 160000
#define rq_placeholder_info find_placeholder_info
#else
#define rq_placeholder_info(root, placeholder)                                 \
	find_placeholder_info(root, placeholder, false)
#endif

/*
 * Version 18 has special steps for functions of one and two arguments.  It also
 * counts a path's disabled nodes, where earlier versions add to its cost.
 */
#if PG_VERSION_NUM >= 180000
#define RQ_STRICT_CALL_OF_TWO EEOP_FUNCEXPR_STRICT_2
#define rq_is_disabled(path) ((path)->disabled_nodes > 0)
#else
#define RQ_STRICT_CALL_OF_TWO EEOP_FUNCEXPR_STRICT
#define rq_is_disabled(path) ((path)->startup_cost >= disable_cost)
#endif

#if PG_VERSION_NUM >= 190000
#define rq_allows_hash_join(extra) (((extra)->pgs_mask & PGS_HASHJOIN) != 0)
#else
#define rq_allows_hash_join(extra) enable_hashjoin
#endif

/* Version 18 split commands/explain.h.  Only explain.c needs it. */
#ifdef RQ_NEEDS_EXPLAIN
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#else
#include "commands/explain.h"
#endif
#endif

#if PG_VERSION_NUM >= 160000
#define rq_range_serialize(type, lower, upper)                                 \
	range_serialize(type, lower, upper, false, NULL)
#else
#define rq_range_serialize(type, lower, upper)                                 \
	range_serialize(type, lower, upper, false)
#endif

#if PG_VERSION_NUM >= 160000
#define rq_tuplesort_copy_datum(state, value, isnull)                          \
	tuplesort_getdatum(state, true, true, value, isnull, NULL)
#else
#define rq_tuplesort_copy_datum(state, value, isnull)                          \
	tuplesort_getdatum(state, true, value, isnull, NULL)
#endif

/* Recovery conflicts also reach logical slots since version 16. */
#if PG_VERSION_NUM >= 160000
#define rq_advance_conflict_horizon HeapTupleHeaderAdvanceConflictHorizon
#define rq_log_conflict gistXLogPageReuse
#else
#define rq_advance_conflict_horizon HeapTupleHeaderAdvanceLatestRemovedXid
#define rq_log_conflict(index, heap, blkno, xid)                               \
	gistXLogPageReuse(index, blkno, xid)
#endif

#if PG_VERSION_NUM >= 160000
#define rq_relation_file(rel) ((rel)->rd_locator)
#else
#define rq_relation_file(rel) ((rel)->rd_node)
#endif

#endif
