-- rqtree_stats, rqtree_nodes, rqtree_verdicts and rqtree_check.
CREATE TABLE t (id int, geom geometry);
CREATE INDEX i ON t USING rqtree (geom) WITH (node_capacity = 4);
SELECT format_version, rows, height, pages, leaf_pages, shape_pages, extent FROM rqtree_stats('i');
SELECT tree, level, page, entries, overflow, geom FROM rqtree_nodes('i');
SELECT * FROM rqtree_verdicts('i', 'POINT(0 0)');

INSERT INTO t SELECT i, ST_Point(i % 10, i / 10) FROM generate_series(0, 99) i;
-- Seven vertices are too few for a shape, and eight are enough.
INSERT INTO t VALUES (100, 'LINESTRING(0 0,1 1,2 0,3 1,4 0,5 1,6 0)'),
	(101, 'LINESTRING(0 0,1 1,2 0,3 1,4 0,5 1,6 0,7 1)'),
	(102, 'POLYGON((20 0,30 0,30 2,22 2,22 8,30 8,30 10,20 10,20 0))');

CREATE VIEW nodes AS SELECT * FROM rqtree_nodes('i');
SELECT rows, shaped_rows, Box2D(extent), kernel <> '' AS kernel,
	pages * current_setting('block_size')::int = pg_relation_size('i') AS pages,
	height = (SELECT max(level) + 1 FROM nodes) AS height,
	inner_pages = (SELECT count(*) FROM nodes WHERE level > 0) AS inner_pages,
	leaf_pages = (SELECT count(*) FROM nodes WHERE level = 0) AS leaf_pages
FROM rqtree_stats('i');
SELECT leaf_fill BETWEEN 0.25 AND 1 AS leaf_fill, shape_fill > 0 AND shape_fill < 0.1 AS shape_fill
FROM rqtree_stats('i');

-- Each level has an entry for each node below, and a node that covers it.
SELECT sum(entries) AS rows FROM nodes WHERE level = 0;
SELECT bool_and(entries = (SELECT count(*) FROM nodes n WHERE n.level = l.level - 1)) AS linked
FROM (SELECT level, sum(entries) AS entries FROM nodes WHERE level > 0 GROUP BY 1) l;
SELECT count(*) AS roots FROM nodes c
WHERE NOT EXISTS (SELECT FROM nodes p WHERE p.level = c.level + 1 AND p.geom ~ c.geom);

-- Inside the shape, in its bay, on its edge, and away from it.
SELECT q, v.* FROM unnest('{POINT(21 5), POINT(26 5), POINT(22 5), POINT(50 5)}'::text[]) q,
	rqtree_verdicts('i', q::geometry) v;
SELECT * FROM rqtree_verdicts('i', 'POINT(21 5)', 'st_within', 2);
SELECT * FROM rqtree_verdicts('i', 'POINT(26 5)', 'st_dwithin', 1, 2.5);
SELECT * FROM rqtree_verdicts('i', 'POINT(26 5)', 'st_dwithin', radius => 3.5);
SELECT * FROM rqtree_verdicts('i', ST_MakeEnvelope(2.5, 2.5, 5.5, 5.5));
SELECT * FROM rqtree_verdicts('i', 'POINT(0 0)', 'st_disjoint');
SELECT * FROM rqtree_verdicts('i', 'POINT(0 0)', 'st_within', 3);

INSERT INTO t VALUES (103, NULL), (104, NULL), (105, 'POINT EMPTY'), (106, ST_Point('NaN', 0));
SELECT rows, null_rows, empty_rows, irregular_rows, Box2D(extent) FROM rqtree_stats('i');
SELECT * FROM rqtree_check('i');
SELECT * FROM rqtree_check('i', true);

-- Entries that no longer fit their rows, as the indexed function has changed.
CREATE FUNCTION shifted(g geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN g; END';
CREATE INDEX stale ON t USING rqtree (shifted(geom)) WHERE id < 3;
CREATE OR REPLACE FUNCTION shifted(g geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql
AS 'BEGIN RETURN public.ST_Translate(g, 100, 0); END';
SELECT (SELECT count(*) FROM rqtree_check('stale')) AS index_alone,
	(SELECT count(*) >= 3 FROM rqtree_check('stale', true)) AS with_heap;
DROP INDEX stale;

-- Relations of other kinds.
CREATE INDEX other ON t USING gist (geom);
CREATE TABLE parted (geom geometry, id int) PARTITION BY RANGE (id);
CREATE INDEX parent ON parted USING rqtree (geom);
SELECT * FROM rqtree_check('t');
SELECT * FROM rqtree_check('other');
SELECT * FROM rqtree_check('parent');
SELECT target, inspections(target) FROM unnest('{t, nodes, other, parent, 0}'::text[]) target;

SELECT index_faults();
DROP VIEW nodes;
DROP TABLE t, parted;
DROP FUNCTION shifted;
