-- The option "leakproof": the index serves conditions under policies and barriers, and no
-- hidden row shows.
SELECT tested_method() AS method \gset
SET max_parallel_workers_per_gather = 0;
CREATE ROLE regress_tenant;
CREATE TABLE shops AS
SELECT i AS id, i % 3 = 0 AS hidden, 2.5::float8 AS reach, ST_Point(i % 80 - 40, i / 80 - 30, 4326) AS geom
FROM generate_series(0, 80 * 60 - 1) i;
CREATE TABLE ports AS SELECT id, hidden, geom::geography FROM shops;
CREATE INDEX shops_index ON shops USING :method (geom);
CREATE INDEX ports_index ON ports USING :method (geom);
DO $$BEGIN
	IF has_shapes() THEN
		DROP INDEX shops_index;
		CREATE INDEX shops_index ON shops USING rqtree (geom, reach);
	END IF;
END$$;
ALTER TABLE shops ENABLE ROW LEVEL SECURITY;
ALTER TABLE ports ENABLE ROW LEVEL SECURITY;

-- The policy is dearer than any predicate, and must come first all the same.
CREATE FUNCTION shown(hidden boolean) RETURNS boolean IMMUTABLE COST 100000 LANGUAGE plpgsql AS 'BEGIN RETURN NOT hidden; END';
CREATE POLICY tenant ON shops USING (shown(hidden));
CREATE POLICY tenant ON ports USING (shown(hidden));
CREATE VIEW barrier WITH (security_barrier) AS SELECT reach, geom, id FROM shops WHERE shown(hidden);
CREATE VIEW two_barriers WITH (security_barrier) AS SELECT * FROM barrier WHERE id >= 0;
CREATE VIEW first_few WITH (security_barrier) AS SELECT * FROM shops WHERE shown(hidden) ORDER BY id LIMIT 2430;
GRANT SELECT, UPDATE ON shops, ports, barrier, two_barriers, first_few TO regress_tenant;
VACUUM ANALYZE shops, ports;

CREATE TABLE asked AS
SELECT row_number() OVER () AS n, source, c,
	format('SELECT id FROM %s, ST_MakeEnvelope(-2, -2, 2, 2, 4326) q %s', source, c) AS statement
FROM (SELECT source, 'WHERE ' || c
	FROM unnest('{shops, barrier}'::text[]) source,
		unnest(ARRAY['ST_Intersects(geom, q)', 'ST_Contains(q, geom)', 'ST_DWithin(geom, q, 1)', 'geom && q', 'q ~ geom',
			'ST_Distance(geom, q) < 1', 'ST_DWithin(geom::geography, q::geography, 1e5)',
			'ST_Intersects(ST_Transform(geom, 3857), ST_Transform(q, 3857))']) c
	UNION ALL
	VALUES ('shops', 'WHERE ST_Touches(geom, q) OR ST_Distance(geom, q) <= 0'),
		('shops', 'ORDER BY ST_Distance(geom, q), id LIMIT 30'),
		('shops', 'ORDER BY ST_DistanceSphere(geom, q), id LIMIT 30'),
		('two_barriers', 'WHERE ST_Intersects(geom, q)'),
		('ports', 'WHERE ST_DWithin(geom, q::geography, 1e5)'), ('ports', 'WHERE geom && q::geography'),
		('ports', 'WHERE ST_Distance(geom, q::geography) < 1e5'),
		('shops', 'WHERE ST_DWithin(geom, q, reach)')) v(source, c);
GRANT SELECT ON asked TO regress_tenant;
CREATE FUNCTION is_indexed(statement text) RETURNS boolean LANGUAGE sql
RETURN (SELECT bool_or(coalesce(condition, ordering) ~ 'geom') FROM scans(statement)) IS TRUE;

-- It is off by default.  It needs no rebuild.
SET ROLE regress_tenant;
SELECT count(*) AS statements, count(*) FILTER (WHERE is_indexed(statement)) AS indexed FROM asked;
CREATE TEMP TABLE before AS SELECT n, sequential_result_of(statement) AS rows FROM asked;
ALTER INDEX shops_index SET (leakproof = on);
RESET ROLE;
SELECT pg_relation_filenode('shops_index') AS file \gset
ALTER INDEX shops_index SET (leakproof = on);
ALTER INDEX ports_index SET (leakproof = on);
SELECT pg_relation_filenode('shops_index') = :file AS same_file;
SET ROLE regress_tenant;
SELECT source, c, cardinality(rows) AS rows, is_indexed(statement) OR (c ~ 'reach' AND NOT has_shapes()) AS indexed
FROM asked JOIN before USING (n) ORDER BY n;
RESET ROLE;

-- Hidden rows that would raise an error or a notice, at the query and away from it.
INSERT INTO shops
SELECT -1, true, reach, geom
FROM unnest(ARRAY['SRID=4326;POLYGON((-3 -3,3 3,3 -3,-3 3,-3 -3))',
		'SRID=4326;MULTIPOLYGON(((-3 -3,3 -3,3 3,-3 3,-3 -3)),((0 0,4 0,4 4,0 4,0 0)))',
		'SRID=4326;GEOMETRYCOLLECTION(POLYGON((-3 -3,3 3,3 -3,-3 3,-3 -3)),POINT(0 0))',
		'SRID=4326;CIRCULARSTRING(-3 0,0 3,3 0)', 'SRID=4326;TIN(((0 0,1 0,0 1,0 0)))',
		'SRID=3857;POINT(0 0)', 'SRID=27700;LINESTRING(-9 -9,9 9)', 'POINT(1 1)', 'SRID=4326;POINT(360 0)',
		'SRID=4326;POINT(0 179)', 'SRID=4326;LINESTRING(0 0,180 0)', 'SRID=4326;POINT(1e300 0)', ST_Point('NaN', 0, 4326),
		ST_SetSRID(ST_Segmentize(ST_MakeEnvelope(-1, -1, 1, 1), 1e-4), 4326)]::geometry[]) geom,
	unnest('{-1, 1, NaN}'::float8[]) reach;
INSERT INTO ports
SELECT -1, true, geom FROM unnest(ARRAY['SRID=4267;POINT(0 0)', 'SRID=4269;LINESTRING(-1 -1,1 1)',
	'POLYGON((-3 -3,3 3,3 -3,-3 3,-3 -3))']::geography[]) geom;
VACUUM shops, ports;

-- They do so for the owner, under all but the operators.
CREATE FUNCTION raises(statement text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
	PERFORM result_of(statement);
	RETURN false;
EXCEPTION WHEN OTHERS THEN
	RETURN true;
END
$$;
SELECT source, c FROM asked WHERE source !~ 'barrier' AND NOT raises(statement) ORDER BY n;

-- The tenant gets the rows of before, and no notice.
CREATE FUNCTION loudly(statement text) RETURNS text[] SET enable_seqscan = off SET enable_sort = off
LANGUAGE plpgsql AS $$
DECLARE
	lines text[];
BEGIN
	ASSERT is_indexed(statement) OR statement ~ ' OR ' OR statement ~ 'reach' AND NOT has_shapes(), statement;
	EXECUTE format('SELECT array_agg(s::text ORDER BY s::text) FROM (%s) s', statement) INTO lines;
	RETURN lines;
END
$$;
SET ROLE regress_tenant;
SELECT count(*) FILTER (WHERE loudly(statement) = rows) AS unchanged FROM asked JOIN before USING (n);

-- A bitmap could be lossy, and would then show the tenant's conditions the neighbours of hidden rows.
SET enable_indexscan = off;
SET enable_seqscan = off;
SELECT count(*) AS bitmaps FROM asked WHERE EXISTS (SELECT FROM scans(statement) WHERE node ~ 'Bitmap');
RESET enable_indexscan;
RESET ROLE;

-- Nor does a visible row become a candidate because a hidden one has given their page its SRID.
CREATE TABLE pair (id int, hidden boolean, geom geometry);
CREATE INDEX ON pair USING :method (geom) WITH (leakproof);
INSERT INTO pair VALUES (1, true, 'SRID=3857;POINT(500 500)'), (2, false, 'SRID=4326;POINT(50 50)'), (3, false, 'SRID=4326;POINT(0 0)');
ALTER TABLE pair ENABLE ROW LEVEL SECURITY;
CREATE POLICY tenant ON pair USING (NOT hidden);
GRANT SELECT ON pair TO regress_tenant;
CREATE FUNCTION spy(id int) RETURNS boolean STABLE COST 1 LANGUAGE plpgsql AS $$BEGIN RAISE NOTICE 'saw %', id; RETURN true; END$$;
SET ROLE regress_tenant;
SELECT id FROM pair WHERE spy(id) AND ST_Transform(geom, 3857) && ST_MakeEnvelope(0, 0, 1, 1, 3857);
SELECT id FROM pair WHERE spy(id) AND ST_DWithin(geom::geography, 'POINT(0 0)', 1);
RESET ROLE;
RESET enable_seqscan;

-- A condition that is taken below a barrier stays out of parallel workers if it must.
CREATE TEMP TABLE here AS SELECT ST_MakeEnvelope(-30, -20, 30, 20, 4326) AS geom;
CREATE FUNCTION here() RETURNS geometry STABLE PARALLEL RESTRICTED LANGUAGE plpgsql AS 'BEGIN RETURN (TABLE here); END';
ALTER FUNCTION shown PARALLEL SAFE;
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL min_parallel_index_scan_size = 0;
SET LOCAL parallel_leader_participation = off;
SELECT count(*) FROM barrier WHERE ST_Intersects(geom, here());
ROLLBACK;

-- Joins and writes, and a view twice in one query.
SET ROLE regress_tenant;
SELECT is_indexed(statement), cardinality(got) AS rows, got = sequential_result_of(statement) AS same
FROM unnest(ARRAY['SELECT i, id FROM generate_series(-3, 3) i LEFT JOIN shops ON ST_DWithin(geom, ST_Point(i, 0, 4326), 1)',
		'SELECT i, (SELECT count(*) FROM barrier WHERE ST_DWithin(geom, ST_Point(i, 0, 4326), 1)) FROM generate_series(-3, 3) i',
		'SELECT a.id, b.id FROM barrier a, barrier b WHERE a.geom && ST_Point(0, 0, 4326) AND b.geom && ST_Point(9, 9, 4326)',
		'SELECT id FROM (TABLE barrier UNION ALL TABLE two_barriers) u WHERE geom && ST_Point(0, 0, 4326)',
		'SELECT id FROM barrier WHERE geom && ST_Point(0, 0, 4326) UNION ALL SELECT id FROM barrier WHERE geom && ST_Point(9, 9, 4326)',
		'UPDATE barrier SET reach = reach WHERE ST_Intersects(geom, ST_Point(0, 0, 4326)) RETURNING id',
		'SELECT id FROM first_few WHERE ST_DWithin(geom, ST_Point(0, 15, 4326), 2)']) statement,
	LATERAL (SELECT set_config('rqtree.enable_join', 'off', true), result_of(statement)) r(unused, got);
RESET ROLE;

-- Two tables that differ only in where their hidden rows are have the same estimates, unless
-- PostGIS's own estimate of the condition tells them apart without the index.
CREATE FUNCTION estimates(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
	RETURN jsonb_path_query_array(plan, 'strict $.**."Plan Rows"')::text
		|| jsonb_path_query_array(plan, 'strict $.**."Total Cost"');
END
$$;
CREATE FUNCTION estimates_without_index(statement text) RETURNS text
SET enable_indexscan = off SET enable_bitmapscan = off LANGUAGE sql RETURN estimates(statement);
DELETE FROM shops WHERE id < 0;
CREATE TABLE estimated (n bigint, with_index text, without_index text);
GRANT INSERT ON estimated TO regress_tenant;
SELECT format('UPDATE shops SET geom = ST_Point(%s + id %% 7 / 9.0, id %% 11 / 9.0, 4326) WHERE hidden', x),
	'VACUUM FULL shops', 'VACUUM ANALYZE shops', 'SET ROLE regress_tenant',
	$$INSERT INTO estimated SELECT n, estimates(statement), estimates_without_index(statement) FROM asked WHERE source <> 'ports'$$,
	'RESET ROLE'
FROM unnest('{0, 30}'::int[]) x \gexec
SELECT source, c FROM asked JOIN estimated USING (n) GROUP BY n, source, c
HAVING count(DISTINCT with_index) > count(DISTINCT without_index);

-- Turning it off ends the plans that rely on it.
SET ROLE regress_tenant;
PREPARE window_count AS SELECT count(*) FROM shops WHERE geom && ST_Point(0, 0, 4326);
SELECT is_indexed('EXECUTE window_count');
RESET ROLE;
ALTER INDEX shops_index RESET (leakproof);
SET ROLE regress_tenant;
SELECT is_indexed('EXECUTE window_count');
RESET ROLE;

SELECT index_faults();
DROP VIEW two_barriers, barrier, first_few;
DROP TABLE shops, ports, pair, here, asked, before, estimated;
DROP FUNCTION shown, spy, here, is_indexed, raises, loudly, estimates, estimates_without_index;
DROP ROLE regress_tenant;
