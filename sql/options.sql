-- Storage options, and the index definitions that are refused.
SELECT FROM setseed(0);
CREATE TABLE t AS SELECT id, geom FROM shapes('ordinary', 1300, 60);

-- Each limit, from both sides.
CREATE INDEX least ON t USING rqtree (geom)
	WITH (fillfactor = 10, node_capacity = 4, block_edges = 4, shapes = on);
CREATE INDEX most ON t USING rqtree (geom)
	WITH (fillfactor = 100, node_capacity = 540, block_edges = 256, shapes = off);
CREATE INDEX ON t USING rqtree (geom) WITH (fillfactor = 9);
CREATE INDEX ON t USING rqtree (geom) WITH (fillfactor = 101);
CREATE INDEX ON t USING rqtree (geom) WITH (node_capacity = 3);
CREATE INDEX ON t USING rqtree (geom) WITH (node_capacity = 541);
CREATE INDEX ON t USING rqtree (geom) WITH (block_edges = 3);
CREATE INDEX ON t USING rqtree (geom) WITH (block_edges = 257);
CREATE INDEX ON t USING rqtree (geom) WITH (shapes = perhaps);
CREATE INDEX ON t USING rqtree (geom) WITH (buffering = on);
ALTER INDEX most SET (node_capacity = 3);

-- Each option has its effect.
CREATE INDEX usual ON t USING rqtree (geom);
CREATE INDEX spelled ON t USING rqtree (geom rqtree_geometry_ops)
	WITH (fillfactor = 90, node_capacity = 540, block_edges = 64, shapes = on);
CREATE INDEX sparse ON t USING rqtree (geom) WITH (fillfactor = 30);
CREATE INDEX fine ON t USING rqtree (geom) WITH (block_edges = 4);
SELECT rqtree_stats('usual')::text = rqtree_stats('spelled')::text AS defaults;
SELECT max(entries) <= 4 AS node_capacity FROM rqtree_nodes('least');
SELECT shaped_rows, shape_pages FROM rqtree_stats('most');
SELECT s.leaf_pages > 2 * u.leaf_pages AS fillfactor, f.shape_pages > u.shape_pages AS block_edges
FROM rqtree_stats('usual') u, rqtree_stats('sparse') s, rqtree_stats('fine') f;

-- Changed options leave the index sound, and a rebuild takes them up.
ALTER INDEX most SET (node_capacity = 5, shapes = on);
ALTER INDEX least RESET (node_capacity, block_edges);
INSERT INTO t SELECT * FROM shapes('ordinary', 200);
SELECT index_faults();
REINDEX INDEX most;
SELECT max(entries) <= 5 AS node_capacity FROM rqtree_nodes('most');
SELECT shaped_rows > 0 AS shapes FROM rqtree_stats('most');

CREATE INDEX ON t USING rqtree (id);
CREATE INDEX ON t USING rqtree ((geom::geography));
CREATE INDEX ON t USING rqtree (geom gist_geometry_ops_2d);
CREATE INDEX ON t USING rqtree (geom, geom);
CREATE INDEX ON t USING rqtree (geom) INCLUDE (id);
CREATE INDEX ON t USING rqtree (geom DESC);
CREATE UNIQUE INDEX ON t USING rqtree (geom);

SELECT p AS property, coalesce(pg_index_column_has_property('usual', 1, p),
	pg_index_has_property('usual', p), pg_indexam_has_property(a.oid, p)) AS value
FROM pg_am a, unnest('{index_scan, bitmap_scan, distance_orderable, search_nulls, returnable,
	clusterable, can_exclude}'::text[]) p
WHERE amname = 'rqtree';

SELECT index_faults();
DROP TABLE t;
