-- A radius that each row has in another column of the index.
SET max_parallel_workers_per_gather = 0;
SELECT FROM setseed(0.5);
CREATE TABLE couriers AS
SELECT i AS id, ST_SetSRID(CASE WHEN i % 10 = 0 THEN place(blob(40), 0.5, x, y) ELSE ST_Point(x, y) END, 4326) AS geom,
	r AS reach, r::real AS single, round(r)::int AS whole, round(r::numeric, 2) AS decimal, r * 1e5 AS metres
FROM (SELECT i, uniform(-179, 179) AS x, uniform(-80, 80) AS y, CASE WHEN i % 997 = 0 THEN 90 ELSE uniform(0, 9) END AS r
	FROM generate_series(1, 6000) i) s;
-- On the sphere, PostGIS's answer for an infinite radius varies from run to run.
INSERT INTO couriers (id, geom, reach, metres)
VALUES (-1, NULL, 1, 1), (-2, 'SRID=4326;POINT EMPTY', 'Infinity', 'Infinity'), (-3, 'SRID=4326;POINT(0 0)', NULL, NULL),
	(-4, 'SRID=4326;POINT(99 9)', 'Infinity', 4e7), (-5, 'SRID=4326;POINT(99 9)', 'NaN', 'NaN'),
	(-6, 'SRID=4326;POINT(0 0)', 0, 0), (-7, 'SRID=4326;POINT(3 4)', 5, -1);
CREATE TABLE sailors AS SELECT id, geom::geography, metres FROM couriers;
CREATE INDEX ON couriers USING rqtree (geom, reach, single, whole, decimal, metres) WITH (node_capacity = 16);
CREATE INDEX ON sailors USING rqtree (metres, geom);
CREATE TABLE orders AS
SELECT ST_SetSRID(q, 4326) AS q
FROM unnest(ARRAY['POINT(0 0)', 'POINT(179.9 70)', 'LINESTRING(-20 10,-15 14)', 'POINT EMPTY', NULL,
	place(blob(200), 6, 100, -30)]::geometry[]) q;
VACUUM ANALYZE couriers, sailors, orders;

SELECT c, cardinality(expected) AS rows, result_by('plain', statement) = expected AS plain,
	result_by('bitmap', statement) = expected AS bitmap
FROM unnest(ARRAY['couriers WHERE ST_DWithin(geom, q, reach)', 'couriers WHERE ST_DWithin(q, geom, single)',
		'couriers WHERE ST_DWithin(geom, q, whole)', 'couriers WHERE ST_DWithin(geom, q, decimal)',
		'couriers WHERE ST_Distance(geom, q) < reach', 'couriers WHERE ST_Distance(geom, q) <= single',
		'couriers WHERE ST_DFullyWithin(geom, q, whole) AND id % 10 > 0 AND ST_NPoints(q) < 9',
		'couriers WHERE ST_DWithin(geom::geography, q::geography, metres)',
		'sailors WHERE ST_DWithin(geom, q::geography, metres)', 'sailors WHERE ST_Distance(q::geography, geom) < metres']) c,
	format('SELECT ST_AsText(q), id FROM orders, LATERAL (SELECT id FROM %s OFFSET 0) s', c) statement,
	sequential_result_of(statement) expected;

-- A few long reaches do not make the scan read the other rows' pages.
\set query 'SELECT id FROM couriers WHERE ST_DWithin(geom, ST_Point(-90, 40, 4326), whole)'
SELECT pages_scanned(indexrelid, :'query') * 8 < pg_relation_size(indexrelid) / 8192 AS few_pages
FROM pg_index, use_scan('plain') WHERE indrelid = 'couriers'::regclass;
SELECT same FROM planned(:'query' || ' ORDER BY geom <-> ST_Point(0, 0, 4326) LIMIT 3') WHERE condition IS NOT NULL;

-- PostGIS gets to refuse a negative radius.
INSERT INTO couriers (id, geom, reach) VALUES (-8, 'SRID=4326;POINT(0 0)', -1);
SELECT rtrim(error_of($$SELECT results('SELECT id FROM couriers WHERE ST_DWithin(geom, ST_Point(0, 0, 4326), reach)')$$), E'\n') AS error;

-- Any other expression for the radius is left to a filter.
SELECT condition FROM scans('SELECT id FROM couriers WHERE ST_DWithin(geom, ST_Point(0, 0, 4326), reach * 2)');

SELECT index_faults();
DROP TABLE couriers, sailors, orders;
