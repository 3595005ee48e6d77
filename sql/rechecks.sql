-- What the index decides does not reach PostGIS.
SELECT FROM setseed(0);
CREATE TABLE t (id int, geom geometry);
INSERT INTO t VALUES (1, place(shape('island', 3000), 100, 0, 0)), (2, place(ring(3000), 100, 0, 0)),
	(3, ST_Collect(ARRAY(SELECT ST_Point(300 * cos(i), 300 * sin(i)) FROM generate_series(1, 500) i)));
CREATE INDEX i ON t USING rqtree (geom);

-- Queries on the island, and in the lake around it.
CREATE VIEW clear_cases AS
SELECT name, format('SELECT id FROM t, (SELECT %L::geometry, 2::float8) v(q, r) WHERE %s', q::text, call)
	AS statement, predicate
FROM calls, (VALUES ('point', ST_Point(1, 1)), ('point', ST_Point(18, 0)),
	('window', ST_MakeEnvelope(-2, -2, 2, 2)), ('window', ST_MakeEnvelope(17, -1, 19, 1)),
	('line', 'LINESTRING(-2 -2,2 0,0 2)'), ('line', 'LINESTRING(17 -1,19 1)'),
	('polygon', place(blob(30), 3, 0, 0)), ('polygon', place(blob(30), 1, 18, 0)),
	('multipoint', 'MULTIPOINT(1 1,2 2)'), ('multipoint', 'MULTIPOINT(18 0,0 18)')) v(name, q)
WHERE predicate !~ 'equals|3d|fully';

SET enable_seqscan = off;
SET enable_bitmapscan = off;
SELECT name, count(*) AS queries, sum(rechecks(statement)) AS rechecks,
	bool_and(result_of(statement) = sequential_result_of(statement)) AS same
FROM clear_cases GROUP BY 1 ORDER BY 1;

-- On a vertex the index cannot tell.
SELECT rechecks(format('SELECT FROM t WHERE ST_Intersects(geom, %L::geometry)', ST_StartPoint(geom)::text))
FROM t WHERE id = 2;

-- Without shapes every candidate is rechecked.
ALTER INDEX i SET (shapes = off);
REINDEX INDEX i;
SELECT rechecks('SELECT FROM t WHERE ST_Intersects(geom, ST_Point(1, 1))');

-- Boxes alone decide rows well inside a window.
TRUNCATE t;
INSERT INTO t SELECT i, CASE i % 2 WHEN 0 THEN ST_Point(i % 100, i / 100)
	ELSE ST_Expand(ST_Point(i % 100, i / 100), 0.2) END FROM generate_series(0, 9999) i;
SELECT f, rechecks(format('SELECT FROM t, (SELECT ST_MakeEnvelope(9.5, 9.5, 60.5, 60.5)) v(q) WHERE %s', f))
FROM unnest(ARRAY['ST_Intersects(geom, q)', 'ST_Within(geom, q)', 'ST_Covers(q, geom)']) f;

-- A large shape as the query decides most small rows.
ALTER INDEX i RESET (shapes);
REINDEX INDEX i;
SELECT place(blob(3000), 50, 50, 50) AS country \gset
SELECT f, rechecks(format('SELECT FROM t, (SELECT %L::geometry) v(q) WHERE %s', :'country', f)) < 500 AS few
FROM unnest(ARRAY['ST_Intersects(geom, q)', 'ST_Contains(q, geom)']) f;

-- By distance it decides points.  Of other small rows it decides the hits, and
-- leaves the misses: PostGIS may see a crossing between far, collinear edges.
SELECT ST_Dimension(geom) AS dimension, count(*) AS matches INTO by_distance
FROM t WHERE _ST_DWithin(geom, :'country', 3) GROUP BY 1;
CREATE INDEX points ON t USING rqtree (geom) WHERE ST_Dimension(geom) = 0;
CREATE INDEX boxes ON t USING rqtree (geom) WHERE ST_Dimension(geom) = 2;
SELECT dimension, hits BETWEEN 0.85 * matches AND matches AS most_hits, undecided < 50 AS few_left
FROM by_distance, rqtree_verdicts(CASE dimension WHEN 0 THEN 'points' ELSE 'boxes' END::regclass,
	:'country', 'st_dwithin', 1, 3) ORDER BY 1;
DROP TABLE by_distance;
DROP INDEX points, boxes;

-- Whatever PostGIS makes of such edges, the index agrees.
TRUNCATE t;
INSERT INTO t SELECT 10 * i + k, ST_MakeLine(ARRAY[
	ST_Point(i * 0.1, i * 0.1 * k / 10), ST_Point((i + 1) * 0.1, (i + 1) * 0.1 * k / 10),
	ST_Point(9, -1), ST_Point(9, 3), ST_Point(9, 6), ST_Point(9, 9), ST_Point(8, 9), ST_Point(7, 9)])
FROM generate_series(0, 5) i, generate_series(1, 9) k;
SELECT count(*) AS queries, count(*) FILTER (WHERE
	(SELECT count(*) FROM t WHERE ST_DWithin(geom, q, 0.001)) <>
	(SELECT count(*) FROM t WHERE _ST_DWithin(geom, q, 0.001))) AS differ
FROM generate_series(8, 25) j, generate_series(1, 9) k,
	ST_MakeLine(ST_Point(j * 0.1, j * 0.1 * k / 10), ST_Point((j + 1) * 0.1, (j + 1) * 0.1 * k / 10)) q;

-- The nearest row is found without fetching the rings that merely surround the point.
TRUNCATE t;
INSERT INTO t SELECT i, place(ring(200), 100 + i, 0, 0) FROM generate_series(1, 50) i;
INSERT INTO t VALUES (0, 'POINT(1 1)');
CREATE FUNCTION fetched() RETURNS bigint LANGUAGE sql RETURN pg_stat_get_xact_tuples_returned('i'::regclass);
BEGIN;
SELECT fetched() AS before \gset
SELECT id FROM t ORDER BY geom <-> ST_Point(0, 0) LIMIT 1;
SELECT fetched() - :before BETWEEN 1 AND 3 AS few;
COMMIT;

SELECT index_faults();
DROP FUNCTION fetched;
DROP VIEW clear_cases;
DROP TABLE t;
