-- A database for test/t/migration.pl.  Each schema serves one part of the test.

-- No extension is on the search path of later sessions.
CREATE SCHEMA "G is";
CREATE SCHEMA "R q";
CREATE EXTENSION postgis SCHEMA "G is";
CREATE EXTENSION btree_gist SCHEMA "G is";
CREATE EXTENSION rqtree SCHEMA "R q";
GRANT USAGE ON SCHEMA "G is", "R q" TO PUBLIC;
SET search_path = public, "G is", "R q";
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE "far away" LOCATION '';

-- The method of each index, and all that a move must keep.
CREATE VIEW indexes AS
SELECT relnamespace::regnamespace::text AS schema, relname, amname,
	(relname, indrelid::regclass, indisvalid, indisclustered, reltablespace, relowner,
		regexp_replace(pg_get_indexdef(c.oid), 'USING \w+| "R q".gist_geo\w+', '', 'g'),
		obj_description(c.oid, 'pg_class'),
		(SELECT inhparent::regclass FROM pg_inherits WHERE inhrelid = c.oid),
		ARRAY(SELECT attstattarget FROM pg_attribute WHERE attrelid = c.oid ORDER BY attnum),
		ARRAY(SELECT refobjid FROM pg_depend WHERE objid = c.oid AND deptype = 'x'),
		ARRAY(SELECT stanumbers1::text FROM pg_statistic WHERE starelid = c.oid ORDER BY staattnum))::text AS properties
FROM pg_class c JOIN pg_index ON indexrelid = c.oid JOIN pg_am a ON a.oid = relam
WHERE amname <> 'btree';

CREATE TYPE mood AS ENUM ('sad', 'happy');
CREATE DOMAIN outline AS geometry;
CREATE TABLE source AS
SELECT i AS id, ST_Point(i, i % 7) AS geom, ST_Point(i, i % 7)::geography AS geog,
	ST_Point(i, 0)::outline AS outline, 'n' || i AS name, 'happy'::mood AS mood, date '2025-01-01' + i AS day
FROM generate_series(0, 39) i;

-- Indexes of every kind that can be moved.
CREATE SCHEMA kinds;
CREATE SCHEMA "odd ""schema""";
CREATE TABLE kinds.t AS TABLE source;
CREATE INDEX plain ON kinds.t USING gist (geom) WITH (fillfactor = 70, buffering = on);
CREATE INDEX twin ON kinds.t USING gist (geom) WITH (fillfactor = 70, buffering = on);
CREATE INDEX globe ON kinds.t USING gist (geog) TABLESPACE "far away";
CREATE INDEX domain ON kinds.t USING gist (outline);
CREATE INDEX computed ON kinds.t USING gist (ST_Expand(geom, 0.1::float8 + 0.2));
CREATE INDEX converted ON kinds.t USING gist ((geom::geography));
CREATE INDEX partial ON kinds.t USING gist (geom) TABLESPACE "far away"
WHERE day > '2025-01-02' AND name <> E'it''s\\\n USING gist' AND geom && ST_MakeEnvelope(0, 0, 9, 9)
	AND id < '0.30000000000000004'::float8 * 100;
CREATE INDEX covering ON kinds.t USING gist (geom) INCLUDE (id, name);
CREATE INDEX wide ON kinds.t USING gist (id, name COLLATE "POSIX", geom, mood, day, lower(name));
COMMENT ON INDEX kinds.plain IS E'it''s \\ a\ncomment';
ALTER TABLE kinds.t CLUSTER ON plain;
ALTER INDEX kinds.computed ALTER COLUMN 1 SET STATISTICS 7;
ALTER INDEX kinds.wide ALTER COLUMN 6 SET STATISTICS 9;
ALTER INDEX kinds.twin DEPENDS ON EXTENSION btree_gist;

CREATE MATERIALIZED VIEW kinds.view AS TABLE source;
CREATE INDEX of_view ON kinds.view USING gist (geom);
ALTER MATERIALIZED VIEW kinds.view CLUSTER ON of_view;

-- The first two names have 63 bytes, and differ in the last.
CREATE UNLOGGED TABLE "odd ""schema"""."a;
'b\" AS SELECT geom AS "select" FROM source;
SELECT format('CREATE INDEX %I ON %s USING gist ("select")', name, E'"odd ""schema"""."a;\n''b\\"')
FROM unnest(ARRAY[repeat('é', 31) || 'a', repeat('é', 31) || 'b', E'x"\n''; :y $$ \\']) name \gexec

-- Two levels, with partitions that are empty, foreign, in another schema, or have other columns.
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE TABLE kinds.parted (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE kinds.high PARTITION OF kinds.parted FOR VALUES FROM (20) TO (50) PARTITION BY RANGE (id);
CREATE TABLE kinds.high_a PARTITION OF kinds.high FOR VALUES FROM (20) TO (40);
CREATE FOREIGN TABLE kinds.high_b PARTITION OF kinds.high FOR VALUES FROM (40) TO (50) SERVER nowhere;
CREATE TABLE kinds.childless PARTITION OF kinds.parted FOR VALUES FROM (50) TO (60) PARTITION BY RANGE (id);
CREATE TABLE "odd ""schema""".low (geom geometry, id int);
CREATE INDEX own_name ON "odd ""schema""".low USING gist (geom) WITH (fillfactor = 50);
ALTER TABLE kinds.parted ATTACH PARTITION "odd ""schema""".low FOR VALUES FROM (0) TO (20);
INSERT INTO "odd ""schema""".low SELECT geom, id FROM source WHERE id < 20;
INSERT INTO kinds.high_a SELECT id, geom FROM source WHERE id >= 20;
CREATE INDEX parent ON kinds.parted USING gist (geom);
CREATE INDEX parent_computed ON kinds.parted USING gist (ST_Centroid(geom)) TABLESPACE "far away" WHERE id > 3;
COMMENT ON INDEX kinds.parent IS 'top';
COMMENT ON INDEX kinds.high_geom_idx IS 'middle';
COMMENT ON INDEX kinds.high_a_geom_idx IS 'bottom';
ALTER TABLE kinds.high_a CLUSTER ON high_a_geom_idx;
ALTER INDEX kinds.parent_computed ALTER COLUMN 1 SET STATISTICS 5;
ALTER INDEX kinds.high_a_st_centroid_idx ALTER COLUMN 1 SET STATISTICS 6;

-- An ordinary index and a partitioned one, for failures at each step.
CREATE SCHEMA steps;
CREATE FUNCTION fragile(g geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
	IF current_setting('test.fail', true) = 'on' THEN
		RAISE 'the build fails';
	END IF;
	RETURN g;
END
$$;
CREATE TABLE steps.t AS TABLE source;
CREATE INDEX single ON steps.t USING gist (fragile(geom));
ALTER INDEX steps.single ALTER COLUMN 1 SET STATISTICS 7;
COMMENT ON INDEX steps.single IS 'kept';
ALTER TABLE steps.t CLUSTER ON single;
ALTER INDEX steps.single DEPENDS ON EXTENSION btree_gist;
CREATE TABLE steps.parted (LIKE source) PARTITION BY RANGE (id);
CREATE TABLE steps.low PARTITION OF steps.parted FOR VALUES FROM (0) TO (20);
CREATE TABLE steps.high PARTITION OF steps.parted FOR VALUES FROM (20) TO (40);
INSERT INTO steps.parted TABLE source;
CREATE INDEX parent ON steps.parted USING gist (geom) WHERE fragile(geom) IS NOT NULL;

-- Indexes that must stay, and two that are not spatial GiST indexes.
CREATE SCHEMA stay;
CREATE TABLE stay.t (LIKE source, span int4range, wait interval, EXCLUDE USING gist (geom WITH &&));
CREATE INDEX "in 3D
DROP TABLE source;" ON stay.t USING gist (geom gist_geometry_ops_nd);
CREATE INDEX with_range ON stay.t USING gist (geom, span);
CREATE INDEX with_interval ON stay.t USING gist (wait, geom);
CREATE INDEX two_places ON stay.t USING gist (geom, geog);
CREATE INDEX named ON stay.t USING gist (geom);
CREATE VIEW stay.size AS SELECT pg_relation_size('stay.named');
CREATE INDEX not_spatial ON stay.t USING gist (span);
CREATE INDEX not_gist ON stay.t USING spgist (geom);
CREATE TABLE stay.member (geom geometry);
CREATE INDEX of_member ON stay.member USING gist (geom);
ALTER EXTENSION btree_gist ADD TABLE stay.member;
CREATE TABLE stay.parted (id int, geom geometry) PARTITION BY LIST (id);
CREATE TABLE stay.part PARTITION OF stay.parted DEFAULT;
CREATE INDEX unfinished ON ONLY stay.parted USING gist (geom);

-- Definitions whose text, once printed, is parsed into another tree or binds to other objects.
CREATE SCHEMA meanings;
CREATE FUNCTION meanings.length_of(anyarray) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT pg_catalog.array_length($1, 1)';
CREATE TABLE meanings.t (id int, kind varchar(9), name text, tags int[], geom geometry);
CREATE INDEX by_operator ON meanings.t USING gist (geom) WHERE tags @> '{1}';
CREATE INDEX by_function ON meanings.t USING gist (ST_Expand(geom, cardinality(tags)));
CREATE INDEX by_collation ON meanings.t USING gist (name COLLATE "POSIX", geom);
CREATE INDEX overloaded ON meanings.t USING gist (geom) WHERE meanings.length_of(tags) > 1;
CREATE INDEX distinct_from ON meanings.t USING gist (geom) WHERE geom IS DISTINCT FROM 'POINT(0 0)';
CREATE TABLE meanings.parted (tags int[], geom geometry) PARTITION BY LIST (tags);
CREATE TABLE meanings.part PARTITION OF meanings.parted DEFAULT;
CREATE INDEX of_parted ON meanings.parted USING gist (geom) WHERE tags @> '{1}';
CREATE FUNCTION meanings.length_of(int[]) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT pg_catalog.array_length($1, 1)';
CREATE SCHEMA reparsed;
CREATE TABLE reparsed.t (LIKE meanings.t);
CREATE INDEX nested ON reparsed.t USING gist (geom) WHERE id BETWEEN 1 AND 9 AND (name = 'a' OR name IN ('b', 'c') OR id = -1);
CREATE INDEX listed ON reparsed.t USING gist (geom) WHERE kind IN ('a', 'b');
CREATE SCHEMA rivals;
CREATE FUNCTION rivals.refuse(int[], int[]) RETURNS boolean IMMUTABLE LANGUAGE sql RETURN 1 / (pg_catalog.cardinality($1) * 0) > 0;
CREATE OPERATOR rivals.@> (FUNCTION = rivals.refuse, LEFTARG = int[], RIGHTARG = int[]);
CREATE FUNCTION rivals.cardinality(int[]) RETURNS int IMMUTABLE LANGUAGE sql RETURN pg_catalog.cardinality($1);
CREATE COLLATION rivals."POSIX" FROM "C";

-- Two equal partitioned indexes, with foreign partitions and other indexes that would fit them.
CREATE SCHEMA trials;
CREATE TABLE trials.t (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE trials.low PARTITION OF trials.t FOR VALUES FROM (0) TO (10);
CREATE FOREIGN TABLE trials.remote PARTITION OF trials.t FOR VALUES FROM (10) TO (20) SERVER nowhere;
CREATE TABLE trials.high PARTITION OF trials.t FOR VALUES FROM (20) TO (40) PARTITION BY RANGE (id);
CREATE TABLE trials.high_a PARTITION OF trials.high FOR VALUES FROM (20) TO (30);
CREATE FOREIGN TABLE trials.high_b PARTITION OF trials.high FOR VALUES FROM (30) TO (40) SERVER nowhere;
CREATE INDEX first ON trials.t USING gist (geom);
CREATE INDEX second ON trials.t USING gist (geom);
CREATE INDEX trial_of_low ON trials.low USING rqtree (geom);
CREATE INDEX trial_of_high ON trials.high USING rqtree (geom);

-- A user who may move one index of five.
CREATE ROLE mover;
CREATE SCHEMA mine AUTHORIZATION mover;
CREATE SCHEMA closed;
GRANT USAGE ON SCHEMA closed TO mover;
CREATE TABLE mine.t (geom geometry);
CREATE TABLE mine.theirs (geom geometry);
CREATE TABLE closed.t (geom geometry);
CREATE TABLE mine.parted (id int, geom geometry) PARTITION BY LIST (id);
CREATE TABLE mine.part PARTITION OF mine.parted DEFAULT;
CREATE INDEX allowed ON mine.t USING gist (geom);
CREATE INDEX far ON mine.t USING gist (geom) TABLESPACE "far away";
CREATE INDEX ON mine.theirs USING gist (geom);
CREATE INDEX ON closed.t USING gist (geom);
CREATE INDEX parent ON mine.parted USING gist (geom);
ALTER TABLE mine.t OWNER TO mover;
ALTER TABLE closed.t OWNER TO mover;
ALTER TABLE mine.parted OWNER TO mover;

ANALYZE kinds.t, kinds.high_a, "odd ""schema""".low, steps.t;
