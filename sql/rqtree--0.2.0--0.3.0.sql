\echo Use "ALTER EXTENSION rqtree UPDATE TO '0.3.0'" to load this file. \quit

-- CREATE EXTENSION runs the earlier scripts and then this one, so each object is
-- defined once.  The library must also work where this script has not yet run.

CREATE FUNCTION rqtree_intersection(a geometry, b geometry) RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;

CREATE FUNCTION rqtree_difference(a geometry, b geometry) RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;

COMMENT ON FUNCTION rqtree_intersection IS 'ST_Intersection, fast where either argument is large';
COMMENT ON FUNCTION rqtree_difference IS 'ST_Difference, fast where the second argument is large';

COMMENT ON FUNCTION rqtree_stand_in IS 'stands in for a spatial condition during planning';
COMMENT ON FUNCTION rqtree_stand_in_support IS 'planner support for rqtree_stand_in';
