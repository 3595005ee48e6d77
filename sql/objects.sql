-- The quadtree of objects under a B-tree.
SELECT 8 AS seed FROM setseed(8 / 100.0);
\set eight 'ST_MakeEnvelope(0, 0, 8, 8)'
\set frame 'ST_MakeEnvelope(0, 0, 64, 64)'

-- A block owns its left and lower edges, so reaching the next one counts.
SELECT geom, Box2D(rqtree_block_geom(rqtree_block(geom::geometry, :eight), :eight))
FROM unnest(ARRAY['LINESTRING(4 4,5.9 5.9)', 'LINESTRING(4 4,6 5)', 'LINESTRING(3.9 1,4 1)', 'LINESTRING(7 7,8 8)',
	'CIRCULARSTRING(0.1 0.9,0.5 0.99,1.9 0.1)', 'POINT EMPTY']) geom;
SELECT rqtree_block('POINT(0 0)', :eight) AS first, rqtree_block('POINT(8 8)', :eight) AS last;
SELECT win, ARRAY(SELECT rqtree_window_ranges(win::geometry, :eight))
FROM unnest(ARRAY['POINT EMPTY', 'POINT(9 9)', 'LINESTRING(-1 -1,9 9)']) win;

-- Rows and windows have their edges on those of blocks, or a hair to one side.
CREATE FUNCTION near_line(at float8) RETURNS float8 LANGUAGE sql AS $$
	SELECT least(greatest(round(at) + round(uniform(-1, 1)) * 10 ^ uniform(-9, -5), 0), 64)
$$;
CREATE TABLE objects AS
SELECT id, geom, lower(rqtree_block(geom, :frame)) AS key
FROM (SELECT id, ST_Envelope(ST_MakeLine(ST_Point(near_line(x), near_line(y)),
		ST_Point(near_line(x + size), near_line(y + size)))) AS geom
	FROM (SELECT id, uniform(0, 64) AS x, uniform(0, 64) AS y, uniform(0, 1.6) ^ 6 AS size
		FROM generate_series(1, 3000) id) s) s;
CREATE INDEX objects_key ON objects (key);
ANALYZE objects;
CREATE VIEW read AS
SELECT w.id AS win, t.id, t.geom && w.geom AS meets
FROM objects w, rqtree_window_ranges(w.geom, :frame) r,
	LATERAL (SELECT * FROM objects WHERE key >= lower(r) AND key < upper(r) OFFSET 0) t
WHERE w.id <= 300;
SET enable_bitmapscan = off;
SELECT node, source FROM scans('TABLE read') WHERE condition IS NOT NULL;
SELECT array_agg((win, id) ORDER BY win, id) FILTER (WHERE meets) =
	ARRAY(SELECT (w.id, t.id) FROM objects w, objects t WHERE w.id <= 300 AND t.geom && w.geom ORDER BY 1) AS same,
	count(*) FILTER (WHERE meets) > 3000 AS many, count(*) < 300 * 3000 / 5 AS selective
FROM read;
RESET enable_bitmapscan;

-- Bad input.
SELECT rqtree_block('POINT(8.000001 1)', :eight);
SELECT rqtree_block(ST_Point('Infinity', 1), :eight);
SELECT rqtree_block('SRID=4326;POINT(1 1)', :eight);
SELECT rqtree_block('POINT(1 1)', 'POINT(1 1)');
SELECT rqtree_window_ranges('SRID=4326;POINT(1 1)', :eight);
SELECT rqtree_window_ranges(ST_Point(1, 'NaN'), :eight);
SELECT rqtree_window_ranges('POINT(1 1)', 'POINT(1 1)');

-- All of these may be used in indexes and in parallel plans.
SELECT provolatile, proparallel, count(*) FROM pg_proc
WHERE proname ~ '^rqtree_(region.*|shared_area|translate|rotate|components|block|window_ranges)$'
GROUP BY 1, 2;

DROP VIEW read;
DROP TABLE objects;
DROP FUNCTION near_line;
