-- VACUUM frees node and shape pages, and inserts use them again.
-- The table is temporary so that no other session's snapshot holds VACUUM back.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CREATE TABLE source AS
SELECT i AS id, place(blob(100), 1.5, i % 40 * 2.5, i / 40 * 2.5) AS geom FROM generate_series(0, 1599) i;
CREATE TEMPORARY TABLE t AS TABLE source;
CREATE INDEX i ON t USING :method (geom) WITH (node_capacity = 8);
CALL load_probes($$SELECT geom FROM shapes('ordinary', 13)$$);
CREATE TEMPORARY VIEW problems AS
SELECT disagreements('{t}', '&&|^st_intersects.geom, q.$|^ORDER BY geom <#>')
UNION ALL SELECT index_faults();
CREATE TABLE filled AS SELECT * FROM rqtree_stats('i');

-- Half of the map.
DELETE FROM t WHERE id >= 800;
VACUUM t;
SELECT s.rows, s.shaped_rows = s.rows * has_shapes()::int AS shaped,
	s.leaf_pages < 0.7 * f.leaf_pages AS leaves_freed,
	(s.shape_pages < 0.7 * f.shape_pages) = has_shapes() AS shapes_freed,
	s.free_pages = s.pages - 1 - s.inner_pages - s.leaf_pages - s.shape_pages AS all_counted,
	ST_YMax(s.extent) < 50 AS tightened
FROM rqtree_stats('i') s, filled f;
SELECT reltuples FROM pg_class WHERE oid = 'i'::regclass;
TABLE problems;

-- Far-away rows take over the TIDs, and must not show in the old place.
INSERT INTO t SELECT id, ST_Translate(geom, 1000, 0) FROM source WHERE id BETWEEN 800 AND 1099;
SELECT s.rows, s.pages = f.pages AS reused FROM rqtree_stats('i') s, filled f;
TABLE problems;

-- Everything.  Each tree keeps its root.  An smrtree also keeps its list of trees,
-- and the empty root that rows pass through between trees, which rqtree_nodes hides.
DELETE FROM t;
VACUUM t;
SELECT rows, shape_pages, inner_pages = (:'method' = 'smrtree')::int AS inner_pages,
	leaf_pages = (SELECT count(DISTINCT tree) FROM rqtree_nodes('i')) + (:'method' = 'smrtree')::int AS leaf_pages,
	free_pages = pages - 1 - inner_pages - leaf_pages AS all_free
FROM rqtree_stats('i');
SELECT index_faults();

-- Nor does it keep its SRID, so rows in another one are decided as well.
INSERT INTO t SELECT id, ST_SetSRID(geom, 3857) FROM source WHERE id < 100;
SELECT candidates, hits FROM rqtree_verdicts('i', ST_MakeEnvelope(-9, -9, 109, 109, 3857));
SELECT index_faults();
DELETE FROM t;
VACUUM t;

-- Filling and emptying again and again does not grow the file.
INSERT INTO t TABLE source;
SELECT pages AS once FROM rqtree_stats('i') \gset
DELETE FROM t;
VACUUM t;
INSERT INTO t TABLE source;
DELETE FROM t;
VACUUM t;
INSERT INTO t TABLE source;
SELECT rows, pages <= 1.05 * :once AS steady FROM rqtree_stats('i');
TABLE problems;

-- Scattered deletes leave holes in pages, and rows that were rolled back go too.
DELETE FROM t WHERE id % 2 = 0;
BEGIN;
INSERT INTO t VALUES (-1, place(blob(20000), 50, 50, 50)), (-2, NULL), (-3, 'POINT EMPTY');
ROLLBACK;
SELECT shape_pages AS before FROM rqtree_stats('i') \gset
VACUUM t;
SELECT rows, null_rows, empty_rows, (shape_pages < :before) = has_shapes() AS shapes_freed
FROM rqtree_stats('i');
INSERT INTO t SELECT id, ST_FlipCoordinates(geom) FROM source WHERE id % 2 = 0;
TABLE problems;

-- In parallel workers, which need a permanent table with two indexes.
CREATE INDEX a ON source USING :method (geom) WITH (node_capacity = 8);
CREATE INDEX b ON source USING :method (geom);
DELETE FROM source WHERE id % 3 = 0;
SET min_parallel_index_scan_size = 0;
VACUUM (PARALLEL 2) source;
SELECT disagreements('{source}', '^st_intersects');

SELECT index_faults();
DROP VIEW problems;
DROP TABLE t, source, filled, probes;
