\echo Use "ALTER EXTENSION rqtree UPDATE TO '0.3.0'" to load this file. \quit

-- CREATE EXTENSION runs the earlier scripts and then this one, so each object is
-- defined once.  The library must also work where this script has not yet run.
