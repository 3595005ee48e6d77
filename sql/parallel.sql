-- Parallel index scans return each row once, and their workers take part.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CREATE TABLE t WITH (parallel_workers = 2) AS
SELECT id, CASE WHEN id % 2 = 1 THEN ST_Expand(p, 0.2) WHEN id % 1000 <> 0 THEN p END AS geom
FROM (SELECT id, ST_Point(random() * 100, random() * 100) FROM generate_series(1, 30000) id) s(id, p);
ANALYZE t;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET cpu_tuple_cost = 10;
SET jit = off;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SET parallel_leader_participation = off;

-- Whether the plan has a parallel index scan, and the rows are the right ones.
CREATE FUNCTION in_parallel(statement text, OUT parallel boolean, OUT same boolean)
LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT JSON, ANALYZE) CREATE TABLE got AS ' || statement INTO plan;
	parallel := plan @? '$.** ? (exists(@."Index Name") && @."Parallel Aware" == true)'
		AND plan @? '$.** ? (@."Workers Launched" > 0)';
	same := result_of('TABLE got') = sequential_result_of(statement);
	DROP TABLE got;
END
$$;
CREATE VIEW outcomes AS
SELECT name, p.* FROM (VALUES
	('window', 'SELECT id FROM t WHERE geom && ST_MakeEnvelope(5, 5, 95, 60)'),
	('one leaf', 'SELECT id FROM t WHERE geom && ST_MakeEnvelope(5, 5, 5.5, 5.5)'),
	('nothing', 'SELECT id FROM t WHERE geom && ST_MakeEnvelope(500, 5, 501, 6)'),
	('polygon', 'SELECT id FROM t WHERE ST_Intersects(geom, ST_Buffer(ST_Point(50, 50), 40))'),
	('nulls', 'SELECT id FROM t WHERE geom IS NULL')) v(name, statement), in_parallel(statement) p;

CREATE INDEX i ON t USING :method (geom);
TABLE outcomes;
ALTER INDEX i SET (node_capacity = 6);
REINDEX INDEX i;
SELECT * FROM outcomes WHERE NOT (parallel AND same);
DROP INDEX i;

-- An smrtree's workers share out several trees.
SELECT CASE :'method' WHEN 'smrtree' THEN 'trees = 4' ELSE 'shapes = off' END AS options \gset
CREATE INDEX i ON t USING :method (geom) WITH (:options);
SELECT * FROM outcomes WHERE NOT (parallel AND same);

-- The leader takes part too.
RESET parallel_leader_participation;
ALTER INDEX i SET (node_capacity = 6);
REINDEX INDEX i;
SELECT * FROM outcomes WHERE NOT (parallel AND same);

-- A Gather that is scanned again.
SET enable_material = off;
SELECT * FROM in_parallel($$SELECT * FROM (SELECT count(*) FROM t
	WHERE geom && ST_MakeEnvelope(5, 5, 95, 60)) s RIGHT JOIN (VALUES (1), (2), (3)) v(x) ON true$$);

-- An ordered scan stays in order, whatever the plan.
SELECT same FROM in_parallel($$SELECT id, row_number() OVER (ORDER BY geom <-> ST_Point(-9, -7))
	FROM t WHERE geom && ST_MakeEnvelope(5, 5, 30, 30)$$);

-- A root that is a leaf.
DELETE FROM t WHERE id > 5;
VACUUM FULL t;
SELECT bool_and(same) FROM outcomes;

SELECT index_faults();
DROP VIEW outcomes;
DROP FUNCTION in_parallel;
DROP TABLE t;

-- A scan of the index alone may be worth workers where one of the table is not.  Ours may read the table.
RESET ALL;
CREATE TABLE narrow WITH (autovacuum_enabled = off) AS
SELECT i AS id, repeat('x', 80) AS pad, ST_Point(i % 300, i / 300) AS geom FROM generate_series(1, 50000) i;
CREATE INDEX ON narrow USING :method (geom);
VACUUM ANALYZE narrow;
UPDATE pg_class SET relallvisible = relpages WHERE oid = 'narrow'::regclass;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SELECT count(*) FILTER (WHERE (n->>'Single Copy')::boolean) AS gathers_without_workers
FROM executed('SELECT count(*) FROM narrow') n;
DROP TABLE narrow;
