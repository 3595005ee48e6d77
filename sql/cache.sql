-- A statement's cache of the large operands that it meets again.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CREATE TABLE lands (id int, geom geometry);
ALTER TABLE lands ALTER geom SET STORAGE EXTERNAL;
INSERT INTO lands SELECT i, ST_Buffer(ST_Point(i % 8 * 10, i / 8 * 10), 6, 500) FROM generate_series(0, 39) i;
CREATE INDEX lands_geom ON lands USING :method (geom);
CREATE TABLE spots AS SELECT i AS id, ST_Point(random() * 80 - 5, random() * 50 - 5) AS geom FROM generate_series(1, 200) i;
INSERT INTO spots SELECT 1000 + id, ST_PointN(ST_ExteriorRing(geom), 7) FROM lands;
CREATE INDEX spots_geom ON spots USING :method (geom);
VACUUM ANALYZE lands, spots;

SELECT reltoastrelid AS pieces FROM pg_class WHERE oid = 'lands'::regclass \gset
\set in_lands 'SELECT count(*) FROM (SELECT geom FROM spots, generate_series(1, %s) i ORDER BY i OFFSET 0) s, LATERAL (SELECT FROM lands WHERE ST_Intersects(geom, s.geom) OFFSET 0) l'
\set in_spots 'SELECT count(*) FROM (SELECT geom FROM lands, generate_series(1, %s) i ORDER BY i OFFSET 0) l, LATERAL (SELECT FROM spots WHERE ST_Intersects(geom, l.geom) OFFSET 0) s'
BEGIN;
SELECT FROM use_scan('plain');

-- Ten more rounds of the same probes read the tree, as a test of boxes does, but no shape and no value.
SELECT count(DISTINCT pages_scanned('lands_geom', format(statement, 20)) - pages_scanned('lands_geom', format(statement, 10))) = 1 AS only_the_tree
FROM unnest(ARRAY[:'in_lands', replace(:'in_lands', 'ST_Intersects(geom, s.geom)', 'geom && s.geom')]) statement;
SELECT pages_scanned(:pieces, format(statement, 20)) - pages_scanned(:pieces, format(statement, 10)) AS more_pieces
FROM unnest(ARRAY[:'in_lands', :'in_spots']) statement;

-- They are read again if there is no room for them.
SET LOCAL work_mem = '64kB';
SELECT pages_scanned(:pieces, format(statement, 4)) > pages_scanned(:pieces, format(statement, 2)) AS more_pieces
FROM unnest(ARRAY[:'in_lands', :'in_spots']) statement;
COMMIT;

-- The answers are the same with any room.  In the last statement, the inner scans evict the
-- query of the outer one, which is then computed again.
\set nested 'SELECT count(*) FROM (SELECT geom FROM lands WHERE id < 3 OFFSET 0) o, LATERAL (SELECT id FROM spots WHERE ST_Intersects(geom, ST_Scale(o.geom, 4, 4)) OFFSET 0) s, LATERAL (SELECT geom FROM lands WHERE id % 10 = s.id % 10 OFFSET 0) l, LATERAL (SELECT FROM spots WHERE ST_DWithin(geom, l.geom, 1) OFFSET 0) n'
CREATE VIEW answers AS SELECT statement, results(statement)
FROM unnest(ARRAY[format(:'in_lands', 5), format(:'in_spots', 5), :'nested']) statement;
SELECT results, sequential_result_of(statement) FROM answers;
SET work_mem = '64kB';
SELECT results FROM answers;
SET work_mem = '300kB';
SELECT results FROM answers;
RESET work_mem;

-- A query that is too large for the cache still gets exact tests, which these points on its boundary need.
CREATE TABLE shores AS SELECT ST_Buffer(ST_Point(30, 20), 15, 5000) AS geom;
INSERT INTO spots SELECT 3000 + i, ST_PointN(ST_ExteriorRing(geom), i * 999) FROM shores, generate_series(1, 5) i;
\set on_shore 'SELECT count(*) FROM shores o, LATERAL (SELECT FROM spots WHERE id > 3000 AND ST_Intersects(geom, o.geom) OFFSET 0) s'
BEGIN;
SET LOCAL work_mem = '64kB';
SELECT FROM use_scan('plain');
SELECT ST_MemSize(geom) > 4 * 65536 AS too_large, results(:'on_shore'), rechecks(:'on_shore') FROM shores;
COMMIT;
DROP TABLE shores;

-- A row may be the query itself.
SELECT results('SELECT count(*) FROM (SELECT geom FROM lands, generate_series(1, 3) OFFSET 0) a,
	LATERAL (SELECT FROM lands WHERE ST_Equals(geom, a.geom) OFFSET 0) b');

-- A scan, rqtree_verdicts and @@ leave the same rows to PostGIS.
INSERT INTO spots SELECT 2000 + i, ST_LineInterpolatePoint(ST_ExteriorRing(geom), i / 7.3)
FROM lands, generate_series(1, 7) i WHERE id = 9;
SELECT geom AS land FROM lands WHERE id = 9 \gset
BEGIN;
SELECT FROM use_scan('plain');
SELECT v.undecided, (n->'Hits')::int = v.hits AND (n->'Misses')::int = v.misses AND (n->'Rechecks')::int = v.undecided AS as_scan,
	rechecks(format('SELECT FROM spots WHERE geom @@ rqtree_query(%L, 1, %L)', 'st_intersects', :'land')) = v.undecided AS as_operator
FROM rqtree_verdicts('spots_geom', :'land', 'st_intersects') v,
	executed(format('SELECT id FROM spots WHERE ST_Intersects(geom, %L)', :'land')) n
WHERE n ? 'Hits';
COMMIT;
SELECT * FROM rqtree_check('spots_geom', true);
DROP VIEW answers;
DROP TABLE lands, spots;

