-- Every PostGIS predicate becomes an index condition, under default settings.
SELECT tested_method() AS method \gset
CREATE TABLE t AS
SELECT i AS id, ST_MakeEnvelope(i % 100, i / 100, i % 100 + 1, i / 100 + 1) AS geom
FROM generate_series(0, 9999) i;
INSERT INTO t VALUES (-1, 'POINT(5.5 5.5)'), (-2, 'LINESTRING(4.5 5.5,6.5 5.5)'),
	(-3, ST_MakeEnvelope(4.5, 4.5, 6.5, 6.5)), (-4, ST_MakeEnvelope(5.5, 5.5, 7, 7));
CREATE INDEX ON t USING :method (geom);
ANALYZE t;

CREATE VIEW statements AS
SELECT predicate, row_position, format('SELECT id FROM t,
	(SELECT ST_MakeEnvelope(5, 5, 6, 6), 2.5::float8) v(q, r) WHERE %s', call) AS statement
FROM calls;

SELECT predicate, row_position, condition, same
FROM statements, planned(statement) WHERE source = 't_geom_idx'
ORDER BY predicate COLLATE "C", row_position;

-- Neither kind of scan shows the call again as a filter.
SET enable_bitmapscan = off;
SELECT node, filtered, same, count(*) FROM statements, planned(statement) GROUP BY 1, 2, 3 ORDER BY 1;
RESET enable_bitmapscan;
SET enable_indexscan = off;
SELECT node, filtered, same, count(*) FROM statements, planned(statement) GROUP BY 1, 2, 3 ORDER BY 1;
RESET enable_indexscan;

-- The first query of a connection.
\c
EXPLAIN (COSTS OFF) SELECT id FROM t WHERE ST_Intersects(geom, 'POINT(0.5 0.5)');
\c
SET enable_bitmapscan = off;
BEGIN;
SELECT id FROM t WHERE ST_Contains(geom, 'POINT(0.5 0.5)');
SELECT pg_stat_get_xact_numscans('t_geom_idx'::regclass) AS index_scans;
COMMIT;

-- With other clauses.
SELECT * FROM planned($$SELECT id FROM t WHERE ST_Intersects(geom, ST_Point(5, 5)) AND id > 404$$);
SELECT * FROM planned($$SELECT id FROM t
	WHERE ST_Intersects(geom, ST_Point(5, 5)) AND ST_Touches(ST_Point(6, 6), geom)$$);
SELECT node, condition ~ 'st_intersects' AS keyed, filtered, same
FROM planned($$SELECT id FROM t WHERE ST_Intersects(geom, (SELECT ST_Point(5, 5)))$$);
SELECT * FROM planned($$SELECT id FROM t WHERE ST_Intersects(geom2 => geom, geom1 => ST_Point(5, 5))$$);
RESET enable_bitmapscan;
SELECT * FROM planned($$SELECT id FROM t
	WHERE ST_Intersects(geom, ST_Point(5, 5)) OR ST_DWithin(ST_Point(50, 50), geom, 1)$$);
SELECT * FROM planned($$SELECT id FROM t
	WHERE (ST_Contains(geom, ST_Point(5.2, 5.2)) AND id > 0) OR geom && ST_Point(9, 9) OR geom IS NULL$$);

-- Calls that cannot be index conditions.
SET enable_seqscan = off;
SELECT clause, bool_or(condition IS NOT NULL) AS indexed
FROM unnest(ARRAY['NOT ST_Intersects(geom, ST_Point(5, 5))',
	'ST_Intersects(geom, ST_Centroid(geom))',
	'ST_Intersects(ST_Centroid(geom), ST_Point(5, 5))',
	'ST_Intersects(geom, ST_Point(random(), 5))',
	'ST_DWithin(geom, ST_Point(5, 5), id)',
	'ST_DWithin(geom, ST_Point(5, 5), random())',
	'ST_DWithin(ST_Envelope(geom), ST_Point(5, 5), 1)']) WITH ORDINALITY u(clause, n),
	scans('SELECT id FROM t WHERE ' || clause)
GROUP BY n, clause ORDER BY n;
RESET enable_seqscan;

-- Generic plans take the query and the radius as parameters.
SET enable_bitmapscan = off;
SET plan_cache_mode = force_generic_plan;
PREPARE near(geometry, float8) AS
SELECT array_agg(id ORDER BY id) AS ids FROM t WHERE ST_DWithin($1, geom, $2);
SELECT * FROM scans($$EXECUTE near('POINT(0 0)', 1)$$);
EXECUTE near('POINT(0 0)', 1);
EXECUTE near('POINT(0 0)', 0.5);
EXECUTE near('POINT(100 100)', 0.5);
EXECUTE near(NULL, 1);
EXECUTE near('POINT(0 0)', NULL);
RESET plan_cache_mode;

-- Statements that change or lock rows.
SELECT * FROM scans($$UPDATE t SET id = 0 WHERE ST_Intersects(geom, ST_Point(50, 50))$$);
WITH moved AS (UPDATE t SET geom = ST_Translate(geom, 0.25, 0)
	WHERE ST_Intersects(geom, ST_Point(50, 50)) RETURNING id)
SELECT array_agg(id ORDER BY id) AS ids FROM moved;
SELECT * FROM planned($$SELECT id FROM t WHERE ST_Intersects(geom, ST_Point(50, 50)) FOR UPDATE$$);

-- The operator by name.
SELECT * FROM planned(
	$$SELECT id FROM t WHERE geom @@ rqtree_query('st_contains', 2, ST_MakeEnvelope(5, 5, 7, 7))$$,
	$$SELECT id FROM t WHERE ST_Contains(ST_MakeEnvelope(5, 5, 7, 7), geom)$$);
SELECT predicate, row_position FROM statements
WHERE sequential_result_of(statement) <> sequential_result_of(format('SELECT id FROM t
	WHERE geom @@ rqtree_query(%L, %s, ST_MakeEnvelope(5, 5, 6, 6), %s)', predicate, row_position,
	CASE WHEN statement ~ ', r\)$' THEN 2.5 ELSE 0 END));
SELECT rqtree_query('st_disjoint', 1, 'POINT(0 0)');
SELECT rqtree_query('st_contains', 0, 'POINT(0 0)');
SELECT rqtree_query('st_contains', 3, 'POINT(0 0)');

-- A GiST index on the same table is still served.
BEGIN;
CREATE INDEX t_gist ON t USING gist (ST_Centroid(geom));
SET LOCAL enable_bitmapscan = on;
SELECT node, source, same FROM planned($$SELECT id FROM t
	WHERE ST_Intersects(ST_Centroid(geom), ST_Point(0.5, 0.5))$$) WHERE condition IS NOT NULL;
ROLLBACK;

SELECT index_faults();
DROP VIEW statements;
DROP TABLE t;
