\echo Use "ALTER EXTENSION rqtree UPDATE TO '0.3.0'" to load this file. \quit

-- CREATE EXTENSION runs the earlier scripts and then this one, so each object is
-- defined once.  The library must also work where this script has not yet run.

CREATE FUNCTION rqtree_intersection(a geometry, b geometry) RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;

CREATE FUNCTION rqtree_difference(a geometry, b geometry) RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;

COMMENT ON FUNCTION rqtree_intersection IS 'ST_Intersection, fast where either argument is large';
COMMENT ON FUNCTION rqtree_difference IS 'ST_Difference, fast where the second argument is large';

CREATE FUNCTION rqtree_mvt_geom_support(internal) RETURNS internal
AS 'MODULE_PATHNAME' LANGUAGE c STRICT;

-- A feature may differ by a pixel with the shape that it is cut from, so these are not
-- immutable.  They have the costs of PostGIS's functions, and so get the usual query's plan.
CREATE FUNCTION rqtree_mvt_geom(
	geom geometry, bounds box2d, extent integer DEFAULT 4096, buffer integer DEFAULT 256,
	clip_geom boolean DEFAULT true) RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 250 SUPPORT rqtree_mvt_geom_support;

CREATE FUNCTION rqtree_transformed_mvt_geom(
	geom geometry, bounds box2d, extent integer, buffer integer, clip_geom boolean, srid integer)
RETURNS geometry
AS 'MODULE_PATHNAME', 'rqtree_mvt_geom' LANGUAGE c STABLE PARALLEL SAFE COST 5250;

COMMENT ON FUNCTION rqtree_mvt_geom IS 'ST_AsMVTGeom, which reads only the tile''s part of a stored shape';
COMMENT ON FUNCTION rqtree_mvt_geom_support IS 'planner support for rqtree_mvt_geom';
COMMENT ON FUNCTION rqtree_transformed_mvt_geom IS 'what the planner makes of rqtree_mvt_geom(ST_Transform(geom, srid), ...)';

COMMENT ON FUNCTION rqtree_stand_in IS 'stands in for a spatial condition during planning';
COMMENT ON FUNCTION rqtree_stand_in_support IS 'planner support for rqtree_stand_in';
