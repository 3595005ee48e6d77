-- Partitioned and inherited tables.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CREATE TABLE t (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (3000);
CREATE INDEX ON t USING :method (geom) WITH (node_capacity = 50);
CREATE TABLE middle PARTITION OF t FOR VALUES FROM (3000) TO (6000);

-- This one has its columns in other places.
CREATE TABLE high (dropped int, geom geometry, id int);
ALTER TABLE high DROP dropped;
ALTER TABLE t ATTACH PARTITION high FOR VALUES FROM (6000) TO (9000);

INSERT INTO t SELECT i, place(blob(10), 1, i % 60, i % 3000 / 60) FROM generate_series(0, 8999) i;
CREATE TABLE sites AS SELECT ST_Point(i, i) AS pt FROM generate_series(1, 5) i;
ANALYZE t, sites;
SET enable_bitmapscan = off;

SELECT * FROM planned('SELECT id FROM t WHERE ST_Intersects(geom, ST_Point(5, 5))');
SELECT * FROM planned('SELECT id FROM t WHERE ST_Within(ST_Point(5, 5), geom) AND id >= 6000');
SELECT * FROM planned('SELECT id FROM sites LEFT JOIN t ON ST_DWithin(pt, geom, 1)');
SELECT * FROM planned('SELECT geom <-> ST_Point(-3, 5) FROM t ORDER BY 1 LIMIT 10');
SELECT * FROM planned('SELECT id FROM (SELECT id, geom FROM low UNION ALL SELECT id, geom FROM high) u
	WHERE ST_Covers(geom, ST_Point(5, 5))');

-- Rows that move between partitions.
UPDATE t SET id = (id + 3000) % 9000 WHERE ST_DWithin(geom, ST_Point(5, 5), 3);
SELECT DISTINCT node, same FROM planned('SELECT id FROM t WHERE ST_DWithin(geom, ST_Point(5, 5), 4)');
SELECT index_faults();

-- Children with this index, with GiST, and with none.
CREATE TABLE parent (id int, geom geometry);
CREATE TABLE ours () INHERITS (parent);
CREATE TABLE theirs () INHERITS (parent);
INSERT INTO ours SELECT * FROM low;
INSERT INTO theirs SELECT * FROM middle;
INSERT INTO parent VALUES (-1, 'POINT(5 5)');
CREATE INDEX ON ours USING :method (geom);
CREATE INDEX ON theirs USING gist (geom);
ANALYZE parent, ours, theirs;
SELECT * FROM planned('SELECT id FROM parent WHERE ST_Intersects(geom, ST_Point(5, 5))');

SELECT index_faults();
DROP TABLE t, sites, parent, ours, theirs;

-- Partitions keep one copy of a call's geometry.  Calls that differ only in their radius share it too.
CREATE TABLE rows (k int, id int, geom geometry, geog geography) PARTITION BY LIST (k);
CREATE TABLE areas (k int, id int, geom geometry, geog geography) PARTITION BY LIST (k);
SELECT format('CREATE TABLE %s%s PARTITION OF %1$s FOR VALUES IN (%2$s)', t, k)
FROM unnest('{rows, areas}'::text[]) t, generate_series(0, 2) k \gexec
SELECT FROM setseed(0.8);
INSERT INTO rows SELECT i % 3, i, g, g FROM generate_series(1, 3000) i,
	LATERAL (SELECT ST_Point(uniform(0, 40), uniform(0, 40) + 0 * i)) p(g);
INSERT INTO areas SELECT i % 3, i / 3, g, g FROM generate_series(0, 8) i,
	place(blob(100), 15, 8 + i * 3, 30 - i * 2) g;
CREATE INDEX ON rows USING :method (geom);
CREATE INDEX ON rows USING :method (geog);
CREATE INDEX ON areas (id);
ANALYZE rows, areas;
SELECT result_by(scan, s) = sequential_result_of(s) AS same, cardinality(result_of(s)) > 100 AS many
FROM unnest('{plain, bitmap}'::text[]) scan, unnest(ARRAY[
		'ST_DWithin(geom, a, 3) AND ST_DWithin(geom, a, 1)',
		'ST_DWithin(geom, a, 1) AND ST_DWithin(geom, a, 3)',
		'ST_Intersects(geom, a) AND ST_Intersects(geom, ST_Translate(a, 2, 0))']) condition,
	format('SELECT r.* FROM (SELECT geom AS a FROM areas OFFSET 0) a, LATERAL (SELECT id FROM rows WHERE %s OFFSET 0) r',
		condition) s;

-- Under a Merge Append, the joins of the partitions run by turns, each with its own geometry.
CREATE FUNCTION by_turns(condition text, OUT merged text, OUT same boolean)
SET enable_partitionwise_join = on SET enable_hashjoin = off SET enable_mergejoin = off SET enable_material = off
SET enable_seqscan = on SET enable_sort = on SET enable_indexscan = on SET enable_bitmapscan = on
SET max_parallel_workers_per_gather = 0 SET jit = off LANGUAGE plpgsql AS $$
DECLARE
	s text := format('SELECT a.id, r.id FROM areas a LEFT JOIN rows r ON r.k = a.k AND %s ORDER BY a.id', condition);
	expected text[] := sequential_result_of(s);
BEGIN
	PERFORM use_scan('plain'), set_config('enable_bitmapscan', (condition ~ ' OR ')::text, true);
	merged := (SELECT string_agg(n->>'Custom Plan Provider', ' ') FROM executed(s) n
		HAVING bool_or(n->>'Node Type' = 'Merge Append') AND NOT bool_or(n->>'Node Type' = 'Sort'));
	same := result_of(s) = expected AND cardinality(expected) > 100;
END
$$;
SELECT t.* FROM unnest(ARRAY['ST_Intersects(r.geom, a.geom)', 'ST_DWithin(r.geom, a.geom, a.k)',
	'ST_DWithin(r.geog, a.geog, 1e4)', '(ST_Within(r.geom, a.geom) OR ST_DWithin(r.geom, ST_Boundary(a.geom), 1))']) condition,
	by_turns(condition) t;

SELECT index_faults();
DROP TABLE rows, areas;
DROP FUNCTION by_turns;
