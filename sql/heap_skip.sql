-- Scans that do not read the table.  test/t/heap_skip.pl has VACUUM and standbys.
SELECT tested_method() AS method \gset
SELECT setseed(0.161);

-- The horizon of a temporary table is this session's, so VACUUM finds its pages all-visible.
CREATE TEMP TABLE dots AS
SELECT i AS id, ST_Point(uniform(0, 100), uniform(0, 100)) AS geom FROM generate_series(1, 20000) i;
CREATE TEMP TABLE zones AS
SELECT i AS id, place(blob(200), 12, i % 4 * 25 + 12, i / 4 * 25 + 12) AS geom FROM generate_series(0, 15) i;
CREATE INDEX ON dots USING :method (geom);
CREATE INDEX ON zones USING :method (geom);
VACUUM ANALYZE dots, zones;

-- How many of the rows a statement reads from the table, and whether its result is right.
CREATE FUNCTION reads(statement text, OUT fetched text, OUT same boolean)
SET enable_seqscan = off SET enable_bitmapscan = off LANGUAGE sql AS $$
	SELECT CASE WHEN n IS NULL THEN 'all' WHEN n = 0 THEN 'none' WHEN n < 60 THEN 'few' ELSE 'many' END,
		result_of(statement) = sequential_result_of(statement)
	FROM heap_fetches(statement) n;
$$;
CREATE TEMP TABLE statements (name text, statement text);
INSERT INTO statements
VALUES ('box', 'SELECT count(*) FROM dots WHERE geom && ST_MakeEnvelope(10, 10, 60, 60)'),
	('radius', 'SELECT count(*) FROM dots WHERE ST_DWithin(geom, ST_Point(50, 50), 30.1)'),
	('no condition', 'SELECT count(*) FROM dots'),
	('by zone', 'SELECT z.id, count(*) FROM (SELECT * FROM zones OFFSET 0) z
		JOIN dots d ON ST_Contains(z.geom, d.geom) GROUP BY z.id'),
	('left join', 'SELECT count(*) FROM (SELECT * FROM zones OFFSET 0) z LEFT JOIN dots d ON ST_Contains(z.geom, d.geom)'),
	('exists', 'SELECT id FROM (SELECT * FROM zones OFFSET 0) z WHERE EXISTS (SELECT FROM dots WHERE ST_Within(geom, z.geom))'),
	('a column', 'SELECT sum(id) FROM dots WHERE ST_DWithin(geom, ST_Point(50, 50), 30.1)'),
	('a filter', 'SELECT count(*) FROM dots WHERE ST_DWithin(geom, ST_Point(50, 50), 30.1) AND ST_X(geom) > 50'),
	('the ctid', 'SELECT max(ctid) FROM dots WHERE ST_DWithin(geom, ST_Point(50, 50), 30.1)'),
	('row locks', 'SELECT count(*) FROM (SELECT FROM dots WHERE ST_DWithin(geom, ST_Point(50, 50), 3) FOR UPDATE) s');
SELECT name, r.* FROM statements, reads(statement) r;

-- A column that a join needs for anything else is read.
SELECT r.* FROM unnest(ARRAY['sum(ST_X(d.geom)::numeric) FROM z JOIN dots d ON ST_Contains(z.geom, d.geom)',
		'count(*) FROM z JOIN dots d ON ST_Contains(z.geom, d.geom) AND ST_X(d.geom) > z.id * 6',
		'count(d.geom) FROM z LEFT JOIN dots d ON ST_Contains(z.geom, d.geom)',
		'count(*) FROM z LEFT JOIN dots d ON ST_Contains(z.geom, d.geom) WHERE d.geom IS NULL OR z.id = 0',
		'count(*) FROM z JOIN dots d ON ST_Contains(z.geom, d.geom) JOIN (TABLE dots LIMIT 99) e ON e.geom = d.geom',
		'count(*) FROM z JOIN dots d ON ST_Contains(z.geom, d.geom), LATERAL ST_DumpPoints(d.geom)',
		'count(x) FROM z LEFT JOIN (SELECT geom, coalesce(ST_X(geom)) AS x FROM dots) d ON ST_Contains(z.geom, d.geom)']) s,
	reads('WITH z AS MATERIALIZED (SELECT * FROM zones WHERE id < 2) SELECT ' || s) r;

-- The planner takes such a scan by itself, unless it is told not to.
VACUUM dots;
SELECT node FROM statements, scans(statement) WHERE name IN ('box', 'radius');
SET enable_indexonlyscan = off;
SELECT name, r.* FROM statements, reads(statement) r WHERE name IN ('box', 'radius');
RESET enable_indexonlyscan;

-- Pages with changes are read until VACUUM has been there.
DELETE FROM dots WHERE id % 5000 = 0;
UPDATE dots SET geom = ST_FlipCoordinates(geom) WHERE id % 5000 = 1;
SELECT name, r.* FROM statements, reads(statement) r WHERE name IN ('box', 'radius');
VACUUM (INDEX_CLEANUP on) dots;
SELECT name, r.* FROM statements, reads(statement) r WHERE name IN ('box', 'radius');

-- Partitions whose columns are in another order.
CREATE TEMP TABLE parts (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TEMP TABLE part1 PARTITION OF parts FOR VALUES FROM (0) TO (9000);
CREATE TEMP TABLE part2 (geom geometry, id int);
ALTER TABLE parts ATTACH PARTITION part2 DEFAULT;
INSERT INTO parts TABLE dots;
CREATE INDEX ON parts USING :method (geom);
VACUUM ANALYZE parts;
SELECT r.* FROM unnest('{count(*), sum(ST_X(d.geom)::numeric)}'::text[]) c,
	reads(format('SELECT %s FROM (TABLE zones OFFSET 0) z JOIN parts d ON ST_Contains(z.geom, d.geom)', c)) r;

-- The planner can miss a use of the column: above an outer join, where a partition's clauses leave it out, or in a
-- join that tests the index's condition again.  So the finished plan decides.
CREATE TEMP TABLE few AS SELECT generate_series(1, 3) AS id;
ANALYZE few;
SELECT result_by('plain', s) = sequential_result_of(s) AS forced, result_of(s) = sequential_result_of(s) AS free
FROM unnest(ARRAY['count(*) FROM z LEFT JOIN parts d ON ST_Contains(z.geom, d.geom) WHERE d.geom IS NULL OR z.id < 0',
		'count(y.id) FROM z LEFT JOIN parts d ON ST_Contains(z.geom, d.geom) LEFT JOIN z y ON y.id = z.id AND y.geom && d.geom',
		'count(*) FROM z LEFT JOIN (few a LEFT JOIN few b ON a.id = b.id + 1 CROSS JOIN dots d)
			ON ST_DWithin(d.geom, z.geom, coalesce(b.id, 1))',
		'count(*) FROM z LEFT JOIN (LATERAL generate_series(z.id, z.id + 9) h
			CROSS JOIN (dots d CROSS JOIN LATERAL generate_series(z.id, z.id + 1) f)) ON ST_Contains(z.geom, d.geom)']) q,
	concat('WITH z AS MATERIALIZED (SELECT id, ST_Envelope(geom) AS geom FROM zones WHERE id < 2) SELECT ', q) s;

-- A cursor knows its row, also one that a HOT update has moved away from its entry's TID.
CREATE TEMP TABLE notes (id int, n int, geom geometry) PARTITION BY RANGE (id);
CREATE TEMP TABLE notes1 PARTITION OF notes FOR VALUES FROM (0) TO (50) WITH (fillfactor = 40);
CREATE TEMP TABLE notes2 PARTITION OF notes DEFAULT WITH (fillfactor = 40);
INSERT INTO notes SELECT i, 0, ST_Point(i, i) FROM generate_series(0, 999) i;
CREATE INDEX ON notes USING :method (geom);
UPDATE notes SET n = 1 WHERE id % 3 = 0;
VACUUM ANALYZE notes;
CREATE FUNCTION written_through(query text, write text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
	c refcursor := 'c';
	written int := 0;
	count int;
BEGIN
	PERFORM use_scan('plain'), require_scan(query, 'plain');
	OPEN c NO SCROLL FOR EXECUTE query;
	LOOP
		MOVE c;
		EXIT WHEN NOT FOUND;
		EXECUTE write || ' WHERE CURRENT OF c';
		GET DIAGNOSTICS count = ROW_COUNT;
		written := written + count;
	END LOOP;
	RAISE SQLSTATE 'RQ000';
EXCEPTION WHEN SQLSTATE 'RQ000' THEN
	RETURN written;
END
$$;
\set window 'ST_MakeEnvelope(9.5, 9.5, 99.5, 99.5)'
CREATE TEMP TABLE cursors AS
SELECT name, query, heap_fetches(query) AS fetches_without_cursor, target
FROM (VALUES ('one table', 'SELECT 1 FROM notes2 WHERE ST_Intersects(geom, %s)', 'notes2'),
	('partitions', 'SELECT FROM notes WHERE geom && %s', 'notes'),
	('a limit', 'SELECT FROM notes WHERE ST_Intersects(geom, %s) LIMIT 70', 'notes'),
	('a subquery', 'SELECT x + 1 FROM (SELECT 1 AS x FROM notes WHERE ST_Intersects(geom, %s) OFFSET 5) s', 'notes'),
	('a gate', 'SELECT FROM notes WHERE ST_Intersects(geom, %s) AND now() IS NOT NULL', 'notes')) v(name, form, target),
	format(form, :'window') query;

-- A cursor that cannot be written through still skips the table.
BEGIN;
SELECT FROM use_scan('plain');
SELECT pg_stat_get_xact_tuples_fetched('notes2_geom_idx'::regclass) AS before \gset
DECLARE c CURSOR FOR SELECT count(*) FROM notes2 WHERE ST_Intersects(geom, :window);
FETCH c;
SELECT pg_stat_get_xact_tuples_fetched('notes2_geom_idx'::regclass) - :before AS fetched;
ROLLBACK;

-- System columns and whole rows are those of the visible version.
SELECT c, r.* FROM unnest('{ctid, xmin, cmax, tableoid, notes}'::text[]) c,
	reads(format('SELECT %s FROM notes WHERE ST_Intersects(geom, %s)', c, :'window')) r;
SELECT r.* FROM reads(format($$SELECT 1 FROM notes WHERE ST_Intersects(geom, %s) AND ctid::text > '(0,60)'$$, :'window')) r;
SELECT r.* FROM reads($$SELECT ctid, xmin, tableoid FROM notes ORDER BY geom <-> 'LINESTRING(0 90,80 0.3)'::geometry LIMIT 20$$) r;

-- Each write is rolled back, which leaves its pages to be read.  So each follows a VACUUM.
SELECT 'VACUUM (INDEX_CLEANUP on) notes',
	format('SELECT name, fetches_without_cursor, written_through(query, %L || target || %L) FROM cursors WHERE name = %L',
		verb, rest, name)
FROM cursors, (VALUES ('UPDATE ', ' SET n = 5'), ('DELETE FROM ', '')) v(verb, rest) ORDER BY name, verb \gexec

DROP FUNCTION reads, written_through;
