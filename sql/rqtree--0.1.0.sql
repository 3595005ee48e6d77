\echo Use "CREATE EXTENSION rqtree" to load this file. \quit

-- PostGIS calls as index conditions

CREATE TYPE rqtree_query;

CREATE FUNCTION rqtree_query_in(cstring) RETURNS rqtree_query
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION rqtree_query_out(rqtree_query) RETURNS cstring
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE rqtree_query (
    INPUT = rqtree_query_in,
    OUTPUT = rqtree_query_out,
    INTERNALLENGTH = VARIABLE,
    ALIGNMENT = double,
    STORAGE = extended
);

-- Stable, so that it is never folded to a constant, which EXPLAIN cannot print.
CREATE FUNCTION rqtree_query(
    predicate text, row_position integer, query geometry, radius float8 DEFAULT 0
) RETURNS rqtree_query
AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

-- The cost is that of the PostGIS functions that it calls.
CREATE FUNCTION rqtree_matches(geometry, rqtree_query) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE OPERATOR @@ (
    LEFTARG = geometry,
    RIGHTARG = rqtree_query,
    FUNCTION = rqtree_matches,
    RESTRICT = contsel,
    JOIN = contjoinsel
);

CREATE FUNCTION rqtree_stand_in_support(internal) RETURNS internal
AS 'MODULE_PATHNAME' LANGUAGE c STRICT;

CREATE FUNCTION rqtree_stand_in(internal) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
SUPPORT rqtree_stand_in_support;

-- The access methods

CREATE FUNCTION rqtree_handler(internal) RETURNS index_am_handler
AS 'MODULE_PATHNAME' LANGUAGE c;

CREATE ACCESS METHOD rqtree TYPE INDEX HANDLER rqtree_handler;

CREATE OPERATOR CLASS rqtree_geometry_ops
DEFAULT FOR TYPE geometry USING rqtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 ~,
    OPERATOR 8 @,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 13 <-> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 14 <#> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 15 @@ (geometry, rqtree_query);

CREATE FUNCTION smrtree_handler(internal) RETURNS index_am_handler
AS 'MODULE_PATHNAME' LANGUAGE c;

CREATE ACCESS METHOD smrtree TYPE INDEX HANDLER smrtree_handler;

CREATE OPERATOR CLASS smrtree_geometry_ops
DEFAULT FOR TYPE geometry USING smrtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 ~,
    OPERATOR 8 @,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 13 <-> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 14 <#> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 15 @@ (geometry, rqtree_query);

-- Inspection

CREATE FUNCTION rqtree_check(index regclass, heap boolean DEFAULT false)
RETURNS TABLE (page bigint, fault text, detail text)
AS 'MODULE_PATHNAME' LANGUAGE c STRICT ROWS 1;

CREATE FUNCTION rqtree_stats(
    index regclass,
    OUT format_version integer,
    OUT rows bigint,
    OUT null_rows bigint,
    OUT empty_rows bigint,
    OUT irregular_rows bigint,
    OUT curved_rows bigint,
    OUT shaped_rows bigint,
    OUT height integer,
    OUT pages bigint,
    OUT inner_pages bigint,
    OUT leaf_pages bigint,
    OUT shape_pages bigint,
    OUT free_pages bigint,
    OUT leaf_fill float8,
    OUT shape_fill float8,
    OUT extent geometry,
    OUT kernel text
) AS 'MODULE_PATHNAME' LANGUAGE c STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rqtree_nodes(index regclass)
RETURNS TABLE (
    tree integer, level integer, page bigint, entries integer, overflow boolean,
    geom geometry
) AS 'MODULE_PATHNAME' LANGUAGE c STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rqtree_verdicts(
    index regclass,
    query geometry,
    predicate text DEFAULT 'st_intersects',
    row_position integer DEFAULT 1,
    radius float8 DEFAULT 0,
    OUT candidates bigint,
    OUT hits bigint,
    OUT misses bigint,
    OUT undecided bigint
) AS 'MODULE_PATHNAME' LANGUAGE c STRICT PARALLEL RESTRICTED;

COMMENT ON TYPE rqtree_query IS 'a PostGIS predicate with all its arguments but the row';
COMMENT ON FUNCTION rqtree_query_in IS 'I/O: always an error';
COMMENT ON FUNCTION rqtree_query_out IS 'I/O: always an error';
COMMENT ON FUNCTION rqtree_query IS 'packs a PostGIS predicate for the @@ operator';
COMMENT ON FUNCTION rqtree_matches IS 'implementation of the @@ operator';
COMMENT ON OPERATOR @@ (geometry, rqtree_query) IS 'satisfies the PostGIS predicate';
COMMENT ON FUNCTION rqtree_stand_in IS 'stands in for a PostGIS predicate during planning';
COMMENT ON FUNCTION rqtree_stand_in_support IS 'planner support for rqtree_stand_in';
COMMENT ON FUNCTION rqtree_handler IS 'rqtree index access method handler';
COMMENT ON ACCESS METHOD rqtree IS 'R/Q tree: an R-tree over a quadtree of each row''s shape';
COMMENT ON OPERATOR FAMILY rqtree_geometry_ops USING rqtree IS 'two-dimensional geometry operators';
COMMENT ON OPERATOR CLASS rqtree_geometry_ops USING rqtree IS 'two-dimensional geometry operators';
COMMENT ON FUNCTION smrtree_handler IS 'smrtree index access method handler';
COMMENT ON ACCESS METHOD smrtree IS 'SMR-tree: a forest of R-trees whose nodes do not overlap';
COMMENT ON OPERATOR FAMILY smrtree_geometry_ops USING smrtree IS 'two-dimensional geometry operators';
COMMENT ON OPERATOR CLASS smrtree_geometry_ops USING smrtree IS 'two-dimensional geometry operators';
COMMENT ON FUNCTION rqtree_check IS 'a row for each fault in the index; none when it is sound';
COMMENT ON FUNCTION rqtree_stats IS 'an index''s rows, pages, fill and extent';
COMMENT ON FUNCTION rqtree_nodes IS 'a row for each node of the index, with its box';
COMMENT ON FUNCTION rqtree_verdicts IS 'how many of a query''s candidates the index decides';

-- Blocks and windows

CREATE FUNCTION rqtree_block_geom(block int8range, frame geometry) RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION rqtree_decompose(win geometry, frame geometry, depth integer)
RETURNS TABLE (block int8range)
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION rqtree_pmr(
    ids bigint[], geoms geometry[], frame geometry,
    threshold integer DEFAULT 8, depth integer DEFAULT 16
) RETURNS TABLE (block int8range, members bigint[])
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION rqtree_window_blocks(index regclass, win geometry)
RETURNS TABLE (
    row_id tid, block int8range, kind text, geom geometry, frame geometry,
    margin float8
) AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rqtree_window_blocks(
    index regclass, win geometry, frame geometry, depth integer DEFAULT 31
) RETURNS TABLE (row_id tid, block int8range, geom geometry)
AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED ROWS 100;

CREATE FUNCTION rqtree_window_cost(
    index regclass,
    win geometry,
    OUT blocks bigint,
    OUT border_requests bigint,
    OUT naive_requests bigint,
    OUT pages bigint,
    OUT empty_requests bigint
) AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 1000;

CREATE FUNCTION rqtree_window_cost(
    index regclass,
    win geometry,
    frame geometry,
    depth integer DEFAULT 31,
    OUT blocks bigint,
    OUT border_requests bigint,
    OUT naive_requests bigint,
    OUT pages bigint,
    OUT empty_requests bigint
) AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 1000;

COMMENT ON FUNCTION rqtree_block_geom IS 'a block''s rectangle in a frame';
COMMENT ON FUNCTION rqtree_decompose IS 'the maximal blocks of the cells that a window touches';
COMMENT ON FUNCTION rqtree_pmr IS 'the leaves of a PMR quadtree of lines, with the ids in each';
COMMENT ON FUNCTION rqtree_window_blocks(regclass, geometry)
IS 'the blocks of each row of an rqtree index that meet a window';
COMMENT ON FUNCTION rqtree_window_blocks(regclass, geometry, geometry, integer)
IS 'the blocks of a table, under a B-tree, that meet a window';
COMMENT ON FUNCTION rqtree_window_cost(regclass, geometry)
IS 'requests to an rqtree index for a window, with and without the active border';
COMMENT ON FUNCTION rqtree_window_cost(regclass, geometry, geometry, integer)
IS 'requests to a table of blocks for a window, with and without the active border';

-- Regions and the quadtree of objects

CREATE FUNCTION rqtree_region(geom geometry, frame geometry, depth integer)
RETURNS int8multirange
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION rqtree_region_blocks(region int8multirange)
RETURNS TABLE (block int8range)
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION rqtree_region_geom(region int8multirange, frame geometry)
RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION rqtree_region_area(region int8multirange, frame geometry)
RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE FUNCTION rqtree_shared_area(a int8multirange, b int8multirange, frame geometry)
RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;

CREATE FUNCTION rqtree_translate(region int8multirange, dx bigint, dy bigint, depth integer)
RETURNS int8multirange
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION rqtree_rotate(region int8multirange, quarter_turns integer)
RETURNS int8multirange
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION rqtree_components(region int8multirange)
RETURNS TABLE (component int8multirange)
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 10;

CREATE FUNCTION rqtree_window_blocks(
    region int8multirange, win geometry, frame geometry, depth integer DEFAULT 31
) RETURNS TABLE (block int8range, geom geometry)
AS 'MODULE_PATHNAME', 'rqtree_window_blocks_of_region'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE ROWS 100;

-- A bare literal could be an index or a region.  It goes here, as an index.
CREATE FUNCTION rqtree_window_blocks(
    index text, win geometry, frame geometry, depth integer DEFAULT 31
) RETURNS TABLE (row_id tid, block int8range, geom geometry)
AS 'MODULE_PATHNAME', 'rqtree_window_blocks_by_name'
LANGUAGE c STABLE STRICT PARALLEL RESTRICTED ROWS 100;

CREATE FUNCTION rqtree_block(geom geometry, frame geometry) RETURNS int8range
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION rqtree_window_ranges(win geometry, frame geometry)
RETURNS TABLE (keys int8range)
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE ROWS 15;

COMMENT ON FUNCTION rqtree_region IS 'the cells of a depth that a geometry touches';
COMMENT ON FUNCTION rqtree_region_blocks IS 'a region''s maximal blocks, in Morton order';
COMMENT ON FUNCTION rqtree_region_geom IS 'a region as a multipolygon in a frame';
COMMENT ON FUNCTION rqtree_region_area IS 'a region''s area in a frame';
COMMENT ON FUNCTION rqtree_shared_area IS 'the area that two regions share in a frame';
COMMENT ON FUNCTION rqtree_translate IS 'a region moved by cells of a depth';
COMMENT ON FUNCTION rqtree_rotate IS 'a region turned clockwise about the frame''s centre';
COMMENT ON FUNCTION rqtree_components IS 'a region''s 4-connected components';
COMMENT ON FUNCTION rqtree_window_blocks(int8multirange, geometry, geometry, integer)
IS 'the maximal blocks of a region that meet a window';
COMMENT ON FUNCTION rqtree_window_blocks(text, geometry, geometry, integer)
IS 'the blocks of a table, under the B-tree of this name, that meet a window';
COMMENT ON FUNCTION rqtree_block IS 'the smallest block that covers a geometry';
COMMENT ON FUNCTION rqtree_window_ranges
IS 'ranges that hold lower(rqtree_block()) of every geometry that meets a window';
