-- Predicates as join clauses that an index serves, under default settings.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CREATE TABLE areas AS
SELECT i AS id, place(blob(30), 2, i % 50 * 2, i / 50 * 2) AS geom FROM generate_series(0, 2499) i;
CREATE TABLE sites AS
SELECT i AS id, ST_Point(i * 9.7, i * 9.1) AS pt, i / 4.0::float8 AS reach FROM generate_series(1, 12) i;
INSERT INTO sites VALUES (13, NULL, 1), (14, 'POINT EMPTY', 1), (15, 'POINT(5 5)', NULL);
CREATE INDEX ON areas USING :method (geom);
ANALYZE areas, sites;

CREATE FUNCTION joined(statement text, OUT source text, OUT condition text, OUT same boolean)
RETURNS SETOF record LANGUAGE sql AS $$
	SELECT source, condition, same FROM planned(statement) WHERE condition IS NOT NULL;
$$;

SELECT * FROM joined('SELECT s.id, a.id FROM sites s JOIN areas a ON ST_Contains(geom, pt)');
SELECT * FROM joined('SELECT s.id, a.id FROM areas a, sites s WHERE ST_Within(pt, geom)');
SELECT * FROM joined('SELECT s.id, a.id FROM sites s JOIN areas a ON ST_DWithin(pt, geom, reach)');
SELECT * FROM joined('SELECT s.id, a.id FROM sites s LEFT JOIN areas a ON ST_Covers(geom, pt)');
SELECT * FROM joined('SELECT s.id, a.id FROM areas a RIGHT JOIN sites s
	ON ST_Intersects(pt, geom) AND a.id % 2 = 0');
SELECT * FROM joined('SELECT id FROM sites WHERE EXISTS (SELECT FROM areas WHERE ST_Intersects(geom, pt))');
SELECT * FROM joined('SELECT id FROM sites WHERE NOT EXISTS (SELECT FROM areas WHERE ST_Intersects(geom, pt))');
SELECT * FROM joined('SELECT id, (SELECT count(*) FROM areas WHERE ST_Intersects(geom, pt)) FROM sites');
SELECT * FROM joined('SELECT s.id, a.id FROM sites s JOIN areas a
	ON ST_Contains(geom, pt) OR ST_Contains(geom, ST_FlipCoordinates(pt))');

-- A clause on the preserved side of an outer join must not remove its rows.
SELECT * FROM joined('SELECT s.id, a.id FROM areas a LEFT JOIN sites s ON ST_Contains(geom, pt)
	WHERE ST_DWithin(geom, ST_Point(10, 10), 5)');

-- Three tables, and a table joined to itself.
SELECT * FROM joined('SELECT s.id, a.id, b.id FROM sites s
	JOIN areas a ON ST_Contains(a.geom, pt) LEFT JOIN areas b ON ST_Overlaps(a.geom, b.geom)');
SELECT * FROM joined('SELECT a.id, b.id FROM areas a JOIN areas b ON ST_Intersects(a.geom, b.geom)
	WHERE a.id < 5');

-- Every predicate can drive a join, but for one that PostGIS 3.7 turns into "=".
SELECT count(*) AS calls, count(*) FILTER (WHERE EXISTS (
	SELECT FROM scans('SELECT FROM (SELECT pt, reach FROM sites) s(q, r), areas WHERE ' || call)
	WHERE condition ^@ (predicate || '('))) AS indexed
FROM calls WHERE predicate <> 'st_orderingequals';

-- Planning a join leaves a view's stored clause as it was.
CREATE VIEW pairs AS SELECT s.id AS site, a.id FROM sites s JOIN areas a ON ST_Contains(geom, pt);
SELECT * FROM joined('TABLE pairs');
SELECT pg_get_viewdef('pairs') ~ 'st_contains' AND pg_get_viewdef('pairs') !~ 'rqtree' AS unchanged;

-- In parallel workers.
ALTER TABLE sites SET (parallel_workers = 2);
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET parallel_leader_participation = off;
SET min_parallel_table_scan_size = 0;
SELECT EXISTS (SELECT FROM unnest(result_of('EXPLAIN TABLE pairs')) line WHERE line ~ 'Gather') AS parallel;
SELECT * FROM joined('TABLE pairs');
RESET ALL;

-- Rescans give back their memory.
CREATE FUNCTION executor_bytes() RETURNS numeric LANGUAGE sql
RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts);
SET enable_bitmapscan = off;
SET jit = off;
\set query 'SELECT i, (SELECT count(*) FROM areas WHERE ST_DWithin(geom, ST_Point(i % 97, i % 89), 0.1)) AS n,'
\set query :query ' CASE WHEN i IN (1000, 200000) THEN executor_bytes() END AS bytes'
\set query :query ' FROM (SELECT generate_series(1, 200000)) g(i) OFFSET 0'
SELECT node, source FROM scans(:'query');
SELECT sum(n) > 0 AS found, max(bytes) - min(bytes) < 1e6 AS steady FROM (:query) s;

SELECT index_faults();
DROP VIEW pairs;
DROP TABLE areas, sites;
DROP FUNCTION joined, executor_bytes;
