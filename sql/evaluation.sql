-- PostGIS's predicate runs at its place among the conditions, and only on rows that
-- the index leaves undecided.  Exact tests are off, since they would hide those calls.
SELECT tested_method() AS method \gset
SET jit = off;
SET rqtree.exact_tests = off;
SET max_parallel_workers_per_gather = 0;
CREATE ROLE regress_rqtree_reader;

-- A row of boxes.  Awkward rows come and go at its start, under the windows.
CREATE TABLE t WITH (parallel_workers = 2, autovacuum_enabled = off) AS
SELECT i AS id, i % 10 AS kind, 'me' AS owner, ST_MakeEnvelope(i, 1, i + 1, 3) AS geom
FROM generate_series(1, 1000) i;
CREATE INDEX i ON t USING :method (geom) WITH (node_capacity = 20);
CREATE TABLE windows AS SELECT i AS n, ST_MakeEnvelope(2.5, 2, 2.5 + i, 5) AS q FROM generate_series(1, 2) i;
GRANT SELECT ON t, windows TO regress_rqtree_reader;
ANALYZE t, windows;

-- The rows that workers find without their leader, in both kinds of scan.
CREATE FUNCTION parallel_results(statement text) RETURNS SETOF text
SET max_parallel_workers_per_gather = 2 SET parallel_leader_participation = off
SET parallel_setup_cost = 0 SET parallel_tuple_cost = 0 SET cpu_tuple_cost = 1000
SET enable_seqscan = on SET enable_sort = on SET enable_indexscan = on SET enable_bitmapscan = on
LANGUAGE plpgsql AS $$
DECLARE
	scan text;
BEGIN
	FOREACH scan IN ARRAY '{plain,bitmap}'::text[] LOOP
		PERFORM use_scan(scan), require_scan(statement, scan);
		IF NOT EXISTS (SELECT FROM executed('CREATE TABLE got AS ' || statement) n
			WHERE n->>'Custom Plan Provider' ^@ 'RQTree' AND n->'Parallel Aware' = 'true') THEN
			RAISE 'no parallel % scan in the plan of: %', scan, statement;
		END IF;
		RETURN NEXT array_to_string(result_of('TABLE got'), ' ');
		DROP TABLE got;
	END LOOP;
END
$$;
GRANT CREATE ON SCHEMA public TO regress_rqtree_reader;

-- The rows of an ordered scan, in their order.
CREATE FUNCTION in_order(statement text, keyed boolean DEFAULT true) RETURNS int[]
SET enable_seqscan = off SET enable_sort = off LANGUAGE plpgsql AS $$
DECLARE
	ids int[];
BEGIN
	PERFORM require_scan(statement, 'plain', keyed, ordered => true);
	EXECUTE format('SELECT ARRAY(%s)', statement) INTO ids;
	RETURN ids;
END
$$;

-- A guard against invalid rows.  Whether GEOS fails on this one depends on its version,
-- so the calls are counted too.
INSERT INTO t VALUES (-1, 0, 'me', 'MULTIPOLYGON(((0 0,3 0,3 3,0 3,0 0)),((1 1,4 1,4 4,1 4,1 1)))');
\set query 'SELECT id FROM t WHERE ST_Overlaps(geom, ST_MakeEnvelope(2.5, 2, 4.5, 5)) AND id > 0'
SELECT rechecks(:'query') AS plain, rechecks(:'query', 'bitmap') AS bitmap;
\set query 'SELECT id FROM t WHERE ST_IsValid(geom, 0) AND ST_Overlaps(geom, ST_MakeEnvelope(2.5, 2, 4.5, 5))'
SELECT results(:'query'), rechecks(:'query') AS plain, rechecks(:'query', 'bitmap') AS bitmap;
SELECT parallel_results(:'query');
SELECT in_order(:'query' || ' ORDER BY geom <-> ST_Point(9, 0)');
SELECT results('SELECT n, id FROM windows LEFT JOIN t ON ST_IsValid(geom, 0) AND ST_Overlaps(geom, q)');
DELETE FROM t WHERE id = -1;

-- A guard against other SRIDs, wherever it is written.  Without it the query fails.
INSERT INTO t VALUES (-2, 0, 'other', ST_Point(3, 2.5, 4326));
\set query 'SELECT id FROM t WHERE ST_Intersects(geom, ST_MakeEnvelope(2.5, 2, 4.5, 5))'
SELECT error_of(format('SELECT result_by(%L, %L)', scan, :'query')) ~ 'mixed SRID' AS fails
FROM unnest('{plain,bitmap}'::text[]) scan;
\set guarded :query ' AND ST_SRID(geom) = 0'
SELECT results(:'guarded');
SELECT parallel_results(:'guarded');
SELECT in_order(:'guarded' || ' ORDER BY geom <-> ST_Point(9, 0)');
SELECT in_order('SELECT id FROM t WHERE ST_SRID(geom) = 0 ORDER BY geom <-> ST_Point(3.2, 2.5) LIMIT 3', false);
SELECT results('SELECT n, id FROM windows LEFT JOIN t ON ST_Intersects(q, geom) AND ST_SRID(geom) = ST_SRID(q)');
SELECT result_by('bitmap', 'SELECT id FROM t WHERE ST_SRID(geom) = 0
	AND (ST_Intersects(geom, ST_Point(3, 2.5)) OR ST_Intersects(geom, ST_Point(9.5, 2)))');
SELECT result_by('bitmap', 'SELECT id FROM t
	WHERE ST_SRID(geom) = 0 AND ST_Intersects(geom, ST_Point(3, 2.5))
		OR ST_SRID(geom) = 4326 AND ST_Intersects(geom, ST_Point(3, 2.5, 4326))');

-- A policy's cheap condition guards its own predicate, and that comes before all of the
-- user's conditions, however cheap.  No distance is computed for a hidden row.
CREATE POLICY mine ON t USING (ST_Intersects(geom, ST_MakeEnvelope(2.5, 2, 4.5, 5)) AND owner = 'me');
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
INSERT INTO t VALUES (0, 0, 'me', 'GEOMETRYCOLLECTION(POINT(2 2.5),POINT(9 2.5))');
SET ROLE regress_rqtree_reader;
SELECT results('SELECT id FROM t');
SELECT results('SELECT id FROM t WHERE 100 / id > 30');
SELECT parallel_results('SELECT id FROM t WHERE 100 / id > 30');
SELECT in_order('SELECT id FROM t ORDER BY geom <-> ST_Point(9, 0)');
SELECT results('SELECT n, id FROM windows LEFT JOIN t ON ST_Intersects(geom, q)');
RESET ROLE;

-- The same holds in a security barrier.
ALTER TABLE t DISABLE ROW LEVEL SECURITY;
CREATE VIEW barrier WITH (security_barrier) AS
SELECT * FROM t WHERE ST_Intersects(geom, ST_MakeEnvelope(2.5, 2, 4.5, 5)) AND owner = 'me';
SELECT results('SELECT id FROM barrier WHERE 100 / id > 30');
DROP VIEW barrier;
DELETE FROM t WHERE id <= 0;
VACUUM t;

-- A user needs EXECUTE on the function that they wrote, and on none of ours.
BEGIN;
DO $$
DECLARE
	ours regprocedure;
BEGIN
	FOR ours IN SELECT objid FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
		WHERE extname = 'rqtree' AND classid = 'pg_proc'::regclass
	LOOP
		EXECUTE format('REVOKE EXECUTE ON ROUTINE %s FROM PUBLIC', ours);
	END LOOP;
END
$$;
SET ROLE regress_rqtree_reader;
SELECT has_function_privilege('rqtree_check(regclass, boolean)', 'EXECUTE') AS may_check;
SELECT results(:'query');
SELECT in_order(:'query' || ' ORDER BY geom <-> ST_Point(9, 0)');
SELECT results('SELECT n, id FROM windows LEFT JOIN t ON ST_DWithin(geom, q, 0.1)');
ROLLBACK;

-- The index decides nothing by a curved type.  A cheap filter then spares nine calls in
-- ten, and a dear one spares none.
CREATE FUNCTION is_seven(kind int) RETURNS boolean STABLE COST 1e6 LANGUAGE plpgsql
AS 'BEGIN RETURN kind = 7; END';
\set query 'SELECT id FROM t WHERE ST_Intersects(geom, ST_ForceCurve(ST_MakeEnvelope(1.5, 0, 200.5, 2)))'
SELECT more, rechecks(:'query' || more) AS plain, rechecks(:'query' || more, 'bitmap') AS bitmap,
	rechecks(:'query' || more || ' ORDER BY geom <-> ST_Point(0, 0)') AS ordered
FROM unnest(ARRAY['', ' AND kind = 7', ' AND is_seven(kind)']) more;

-- An ordered scan tests few rows beyond its limit, and with a volatile filter none.  All
-- of these lines have the query in their boxes, so each is fetched.
SELECT rechecks(:'query' || ' ORDER BY geom <-> ST_Point(0, 0) LIMIT 3') <= 5 AS few;
BEGIN;
INSERT INTO t SELECT -i, 0, 'me', ST_MakeLine(ST_Point(-100 - i, -1), ST_Point(-99, i)) FROM generate_series(2, 9) i;
CREATE SEQUENCE tested;
SELECT in_order('SELECT id FROM t WHERE nextval(''tested'') > 0 ORDER BY geom <-> ST_Point(-99, -1) LIMIT 2', false);
SELECT currval('tested');
ROLLBACK;

-- A limit on the distance is evaluated only for a row that the conditions before it pass.
BEGIN;
SELECT FROM use_scan('plain');
SELECT limit_by, in_order(statement, false), (n->>'Rows Removed by Filter')::numeric::int AS removed
FROM unnest(ARRAY['kind = 99 AND geom <-> q < 1 / (SELECT 0::float8)',
		'kind = 99 AND geom <-> q < (SELECT 1 / (min(n) - 1)::float8 FROM windows)',
		'kind = 7 AND geom <-> q < 30 / (SELECT 1::float8)']) limit_by,
	format('SELECT id FROM t, ST_Point(0, 2) q WHERE %s ORDER BY geom <-> q', limit_by) statement,
	executed(statement || ' LIMIT 9') n
WHERE n->>'Index Cond' ~ '<->';
COMMIT;

-- The workers' calls are counted by the node.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_leader_participation = off;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL cpu_tuple_cost = 1000;
\set counts 'SELECT n->>''Custom Plan Provider'' AS node, n->''Parallel Aware'' AS parallel, n->''Rechecks'' AS rechecks'
SELECT FROM use_scan('plain');
:counts FROM executed(:'query' || ' AND kind = 7') n WHERE n ? 'Rechecks';
SELECT FROM use_scan('bitmap');
:counts FROM executed(:'query' || ' AND kind = 7') n WHERE n ? 'Rechecks';
ROLLBACK;

-- A self-join that leaves out the row itself never tests a row against itself.
SELECT more, rechecks(statement) AS plain, rechecks(statement, 'bitmap') AS bitmap
FROM unnest(ARRAY['', 'AND a.id <> b.id']) more,
	format('SELECT FROM t a LEFT JOIN t b ON ST_Contains(a.geom, b.geom) %s WHERE a.id <= 100', more) statement;

-- EXPLAIN names the index, and shows the call as it was written.  Each candidate is a
-- hit, a miss or a recheck, unless a filter removes it first.  Of these 100 points, 45
-- are inside the triangle, 10 on its long side and 45 outside.
CREATE TABLE dots AS SELECT i AS id, ST_Point(i % 10, i / 10) AS geom FROM generate_series(0, 99) i;
CREATE INDEX dots_index ON dots USING :method (geom);
CREATE VIEW triangles AS SELECT geom
FROM unnest(ARRAY['POLYGON((-0.5 -0.5,9.5 -0.5,-0.5 9.5,-0.5 -0.5))'::geometry]) t(geom);
ANALYZE dots;
\set query 'SELECT d.id FROM triangles t LEFT JOIN dots d ON ST_Covers(t.geom, d.geom)'
\set filtered :query ' AND d.id >= 10'
CREATE VIEW counters AS
SELECT n->>'Custom Plan Provider' AS node, (n->'Actual Rows')::numeric::int AS rows, removed,
	hits + misses + rechecks + coalesce(removed, 0) AS candidates,
	hits BETWEEN 30 AND 45 AND misses BETWEEN 40 AND 45 AND rechecks BETWEEN 9 AND 15 AS as_drawn,
	rechecks = rechecks(statement, CASE WHEN n ? 'Index Name' THEN 'plain' ELSE 'bitmap' END) AS as_called
FROM unnest(ARRAY[:'query', :'filtered']) statement, executed(statement) n,
	LATERAL (VALUES ((n->'Hits')::int, (n->'Misses')::int, (n->'Rechecks')::int,
		(n->'Rows Removed by Filter')::int)) v(hits, misses, rechecks, removed)
WHERE n ? 'Hits';
BEGIN;
SELECT FROM use_scan('plain');
EXPLAIN (COSTS OFF) :filtered;
TABLE counters;
SELECT FROM use_scan('bitmap');
EXPLAIN (COSTS OFF) :filtered;
TABLE counters;

-- The other formats have the same facts.
SELECT format, count(*) FILTER (WHERE plan ~ 'dots_index') AS index,
	count(*) FILTER (WHERE plan ~ 'Index.Cond\W+st_covers\(t.geom, d.geom\)') AS condition,
	count(*) FILTER (WHERE plan ~ 'Rechecks\W+1\d\M') AS rechecks
FROM unnest('{text,json,xml,yaml}'::text[]) format,
	unnest(result_of(format('EXPLAIN (ANALYZE, VERBOSE, BUFFERS, FORMAT %s) %s', format, :'query'))) plan
GROUP BY 1 ORDER BY 1;
ROLLBACK;
DROP VIEW counters, triangles;
DROP TABLE dots;

-- PostGIS answers for an invalid polygon once it has prepared the query, and may fail
-- before that.  Here the invalid row is the only one to be rechecked.
CREATE TABLE cold AS SELECT i AS id, ST_MakeEnvelope(i, 20, i + 0.5, 21) AS geom FROM generate_series(3, 9) i;
INSERT INTO cold VALUES (0, 'MULTIPOLYGON(((0 0,3 0,3 3,0 3,0 0)),((1 1,4 1,4 4,1 4,1 1)))');
CREATE INDEX ON cold USING :method (geom);
\set window '''POLYGON((3.5 4,12 5,12 30,0 30,3.5 4))'''
\set query 'SELECT count(*) FROM cold WHERE ST_Intersects(geom, ' :window ')'
SELECT results(:'query'), sequential_result_of(:'query');
SELECT results(format('SELECT count(*) FROM cold WHERE ST_Intersects(%L, geom)', :window));
SELECT in_order(format('SELECT id FROM cold WHERE ST_Intersects(geom, %L)
	ORDER BY geom <-> ST_Point(0, 0) LIMIT 2', :window));

-- For some invalid polygons a cold cache gives no error, but another answer.
BEGIN;
UPDATE cold SET geom = 'MULTIPOLYGON(((-9 0,-5 0,-5 4,-9 0)),((6 9,6 -3,6 9,6 9)))' WHERE id = 0;
SELECT results(:'query') AS counts, sequential_result_of(:'query');
ROLLBACK;

-- A correlated subquery stays behind a guard on the outer row.
CREATE TABLE rods AS
SELECT ST_MakeLine(ST_Point(i % 50, i / 50), ST_Point(i % 50 + 0.5, i / 50 + 0.5)) AS geom FROM generate_series(0, 2499) i;
CREATE INDEX ON rods USING :method (geom);
ANALYZE cold, rods;
SELECT n->>'Filter' ~ 'st_isvalid.*SubPlan' AS guard_first FROM executed('SELECT id FROM cold
	WHERE ST_IsValid(geom, 0) AND (SELECT count(*) FROM rods WHERE ST_Crosses(rods.geom, cold.geom)) > 0') n
WHERE n->>'Relation Name' = 'cold';
DROP TABLE rods;

-- Whether or not that call fails, it leaves the user and the settings as they were,
-- also if the function has been altered to change them.
BEGIN;
GRANT SELECT ON cold TO regress_rqtree_reader;
ALTER FUNCTION ST_Intersects(geometry, geometry) SECURITY DEFINER SET work_mem = '77kB';
SET ROLE regress_rqtree_reader;
SELECT FROM use_scan('plain'), require_scan(:'query', 'plain');
SELECT FROM error_of(:'query');
SELECT current_user, current_setting('work_mem') <> '77kB' AS same_settings;
ROLLBACK;
DROP TABLE cold;

-- A common vertex proves ST_Intersects, but not one that is an ulp away or of another SRID.
RESET rqtree.exact_tests;
CREATE TABLE lakes AS SELECT i AS id, ST_Buffer(ST_Point(i * 10, 0), 4, 50) AS geom FROM generate_series(1, 4) i;
CREATE INDEX ON lakes USING :method (geom);
CREATE TABLE piers AS
SELECT id * 1000 + d.path[2] AS n, d.geom AS foot, ST_Point(ST_X(d.geom) * 1.1 - id, ST_Y(d.geom) * 1.1) AS head
FROM lakes, ST_DumpPoints(geom) d WHERE d.path[2] % 20 = 7;
\set query 'SELECT n, id FROM piers, LATERAL (SELECT id FROM lakes WHERE ST_Intersects(geom, ST_MakeLine(foot, head)) OFFSET 0) s'
SELECT results(format('SELECT count(*) FROM (%s) j', :'query')), rechecks(:'query') AS plain, rechecks(:'query', 'bitmap') AS bitmap;
UPDATE piers SET foot = ST_Scale(foot, 1, 1 + 3e-16);
SELECT results(format('SELECT count(*) FROM (%s) j', :'query')), rechecks(:'query') AS plain;
UPDATE piers SET foot = ST_SetSRID(ST_StartPoint(ST_ExteriorRing(geom)), 4326), head = ST_SetSRID(head, 4326)
FROM lakes WHERE id = n / 1000;
BEGIN;
SELECT FROM use_scan('plain'), require_scan(:'query', 'plain');
SELECT error_of(:'query') ~ 'mixed SRID' AS fails;
ROLLBACK;
DROP TABLE lakes, piers;
SET rqtree.exact_tests = off;

-- Behind a filter, comparing two shapes is put off until a row has passed it.  And after
-- many comparisons that decide nothing, some are left out.  The first 150 tiles share
-- their sides, which brings that about; the others overlap, nest or stand apart.
SELECT FROM setseed(0);
CREATE TABLE tiles AS
SELECT i AS id, CASE WHEN i < 150 THEN ST_Segmentize(ST_MakeEnvelope(i % 15, i / 15, i % 15 + 1, i / 15 + 1), 0.05)
	ELSE place(blob(70), uniform(0.1, 1.5), uniform(0, 15), uniform(8, 16)) END AS geom
FROM generate_series(0, 219) i;
CREATE INDEX ON tiles USING :method (geom);
ANALYZE tiles;
SELECT call, more, cardinality(expected) > 0 AS found, result_by('plain', statement) = expected AS plain,
	result_by('bitmap', statement) = expected AS bitmap
FROM unnest(ARRAY['ST_Intersects(a.geom, b.geom)', 'ST_Covers(a.geom, b.geom)',
		'ST_Intersects(a.geom, b.geom) AND ST_Touches(b.geom, a.geom)']) call,
	unnest(ARRAY['', 'AND (a.id + b.id) % 3 > 0']) more,
	format('SELECT a.id, b.id FROM tiles a LEFT JOIN tiles b ON %s %s', call, more) statement,
	sequential_result_of(statement) expected;

-- A judgement that was put off still spares the call.
\set query 'SELECT FROM tiles a LEFT JOIN tiles b ON ST_Intersects(a.geom, b.geom) AND a.id < b.id WHERE a.id >= 150'
SELECT NOT has_shapes() OR rechecks(:'query') < 0.1 * count(*) AS few
FROM tiles a JOIN tiles b ON a.geom && b.geom AND a.id < b.id WHERE a.id >= 150;
DROP TABLE tiles;

-- ST_QuantizeCoordinates may leave a stored box that is slightly off.  Such a row is
-- tested only against the queries near it, and such a query against the rows near it.
CREATE TABLE quantized AS
SELECT i AS id, ST_QuantizeCoordinates(ST_Buffer(ST_Point(8.123456 + i % 40 * 0.01, 47.654321 + i / 40 * 0.01), 0.004, 2), 3) AS geom
FROM generate_series(0, 999) i;
CREATE INDEX ON quantized USING :method (geom);
CREATE TABLE targets AS SELECT id AS n, geom AS q FROM quantized WHERE id % 333 = 0
UNION ALL SELECT -id, ST_PointN(ST_ExteriorRing(geom), k) FROM quantized, generate_series(1, 8) k WHERE id = 500;
ANALYZE quantized, targets;
SELECT call, rechecks(statement) < 100 AND rechecks(statement, 'bitmap') < 100 AS few,
	result_by('plain', statement) = expected AND result_by('bitmap', statement) = expected AS same
FROM unnest(ARRAY['ST_Intersects(geom, q)', 'ST_Covers(geom, q)', 'ST_Within(geom, q)', 'ST_Equals(geom, q)',
		'ST_DWithin(geom, q, 0.003)']) call,
	format('SELECT n, id FROM targets LEFT JOIN quantized ON %s', call) statement,
	sequential_result_of(statement) expected;
\set query 'SELECT id FROM t WHERE ST_Intersects(geom, ST_QuantizeCoordinates(ST_Buffer(ST_Point(50.123456789, 2.123456789), 2), 1))'
SELECT rechecks(:'query') < 10 AS few, result_by('plain', :'query') = expected AS same, cardinality(expected) >= 5 AS found
FROM sequential_result_of(:'query') expected;

SELECT index_faults();
DROP TABLE t, windows, quantized, targets;
DROP FUNCTION parallel_results, in_order, is_seven;
DROP OWNED BY regress_rqtree_reader;
DROP ROLE regress_rqtree_reader;
