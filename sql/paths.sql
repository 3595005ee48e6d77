-- Where predicates become index conditions, and plans that the planner must not miss.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
SET jit = off;
SET max_parallel_workers_per_gather = 0;

-- A statement's index conditions, and whether it finds the rows of a sequential scan.
CREATE FUNCTION indexed(statement text, OUT source text, OUT condition text, OUT same boolean)
RETURNS SETOF record LANGUAGE sql AS $$
	SELECT source, condition, same FROM planned(statement) WHERE condition IS NOT NULL ORDER BY 1, 2;
$$;

-- A partitionwise join.  One partition has its columns in other places.
CREATE TABLE zones (part int, id int, geom geometry) PARTITION BY LIST (part);
CREATE TABLE zones0 PARTITION OF zones FOR VALUES IN (0);
CREATE TABLE zones1 (geom geometry, id int, part int);
ALTER TABLE zones ATTACH PARTITION zones1 FOR VALUES IN (1);
CREATE TABLE visits (part int, pt geometry) PARTITION BY LIST (part);
CREATE TABLE visits0 PARTITION OF visits FOR VALUES IN (0);
CREATE TABLE visits1 PARTITION OF visits FOR VALUES IN (1);
INSERT INTO zones SELECT i % 2, i, ST_Expand(ST_Point(i % 50, i / 50), 0.75) FROM generate_series(0, 2499) i;
INSERT INTO visits SELECT i % 2, ST_Point(i * 4.25, i * 3.5) FROM generate_series(1, 10) i;
CREATE INDEX ON zones USING :method (geom);
ANALYZE zones, visits;
SET enable_partitionwise_join = on;
\set query 'SELECT id FROM visits v JOIN zones z ON z.part = v.part AND ST_Covers(geom, pt)'
SET enable_bitmapscan = off;
SELECT * FROM indexed(:'query');
SELECT * FROM indexed('SELECT v.part, id FROM visits v LEFT JOIN zones z ON z.part = v.part AND ST_DWithin(pt, geom, 1)');
RESET enable_bitmapscan;
SET enable_indexscan = off;
SELECT * FROM indexed(:'query');
SELECT * FROM indexed('SELECT id FROM visits v JOIN zones z
	ON z.part = v.part AND (ST_Covers(geom, pt) OR ST_Covers(geom, ST_FlipCoordinates(pt)))');

-- There is a join for each partition, and the call is not repeated below our node, where
-- it would come before the filter.
SELECT count(*) FILTER (WHERE n->>'Node Type' = 'Nested Loop') AS joins,
	count(*) FILTER (WHERE n ? 'Recheck Cond') AS rechecks_below
FROM executed(:'query') n;
RESET enable_indexscan;
RESET enable_partitionwise_join;

-- Partitions that are pruned while the query runs.
SET enable_bitmapscan = off;
\set query 'SELECT id FROM zones WHERE part = (SELECT 1) AND ST_Covers(geom, ST_Point(5, 5))'
SELECT n->>'Index Name' AS source, (n->'Actual Loops')::numeric::int AS loops FROM executed(:'query') n WHERE n ? 'Index Name';
RESET enable_bitmapscan;
SELECT results(:'query');
SELECT result_by(scan, statement) = sequential_result_of(statement) AS same
FROM unnest('{plain,bitmap}'::text[]) scan,
	format('SELECT r, (SELECT sum(id) FROM zones WHERE part = r %% 2 AND ST_Covers(geom, ST_Point(r, r)))
		FROM generate_series(1, 6) r') statement;

-- A join to a UNION ALL view, and to a table with children.
CREATE VIEW both_parts AS SELECT id, geom FROM zones0 UNION ALL SELECT id, geom FROM zones1;
CREATE TABLE parent (id int, geom geometry);
CREATE TABLE child (extra int) INHERITS (parent);
INSERT INTO parent SELECT id, geom FROM zones0;
INSERT INTO child SELECT id, geom FROM zones1;
CREATE INDEX ON parent USING :method (geom);
CREATE INDEX ON child USING :method (geom);
CREATE TABLE sites AS SELECT pt FROM visits;
ANALYZE parent, child, sites;
SELECT * FROM indexed('SELECT id FROM sites JOIN both_parts ON ST_Covers(geom, pt)');
SELECT * FROM indexed('SELECT id FROM sites JOIN parent ON ST_Covers(geom, pt)');

-- SQL functions that are inlined, as a condition and as a table.
CREATE FUNCTION is_near(g geometry, x float8) RETURNS boolean IMMUTABLE LANGUAGE sql
RETURN ST_DWithin(g, ST_Point(x, x), 1);
CREATE FUNCTION zones_at(p geometry) RETURNS SETOF int STABLE LANGUAGE sql
AS 'SELECT id FROM child WHERE ST_Covers(geom, p)';
SELECT * FROM indexed('SELECT id FROM child WHERE is_near(geom, 5)');
SELECT * FROM indexed('SELECT z FROM sites, zones_at(pt) z');

-- Partial indexes, each of which serves one arm of an OR.  That an index lacks a row says
-- nothing of the call, so the same call finds its rows through both.
CREATE TABLE events AS
SELECT i AS id, i % 100 AS kind, i / 100 AS day, ST_Point(random() * 100, random() * 100) AS geom
FROM generate_series(1, 30000) i;
CREATE INDEX sevens ON events USING :method (geom) WHERE kind = 7;
CREATE INDEX nines ON events USING :method (geom) WHERE kind = 9;
ANALYZE events;
SELECT * FROM indexed('SELECT id FROM events
	WHERE kind = 7 AND ST_DWithin(geom, ST_Point(20, 20), 15) OR kind = 9 AND ST_DWithin(geom, ST_Point(70, 70), 15)');
SELECT * FROM indexed('SELECT id FROM events WHERE (kind = 7 OR kind = 9) AND ST_DWithin(geom, ST_Point(20, 20), 15)');
DROP INDEX sevens, nines;

-- A bitmap that is combined with a B-tree's, where fetching rows is dear.
CREATE INDEX by_place ON events USING :method (geom);
CREATE INDEX by_kind ON events (kind);
BEGIN;
SET LOCAL cpu_tuple_cost = 1000;
\set query 'SELECT id FROM events WHERE kind < 3 AND ST_Intersects(geom, ST_MakeEnvelope(10, 10, 27, 27))'
SELECT * FROM indexed(:'query');
SELECT count(*) FROM executed(:'query') n WHERE n->>'Node Type' = 'BitmapAnd';

-- Where the B-tree comes first and finds nothing, the call's argument is not evaluated.
\set query 'SELECT k, (SELECT count(*) FROM events WHERE kind = k AND ST_DWithin(geom, ST_Buffer(ST_GeomFromText(wkt), 1), 9))'
\set query :query ' FROM (VALUES (1, ''POINT(5 5)''), (-1, ''junk'')) v(k, wkt)'
SELECT source, same FROM planned(:'query') WHERE condition IS NOT NULL;
ROLLBACK;
DROP INDEX by_kind;

-- One process would do all of an ordered scan, so it gets no workers.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL min_parallel_index_scan_size = 0;
SET LOCAL cpu_tuple_cost = 1000;
SELECT FROM use_scan('plain');
SELECT bool_or(n ? 'Order By') AS ordered, bool_or(n ? 'Workers Planned') AS workers
FROM unnest(ARRAY['', 'WHERE kind = 7', 'WHERE ST_DWithin(geom, ST_Point(50, 50), 40)']) clause,
	executed(format('SELECT id FROM events %s ORDER BY geom <-> ST_Point(0, 0) LIMIT 100', clause)) n;
ROLLBACK;

-- Choices in which one plan is many times faster than the rest.
CREATE INDEX by_id ON events (id);
CREATE INDEX by_day ON events (day);
VACUUM ANALYZE events;
CREATE VIEW choices AS
SELECT name, string_agg(source, ', ' ORDER BY source) AS indexes FROM (VALUES
	('first page of a wide window', 'ST_Intersects(geom, ST_MakeEnvelope(0, 0, 70, 70)) ORDER BY id LIMIT 10'),
	('first page of a small window', 'ST_Intersects(geom, ST_MakeEnvelope(0, 0, 1, 1)) ORDER BY id LIMIT 10'),
	('one day and a wide radius', 'day = 100 AND ST_DWithin(geom, ST_Point(50, 50), 50)'),
	('most days and a small radius', 'day > 30 AND ST_DWithin(geom, ST_Point(50, 50), 1)')) v(name, clause),
	scans('SELECT id FROM events WHERE ' || clause)
WHERE source <> 'events' GROUP BY name ORDER BY name;
SET random_page_cost = 4;
TABLE choices;
SET random_page_cost = 1.1;
TABLE choices;

-- The costs that decide on JIT and on workers are the true ones, not those of PostGIS's calls.
RESET random_page_cost;
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT (n->>'Total Cost')::float8 < 1e4 AS cheap, n @? 'strict $.**."Workers Planned"' AS workers
FROM unnest(ARRAY['events WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 50, 50))',
		'events a JOIN events b ON ST_DWithin(a.geom, b.geom, 0.1) WHERE a.id <= 500']) c,
	LATERAL (SELECT executed('SELECT count(*) FROM ' || c) LIMIT 1) e(n);
ROLLBACK;

-- A wide window is read by a bitmap, though the server takes any containment for selective.
SELECT node FROM scans('SELECT sum(kind) FROM events WHERE ST_Within(geom, ST_MakeEnvelope(0, 0, 70, 70))') LIMIT 1;

-- A child that has no index for a join's clause does not keep the others from using theirs.
CREATE TABLE more_events () INHERITS (events);
INSERT INTO more_events SELECT * FROM ONLY events LIMIT 3000;
CREATE INDEX more_by_place ON more_events USING :method (geom);
ANALYZE events, more_events;
SELECT source FROM scans('SELECT id FROM (VALUES (1), (2)) v(k) JOIN events ON id = k
	WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 5, 5))') WHERE condition IS NOT NULL;
DROP TABLE more_events;

SELECT index_faults();
DROP VIEW both_parts, choices;
DROP FUNCTION indexed, is_near, zones_at;
DROP TABLE zones, visits, parent, child, sites, events;
