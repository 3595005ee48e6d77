-- The forest: its invariants, its bounds, and its options.
SELECT FROM setseed(0);
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'smrtree_geometry_ops';

-- Pairs of one tree's nodes on one level that do more than touch, by PostGIS.
CREATE FUNCTION overlapping(index regclass) RETURNS bigint LANGUAGE sql AS $$
	WITH n AS MATERIALIZED (SELECT tree, level, page, ST_XMin(geom) x0, ST_XMax(geom) x1,
		ST_YMin(geom) y0, ST_YMax(geom) y1 FROM rqtree_nodes(index) WHERE NOT overflow)
	SELECT count(*) FROM n a JOIN n b USING (tree, level)
	WHERE a.page < b.page AND a.x0 < b.x1 AND b.x0 < a.x1 AND a.y0 < b.y1 AND b.y0 < a.y1
$$;
CREATE VIEW forests AS
SELECT index, sum(entries) AS rows, count(DISTINCT tree) > 1 AS several_trees,
	sum(entries) FILTER (WHERE tree = 0) > 0.5 * sum(entries) AS most_in_first,
	coalesce(sum(entries) FILTER (WHERE overflow), 0) < 0.01 * sum(entries) AS little_overflow,
	overlapping(index::regclass)
FROM unnest('{built_geom_idx, inserted_geom_idx}'::text[]) index, rqtree_nodes(index::regclass)
WHERE level = 0 GROUP BY index ORDER BY index;
CREATE TABLE boxes AS
SELECT i AS id, ST_Expand(ST_Point(random() * 100, random() * 100), random() * 0.7, random() * 0.7) AS geom
FROM generate_series(1, 8000) i;
CALL load_probes($$SELECT geom FROM shapes('ordinary', 6)$$);
\set pattern '&&|<<|~=|IS NULL|^st_(intersects|within|dwithin).geom, q|^ORDER'

-- Three levels, so that splits cascade.
CALL load_rows('TABLE boxes', 'node_capacity = 30', 'smrtree');
TABLE forests;
SELECT height FROM rqtree_stats('inserted_geom_idx');
SELECT disagreements(pattern => :'pattern') UNION ALL SELECT index_faults('smrtree');

-- The same measure does find overlap in an R-tree.
CREATE INDEX overlaps_freely ON boxes USING rqtree (geom) WITH (node_capacity = 30);
SELECT overlapping('overlaps_freely') > 0 AS found;
DROP INDEX overlaps_freely;

-- VACUUM frees the pages of every tree, and a refill takes them again.
SELECT pages AS before FROM rqtree_stats('inserted_geom_idx') \gset
DELETE FROM inserted;
VACUUM inserted;
SELECT rows, height, free_pages > 0.9 * pages AS freed FROM rqtree_stats('inserted_geom_idx');
INSERT INTO inserted TABLE boxes;
SELECT pages < 1.1 * :before AS reused FROM rqtree_stats('inserted_geom_idx');
SELECT disagreements(pattern => '&&') UNION ALL SELECT index_faults('smrtree');

-- While a scan is open no row moves, and the scan's rows stay what they were.
BEGIN;
SELECT FROM use_scan('plain');
DECLARE c CURSOR FOR SELECT id FROM inserted WHERE geom && ST_MakeEnvelope(-9, -9, 109, 109);
MOVE 1 c;
INSERT INTO inserted SELECT -id, ST_FlipCoordinates(geom) FROM boxes;
MOVE ALL c;
\echo :ROW_COUNT
COMMIT;
INSERT INTO built SELECT * FROM inserted WHERE id < 0;
SELECT overlapping('inserted_geom_idx');
SELECT disagreements(pattern => '&&') UNION ALL SELECT index_faults('smrtree');

-- A build that spills to disk keeps the invariants, with points and with boxes.
SET maintenance_work_mem = '1MB';
CALL load_rows($$SELECT i, ST_Expand(ST_Point(random() * 100, random() * 100), i % 2 * 0.1)
	FROM generate_series(1, 60000) i$$, 'fillfactor = 90', 'smrtree');
TABLE forests;
SELECT disagreements(pattern => '&&') UNION ALL SELECT index_faults('smrtree');

-- Boxes that no line parts end in the overflow tree, after a bounded number of others.
CREATE VIEW jams AS
SELECT index, sum(entries) AS rows, count(DISTINCT tree) <= 9 AS bounded,
	sum(entries) FILTER (WHERE overflow) > 0.9 * sum(entries) AS overflowed, count(*) < 1000 AS compact
FROM unnest('{built_geom_idx, inserted_geom_idx}'::text[]) index, rqtree_nodes(index::regclass)
WHERE level = 0 GROUP BY index ORDER BY index;
CALL load_rows($$SELECT i, ST_MakeEnvelope(0, 0, 50, 50) FROM generate_series(1, 100000) i$$,
	'fillfactor = 90', 'smrtree');
TABLE jams;
SELECT disagreements(pattern => '^geom && q') UNION ALL SELECT index_faults('smrtree');
CALL load_rows($$SELECT i, ST_MakeEnvelope(-i, -i, i, i) FROM generate_series(1, 100000) i$$,
	'fillfactor = 90', 'smrtree');
TABLE jams;
SELECT disagreements(pattern => '^geom && q') UNION ALL SELECT index_faults('smrtree');
CALL load_rows($$SELECT i, ST_Point(0.1, 0.1) FROM generate_series(1, 100000) i$$,
	'fillfactor = 90', 'smrtree');
TABLE jams;
SELECT index_faults('smrtree');
RESET maintenance_work_mem;

-- The PML-tree: each heuristic shares the first layer out evenly, in its own way.
CREATE TABLE shares (distribution text, index text, tree int, rows bigint);
CREATE PROCEDURE share(distribution text) LANGUAGE plpgsql AS $$
BEGIN
	CALL load_rows('TABLE boxes', 'node_capacity = 30, trees = 3, distribution = ' || distribution,
		'smrtree');
	INSERT INTO shares SELECT distribution, index, tree, sum(entries)
	FROM unnest('{built_geom_idx, inserted_geom_idx}'::text[]) index, rqtree_nodes(index::regclass)
	WHERE level = 0 AND tree < 3 GROUP BY 2, 3;
END
$$;
CALL share('entries');
SELECT disagreements(pattern => :'pattern') UNION ALL SELECT index_faults('smrtree');
CALL share('absolute');
SELECT disagreements(pattern => '&&') UNION ALL SELECT index_faults('smrtree');
CALL share('relative');
SELECT disagreements(pattern => '&&') UNION ALL SELECT index_faults('smrtree');
SELECT distribution, index, count(*) AS trees, max(rows) < 1.3 * min(rows) AS even
FROM shares GROUP BY 1, 2 ORDER BY 1, 2;
SELECT count(DISTINCT rows) AS ways FROM shares WHERE index = 'inserted_geom_idx' AND tree = 0;

-- Options of the other method, and values out of range.
CREATE INDEX ON boxes USING smrtree (geom) WITH (shapes = on);
CREATE INDEX ON boxes USING rqtree (geom) WITH (trees = 2);
CREATE INDEX ON boxes USING smrtree (geom) WITH (trees = 0);
CREATE INDEX ON boxes USING smrtree (geom) WITH (trees = 17);
CREATE INDEX ON boxes USING smrtree (geom) WITH (distribution = random);
CREATE INDEX ON boxes USING smrtree (id);
SELECT rqtree_window_blocks('built_geom_idx', ST_Point(0, 0));

-- An exclusion constraint, CLUSTER, and a concurrent build.
CREATE UNLOGGED TABLE plots (geom geometry,
	CONSTRAINT apart EXCLUDE USING smrtree (geom WITH &&) WITH (node_capacity = 4));
INSERT INTO plots SELECT geom FROM boxes WHERE id <= 2000 ON CONFLICT DO NOTHING;
SELECT count(*) > 1000 AS many, (SELECT count(*) FROM plots a JOIN plots b
	ON a.ctid < b.ctid AND geometry_overlaps(a.geom, b.geom)) AS clashes FROM plots;
CREATE INDEX CONCURRENTLY boxes_idx ON boxes USING smrtree (geom) WITH (trees = 16);
CLUSTER boxes USING boxes_idx;
SELECT count(*) FROM boxes;
SELECT index_faults('smrtree');

DROP VIEW forests, jams;
DROP TABLE built, inserted, probes, boxes, shares, plots;
DROP FUNCTION overlapping;
DROP PROCEDURE share;
