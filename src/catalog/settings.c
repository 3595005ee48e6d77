/*
 * settings.c
 *	  The extension's configuration parameters.
 */
#include "catalog/settings.h"

#include "utils/guc.h"

bool rq_trust_boxes = true;
bool rq_exact_tests = true;
bool rq_enable_join = true;

void
rq_settings_register(void)
{
	DefineCustomBoolVariable(
		"rqtree.trust_boxes", "Lets boxes bound all distances, as GiST does.",
		"When off, searches by distance recheck every curve and nonplanar "
		"polygon, since PostGIS can find too small a distance to those.",
		&rq_trust_boxes, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomBoolVariable(
		"rqtree.exact_tests", "Lets scans test a row's own coordinates.",
		"When off, PostGIS is asked about every row that the index leaves undecided.",
		&rq_exact_tests, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomBoolVariable("rqtree.enable_join",
							 "Enables the planner's use of spatial join plans.",
							 NULL, &rq_enable_join, true, PGC_USERSET,
							 GUC_EXPLAIN, NULL, NULL, NULL);
	MarkGUCPrefixReserved("rqtree");
}
