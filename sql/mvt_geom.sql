-- rqtree_mvt_geom stands for ST_AsMVTGeom.  The seed is 1, or RQTREE_SEED; a fault is printed with it.
\set ECHO none
\set seed 1
\getenv seed RQTREE_SEED
\i test/sql/clip.sql
\set ECHO all
SET jit = off;
SET max_parallel_workers_per_gather = 0;
SELECT FROM setseed(1.0 / (1 + abs(hashtext(:'seed'))));
\set box '''BOX(0 0,4096 4096)''::box2d'
SELECT pg_get_function_arguments('rqtree_mvt_geom'::regproc) = pg_get_function_arguments('st_asmvtgeom'::regproc) AS same_arguments;

-- Small values come out as they do from PostGIS, whose own may have a stale box.
SELECT g, ST_AsEWKT(ours) AS feature
FROM unnest(ARRAY['SRID=3857;POINT(1.5 2.5)', 'POINT(-256.4 0)', 'POINT(-256.6 0)', 'POINT EMPTY', NULL,
		'MULTIPOINT(1 1,1.1 1.1,5 5,1 1,9000 0)', 'MULTIPOINT(0.45 0.45,0.55 0.55)',
		'LINESTRING(0.3 0.3,0.7 0.7)', 'LINESTRING(0.2 0.2,0.75 0.7)', 'LINESTRING(0 0,10 0.4,20 0,30 0.6,40 0)',
		'LINESTRING(0 0,-900 0,-900 9,0 9)', 'LINESTRING(-256 0,-256 9)',
		'POLYGON((0.3 0.3,0.7 0.3,0.7 0.7,0.3 0.7,0.3 0.3))', 'POLYGON((0.2 0.3,0.75 0.3,0.75 0.7,0.2 0.7,0.2 0.3))',
		'GEOMETRYCOLLECTION(POLYGON((0.3 0.3,0.7 0.3,0.7 0.7,0.3 0.7,0.3 0.3)))', 'POLYGON((0 0,3 3,2 3,0 0))',
		'POLYGON((0 0,10 10,10 0,0 10,0 0))', 'POLYGON((-900 0,9 0,9 9,-900 9,-900 0),(1 1,5 1,5 5,1 1))',
		'GEOMETRYCOLLECTION(POINT(5 5),POLYGON((9000 0,9010 0,9010 10,9000 0)))',
		'GEOMETRYCOLLECTION(POLYGON((0 0,4 0,4 4,0 4,0 0)),POLYGON((2 2,6 2,6 6,2 6,2 2)))']) g,
	rqtree_mvt_geom(g::geometry, :box) ours, ST_AsMVTGeom(g::geometry, :box) usual
WHERE ours IS NULL AND usual IS NULL OR ST_Equals(ours, usual::text::geometry) AND ST_SRID(ours) = ST_SRID(usual);

-- A spike of one pixel goes.  PostGIS 3.3 drops it too, and 3.7 keeps it.
SELECT ST_AsText(rqtree_mvt_geom('LINESTRING(0 0,10 0,11 1,10 0,10 10)', :box)) AS feature;

-- PostGIS refuses, loses or spoils these.
SELECT g, ST_AsText(rqtree_mvt_geom(g::geometry, :box)) AS feature
FROM unnest(ARRAY['CIRCULARSTRING(0 0,1 1,2 0)', 'TIN(((0 0 1,9 0 1,0 9 1,0 0 1)))', 'LINESTRING(0 0,10 10,0 0)',
	'POINT Z(1 2 3)', 'POINT(NaN 1)', 'POLYGON((0 0,1e12 0,0 10,0 0))']) g;

-- The other arguments.
SELECT ST_AsText(rqtree_mvt_geom('LINESTRING(-9000 0,9 0)', :box, extent, buffer, clip_geom))
FROM (VALUES (NULL, NULL, NULL), (256, 0, true), (4096, 0, false)) v(extent, buffer, clip_geom);
SELECT ST_AsText(rqtree_mvt_geom(bounds => ST_MakeEnvelope(0, 0, 9, 9), geom => ST_Expand(ST_Point(0, 0), 18), extent => 9, clip_geom => false));
SELECT rqtree_mvt_geom('POINT(0 0)', NULL);
SELECT rqtree_mvt_geom('POINT(0 0)', 'BOX(0 0,0 1)');
SELECT rqtree_mvt_geom('POINT(0 0)', ST_MakeBox2D(ST_Point(0, 0), ST_Point(1, 'Infinity')));
SELECT rqtree_mvt_geom('POINT(0 0)', :box, 0);
SELECT rqtree_mvt_geom('POINT(0 0)', :box, 4096, -1);

-- Houses of 24 m are dropped as PostGIS drops them, so a tile is no larger.
CREATE TABLE houses AS
SELECT i AS id, ST_SetSRID(place(blob(4 + i % 5), 12, uniform(0, 4e4), uniform(0, 4e4)), 3857) AS geom FROM generate_series(1, 3000) i;
CREATE INDEX houses_geom ON houses USING rqtree (geom);
SELECT z, count(usual) > 0 AS shown, count(*) FILTER (WHERE (ours IS NULL) <> (usual IS NULL)) <= count(usual) / 100 AS same_features,
	(SELECT count(*) FROM rqtree_tile('houses_geom', tile)) = count(ours) AS same_from_index,
	coalesce(sum(ST_NPoints(ours)) <= 1.01 * sum(ST_NPoints(usual)), true) AS no_larger
FROM unnest('{6, 10, 12}'::int[]) z, ST_TileEnvelope(z, (2 ^ (z - 1))::int, (2 ^ (z - 1))::int - 1) tile,
	houses, rqtree_mvt_geom(geom, tile) ours, ST_AsMVTGeom(geom, tile) usual
GROUP BY z, tile ORDER BY z;

-- Rows of all kinds, from their shapes and from their coordinates, in tiles from larger than a row to
-- finer than a shape's grid.  An argument of a function has no shape.
CREATE TABLE t (id int, geom geometry);
ALTER TABLE t ALTER geom SET STORAGE EXTERNAL, SET (toast_tuple_target = 128);
INSERT INTO t SELECT * FROM shapes('ordinary', 20, 900, 40) UNION ALL SELECT id + 100, geom FROM shapes('invalid', 6, 100, 40);
CREATE INDEX ON t USING rqtree (geom) WITH (shape_vertices = 8, block_edges = 8);
CREATE TABLE tiles AS
SELECT ST_Expand(ST_Translate(centre, side / 7, side / 9), side / 2) AS tile, side, pick(16, 256, 4096) AS extent
FROM unnest('{300, 40, 5, 0.3, 0.01, 1e-4}'::float8[]) side,
	LATERAL (SELECT d.geom FROM t, ST_DumpPoints(geom) d WHERE side > 0 AND ST_NPoints(t.geom) > 200 ORDER BY random() LIMIT 1) p(centre);
SET enable_seqscan = off;
CREATE TABLE features AS
SELECT id, geom, tile, side, extent, unnest(ARRAY[rqtree_mvt_geom(geom, tile, extent, 4), rqtree_mvt_geom(ST_Force2D(geom), tile, extent, 4)]) AS feature
FROM tiles, LATERAL (SELECT * FROM t WHERE geom && tile OFFSET 0) r;
RESET enable_seqscan;
SELECT count(feature) > 30 AS many, bool_and(feature = ST_SnapToGrid(feature, 1) AND ST_IsPolygonCCW(feature) AND ST_IsValid(feature, 0)) AS sound,
	array_agg(format('seed %s, row %s, side %s: %s', :'seed', id, side, fault)) FILTER (WHERE fault IS NOT NULL) AS faults
FROM features, clip_fault(ST_CollectionExtract(ST_TransScale(ST_ForceSFS(geom), -ST_XMin(tile), -ST_YMax(tile), extent / side, -extent / side)),
	feature, ST_Expand(ST_MakeEnvelope(0, 0, extent, extent), 4), 1.8) fault;

-- Long edges side by side: a star, a comb and concentric squares.
SELECT kind, ST_IsValid(feature) AS valid, abs(ST_Area(feature) / ST_Area(geom) - 1) < 0.02 AS same_area
FROM (VALUES ('star', (SELECT ST_MakePolygon(ST_MakeLine(ST_Point(2048 + r * cos(a), 2048 + r * sin(a)) ORDER BY i))
			FROM generate_series(0, 2000) i, float8mul(2 * pi() / 2000, i % 2000) a, int4pl(800, i % 2 * 1200) r)),
		('comb', ST_Rotate(place(comb(2000), 1400, 2048, 2048), 0.3, 2048, 2048)),
		('squares', (SELECT ST_Collect(ST_Difference(ST_Expand(p, 8 * i), ST_Expand(p, 8 * i - 4)))
			FROM generate_series(1, 200) i, ST_Point(2048, 2048) p))) v(kind, geom),
	rqtree_mvt_geom(geom, :box) feature;

-- A large row is not read, however the query comes by it.
CREATE TABLE lakes (id int, kind int, geom geometry) PARTITION BY LIST (kind);
CREATE TABLE lakes_0 PARTITION OF lakes FOR VALUES IN (0);
CREATE TABLE lakes_1 PARTITION OF lakes FOR VALUES IN (1);
INSERT INTO lakes SELECT i, i % 2, ST_Buffer(ST_Point(10, 50 + i / 1e3, 4326), 1, 25000) FROM generate_series(1, 3) i;
CREATE INDEX ON lakes USING rqtree (geom);
CREATE INDEX ON lakes USING rqtree (ST_Transform(geom, 3857));
CREATE INDEX ON lakes USING rqtree (id, ST_Transform(geom, 3035));
CREATE VIEW shown WITH (security_barrier) AS SELECT id, geom FROM lakes;
ALTER TABLE lakes ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_lakes ON lakes USING (id < 3);
CREATE ROLE regress_tiler;
GRANT SELECT ON shown, lakes TO regress_tiler;
CREATE FUNCTION tried(source text, geom text, srid int, OUT features bigint, OUT near boolean, OUT unread boolean) LANGUAGE plpgsql AS $$
DECLARE
	tile text := format('%L::geometry', ST_Transform(ST_MakeEnvelope(10.9, 49.9, 11.1, 50.1, 4326), srid));
	statement text := format('SELECT id, rqtree_mvt_geom(%s, %s) AS geom FROM %s', geom, tile, replace(source, 'tile', tile));
BEGIN
	EXECUTE format('SELECT count(geom), bool_and(ST_HausdorffDistance(ours.geom, usual) < 1.5)
		FROM (%s) ours JOIN (%s) u(id, usual) USING (id)', statement, replace(statement, 'rqtree_mvt_geom', 'ST_AsMVTGeom'))
	INTO features, near;

	-- One row takes over 150 pages.
	SELECT max((n ->> 'Shared Hit Blocks')::int + (n ->> 'Shared Read Blocks')::int) < 150 INTO unread FROM buffers_of(statement) n;
END
$$;
CREATE FUNCTION buffers_of(statement text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ' || statement INTO plan;
	RETURN plan #> '{0,Plan}';
END
$$;
SELECT source, geom, t.*
FROM (VALUES ('lakes WHERE geom && tile', 'geom', 4326), ('lakes WHERE id = 2', 'geom', 4326),
		('(SELECT * FROM lakes ORDER BY id DESC OFFSET 0) s', 'geom', 4326), ('lakes', 'ST_Transform(geom, 4326)', 4326),
		('lakes WHERE ST_Transform(geom, 3857) && tile', 'ST_Transform(geom, 3857)', 3857),
		('lakes WHERE geom && ST_Transform(tile, 4326)', 'ST_Transform(geom, 3857)', 3857),
		('shown', 'ST_Transform(geom, 3035)', 3035), ('lakes', 'ST_Transform(geom, 3395)', 3395),
		('lakes WHERE geom && tile', 'ST_Reverse(geom)', 4326)) v(source, geom, srid),
	tried(source, geom, srid) t;
BEGIN;
SELECT use_scan('bitmap');
SELECT * FROM tried('lakes WHERE geom && tile', 'geom', 4326);

-- The row that a scan has last returned is not taken for another.
SELECT use_scan('plain');
SELECT * FROM tried('lakes WHERE geom && tile', 'geom', 4326);
SELECT count(*), bool_and(rqtree_mvt_geom(a.geom, tile) = a.feature) AS own_shapes
FROM ST_MakeEnvelope(9.9, 50.9, 10.1, 51.1, 4326) tile,
	LATERAL (SELECT geom, rqtree_mvt_geom(geom, tile) FROM lakes WHERE geom && tile OFFSET 0) a(geom, feature),
	LATERAL (SELECT geom FROM lakes WHERE geom && a.geom OFFSET 0) b;

-- Nor is a scan that an error has ended.
SAVEPOINT before;
SELECT 1 / (id - id) FROM lakes WHERE geom && ST_Point(10, 50, 4326);
ROLLBACK TO before;
SELECT use_scan('sequential');
SELECT features FROM tried('lakes', 'geom', 4326);
COMMIT;

-- It needs no library to be loaded first, and no right but that to the value.
\c
SET jit = off;
SET ROLE regress_tiler;
SELECT * FROM tried('shown', 'ST_Transform(geom, 3857)', 3857);
SELECT * FROM tried('lakes WHERE geom && tile', 'geom', 4326);
RESET ROLE;
BEGIN;
REVOKE EXECUTE ON FUNCTION ST_Transform(geometry, int) FROM PUBLIC;
SET LOCAL ROLE regress_tiler;
SELECT rqtree_mvt_geom(ST_Transform(geom, 3857), :box) FROM shown;
ROLLBACK;

-- Workers find the shapes too.
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
SELECT plan ->> 'Node Type' AS node FROM buffers_of('SELECT rqtree_mvt_geom(geom, ST_MakeEnvelope(10.9, 49.9, 11.1, 50.1)) FROM lakes') plan;
SELECT features, near FROM tried('lakes', 'geom', 4326);

SELECT index_faults();
DROP VIEW shown;
DROP TABLE houses, t, tiles, features, lakes;
DROP FUNCTION tried, buffers_of, clip_faults, clip_fault, furthest, members_of;
DROP ROLE regress_tiler;
