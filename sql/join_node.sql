-- The join node, RQTreeJoin.  sql/joins.sql has the joins that probe an index.
SELECT FROM setseed(0);
SET jit = off;
SET max_parallel_workers_per_gather = 0;
LOAD 'rqtree';

CREATE TABLE zones AS
SELECT row_number() OVER ()::int AS id, roll(0, 2) AS kind, uniform(0, 3) AS reach, geom
FROM (SELECT geom FROM shapes('ordinary', 300, 30, 6)
	UNION ALL SELECT place(blob(1500), 20, i * 25, 50) FROM generate_series(1, 3) i
	UNION ALL VALUES (NULL::geometry), ('POLYGON EMPTY')) s;
CREATE TABLE spots AS
SELECT i AS id, i % 3 AS kind, CASE WHEN i > 1 THEN ST_Point(roll(0, 800) / 8.0, roll(0, 800) / 8.0) END AS geom
FROM generate_series(1, 1500) i;
CREATE INDEX zones_geom ON zones USING rqtree (geom);
ANALYZE zones, spots;

-- A statement's join nodes, and whether it has some rows and the same as by nested loops.
CREATE FUNCTION by_node(statement text, reference text DEFAULT NULL, OUT nodes text, OUT same boolean)
SET enable_nestloop = off SET enable_mergejoin = off LANGUAGE sql AS $$
	SELECT join_nodes(statement), got <> '{}' AND got = sequential_result_of(coalesce(reference, statement))
	FROM result_of(statement) got;
$$;
CREATE FUNCTION counter(statement text, name text) RETURNS bigint SET enable_nestloop = off LANGUAGE sql
RETURN (SELECT sum((n->>name)::bigint) FROM executed(statement) n WHERE n ? 'Spatial Cond');

-- Every type of join, with either side built.
CREATE TABLE forms (statement text, reference text);
INSERT INTO forms
SELECT format(form, a, b, 'ST_Intersects(a.geom, b.geom) AND a.id + b.id <> 700'),
	format(coalesce(reference, form), a, b, 'ST_Intersects(a.geom, b.geom) AND a.id + b.id <> 700')
FROM (VALUES
		('SELECT a.id, b.id, ST_NPoints(b.geom) FROM %s a JOIN %s b ON %s', NULL),
		('SELECT a.id, b.id FROM %s a LEFT JOIN %s b ON %s WHERE b.kind IS DISTINCT FROM a.kind', NULL),
		('SELECT a.id FROM %s a WHERE EXISTS (SELECT FROM %s b WHERE %s)', NULL),
		('SELECT a.id FROM %s a WHERE NOT EXISTS (SELECT FROM %s b WHERE %s)', NULL),
		('SELECT a.id, b.id FROM %s a FULL JOIN %s b ON %s',
			'SELECT a.id, b.id FROM %1$s a LEFT JOIN %2$s b ON %3$s UNION SELECT a.id, b.id FROM %1$s a RIGHT JOIN %2$s b ON %3$s'))
		f(form, reference),
	(VALUES ('zones', 'spots'), ('spots', 'zones')) t(a, b);

-- Above a semi join, the planner may read the inner side's column in place of the outer's.
CREATE TABLE numbers AS SELECT generate_series(0, 20000) AS kind;
ANALYZE numbers;
INSERT INTO forms
SELECT statement, statement FROM (VALUES ('zones', 'spots'), ('spots', 'zones')) t(a, b),
	format('SELECT id FROM (SELECT * FROM %s a WHERE EXISTS (SELECT FROM %s b WHERE b.kind = a.kind
		AND ST_Intersects(a.geom, b.geom))) s JOIN numbers USING (kind)', a, b) statement;
CREATE TABLE answers AS SELECT statement, sequential_result_of(reference) AS wanted FROM forms;
CREATE VIEW tried AS
SELECT join_nodes(statement) AS nodes, result_of(statement) = wanted AND wanted <> '{}' AS same,
	counter(statement, 'Batches') > 1 AS spilled
FROM answers ORDER BY 1;
SET enable_nestloop = off;
TABLE tried;

-- The same by batches.
SET work_mem = '64kB';
SET hash_mem_multiplier = 1;
TABLE tried;

-- The same in parallel, where the leader may have no row.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
ALTER TABLE zones SET (parallel_workers = 0);
CREATE FUNCTION in_workers(statement text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
	lines text[];
BEGIN
	EXECUTE format('SELECT array_agg(line ORDER BY line) FROM (SELECT s::text FROM (%s) s(a)) s(line)', statement) INTO lines;
	RETURN lines;
END
$$;
-- Whether a semi join with an equality gets our node depends on the server's version.
CREATE VIEW in_parallel AS
SELECT DISTINCT nodes, same,
	EXISTS (SELECT FROM executed(statement) n WHERE n @? 'strict $ ? (exists(@."Workers Planned")).**."Spatial Cond"') AS gathered
FROM answers, join_nodes(statement) nodes, LATERAL (SELECT in_workers(statement) = wanted) s(same)
WHERE nodes IS NOT NULL OR same IS NOT TRUE ORDER BY 1;
TABLE in_parallel;
SET LOCAL work_mem = '4MB';
SET LOCAL parallel_leader_participation = off;
TABLE in_parallel;

-- A Gather that is scanned again, and a probe side without rows.
SET LOCAL enable_material = off;
SET LOCAL parallel_leader_participation = on;
SELECT join_nodes(s), in_workers(s), sequential_result_of(s),
	(SELECT n->'Actual Loops' FROM executed(s) n WHERE n ? 'Workers Planned') AS loops
FROM generate_series(0, 1) other, format('SELECT sum(n) FROM generate_series(1, 3) LEFT JOIN (SELECT count(*) FROM zones z
	WHERE NOT EXISTS (SELECT FROM spots s WHERE ST_Intersects(z.geom, s.geom) AND s.id - s.id <> %s)) s(n) ON true', other) s;
ROLLBACK;

-- Rows in one spot cannot be divided by place.
CREATE TABLE heap AS SELECT i AS id, ST_Expand(ST_Point(1, 1), 1) AS geom FROM generate_series(1, 700) i;
ANALYZE heap;
SELECT nodes, same, counter(s, 'Batches') > 2 AS pieces, counter(s, 'Memory Usage') <= 64 AS fits
FROM unnest(ARRAY['SELECT count(*), sum(a.id * b.id) FROM heap a JOIN heap b ON a.geom && b.geom',
		'SELECT count(*), sum(b.id) FROM heap a LEFT JOIN heap b ON a.geom && b.geom AND a.id > b.id + 350',
		'SELECT a.id FROM heap a WHERE EXISTS (SELECT FROM heap b WHERE a.geom && b.geom AND a.id > b.id + 350)',
		'SELECT a.id FROM heap a WHERE NOT EXISTS (SELECT FROM heap b WHERE a.geom && b.geom AND a.id > b.id + 350)']) s,
	by_node(s);
RESET work_mem;
RESET hash_mem_multiplier;

-- Dense points are answered by cells.  Many are on edges and corners.
CREATE TABLE lattice AS
SELECT i AS id, ST_Point(i % 161 / 16.0, i / 161 / 16.0) AS geom FROM generate_series(0, 161 * 161 - 1) i ORDER BY random();
CREATE TABLE plots AS
SELECT row_number() OVER ()::int AS id, uniform(0, 1) AS reach, geom
FROM unnest(ARRAY[ST_MakeEnvelope(0, 0, 10, 10), ST_MakeEnvelope(2, 2, 5, 5), 'POLYGON((0 0,8 0,0 8,0 0),(1 1,3 1,1 3,1 1))',
	'LINESTRING(0 10,5 5,10 5)', 'MULTIPOINT(5 5,7 7)', 'POINT(2.5 2.5)', place(blob(600), 4, 5, 5), place(blob(40), 3, 6, 3)]) geom;
CREATE INDEX ON plots USING rqtree (geom);
CREATE VIEW globe_lattice AS SELECT id, ST_Translate(geom, 175, 60)::geography AS geom FROM lattice WHERE id % 4 = 0;
CREATE VIEW globe_plots AS SELECT id, reach, ST_Translate(geom, 175.01, 60.01)::geography AS geom FROM plots WHERE id <> 7;
ANALYZE lattice, plots;
SET client_min_messages = warning;
SELECT call, nodes, same
FROM (VALUES ('', 'ST_Intersects(a.geom, b.geom)'), ('', 'ST_Within(a.geom, b.geom)'), ('', 'ST_Touches(b.geom, a.geom)'),
		('', 'ST_DWithin(a.geom, b.geom, 0.5)'), ('', 'ST_DWithin(a.geom, b.geom, b.reach)'),
		('', 'ST_DWithin(a.geom, b.geom, a.id % 2)'), ('globe_', 'ST_Intersects(a.geom, b.geom)'),
		('globe_', 'ST_DWithin(a.geom, b.geom, 3e4)'), ('globe_', 'ST_DWithin(a.geom, b.geom, b.reach * 5e4, false)')) c(prefix, call),
	by_node(format('SELECT b.id, count(*), sum(a.id) FROM %1$slattice a JOIN %1$splots b ON %2$s GROUP BY 1', prefix, call));
RESET client_min_messages;

-- Short lines are passed over by their edges.  The centre of a vast box is rounded by more than the gap to them.
CREATE TABLE streets AS SELECT i AS id, ST_MakeLine(ST_Point(i % 7, i % 5), ST_Point(i % 11, i % 3 + 0.5)) AS geom
FROM generate_series(1, 40) i;
CREATE TABLE blocks AS SELECT id, ST_Expand(geom, 0.25) AS geom FROM lattice WHERE id % 64 = 0
UNION ALL SELECT -i, ST_MakeEnvelope(-1e17, -1, i, 9) FROM generate_series(1, 6) i;
CREATE INDEX ON blocks USING rqtree (geom);
ANALYZE streets, blocks;
SELECT nodes, same FROM unnest('{Intersects, Touches, Crosses}'::text[]) f,
	by_node(format('SELECT b.id, s.id FROM blocks b JOIN streets s ON ST_%s(b.geom, s.geom)', f));
SELECT result_by('plain', s) = sequential_result_of(s) AS same FROM unnest(ARRAY[
	'SELECT b.id, s.id FROM streets s, LATERAL (SELECT id FROM blocks WHERE ST_Intersects(geom, s.geom) OFFSET 0) b']) s;

-- A large row is judged by its stored shape, and so is an argument of a further call.
\set large 'SELECT count(*) FROM spots s JOIN (SELECT * FROM zones WHERE id BETWEEN 301 AND 303) z ON %s'
SELECT reltoastrelid AS pieces FROM pg_class WHERE oid = 'zones'::regclass \gset
CREATE FUNCTION pieces_read(pieces oid, statement text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	before bigint := pg_stat_get_xact_tuples_fetched(pieces);
BEGIN
	EXECUTE statement;
	RETURN pg_stat_get_xact_tuples_fetched(pieces) - before;
END
$$;
BEGIN;
SELECT nodes, same, pieces_read(:pieces, s) < 10 AS unread
FROM unnest(ARRAY['ST_Within(s.geom, z.geom)', 'ST_Within(s.geom, z.geom) AND NOT ST_Touches(ST_Expand(s.geom, 2), z.geom)']) c,
	format(:'large', c) s, by_node(s);
COMMIT;

-- An index on a cast has no column to know a row by.  A toasted point is both a row that is kept and the probe.
CREATE TABLE typed AS SELECT id, geom::geometry(Polygon) FROM zones WHERE id BETWEEN 301 AND 303;
CREATE INDEX ON typed USING rqtree ((geom::geometry));
CREATE TABLE padded (geom geometry, padding text);
ALTER TABLE padded ALTER geom SET STORAGE EXTERNAL, ALTER padding SET STORAGE PLAIN;
INSERT INTO padded SELECT postgis_addbbox(ST_Point(i, i)), repeat('x', 3000) FROM generate_series(1, 3) i;
ANALYZE typed, padded;
SELECT nodes, same FROM unnest(ARRAY['spots a JOIN typed b', '(SELECT geom, generate_series(1, 500) FROM padded OFFSET 0) a JOIN padded b']) c,
	by_node(format('SELECT count(*) FROM %s ON ST_Intersects(a.geom, b.geom)', c));

-- Predicates go to the engine wherever they stand, and keep their three values.
CREATE FUNCTION postgis_calls(statement text) RETURNS bigint SET track_functions = 'all' LANGUAGE plpgsql AS $$
DECLARE
	before bigint := predicate_calls();
BEGIN
	EXECUTE statement;
	RETURN predicate_calls() - before;
END
$$;
BEGIN;
SET LOCAL jit = on;
SET LOCAL jit_above_cost = 0;
SELECT c, same, postgis_calls(s) < 10 AS spared
FROM unnest(ARRAY['NOT ST_Intersects(z.geom, s.geom)', '(s.id = 9 OR ST_Covers(z.geom, s.geom))',
		'CASE s.kind WHEN 1 THEN ST_Within(s.geom, z.geom) ELSE NOT ST_DWithin(s.geom, z.geom, 1) END',
		'ST_DWithin(s.geom, z.geom, nullif(s.kind, 1)) IS NULL']) c,
	format('SELECT z.id, s.id FROM zones z JOIN spots s ON z.geom && s.geom AND %s', c) s, by_node(s);
SET LOCAL jit = off;
SELECT FROM use_scan('plain');
SELECT node, same, postgis_calls(s) AS calls
FROM format('SELECT id FROM zones WHERE geom && ST_MakeEnvelope(0, 0, 60, 60) AND NOT ST_Intersects(geom, %L::geometry)',
	ST_Buffer(ST_Point(30, 30), 20)) s, planned(s);
COMMIT;

-- No argument is computed behind a guard that fails, nor where the other side has no row.
CREATE TABLE texts AS SELECT i AS id, i <> 2 AS ok, CASE i WHEN 2 THEN 'junk' ELSE format('POINT(%s 50)', i * 25) END AS wkt
FROM generate_series(1, 3) i;
ANALYZE texts;
SELECT nodes, same FROM unnest(ARRAY[
		'texts t LEFT JOIN zones z ON t.ok AND',
		'texts t LEFT JOIN zones z ON z.id % 1000 < 0 AND',
		'zones z LEFT JOIN texts t ON z.id < 0 AND',
		'(SELECT * FROM zones WHERE id % 1000 < 0) z RIGHT JOIN texts t ON']) c,
	by_node(format('SELECT t.id, z.id FROM %s ST_Intersects(ST_GeomFromText(wkt), z.geom)', c));
SELECT join_nodes('SELECT FROM texts t JOIN zones z ON t.id = z.id AND ST_Intersects(ST_GeomFromText(wkt), z.geom)') AS after_equality,
	join_nodes('SELECT FROM texts t JOIN zones z ON t.id > z.id AND ST_Intersects(ST_GeomFromText(wkt), z.geom)') AS after_comparison,
	join_nodes('SELECT FROM spots a JOIN spots b ON a.id < b.id AND ST_Intersects(ST_Expand(a.geom, 1), b.geom)') IS NOT NULL AS pairs,
	join_nodes('SELECT FROM spots s JOIN zones z ON ST_DWithin(s.geom, z.geom, random())') AS volatile,
	join_nodes('SELECT FROM spots s JOIN zones z ON ST_DWithin(s.geom, z.geom, s.kind + z.reach)') AS radius_of_both;

-- Mixed SRIDs raise an error where their boxes meet, as under GiST.
\set mixed 'SELECT count(*) FROM zones z JOIN (SELECT ST_SetSRID(ST_Translate(geom, %s, 0), 3857) AS geom FROM spots) s ON ST_Intersects(z.geom, s.geom)'
SELECT error_of(format(:'mixed', 0)) ~ 'mixed SRID' AS near, result_of(format(:'mixed', 1000)) AS far;

-- Rescans, with a parameter on either side, in an argument, and in a condition.
SELECT nodes, same FROM unnest(ARRAY['s.kind = k AND ST_DWithin(z.geom, s.geom, 2)', 'z.kind = k AND ST_DWithin(z.geom, s.geom, 2)',
		'ST_DWithin(ST_Translate(z.geom, k, 0), s.geom, k)', 's.id + z.id > k * 500 AND ST_DWithin(z.geom, s.geom, 2)']) c,
	by_node(format('SELECT k, (SELECT count(*) FROM zones z WHERE z.id %% 3 = 0 AND EXISTS (SELECT FROM spots s WHERE %s))
		FROM generate_series(0, 2) k', c));

-- Values that an outer join must null, subqueries in conditions, and joins of joins.
SELECT nodes, same FROM unnest(ARRAY[
		'SELECT s.id, z.label, z FROM spots s LEFT JOIN (SELECT coalesce(kind, 7) AS label, geom FROM zones) z ON ST_Covers(z.geom, s.geom)',
		'SELECT t.id, j.label FROM texts t LEFT JOIN (SELECT coalesce(z.id, 0) + s.id AS label, s.kind FROM spots s
			LEFT JOIN zones z ON ST_Covers(z.geom, s.geom)) j ON j.kind = t.id',
		'SELECT s.id, (SELECT max(id) FROM texts WHERE id < z.id) FROM spots s LEFT JOIN zones z
			ON ST_Covers(z.geom, s.geom) AND z.kind IN (SELECT id FROM texts WHERE id <> s.kind)',
		'SELECT s.id, a.id, b.id FROM spots s LEFT JOIN zones a ON ST_Covers(a.geom, s.geom)
			LEFT JOIN plots b ON ST_Intersects(b.geom, a.geom)']) s,
	by_node(s);

-- Partition by partition.  From version 19 on, the server may prefer a join of the whole tables.
CREATE TABLE parts (LIKE spots) PARTITION BY LIST (kind);
CREATE TABLE parts0 PARTITION OF parts FOR VALUES IN (0);
CREATE TABLE parts1 (geom geometry, kind int, id int);
ALTER TABLE parts ATTACH PARTITION parts1 DEFAULT;
INSERT INTO parts SELECT id, sign(kind), geom FROM spots;
ANALYZE parts;
SET enable_partitionwise_join = on;
\set by_parts 'SELECT a.id, b.id FROM parts a LEFT JOIN parts b ON a.kind = b.kind AND a.id < b.id AND ST_DWithin(a.geom, b.geom, 1)'
SELECT nodes = 'Left b_1, Left b_2' OR nodes = 'Left b_1' AND current_setting('server_version_num')::int >= 190000 AS has_nodes, same
FROM by_node(:'by_parts');
SELECT max((n ->> 'Total Cost')::float8) < 1e4 AS is_too_cheap_for_jit
FROM executed(:'by_parts') n;

-- Writes, and a cursor that scrolls.
BEGIN;
\set label 'UPDATE spots s SET kind = z.id FROM zones z WHERE z.id = 302 AND ST_Covers(z.geom, s.geom) RETURNING s.id'
SELECT join_nodes(:'label'), result_of(:'label') = sequential_result_of('SELECT s.id FROM spots s, zones z
	WHERE z.id = 302 AND ST_Covers(z.geom, s.geom)') AS same;
DECLARE scrolling SCROLL CURSOR FOR SELECT s.id FROM spots s JOIN zones z ON ST_Covers(z.geom, s.geom) AND z.id = 302;
FETCH scrolling \gset first_
MOVE 5 scrolling;
FETCH RELATIVE -5 scrolling \gset
SELECT :id = :first_id AS is_back;

-- The rows of a target with partitions can be named only below the server's own joins.
SELECT join_nodes('UPDATE parts s SET id = z.id FROM zones z WHERE ST_Covers(z.geom, s.geom)');
ROLLBACK;
EXPLAIN (COSTS OFF)
SELECT s.id FROM lattice s LEFT JOIN streets z ON ST_Covers(z.geom, s.geom) AND s.id <> z.id WHERE coalesce(z.id, 0) < s.id;

-- The planner's own choice: whole tables, a few rows, no index, a join by key, and the setting.
RESET enable_nestloop;
CREATE INDEX ON lattice USING rqtree (geom);
CREATE INDEX ON lattice (id);
CREATE INDEX ON plots (id);
SELECT name, join_nodes('SELECT count(*) FROM ' || c) FROM (VALUES
	('whole', 'lattice a JOIN lattice b ON ST_DWithin(a.geom, b.geom, 0.1)'),
	('few', 'lattice a JOIN lattice b ON ST_DWithin(a.geom, b.geom, 0.1) WHERE a.id < 3'),
	('no index', 'spots a JOIN heap b ON ST_Within(a.geom, b.geom)'),
	('by key', 'spots a JOIN plots b ON a.kind = b.id AND ST_Within(a.geom, b.geom)')) v(name, c);
SET rqtree.enable_join = off;
SELECT join_nodes('SELECT count(*) FROM spots a JOIN heap b ON ST_Within(a.geom, b.geom)');
RESET rqtree.enable_join;

-- Estimates take in the radius.  They learn nothing from rows that the user may not see.
CREATE FUNCTION estimate(statement text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
	RETURN plan->0->'Plan'->'Plan Rows';
END
$$;
CREATE INDEX ON parts USING rqtree (geom);
SELECT c, estimate(s) / cardinality(result_of(s)) BETWEEN 0.25 AND 4 AS near
FROM unnest(ARRAY['JOIN parts b ON ST_DWithin(a.geom, b.geom, 0.01)', 'JOIN parts b ON ST_DWithin(a.geom, b.geom, 3)',
		'LEFT JOIN parts b ON ST_DWithin(a.geom, b.geom, a.kind * 2)', 'JOIN zones b ON a.geom && b.geom',
		'WHERE EXISTS (SELECT FROM parts b WHERE ST_DWithin(a.geom, b.geom, 3))']) c,
	concat('SELECT a.id FROM spots a ', c) s;
CREATE ROLE regress_guest;
CREATE VIEW shown AS TABLE parts;
GRANT SELECT ON spots, shown TO regress_guest;
CREATE VIEW learns AS
SELECT estimate('SELECT FROM spots a JOIN shown b ON ST_DWithin(a.geom, b.geom, 0.01)')
	<> estimate('SELECT FROM spots a JOIN shown b ON ST_DWithin(a.geom, b.geom, 3)') AS learns;
GRANT SELECT ON learns TO regress_guest;
SET ROLE regress_guest;
TABLE learns;
RESET ROLE;
GRANT SELECT ON parts TO regress_guest;
SET ROLE regress_guest;
TABLE learns;
RESET ROLE;
ALTER TABLE parts ENABLE ROW LEVEL SECURITY;
SET ROLE regress_guest;
TABLE learns;
RESET ROLE;

-- The node needs the privilege that the call does.
BEGIN;
REVOKE EXECUTE ON FUNCTION ST_Within(geometry, geometry) FROM PUBLIC;
SET LOCAL ROLE regress_guest;
SELECT count(*) FROM spots a JOIN spots b ON ST_Within(a.geom, b.geom);
ROLLBACK;

SELECT index_faults();
DROP VIEW tried, globe_lattice, globe_plots, learns, shown;
DROP TABLE numbers, zones, spots, forms, answers, heap, lattice, plots, streets, blocks, typed, padded, texts, parts;
DROP FUNCTION by_node, counter, pieces_read, postgis_calls, estimate;
DROP ROLE regress_guest;
