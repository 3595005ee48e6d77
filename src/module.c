/*
 * module.c
 *	  Loads the library.
 */
#include "base/compat.h"

#include "fmgr.h"

#include "am/scan/scan.h"
#include "catalog/settings.h"
#include "executor/other_nodes.h"
#include "planner/hook.h"
#include "rqtree/method.h"
#include "smrtree/method.h"

PG_MODULE_MAGIC;

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	rq_rqtree_register();
	rq_smrtree_register();
	rq_settings_register();
	rq_planner_install();
	rq_other_nodes_install();
	rq_scan_install();
}
