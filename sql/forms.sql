-- Conditions and sort keys that GiST leaves to a filter or a sort.  The differential tests hold
-- them on hard geometries, and this on the ways in which they are written and planned.
SELECT tested_method() AS method \gset
SET max_parallel_workers_per_gather = 0;
SET client_min_messages = warning;
CREATE TABLE spots AS
SELECT i AS id, i % 10 AS kind, ST_Point(i % 120 * 3 - 180, i / 120 * 3 - 90, 4326) AS geom
FROM generate_series(0, 120 * 61 - 1) i;
INSERT INTO spots
VALUES (-1, 0, NULL), (-2, 0, 'SRID=4326;POINT EMPTY'),
	(-3, 0, 'SRID=4326;POINT(370 50)'), -- The cast wraps this to 10 50,
	(-4, 0, 'SRID=4326;POINT(10 130)'), -- and folds this back to it.
	(-5, 0, 'SRID=4326;LINESTRING(-50 40,70 40)'), -- As an arc, this passes 10 59.2.
	(-6, 0, 'SRID=4326;LINESTRING(170 10,-170 10)'), -- This crosses the antimeridian,
	(-7, 0, 'SRID=4326;POLYGON((0 80,120 80,-120 80,0 80))'); -- and this holds the pole.
CREATE TABLE globe AS SELECT id, kind, geom::geography FROM spots;
CREATE TABLE map AS SELECT id, kind, ST_Transform(geom, 3857) AS geom FROM spots
WHERE id >= 120 AND id < 7200;
CREATE TABLE town AS SELECT id, kind, geom FROM spots WHERE id >= 120 AND id < 7200 OR id = -3;
CREATE INDEX ON spots USING :method (geom);
CREATE INDEX ON globe USING :method (geom);
CREATE INDEX ON map USING :method (geom);
CREATE INDEX ON town USING :method (geom);
CREATE TABLE homes AS SELECT id, kind, geom, 3.5 + kind / 8.0::float8 AS reach FROM town WHERE id % 500 = 7;
VACUUM ANALYZE spots, globe, map, town, homes;

-- Whether the free planner gives the index a condition or an order, how many rows there are, and
-- whether a sequential scan has the same.
CREATE FUNCTION served(statement text, OUT keyed boolean, OUT ordered boolean, OUT rows int, OUT same boolean)
LANGUAGE sql AS $$
	SELECT bool_or(condition ~ 'geom'), bool_or(ordering IS NOT NULL), cardinality(got),
		got = sequential_result_of(statement)
	FROM scans(statement), result_of(statement) got GROUP BY got;
$$;
\set q 'ST_Point(10, 50, 4326)'

-- A distance that is compared.  Four rows are exactly 3 from the query.
SELECT c, s.*
FROM unnest(ARRAY['ST_Distance(geom, q) < 3', 'ST_Distance(q, geom) <= 3', '3 > (geom <-> q)',
		'3::real >= ST_Distance(geom, q)', 'NOT ST_Distance(geom, q) > 3', 'ST_Distance(geom, q) BETWEEN 3 AND 5',
		'ST_Distance(geom, q) = 0', 'ST_Distance(geom, q) < 0', 'ST_Distance(geom, q) <= -1', '(geom <#> q) <= 3',
		'ST_Distance(geom, q) < 3 OR ST_Distance(geom, ST_Point(0, 0, 4326)) < 1',
		'ST_Distance(geom, q) < (SELECT ''NaN''::float8)', 'ST_Distance(geom, q) < (SELECT NULL::float8)',
		'ST_Distance(geom, q) > 3', 'ST_Distance(geom, q) = 3', 'ST_Distance(geom, q) < kind']) c,
	served(format('SELECT id FROM spots, ST_Point(9, 51, 4326) q WHERE %s', c)) s;

-- Metres, on geography and on a column of degrees.
SELECT c, tab, s.*
FROM unnest(ARRAY['ST_Distance(geom::geography, q::geography) < 2e5', '(q::geography <-> geom::geography) < 2e5',
		'ST_DWithin(geom::geography, q::geography, 2e5)', 'ST_DWithin(q::geography, geom::geography, 2e5, false)',
		'ST_Intersects(geom::geography, ST_Expand(q, 2.1)::geography)']) c,
	unnest('{spots, globe}'::text[]) tab,
	served(format('SELECT id FROM %s, %s q WHERE %s', tab, :'q', c)) s;
SELECT q, results(format('SELECT id FROM spots WHERE ST_DistanceSphere(geom, %L::geometry) < 3e4 AND id < 0', q))
FROM unnest(ARRAY['SRID=4326;POINT(10 50)', 'SRID=4326;POINT(10 59.2)', 'SRID=4326;POINT(180 10.15)',
	'SRID=4326;POINT(33 90)']) q;

-- Tiles, in both directions.  The row at 370 degrees is in the tile too.
SELECT c, s.*
FROM unnest(ARRAY['town WHERE ST_Transform(geom, 3857) && tile', 'town WHERE tile && ST_Transform(geom, 3857)',
		'town WHERE ST_Intersects(ST_Transform(geom, 3857), tile)', 'town WHERE ST_Contains(tile, ST_Transform(geom, 3857))',
		'town WHERE ST_DWithin(ST_Transform(geom, 3857), tile, 1e5)', 'map WHERE ST_Transform(geom, 3857) && tile',
		'map WHERE ST_Intersects(ST_Transform(geom, 4326), ST_Transform(tile, 4326))',
		'town WHERE ST_Transform(geom, 3395) && tile', 'town WHERE ST_Transform(geom, 3857) @ tile']) c,
	served(format('SELECT id FROM ST_TileEnvelope(5, 16, 10) tile, %s', c)) s;

-- Rows in another SRID than most are found wherever their boxes are.
BEGIN;
INSERT INTO town VALUES (-10, 0, ST_Transform(:q, 3035)), (-11, 0, ST_Transform(:q, 3857));
SELECT results('SELECT id FROM town WHERE ST_Transform(geom, 3857) && ST_TileEnvelope(5, 16, 10) AND id < 0');
ROLLBACK;

-- A distance that orders.
SELECT tab, d, s.*
FROM (VALUES ('spots', 'ST_Distance(geom, q)'), ('spots', 'ST_Distance(q, geom)'),
		('spots', 'geom::geography <-> q::geography'), ('spots', 'ST_DistanceSphere(geom, q)'),
		('spots', 'ST_Distance(geom::geography, q::geography)'), ('globe', 'ST_Distance(geom, q::geography)'),
		('globe', 'ST_Distance(q::geography, geom, false)'), ('town', 'ST_Distance(geom, q) * -1')) v(tab, d),
	served(format('SELECT row_number() OVER (), * FROM (SELECT %s, id FROM %s, %s q ORDER BY 1, 2 LIMIT 30) s',
		d, tab, :'q')) s;
SELECT s.* FROM unnest(ARRAY['DESC', 'NULLS FIRST']) direction,
	served(format('SELECT ST_Distance(geom, %s) FROM spots ORDER BY 1 %s LIMIT 3', :'q', direction)) s;

-- No row's distance is computed unless it would be sorted, and no key is taken from a later step.
REINDEX TABLE town;
CREATE TABLE strays AS TABLE town UNION ALL SELECT -9, 0, 'SRID=27700;POINT(1 1)';
CREATE INDEX ON strays USING :method (geom);
ANALYZE strays;
CREATE FUNCTION is_wanted(id int) RETURNS boolean VOLATILE LANGUAGE plpgsql AS 'BEGIN RETURN id <> -9; END';
CREATE VIEW nearest_home WITH (security_barrier) AS
SELECT t.id FROM town t JOIN spots s USING (id) ORDER BY ST_Distance(t.geom, ST_Point(1, 1, 4326)) LIMIT 1;
CREATE INDEX ON spots (id);
SELECT source, s.* FROM (VALUES ('town t JOIN spots s USING (id)', 'q'), ('strays t JOIN spots s USING (id)', 'q'),
		('strays t WHERE is_wanted(id)', 'q'), ('town t', '(ST_DumpPoints(ST_Expand(q, 1))).geom'),
		('town t', 'ST_Point(count(*) OVER (), 0, 4326)')) v(source, other),
	served(format('SELECT ST_Distance(t.geom, %s) FROM %s ORDER BY 1 LIMIT 2',
		regexp_replace(other, '\mq\M', 'ST_Point(1, 1, 4326)'), source)) s;
SELECT * FROM served('TABLE nearest_home');

-- A key finds its row sooner than a radius of which nothing is known.
SELECT source, condition FROM scans('SELECT FROM homes h JOIN spots s ON s.id = h.id AND ST_Distance(s.geom, h.geom) < 90');
DROP VIEW nearest_home;
DROP INDEX spots_id_idx;
DROP TABLE strays;
DROP FUNCTION is_wanted;

-- A condition that a partial index implies is still tested on a lossy page.
CREATE TABLE sparse (id int, geom geometry, pad char(500) DEFAULT '') WITH (fillfactor = 20);
INSERT INTO sparse SELECT i, ST_Point(i % 2 * 50 + i / 6000.0, 50) FROM generate_series(1, 6000) i;
CREATE INDEX ON sparse USING :method (geom);
CREATE INDEX ON sparse (id) WHERE ST_Distance(geom, 'POINT(50 50)'::geometry) < 5;
VACUUM ANALYZE sparse;
SET work_mem = '64kB';
SELECT result_by('bitmap', $$SELECT count(pad) FROM sparse WHERE ST_Distance(geom, 'POINT(50 50)'::geometry) < 5$$);
RESET work_mem;
DROP TABLE sparse;

-- Joins by each kind of scan, and by the join node.
CREATE VIEW joins AS
SELECT c, format('SELECT h.id, t.id FROM homes h LEFT JOIN town t ON %s', c) AS statement
FROM unnest(ARRAY['ST_Distance(t.geom, h.geom) < 3', 'ST_Distance(h.geom, t.geom) <= h.reach AND h.id <> t.id',
	'ST_Distance(h.geom, t.geom) < h.kind - 7', 'ST_DWithin(t.geom::geography, h.geom::geography, 3e5)',
	'ST_DistanceSphere(h.geom, t.geom) < h.reach * 1e5',
	'ST_Transform(t.geom, 3857) && ST_Expand(ST_Transform(h.geom, 3857), 4e5)']) c;
CREATE FUNCTION by_join_node(statement text) RETURNS text[] SET enable_nestloop = off LANGUAGE sql
RETURN CASE WHEN join_nodes(statement) IS NOT NULL THEN result_of(statement) END;
SET rqtree.enable_join = off;
SELECT c, cardinality(expected) AS rows, result_by('plain', statement) = expected AS plain,
	result_by('bitmap', statement) = expected AS bitmap
FROM joins, sequential_result_of(statement) expected;
RESET rqtree.enable_join;
SELECT c, by_join_node(statement) = sequential_result_of(statement) AS same FROM joins;
SELECT * FROM served('SELECT h.id, n.* FROM homes h,
	LATERAL (SELECT ST_Distance(t.geom::geography, h.geom::geography) FROM town t ORDER BY 1 LIMIT 3) n');

-- Parameters of a generic plan.
SET plan_cache_mode = force_generic_plan;
PREPARE near(float8, float8, float8) AS
SELECT id FROM spots WHERE ST_DistanceSphere(geom, ST_Point($1, $2, 4326)) < $3 ORDER BY id;
SELECT node, condition IS NOT NULL AS keyed FROM scans('EXECUTE near(0, 0, 1)');
EXECUTE near(0, 0, 1);
EXECUTE near(0, 0, NULL);
RESET plan_cache_mode;

-- An argument is computed only if a row comes as far as its condition, as in a filter.
CREATE FUNCTION outcome(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	RETURN cardinality(result_of(statement)) || ' rows';
EXCEPTION WHEN division_by_zero THEN
	RETURN SQLERRM;
END
$$;
SELECT c, (SELECT bool_or(coalesce(condition, ordering) ~ 'geom') FROM scans(statement)) AS indexed, outcome(statement)
FROM unnest(ARRAY['WHERE kind = 99 AND ST_Distance(geom, q) < fails',
		'WHERE kind = 9 AND ST_Distance(geom, q) < fails',
		'WHERE kind = 99 AND ST_DWithin(geom::geography, ST_Point(fails, 0)::geography, 1)',
		'WHERE mod(kind, 10) > 9 ORDER BY ST_Distance(geom, ST_Point(fails, 0, 4326)) LIMIT 1']) c,
	format('SELECT id FROM town, %s q %s', :'q',
		replace(c, 'fails', '(SELECT 1 / min(id - id)::float8 FROM homes)')) statement;
SELECT c, outcome(format('SELECT FROM homes h %s', c))
FROM unnest(ARRAY['LEFT JOIN town t ON h.kind <> 7 AND ST_Distance(t.geom, h.geom) < 1.0 / (h.kind - 7)',
	'JOIN town t ON t.id = -h.id AND ST_Distance(t.geom, h.geom) < 1.0 / (h.kind - 7)',
	'WHERE EXISTS (SELECT FROM town t WHERE t.kind > h.kind + 9 AND ST_Distance(t.geom, h.geom) < 1.0 / (h.kind - 7) OFFSET 0)']) c;

-- The planner expects about the rows that there are.
CREATE FUNCTION expected_share(statement text) RETURNS float8 LANGUAGE sql
RETURN (SELECT (n->>'Plan Rows')::float8 / (n->>'Actual Rows')::float8 FROM executed(statement) n LIMIT 1);
SELECT c, expected_share('SELECT id FROM ' || c) BETWEEN 0.4 AND 2.5 AS close
FROM unnest(ARRAY['town WHERE ST_Distance(geom, ST_Point(0, 0, 4326)) < 30',
	'town WHERE ST_DWithin(geom::geography, ST_Point(0, 0)::geography, 3e6)',
	'globe WHERE ST_Distance(geom, ST_Point(0, 0)::geography) < 3e6',
	'town WHERE ST_Transform(geom, 3857) && ST_TileEnvelope(2, 1, 1)']) c;

-- Most rows need neither their conversion nor the table.
SELECT c, heap_fetches('SELECT count(*) FROM town WHERE ' || c) < 10 AS few
FROM unnest(ARRAY['ST_Distance(geom, ST_Point(1, 1, 4326)) < 30', 'ST_DistanceSphere(geom, ST_Point(1, 1, 4326)) < 3e6',
	'ST_Intersects(ST_Transform(geom, 3857), ST_TileEnvelope(6, 33, 20, margin => 4))']) c;

-- A verdict needs the right to call what the user has written.
BEGIN;
CREATE ROLE regress_forms;
GRANT SELECT ON town TO regress_forms;
REVOKE EXECUTE ON FUNCTION geography(geometry) FROM PUBLIC;
SET LOCAL ROLE regress_forms;
SELECT count(*) FROM town WHERE ST_DWithin(geom::geography, 'POINT(0 0)', 1000);
ROLLBACK;

-- Partitions are merged in order, and each gets the condition.
CREATE TABLE parts (LIKE town) PARTITION BY LIST ((kind % 2));
CREATE TABLE even PARTITION OF parts FOR VALUES IN (0);
CREATE TABLE odd PARTITION OF parts FOR VALUES IN (1);
INSERT INTO parts TABLE town;
CREATE INDEX ON parts USING :method (geom);
ANALYZE parts;
SELECT * FROM served(format('SELECT row_number() OVER (), * FROM (SELECT ST_DistanceSphere(geom, %s) FROM parts
	WHERE ST_Distance(geom, %1$s) < 90 ORDER BY 1 LIMIT 9) s', :'q'));

SELECT index_faults();

-- A scan that a distance orders does not displace the bitmap scan of the same condition.
BEGIN;
SET LOCAL enable_indexscan = off;
SET LOCAL enable_seqscan = off;
SELECT node FROM scans('SELECT id FROM spots WHERE geom && ST_MakeEnvelope(0, 0, 20, 20, 4326) ORDER BY ST_Distance(geom, ST_Point(1, 1, 4326))');
COMMIT;
DROP VIEW joins;
DROP FUNCTION served, by_join_node, outcome, expected_share;
DROP TABLE spots, globe, map, town, homes, parts;
