-- Scans in order of distance.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CALL load_rows($$SELECT * FROM shapes('ordinary', 400)$$);
CALL load_probes($$SELECT geom FROM shapes('ordinary', 13, 12)$$);
SELECT disagreements(pattern => '^order$');
ANALYZE built, probes;

SELECT * FROM planned($$SELECT geom <-> 'POINT(-5 50)' FROM built ORDER BY 1 LIMIT 5$$);
SELECT * FROM planned($$SELECT geom <#> 'POINT(-5 50)' FROM built ORDER BY 1 LIMIT 5$$);
SELECT * FROM planned($$SELECT p.id, d FROM probes p,
	LATERAL (SELECT geom <-> q FROM built ORDER BY 1 LIMIT 3) n(d)$$);

-- The second distance breaks the ties of the first.
SET enable_seqscan = off;
SELECT node, ordering ~ '<#>' AS ordered, same
FROM planned($$SELECT geom <#> ST_MakeEnvelope(0, 0, 60, 60), geom <-> 'POINT(-5 50)'
	FROM built ORDER BY 1, 2 LIMIT 20$$);

-- To PostGIS 3.3.2, the distance to the first of these depends on the order of the operands.
CREATE TABLE odd AS SELECT geom::geometry
FROM unnest(ARRAY['GEOMETRYCOLLECTION(POINT(9 0),POINT EMPTY)', 'POINT(-8 1)', 'POINT(9 2)']) geom;
CREATE INDEX ON odd USING :method (geom);
SELECT distance, same FROM unnest(ARRAY['geom <-> %L', '%L <-> geom']) distance,
	planned(format('SELECT ' || distance || ' FROM odd ORDER BY 1 LIMIT 1', 'MULTIPOINT(-8 0,9 0)'));
DROP TABLE odd;

-- A cursor can be rewound, and can go back.
BEGIN;
CREATE TABLE t AS SELECT i AS id, ST_Point(i, 0) AS geom FROM generate_series(1, 100) i;
CREATE INDEX ON t USING :method (geom) WITH (node_capacity = 4);
\set query 'SELECT id FROM t ORDER BY geom <-> ST_Point(50.1, 0)'
SELECT * FROM scans(:'query');
DECLARE nearest SCROLL CURSOR FOR :query;
FETCH 3 FROM nearest;
FETCH BACKWARD 1 FROM nearest;
FETCH FIRST FROM nearest;
ROLLBACK;

SELECT index_faults();
DROP TABLE built, inserted, probes;

-- A further sort key, which paging needs, and a limit on the distance.
CREATE TEMP TABLE lattice AS
SELECT i AS id, ST_Point(i % 60, i / 60 % 60) AS geom FROM generate_series(0, 7199) i;
SELECT tested_method() AS method \gset
CREATE INDEX ON lattice USING :method (geom);
ANALYZE lattice;
SELECT node, ordering, same
FROM unnest(ARRAY['ORDER BY geom <-> ST_Point(9, 9), id LIMIT 7',
		'WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 50, 50)) ORDER BY ST_Point(9, 9) <-> geom, id DESC LIMIT 7 OFFSET 30',
		'ORDER BY geom <-> ST_Point(9, 9), geom <-> ST_Point(0, 0), id LIMIT 7']) c,
	planned(format('SELECT array_agg(id) FROM (SELECT id FROM lattice %s) s', c));
SET enable_bitmapscan = off;
SELECT c, n ? 'Index Cond' AS limited, (n->>'Actual Rows')::numeric::int AS rows,
	coalesce((n->>'Rows Removed by Filter')::numeric, 0) < 20 AS stopped
FROM unnest(ARRAY['geom <-> q < 2', 'geom <-> q <= 2', '2::real > q <-> geom', 'geom <-> q < -1',
		'geom <-> q < (SELECT NULL::float8)', 'geom <-> q < ''NaN''', 'geom <-> q < id / 9000.0',
		'geom <-> q < 2 OR id = 0']) c,
	executed(format('SELECT id FROM lattice, ST_Point(30, 30) q WHERE %s ORDER BY geom <-> q LIMIT 50', c)) n
WHERE n ? 'Order By';
RESET enable_bitmapscan;

-- A distance that is only the sort key is not put out, unless something above the scan reads it.
CREATE FUNCTION pg_temp.puts_out_distance(statement text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	plan jsonb;
BEGIN
	EXECUTE 'EXPLAIN (VERBOSE, FORMAT JSON) ' || statement INTO plan;
	RETURN jsonb_path_query_first(plan, 'strict $.**?(exists(@."Order By")).Output')::text ~ '<->';
END
$$;
SELECT c, pg_temp.puts_out_distance(statement), same
FROM unnest(ARRAY['id FROM lattice %s LIMIT 2', 'id FROM lattice %s LIMIT 2 FOR UPDATE',
		'geom <-> ST_Point(0, 0), id FROM lattice %s LIMIT 2', 'geom <-> ST_Point(9.1, 9.2) FROM lattice %s LIMIT 2',
		'id FROM lattice %s FETCH FIRST 3 ROWS WITH TIES', 'id FROM lattice %s, id LIMIT 3',
		'DISTINCT ON (geom <-> ST_Point(9.1, 9.2)) id %% 3600 FROM lattice %s LIMIT 3',
		'generate_series(1, 2), id %% 3600 FROM lattice %s LIMIT 5']) c,
	format('SELECT ' || c, 'ORDER BY geom <-> ST_Point(9.1, 9.2)') statement,
	planned(format('SELECT array_agg(s::text ORDER BY s::text) FROM (%s) s', statement));

-- A row's value bounds its distance better than its box, which spares PostGIS most of the measuring.
CREATE TABLE spokes AS
SELECT i AS id, ST_MakeLine(ST_Point(i / 100.0, 0, 4326), ST_Point(3 + i / 100.0, 3, 4326))::geography AS geom
FROM generate_series(1, 300) i;
CREATE INDEX ON spokes USING :method (geom);
\set nearest 'SELECT array_agg(id) FROM (SELECT id FROM spokes ORDER BY geom <-> ''POINT(2.003 2.5)'' LIMIT 3) s'
BEGIN;
SET LOCAL track_functions = 'all';
SELECT FROM use_scan('plain');
SELECT result_of(:'nearest');
SELECT pg_stat_get_xact_function_calls('geography_distance_knn'::regproc) < 30 AS few;
COMMIT;
SELECT sequential_result_of(:'nearest');
DROP TABLE spokes;
