-- The versions of a row share one shape while its geometry stays the same.
-- The tables are temporary, so that rows die as soon as they can.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CALL load_probes($$SELECT geom FROM shapes('ordinary', 7, 12) UNION ALL SELECT ST_Point(i * 20 + 7, 57)
	FROM generate_series(0, 4) i$$);

-- Large rows, which are toasted, and small ones, which are not.
CREATE TEMPORARY TABLE t AS
SELECT i AS id, 0 AS status, ST_Buffer(ST_Point(i % 5 * 20, i / 5 * 50), 8, CASE WHEN i < 10 THEN 2000 ELSE 16 END) AS geom
FROM generate_series(5, 14) i;
CREATE INDEX ON t (status);
CREATE INDEX t_geom ON t USING :method (geom) WITH (node_capacity = 16);
CREATE INDEX t_moved ON t USING :method (ST_Translate(geom, id, 0)) WITH (node_capacity = 16);

CREATE FUNCTION shape_space(index regclass) RETURNS numeric LANGUAGE sql
RETURN (SELECT round(coalesce(shape_pages * shape_fill, 0)::numeric, 1) FROM rqtree_stats(index));
CREATE TEMPORARY TABLE fresh AS SELECT shape_space('t_geom') AS plain, shape_space('t_moved') AS moved;
CREATE TEMPORARY VIEW state AS
SELECT abs(shape_space('t_geom') - plain) < 0.5 AND abs(shape_space('t_moved') - moved) < 0.5 AS one_shape_each,
	(SELECT count(*) FROM disagreements('{t}', '^st_intersects')) AS disagreements,
	(SELECT count(*) FROM rqtree_check('t_geom', true)) + (SELECT count(*) FROM rqtree_check('t_moved', true)) AS faults
FROM fresh;

-- Versions are made, and their entries reclaimed.
DO $$ BEGIN FOR step IN 1 .. 40 LOOP
	UPDATE t SET status = step;
	COMMIT;
END LOOP; END $$;
SELECT rows < 100 AS reclaimed FROM rqtree_stats('t_geom');
TABLE state;

-- Versions that cannot die yet spread over many leaves.
BEGIN;
DO $$ BEGIN FOR step IN 1 .. 40 LOOP UPDATE t SET status = -step; END LOOP; END $$;
TABLE state;
COMMIT;
VACUUM t;
SELECT rows FROM rqtree_stats('t_geom');
TABLE state;

-- The shape outlives the later versions if those are rolled back.
BEGIN;
UPDATE t SET status = 1;
SAVEPOINT s;
UPDATE t SET status = 2;
ROLLBACK TO s;
UPDATE t SET status = 3 WHERE id % 2 = 0;
SAVEPOINT s;
UPDATE t SET status = 4;
ROLLBACK TO s;
COMMIT;
BEGIN;
UPDATE t SET status = 5;
ROLLBACK;
VACUUM t;
VACUUM t;
TABLE state;

-- There is no limit to the versions, whether they are live, rolled back or of several rows.
CREATE TEMPORARY TABLE many AS SELECT id, 0 AS status, (SELECT geom FROM t WHERE id = 5) FROM generate_series(1, 30) id;
CREATE INDEX ON many (id, status);
CREATE INDEX many_geom ON many USING :method (geom) WITH (node_capacity = 16);
SELECT shape_space('many_geom') AS built \gset
BEGIN;
DO $$ BEGIN FOR step IN 0 .. 2499 LOOP UPDATE many SET status = step + 1 WHERE (id, status) = (7, step); END LOOP; END $$;
DO $$ BEGIN FOR step IN 1 .. 600 LOOP
	BEGIN
		UPDATE many SET status = -1 WHERE (id, status) = (9, 0);
		RAISE division_by_zero;
	EXCEPTION WHEN division_by_zero THEN
	END;
END LOOP; END $$;
UPDATE many SET status = status + 1;
SELECT abs(shape_space('many_geom') - :built) < 0.5 AS one_shape_each;
COMMIT;
VACUUM many;
SELECT rows, abs(shape_space('many_geom') - :built) < 0.5 AS one_shape_each FROM rqtree_stats('many_geom');
SELECT * FROM rqtree_check('many_geom', true);
DROP TABLE many;

-- A large value is not read: only its first piece is, which has its box.
CREATE TEMPORARY TABLE u (status int, geom geometry);
ALTER TABLE u ALTER geom SET STORAGE EXTERNAL;
CREATE INDEX ON u (status);
CREATE INDEX ON u USING :method (geom);
-- A copy of t's value would stay compressed, and the server reads all of an LZ4 value for a slice.
INSERT INTO u SELECT 0, ST_Reverse(geom) FROM t WHERE id < 10;
SELECT indexrelid AS pieces FROM pg_class JOIN pg_index ON indrelid = reltoastrelid
WHERE oid = 'u'::regclass \gset
BEGIN;
SELECT pg_stat_get_xact_tuples_fetched(:pieces) AS before \gset
UPDATE u SET status = 1;
UPDATE u SET status = 2, geom = geom;
SELECT pg_stat_get_xact_tuples_fetched(:pieces) - :before AS pieces_read;
COMMIT;
DROP TABLE u;

-- A trigger changes a geometry behind the statement's back, and keeps its box.
CREATE FUNCTION square() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	NEW.geom := ST_Segmentize(ST_Envelope(OLD.geom), 1);
	RETURN NEW;
END
$$;
CREATE TRIGGER square BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION square();
\set corner 'SELECT count(*) FROM t, generate_series(0, 4) i WHERE ST_Intersects(geom, ST_Point(i * 20 + 7, 57)) OR ST_Intersects(geom, ST_Point(i * 20 + 7, 107))'
BEGIN;
SELECT FROM use_scan('bitmap'), require_scan(:'corner', 'bitmap');
:corner;
UPDATE t SET status = 7;
:corner;
SELECT count(*) FROM t WHERE ST_Intersects(ST_Translate(geom, id, 0), ST_Point(12, 57));
ROLLBACK;
DROP TRIGGER square ON t;

-- Where the geometry does change, inserts free the old shapes.
DO $$ BEGIN FOR step IN 1 .. 30 LOOP
	UPDATE t SET geom = ST_Reverse(geom);
	COMMIT;
	UPDATE t SET status = step + 10;
	COMMIT;
END LOOP; END $$;
SELECT shape_space('t_geom') <= 4 * plain AS reclaimed FROM fresh;
VACUUM t;
TABLE state;

DELETE FROM t;
VACUUM t;
SELECT rows, shape_pages FROM rqtree_stats('t_geom');

SELECT index_faults();
DROP VIEW state;
DROP TABLE t, fresh, probes;
DROP FUNCTION shape_space, square;
