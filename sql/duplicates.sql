-- Rows that no split can part still give a shallow tree of linear size.
CREATE VIEW sizes AS
SELECT index, rows, height <= 3 AS shallow, pages < rows / 100 AS compact
FROM unnest('{built_geom_idx, inserted_geom_idx}'::text[]) index, rqtree_stats(index::regclass);
\set pattern '&&|~=|^geom [~@] |^st_intersects.geom, q.$|^ORDER BY geom <#>'
CALL load_probes($$VALUES (ST_Point(1, 1)), (ST_MakeEnvelope(-9000, -9000, 9000, 9000))$$);

CALL load_rows($$SELECT i, ST_Point(1, 1) FROM generate_series(1, 100000) i$$, 'fillfactor = 90');
TABLE sizes;
SELECT disagreements(pattern => '&&|^st_intersects.geom, q.$|^ORDER BY geom <#>')
UNION ALL SELECT index_faults();

CALL load_rows($$SELECT i, ST_MakeEnvelope(-i, -i, i, i) FROM generate_series(1, 20000) i$$,
	'fillfactor = 90');
TABLE sizes;
SELECT disagreements(pattern => :'pattern') UNION ALL SELECT index_faults();

-- Values with no box of their own.
CALL load_rows($$SELECT i, (ARRAY[NULL, 'POINT EMPTY', ST_Point('NaN', 1)])[1 + i % 3]
	FROM generate_series(1, 30000) i$$, 'fillfactor = 90');
TABLE sizes;
SELECT disagreements(pattern => 'NULL$|&&|^ORDER BY geom <#>') UNION ALL SELECT index_faults();

-- The smallest nodes, where an uneven split would add a level for each few rows.
CALL load_rows($$SELECT i, ST_Point(1, 1) FROM generate_series(1, 2000) i$$, 'node_capacity = 4');
SELECT height <= 2 * log(2, rows) AS shallow, pages < 2 * rows AS compact
FROM rqtree_stats('inserted_geom_idx');
SELECT disagreements(pattern => :'pattern') UNION ALL SELECT index_faults();

-- Edges that no block can part: many on one line, and many through one point.
CALL load_rows($$VALUES
	(1, (SELECT ST_MakeLine(ST_Point(i % 2 * 100, i % 2 * 100) ORDER BY i) FROM generate_series(0, 5000) i)),
	(2, (SELECT ST_Collect(ST_MakeLine(ST_Point(1, 1), ST_Point(99 * cos(i), 99 * sin(i))))
		FROM generate_series(1, 5000) i)),
	(3, (SELECT ST_Collect(ST_Point(1 + i / 5000, 1)) FROM generate_series(1, 5000) i))$$);
SELECT pg_relation_size('built_geom_idx') < 20 * sum(ST_MemSize(geom)) AS compact FROM built;
SELECT disagreements(pattern => '^st_dwithin') UNION ALL SELECT index_faults();

DROP VIEW sizes;
DROP TABLE built, inserted, probes;
