/*
 * settings.h
 *	  The extension's configuration parameters.
 */
#ifndef RQ_CATALOG_SETTINGS_H
#define RQ_CATALOG_SETTINGS_H

#include "base/compat.h"

extern bool rq_trust_boxes; /* rqtree.trust_boxes */
extern bool rq_exact_tests; /* rqtree.exact_tests */
extern bool rq_enable_join; /* rqtree.enable_join */

extern void rq_settings_register(void);

#endif
