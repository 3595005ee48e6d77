-- What only an rqtree has: a quadtree of each large row, which spares PostGIS.
-- Tests of values would hide what shapes leave undecided.
SET rqtree.exact_tests = off;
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
ALTER INDEX i RESET (shapes);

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

-- At the least threshold, seven vertices are too few for a shape, and eight are enough.
ALTER INDEX i SET (shape_vertices = 8);
TRUNCATE t;
INSERT INTO t VALUES (1, 'LINESTRING(0 0,1 1,2 0,3 1,4 0,5 1,6 0)'),
	(2, 'LINESTRING(0 0,1 1,2 0,3 1,4 0,5 1,6 0,7 1)'),
	(3, 'POLYGON((20 0,30 0,30 2,22 2,22 8,30 8,30 10,20 10,20 0))');
SELECT shaped_rows, shape_fill > 0 AND shape_fill < 0.1 AS shape_fill FROM rqtree_stats('i');

-- Inside the shape, in its bay, on its edge, and away from it.
SELECT q, v.* FROM unnest('{POINT(21 5), POINT(26 5), POINT(22 5), POINT(50 5)}'::text[]) q,
	rqtree_verdicts('i', q::geometry) v;
SELECT * FROM rqtree_verdicts('i', 'POINT(21 5)', 'st_within', 2);
SELECT * FROM rqtree_verdicts('i', 'POINT(26 5)', 'st_dwithin', 1, 2.5);
SELECT * FROM rqtree_verdicts('i', 'POINT(26 5)', 'st_dwithin', radius => 3.5);

-- The doubt stays local: away from a small twist in its ring, a shape still decides.
TRUNCATE t;
INSERT INTO t VALUES (1, 'POLYGON((0 0,50 0,100 0,100 98,98 100,100 100,98 98,0 100,0 50,0 0))');
SELECT ST_IsValidReason(geom) ~ 'Self-intersection' AS invalid, v.*
FROM t, rqtree_verdicts('i', 'POINT(30 30)') v;
SELECT index_faults();

-- The options' limits, from both sides.
TRUNCATE t;
INSERT INTO t SELECT id, geom FROM shapes('ordinary', 1300, 120);
CREATE INDEX fine ON t USING rqtree (geom) WITH (block_edges = 4, shapes = on);
CREATE INDEX bare ON t USING rqtree (geom) WITH (block_edges = 256, shapes = off);
CREATE INDEX ON t USING rqtree (geom) WITH (block_edges = 3);
CREATE INDEX ON t USING rqtree (geom) WITH (block_edges = 257);
CREATE INDEX ON t USING rqtree (geom) WITH (shape_vertices = 7);
CREATE INDEX ON t USING rqtree (geom) WITH (shapes = perhaps);

-- Each option has its effect.
ALTER INDEX i RESET (shape_vertices);
REINDEX INDEX i;
CREATE INDEX spelled ON t USING rqtree (geom rqtree_geometry_ops) WITH (block_edges = 64, shape_vertices = 64, shapes = on);
SELECT rqtree_stats('i')::text = rqtree_stats('spelled')::text AS defaults;
SELECT shaped_rows, shape_pages FROM rqtree_stats('bare');
SELECT f.shape_pages > u.shape_pages AS block_edges FROM rqtree_stats('i') u, rqtree_stats('fine') f;

-- Changed options leave the index sound, and a rebuild takes them up.
ALTER INDEX bare SET (shapes = on);
ALTER INDEX fine RESET (block_edges);
INSERT INTO t SELECT * FROM shapes('ordinary', 200);
SELECT index_faults();
REINDEX INDEX bare;
SELECT shaped_rows > 0 AS shapes FROM rqtree_stats('bare');

SELECT index_faults();
DROP FUNCTION fetched;
DROP VIEW clear_cases;
DROP TABLE t;

-- Shapes are compared only for the rows that come as far as the call.  The boundaries are too close for a probe.
CREATE TABLE rings AS
SELECT i AS id, ST_Buffer(ST_Point(0, 0), 10 + i / 1000.0, 200) AS geom FROM generate_series(1, 1500) i;
CREATE INDEX rings_geom ON rings USING rqtree (geom);
ANALYZE rings;
\set near 'SELECT count(*), sum(id) FROM rings WHERE %s AND ST_Contains(geom, ST_Buffer(ST_Point(0.3, 0), 10.2005, 100))'
BEGIN;
SELECT FROM use_scan('plain');
SELECT pages_scanned('rings_geom', format(:'near', 'id % 100 = 0'))
	< pages_scanned('rings_geom', format(:'near', 'true')) / 10 AS spared;
SELECT FROM use_scan('bitmap');
SELECT pages_scanned('rings_geom', format(:'near', 'id % 100 = 0'), 'bitmap')
	< pages_scanned('rings_geom', format(:'near', 'true'), 'bitmap') / 10 AS spared;
COMMIT;

-- In a bitmap scan, the entries that do not fit hash_mem are judged at once.
SET work_mem = '64kB';
SET hash_mem_multiplier = 1;
SELECT results(s), sequential_result_of(s), rechecks(s, 'bitmap') FROM format(:'near', 'id % 7 = 0') s;
RESET work_mem;
RESET hash_mem_multiplier;
DROP TABLE rings;
