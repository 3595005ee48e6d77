-- Clipping from an rqtree index.  The seed is 1, or RQTREE_SEED; a fault is printed with it.
\set ECHO none
\set seed 1
\getenv seed RQTREE_SEED
\i test/sql/clip.sql
\set ECHO all
SET jit = off;
SET test.seed = :'seed';
SELECT FROM setseed(1.0 / (1 + abs(hashtext(:'seed'))));
\set world 'ST_MakeEnvelope(-1e6, -1e6, 1e6, 1e6)'

-- One index has deep shapes, one has shallow ones, and one leaves every row to the table.
CREATE TABLE t (id int, geom geometry, version int) WITH (fillfactor = 50, autovacuum_enabled = off);
CREATE INDEX deep ON t USING rqtree (geom) WITH (block_edges = 4, shape_vertices = 8, node_capacity = 4);
CREATE INDEX shallow ON t USING rqtree (geom) WITH (shape_vertices = 8);
CREATE INDEX bare ON t USING rqtree (geom) WITH (shapes = off);
CREATE TABLE windows (win geometry, tolerance float8);
CREATE FUNCTION faults(shift float8 DEFAULT 0) RETURNS TABLE (clipped boolean, faults text[]) LANGUAGE sql AS $$
	SELECT (SELECT count(*) >= 10 FROM windows, rqtree_clip('deep', win, tolerance)),
		ARRAY(SELECT format('seed %s, %s, row %s, %s, %s: %s', current_setting('test.seed'),
				index, id, ST_AsText(win, 17), tolerance, fault)
			FROM windows, unnest('{deep, bare}'::regclass[]) index, clip_faults(index, win, tolerance, shift));
$$;

-- Valid, invalid and other rows keep to the bound, and give valid results.
INSERT INTO t SELECT * FROM shapes('ordinary', 26, 200, 40)
UNION ALL SELECT id + 100, geom FROM shapes('invalid', 12, 100, 40)
UNION ALL SELECT id + 200, geom FROM shapes('other', 4, 100, 40);
INSERT INTO windows
SELECT ST_Expand(ST_Point(uniform(0, 100), uniform(0, 100)), uniform(0.1, 6) ^ 2, uniform(0.1, 6) ^ 2), tolerance
FROM unnest('{0, 0, 0, 0.01, 0.3, 1, 5, 30}'::float8[]) tolerance;
SELECT * FROM faults();

-- A tile's geometries are whole, valid, wound for the format, and near the rows' parts: a vertex and
-- a bend may each move a point by half a pixel's diagonal.
SELECT count(*) > 20 AS many, bool_and(c.geom = ST_SnapToGrid(c.geom, 1) AND ST_IsPolygonCCW(c.geom)) AS whole_and_wound,
	array_agg(t.id || ': ' || fault) FILTER (WHERE fault IS NOT NULL) AS faults
FROM (VALUES (16, 0), (64, 4)) v(extent, buffer), rqtree_tile('deep', ST_MakeEnvelope(20, 30, 84, 62), extent, buffer) c
	JOIN t ON t.ctid = row_id,
	clip_fault(ST_CollectionExtract(ST_TransScale(ST_ForceSFS(t.geom), -20, -62, extent / 64.0, -extent / 32.0)), c.geom,
		ST_Expand(ST_MakeEnvelope(0, 0, extent, extent), buffer), 1.5) fault;

-- So are those of small rows on a lattice of quarter pixels, which often come to touch themselves.
CREATE TABLE scribbles AS
SELECT id, CASE id % 10 WHEN 0 THEN ST_StartPoint(line) WHEN 1 THEN line
	ELSE ST_MakePolygon(ST_AddPoint(line, ST_StartPoint(line))) END AS geom
FROM generate_series(1, 1500) id, LATERAL (
	SELECT ST_MakeLine(ST_Point(round(4 * (3 + r * cos(a))) / 4, round(4 * (3 + r * sin(a))) / 4)
		ORDER BY CASE id % 3 WHEN 0 THEN r WHEN 1 THEN a ELSE -a END) AS line
	FROM (SELECT uniform(0, 2 * pi()) AS a, uniform(0, 0.5 + id % 4) AS r FROM generate_series(1, 3 + id % 7)) v) l;
CREATE INDEX scribbled ON scribbles USING rqtree (geom);
SELECT count(c.geom) BETWEEN 700 AND 1400 AS some_vanish,
	bool_and(c.geom = ST_SnapToGrid(c.geom, 1) AND ST_IsPolygonCCW(c.geom) AND ST_IsValid(c.geom, 0)) AS whole_wound_valid,
	array_agg(format('seed %s, %s: %s', :'seed', ST_AsText(s.geom), fault)) FILTER (WHERE fault IS NOT NULL) AS faults
FROM scribbles s LEFT JOIN rqtree_tile('scribbled', ST_MakeEnvelope(0, 0, 6, 6), 6, 0) c ON s.ctid = row_id,
	clip_fault(ST_TransScale(s.geom, 0, -6, 1, -1), c.geom, ST_MakeEnvelope(0, 0, 6, 6), 1.5) fault;

-- Repeated and straight-on vertices go, and a ring that is pinched or spiked is mended.
TRUNCATE scribbles;
INSERT INTO scribbles VALUES
	(1, 'POLYGON((2 1,4 1,4.2 1.1,4 3,1 3,1 1,2 1))'),
	(2, 'POLYGON((1 1,5 1,5 4,3 1.3,1 4,1 1))'),
	(3, 'POLYGON((1 1,5 1,3 1.3,3 3,1 1))'),
	(4, 'POLYGON((1 1,5 1,5 1.3,1 1))'),
	(5, 'LINESTRING(4 1,4.1 1.2,0.5 2.5)'),
	(6, 'LINESTRING(4 1,4.1 1.2)'),
	(7, 'POINT(0.5 5.4)');
SELECT id, ST_AsText(c.geom)
FROM scribbles s LEFT JOIN rqtree_tile('scribbled', ST_MakeEnvelope(0, 0, 6, 6), 6, 0) c ON s.ctid = row_id ORDER BY id;
DROP TABLE scribbles;

-- The borders of blocks leave no trace, even where a window runs along them.
TRUNCATE windows;
INSERT INTO windows SELECT geom, 0 FROM rqtree_window_blocks('shallow', :world)
WHERE kind = 'boundary' AND margin > 0 ORDER BY random() LIMIT 4;
SELECT * FROM faults();
SELECT bool_and(d.geom = s.geom) AS same, count(*) = count(d.geom = s.geom) AS paired
FROM (SELECT win FROM windows UNION ALL SELECT :world) w,
	LATERAL (SELECT d.row_id, ST_Normalize(d.geom) AS geom FROM rqtree_clip('deep', win) d) d
	LEFT JOIN LATERAL (SELECT s.row_id, ST_Normalize(s.geom) AS geom FROM rqtree_clip('shallow', win) s) s USING (row_id);

-- With no tolerance, the Hausdorff distance and the area are those of the grid.
TRUNCATE t, windows;
INSERT INTO t SELECT id, place(shape(kind, 300), 40, 50, 50)
FROM unnest('{polygon, holed, multipolygon, island, line, multiline}'::text[]) WITH ORDINALITY k(kind, id);
SELECT count(*) AS rows, bool_and(ST_HausdorffDistance(c.geom, t.geom) BETWEEN 1e-12 AND bound) AS near,
	bool_and(abs(ST_Area(c.geom) - ST_Area(t.geom)) <= bound * ST_Perimeter(t.geom)) AS same_area,
	bool_and(ST_NRings(c.geom) = ST_NRings(t.geom) AND GeometryType(c.geom) = GeometryType(t.geom)) AS same_parts,
	bound < 1e-3 AS fine
FROM rqtree_clip('deep', :world) c JOIN t ON t.ctid = row_id, rqtree_clip_bound('deep') bound GROUP BY bound;

-- Tiles meet exactly, whether or not their sides are on the grid.
CREATE FUNCTION seams(index regclass, x float8, y float8, tolerance float8) RETURNS bigint LANGUAGE sql AS $$
	WITH tiles AS (SELECT row_id, i, j, geom
		FROM generate_series(0, 1) i, generate_series(0, 1) j, rqtree_clip(index,
			ST_MakeEnvelope(x + 64 * (i - 1), y + 64 * (j - 1), x + 64 * i, y + 64 * j), tolerance))
	SELECT count(*) FROM (SELECT row_id, ST_Union(geom) AS geom FROM tiles GROUP BY row_id) u
		JOIN t ON t.ctid = row_id
	WHERE ST_NRings(u.geom) <> ST_NRings(t.geom)
		OR ST_Dimension(t.geom) = 1 AND ST_NumGeometries(ST_LineMerge(u.geom)) > 1;
$$;
DELETE FROM t WHERE id = 6;
SELECT index, sum(seams(index, x, y, tolerance)) AS seams
FROM unnest('{deep, bare}'::regclass[]) index, (VALUES (50, 52), (50.1, 47.3)) p(x, y), unnest('{0, 0.002}'::float8[]) tolerance
GROUP BY index ORDER BY index;

-- At 2^47 the grid's unit is 1.  Tangles of whole numbers there touch and overlap in
-- every way, and rounding moves their crossings far.
TRUNCATE t;
INSERT INTO t SELECT id, place(CASE WHEN id % 4 = 0 THEN line ELSE ST_MakePolygon(line) END, 1, 2 ^ 47, 2 ^ 47)
FROM generate_series(1, 12) id, LATERAL (SELECT ST_AddPoint(l, ST_StartPoint(l)) FROM (
	SELECT ST_MakeLine(ST_Point(step * roll(0, 64 / step), step * roll(0, 64 / step)))
	FROM generate_series(1, 8 + id), (SELECT 2 ^ (id % 5) OFFSET 0) e(power), int4(power) step) s(l)) s(line);
INSERT INTO windows
SELECT place(ST_MakeEnvelope(x, y, x + width, y + roll(1, 4) * 16), 1, 2 ^ 47, 2 ^ 47), tolerance
FROM (SELECT roll(0, 4) * 8 + pick(0, 0, 0.5), roll(0, 4) * 8 + pick(0, 0, 0.25), width, tolerance
	FROM (VALUES (0.25, 0), (32, 0), (48, 0), (32, 3), (64, 5)) v(width, tolerance)) s(x, y, width, tolerance);
SELECT * FROM faults(2 ^ 47);
SELECT rqtree_clip_bound('deep');

-- Rings that touch are taken apart as validity demands.
TRUNCATE t;
INSERT INTO t VALUES
	(1, 'POLYGON((0 0,8 0,8 8,0 8,0 0),(0 4,2 2,4 4,2 6,0 4),(4 4,5 3,6 4,5 5,4 4))'),
	(2, 'POLYGON((0 0,8 0,8 2,2 2,2 6,8 6,8 8,0 8,0 0))'),
	(3, 'POLYGON((0 0,4 4,8 8,8 4,8 0,4 4,0 8,0 4,0 0))'),
	(4, 'LINESTRING(8 0,6 0,4 0,4 4,0 4,0 6,4 6,8 8)'),
	(5, 'MULTIPOINT(0 0,1 1,2 2,3 3,4 4,5 5,6 6,7 7)');
SELECT id, ST_AsText(c.geom) FROM rqtree_clip('deep', ST_MakeEnvelope(0, 0, 6, 8)) c JOIN t ON t.ctid = row_id ORDER BY id;
SELECT id, ST_AsText(c.geom) FROM rqtree_clip('deep', 'LINESTRING(4 0,8 8)') c JOIN t ON t.ctid = row_id ORDER BY id;

-- A window without area is PostGIS's to clip.
DELETE FROM t WHERE id = 3;
SELECT id, ST_AsText(ST_Normalize(c.geom)) FROM unnest('{POINT(1 1), "LINESTRING(3 1,3 7)"}'::text[]) win,
	rqtree_clip('deep', win::geometry) c JOIN t ON t.ctid = row_id ORDER BY win, id;

-- Rows without a shape come from the table, in two dimensions.
TRUNCATE t;
INSERT INTO t VALUES (1, 'POINT Z(0.1 0.2 3)'), (2, 'LINESTRING M(0.1 0.1 1,0.3 0.7 2)'),
	(3, 'GEOMETRYCOLLECTION(POINT(1 1),POINT(9 9),LINESTRING EMPTY,POLYGON((0 0,4 0,4 4,0 4,0 0)),POLYGON((1 1,4 1,4 4,1 1)))'),
	(4, NULL), (5, 'POINT EMPTY'), (6, ST_Point('NaN', 1)), (7, 'POLYGON((2 0,3 0,3 1,2 0))'),
	(8, 'TIN(((0 0 1,1 0 1,0 1 1,0 0 1)))'), (9, 'CIRCULARSTRING(5 5,6 6,7 5)');
SELECT id, ST_AsText(c.geom, 6) FROM rqtree_clip('deep', ST_MakeEnvelope(0, 0, 2, 2)) c LEFT JOIN t ON t.ctid = row_id ORDER BY id;
SELECT c.geom = ST_CurveToLine(t.geom) AS straightened FROM rqtree_clip('deep', :world) c JOIN t ON t.ctid = row_id WHERE id = 9;

-- A shape spares the table and the far blocks, and a tolerance spares the fine ones.
CREATE FUNCTION pages_read(statement text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE statement;
	EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ' || statement INTO plan;
	RETURN (plan #>> '{0,Plan,Shared Hit Blocks}')::bigint + (plan #>> '{0,Plan,Shared Read Blocks}')::bigint;
END
$$;
TRUNCATE t;
DROP INDEX deep;
INSERT INTO t VALUES (1, ST_Buffer(ST_Point(0, 0), 10, 25000));
SELECT geom = ST_MakeEnvelope(0.1, 0.2, 1.3, 1.4) AS is_window,
	pages_read($$SELECT rqtree_clip('shallow', ST_MakeEnvelope(0.1, 0.2, 1.3, 1.4))$$) < 12 AS inside,
	pages_read($$SELECT rqtree_clip('shallow', ST_MakeEnvelope(9.9, 0, 11, 0.1))$$) < 20 AS corner,
	pages_read($$SELECT rqtree_clip('bare', ST_MakeEnvelope(9.9, 0, 11, 0.1))$$) > 100 AS from_table
FROM rqtree_clip('shallow', ST_MakeEnvelope(0.1, 0.2, 1.3, 1.4));
SELECT ST_NPoints(geom) < 100 AS few_vertices, ST_IsValid(geom) AS valid,
	3 * pages_read(format('SELECT rqtree_clip(''shallow'', %L, 8)', :world))
		< pages_read(format('SELECT rqtree_clip(''shallow'', %L)', :world)) AS few_pages
FROM rqtree_clip('shallow', :world, 8);

-- A row that is smaller than the tolerance is still there, and little memory changes nothing.
SELECT ST_Area(geom) > 0 AS has_area, ST_NPoints(geom) < 100 AS few_vertices FROM rqtree_clip('shallow', :world, 1000);
SELECT md5(geom::text) AS roomy FROM rqtree_clip('shallow', :world, 0.001) \gset
SET work_mem = '64kB';
SELECT md5(geom::text) = :'roomy' AS same FROM rqtree_clip('shallow', :world, 0.001);
RESET work_mem;

-- Where a shape has too many edges in one block to keep them, the table has them.
TRUNCATE t;
INSERT INTO t SELECT 1, ST_MakePolygon(ST_MakeLine(r)) FROM generate_series(1, 401), ST_ExteriorRing('POLYGON((0 0,4 0,4 4,0 4,0 0))') r;
SELECT ST_AsText(geom) FROM rqtree_clip('shallow', ST_MakeEnvelope(-1, -1, 2, 2));

-- Only visible rows come, under their present ctid, and a LIMIT in the select list reads no further.
TRUNCATE t;
INSERT INTO t SELECT id, place(blob(60), 20, 50, 50) FROM generate_series(1, 60) id;
UPDATE t SET version = 1 WHERE id <= 3;
DELETE FROM t WHERE id = 4;
BEGIN;
INSERT INTO t VALUES (99, place(blob(60), 50, 50, 50));
ROLLBACK;
SELECT count(*), count(id) AS joined, sum(version) AS updated FROM rqtree_clip('shallow', :world) LEFT JOIN t ON t.ctid = row_id;
SELECT 10 * pages_read(format('SELECT rqtree_clip(''shallow'', %L) LIMIT 1', :world))
	< pages_read(format('SELECT rqtree_clip(''shallow'', %L)', :world)) AS streams;
BEGIN;
DECLARE c NO SCROLL CURSOR FOR SELECT rqtree_clip('shallow', :world);
MOVE 10 IN c;
DELETE FROM t;
MOVE ALL IN c;
SELECT :ROW_COUNT AS rest;
ROLLBACK;

-- Privileges and policies.
CREATE ROLE regress_rqtree_viewer;
SET ROLE regress_rqtree_viewer;
SELECT rqtree_clip('shallow', :world);
SELECT rqtree_clip_bound('shallow');
SELECT rqtree_tile('shallow', :world);
RESET ROLE;
GRANT SELECT (geom) ON t TO regress_rqtree_viewer;
SET ROLE regress_rqtree_viewer;
SELECT count(*) FROM rqtree_clip('shallow', :world);
RESET ROLE;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
SET ROLE regress_rqtree_viewer;
SELECT rqtree_clip('shallow', :world);
RESET ROLE;
DROP OWNED BY regress_rqtree_viewer;
DROP ROLE regress_rqtree_viewer;

-- Bad arguments.
SELECT count(*), rqtree_clip_bound('shallow', 'POINT EMPTY') FROM rqtree_clip('shallow', 'POLYGON EMPTY');
SELECT rqtree_clip('shallow', :world, -1);
SELECT rqtree_clip('shallow', :world, 'NaN');
SELECT rqtree_clip('shallow', ST_Point(1, 'Infinity'));
SELECT rqtree_clip('shallow', ST_SetSRID(:world, 4326));
SELECT rqtree_clip('bare', ST_SetSRID(:world, 4326));
SELECT rqtree_clip('shallow', ST_TileEnvelope(4, 8, 6));
SELECT rqtree_tile('shallow', ST_TileEnvelope(4, 8, 6));
SELECT rqtree_clip('t', :world);
SELECT rqtree_tile('shallow', :world, 0);
SELECT rqtree_tile('shallow', :world, 4096, 2147483647);
SELECT rqtree_tile('shallow', 'POLYGON EMPTY');
SELECT rqtree_tile('shallow', ST_MakeEnvelope(50, 50, 50 + 1e-12, 51));
SELECT rqtree_tile('shallow', ST_MakeEnvelope(0, 0, 3e38, 3e38), 1, 256);
CREATE INDEX forest ON t USING smrtree (geom);
SELECT rqtree_clip('forest', :world);
CREATE INDEX on_sphere ON t USING rqtree ((geom::geography)) WHERE false;
SELECT rqtree_clip('on_sphere', :world);
CREATE INDEX projected ON t USING rqtree (id, ST_SetSRID(geom, 3857));
SELECT DISTINCT ST_SRID(geom) FROM rqtree_clip('projected', ST_SetSRID(:world, 3857));
SELECT DISTINCT ST_SRID(geom) FROM rqtree_tile('projected', ST_MakeEnvelope(0, 0, 99, 99, 3857));

SELECT index_faults();
DROP TABLE t, windows;
DROP FUNCTION faults, seams, pages_read, clip_faults, clip_fault, furthest, members_of;
