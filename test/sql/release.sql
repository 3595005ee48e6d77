-- What a user of a released version has made, and what they go on to do with it.

-- Every table of one of these kinds holds the rows of "source".
CREATE TABLE subjects (name text, persistence text, method text, options text);
INSERT INTO subjects
VALUES ('rq_deep', '', 'rqtree', 'node_capacity = 4, block_edges = 4'),
	('rq_usual', '', 'rqtree', 'fillfactor = 100'),
	('rq_boxes', '', 'rqtree', 'node_capacity = 12, shapes = off'),
	('rq_unlogged', 'UNLOGGED', 'rqtree', 'node_capacity = 8'),
	('smr_deep', '', 'smrtree', 'node_capacity = 4'),
	('smr_usual', '', 'smrtree', 'fillfactor = 100'),
	('smr_trees', '', 'smrtree', 'node_capacity = 6, trees = 3, distribution = relative'),
	('smr_unlogged', 'UNLOGGED', 'smrtree', 'node_capacity = 8');

CREATE TABLE source (id serial, geom geometry);

-- Adds rows of every sort to "source", and returns them.
CREATE FUNCTION more_rows() RETURNS SETOF source LANGUAGE sql AS $$
	INSERT INTO source (geom)
	SELECT geom FROM (
		SELECT geom FROM shapes('ordinary', 130, 60, 8)
		UNION ALL SELECT geom FROM shapes('other', 4)
		UNION ALL SELECT ST_Point(uniform(0, 100), uniform(0, 100)) FROM generate_series(1, 200)
		-- A shape of several pages.
		UNION ALL SELECT place(blob(3000), 20, uniform(0, 100), uniform(0, 100))
		-- These keep the box that they had before their coordinates changed.
		UNION ALL SELECT ST_QuantizeCoordinates(geom, id % 3) FROM shapes('ordinary', 26)
		UNION ALL VALUES (NULL), ('POINT EMPTY'), ('POLYGON EMPTY'), (ST_Point('NaN', 1)),
			(ST_Point(1, 'Infinity')), (ST_Point(1e39, 1))) s
	ORDER BY random()
	RETURNING *;
$$;

-- Runs a statement on each table, whose name takes the place of %1$I.
CREATE PROCEDURE on_each(statement text) LANGUAGE plpgsql AS $$
DECLARE
	s subjects;
BEGIN
	FOR s IN TABLE subjects LOOP
		EXECUTE format(statement, s.name, s.persistence, s.method, s.options);
	END LOOP;
END
$$;

CREATE PROCEDURE insert_rows() LANGUAGE plpgsql AS $$
DECLARE
	first int := (SELECT min(id) FROM more_rows());
BEGIN
	CALL on_each('INSERT INTO %I SELECT * FROM source WHERE id >= ' || first);
END
$$;

-- Leaves dead entries: of one region, so that whole pages empty, and scattered.
CREATE PROCEDURE delete_rows() LANGUAGE plpgsql AS $$
DECLARE
	x float8 := uniform(0, 70);
BEGIN
	DELETE FROM source WHERE geom @ ST_MakeEnvelope(x, -20, x + 30, 120) OR random() < 0.1;
	CALL on_each('DELETE FROM %I WHERE id NOT IN (SELECT id FROM source)');
END
$$;

-- The views read these tables, on whose rows PostGIS raises no error.
CREATE TABLE plots_rqtree (id int, geom geometry,
	CONSTRAINT apart_rqtree EXCLUDE USING rqtree (geom WITH &&) WITH (node_capacity = 4));
CREATE TABLE plots_smrtree (id int, geom geometry,
	CONSTRAINT apart_smrtree EXCLUDE USING smrtree (geom WITH &&) WITH (node_capacity = 4));
INSERT INTO plots_rqtree
SELECT i, place(blob(20), 1, i % 20 * 3, i / 20 * 3) FROM generate_series(0, 199) i;
INSERT INTO plots_smrtree TABLE plots_rqtree;

-- A view with a scan must use an index; one without calls an inspection function.
CREATE TABLE views (name text, scan boolean, query text);
INSERT INTO views
SELECT format('%s_%s', name, method), query ~ 'FROM plots', replace(query, 'METHOD', method)
FROM unnest('{rqtree, smrtree}'::text[]) method, (VALUES
	('intersects', 'SELECT id FROM plots_METHOD WHERE ST_Intersects(geom, ST_MakeEnvelope(4, 4, 20, 12))'),
	('near', 'SELECT id FROM plots_METHOD WHERE ST_DWithin(ST_Point(30, 9), geom, 5)'),
	('boxes', 'SELECT id FROM plots_METHOD WHERE geom && ST_MakeEnvelope(4, 4, 20, 12)'),
	('joined', 'SELECT i, id FROM plots_METHOD RIGHT JOIN generate_series(0, 20) i
		ON ST_Contains(geom, ST_Point(i, i))'),
	('operator', $$SELECT id FROM plots_METHOD
		WHERE geom @@ rqtree_query('st_contains', 2, ST_MakeEnvelope(4, 4, 20, 12))$$),
	('radius', $$SELECT id FROM plots_METHOD WHERE geom @@ rqtree_query('st_dwithin', 1, ST_Point(30, 9), 5)$$),
	('stats', $$SELECT * FROM rqtree_stats('apart_METHOD')$$),
	('nodes', $$SELECT * FROM rqtree_nodes('apart_METHOD')$$),
	('faults', $$SELECT count(*) FROM rqtree_check('apart_METHOD', true)$$),
	('verdicts', $$SELECT candidates, hits + misses + undecided AS judged
		FROM rqtree_verdicts('apart_METHOD', ST_Point(3, 3))$$)) v(name, query)
UNION ALL
VALUES ('blocks', false, $$SELECT * FROM rqtree_window_blocks('apart_rqtree', ST_MakeEnvelope(2, 2, 7, 7))$$);

SELECT format('CREATE VIEW %I AS %s', name, query) FROM views \gexec

-- A view's rows.  If it has a scan, a plain scan of an index must give them.
CREATE FUNCTION rows_of(v views) RETURNS text[] SET enable_seqscan = on LANGUAGE plpgsql AS $$
BEGIN
	IF v.scan THEN
		PERFORM use_scan('plain');
		PERFORM require_scan('TABLE ' || v.name, 'plain');
	END IF;
	RETURN result_of('TABLE ' || v.name);
END
$$;

CREATE VIEW indexes AS
SELECT c.oid::regclass AS index FROM pg_class c JOIN pg_am a ON a.oid = c.relam
WHERE amname IN ('rqtree', 'smrtree');

-- From version 0.2.0 on: geography, further columns, and shapes that a row's versions share.
CREATE TABLE parcels (id serial, status int DEFAULT 0, kind text, seen date, geom geometry, geog geography);
CREATE INDEX ON parcels (status);

-- Adds and deletes rows, and gives each several versions, which cannot die before all are made.
CREATE PROCEDURE change_parcels() LANGUAGE sql AS $$
	DELETE FROM parcels WHERE random() < 0.15;
	INSERT INTO parcels (kind, seen, geom, geog)
	SELECT (ARRAY['field', 'wood', NULL])[i % 3 + 1], date '2020-01-01' + i % 10, g, on_globe(g)
	FROM generate_series(0, 59) i,
		place(blob(CASE WHEN i % 20 = 0 THEN 2000 WHEN i % 2 = 0 THEN 150 ELSE 8 END), 6, uniform(0, 100), uniform(0, 100)) g;
	UPDATE parcels SET status = status + 1;
	UPDATE parcels SET status = status + 1;
	UPDATE parcels SET status = status + 1;
$$;

CREATE PROCEDURE index_parcels() LANGUAGE plpgsql AS $$
DECLARE
	v views;
BEGIN
	CALL change_parcels();
	COMMIT;
	CREATE INDEX parcels_geom ON parcels USING rqtree (geom, seen) INCLUDE (id) WITH (node_capacity = 16);
	CREATE INDEX parcels_woods ON parcels USING rqtree (kind, geom) WITH (node_capacity = 16) WHERE status > 1;
	CREATE INDEX parcels_globe ON parcels USING rqtree (geog) WITH (node_capacity = 16);
	CREATE INDEX parcels_forest ON parcels USING smrtree (on_globe(geom)) WITH (node_capacity = 16);
	CALL change_parcels();

	FOR v IN
		INSERT INTO views VALUES
			('included', true, 'SELECT id FROM parcels WHERE ST_Intersects(geom, ST_MakeEnvelope(20, 20, 70, 60))'),
			('seen_early', true, $q$SELECT id, status FROM parcels
				WHERE ST_DWithin(geom, ST_Point(50, 50), 30) AND seen < '2020-01-05'$q$),
			('of_a_kind', true, $q$SELECT id FROM parcels
				WHERE kind = 'wood' AND status > 1 AND ST_Within(geom, ST_MakeEnvelope(10, 10, 90, 90))$q$),
			('globe', true, $q$SELECT id FROM parcels WHERE ST_DWithin(geog, 'POINT(-179 20)'::geography, 9e5)$q$),
			('forest', true, $q$SELECT id FROM parcels WHERE ST_DWithin(on_globe(geom), 'POINT(-179 20)'::geography, 9e5)$q$),
			('clipped', false, $q$SELECT row_id, ST_Area(geom)::float4 FROM rqtree_clip('parcels_geom', ST_MakeEnvelope(20, 20, 70, 60))$q$)
		RETURNING *
	LOOP
		EXECUTE format('CREATE VIEW %I AS %s', v.name, v.query);
	END LOOP;
END
$$;

-- The room for shapes in the index with the rows' versions, against that in a new one.
CREATE FUNCTION shape_growth() RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
	growth float8;
BEGIN
	CREATE TEMPORARY TABLE once AS SELECT geom FROM parcels;
	CREATE INDEX once_geom ON once USING rqtree (geom);
	SELECT a.shape_pages * a.shape_fill / (b.shape_pages * b.shape_fill) INTO growth
	FROM rqtree_stats('parcels_geom') a, rqtree_stats('once_geom') b;
	DROP TABLE once;
	RETURN growth;
END
$$;
