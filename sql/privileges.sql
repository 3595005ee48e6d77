-- Privileges and row security.
SELECT tested_method() AS method \gset
SELECT FROM setseed(0);
CREATE ROLE regress_rqtree_owner;
CREATE ROLE regress_rqtree_reader;
CREATE TABLE t AS SELECT i AS id, place(blob(12), 1, i, 0) AS geom, 1 AS shift FROM generate_series(1, 200) i;
CREATE INDEX plain ON t USING :method (geom);
CREATE INDEX computed ON t USING :method (ST_Translate(geom, shift, 0));
CREATE INDEX partial ON t USING :method (geom) WHERE id < 0;
ALTER TABLE t OWNER TO regress_rqtree_owner;
\set inspect 'SELECT i, inspections(i) FROM unnest(ARRAY[''plain'', ''computed'', ''partial'']) i'

SET ROLE regress_rqtree_reader;
:inspect;
RESET ROLE;
GRANT SELECT (id) ON t TO regress_rqtree_reader;
SET ROLE regress_rqtree_reader;
:inspect;

-- Every column that an index depends on is needed.
RESET ROLE;
REVOKE SELECT (id) ON t FROM regress_rqtree_reader;
GRANT SELECT (geom) ON t TO regress_rqtree_reader;
SET ROLE regress_rqtree_reader;
:inspect;
RESET ROLE;
GRANT SELECT (id, shift) ON t TO regress_rqtree_reader;
SET ROLE regress_rqtree_reader;
:inspect;

-- An ordinary user's queries use the index.
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SELECT * FROM planned('SELECT id FROM t WHERE ST_Intersects(geom, ST_Point(5, 0))');

-- The index does not get round a predicate that the user may not call.
RESET ROLE;
BEGIN;
REVOKE EXECUTE ON FUNCTION ST_Covers(geometry, geometry) FROM PUBLIC;
SET ROLE regress_rqtree_reader;
SELECT id FROM t WHERE ST_Covers(geom, ST_Point(5, 0));
ROLLBACK;

-- The hidden row has another SRID, so that testing it would raise an error.
INSERT INTO t VALUES (-1, ST_SetSRID(place(blob(12), 1, 5, 0), 4326), 1);
CREATE POLICY visible ON t USING (id > 0 AND id % 2 = 1);
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
SET ROLE regress_rqtree_reader;
SELECT inspections('plain');
SELECT array_agg(id ORDER BY id) AS ids FROM t WHERE ST_Intersects(geom, 'LINESTRING(3 0,7 0)');
SELECT array_agg(id ORDER BY id) AS ids FROM t WHERE geom @@ rqtree_query('st_intersects', 1, 'LINESTRING(3 0,7 0)');
SELECT source, same FROM planned('SELECT id FROM t ORDER BY geom <-> ST_Point(5, 0) LIMIT 1');
SELECT id FROM t ORDER BY geom <-> ST_Point(5, 0) LIMIT 1;

-- The scan is the same whether or not a hidden row is within a distance.
SELECT y, n->'Rows Removed by Filter' AS removed
FROM unnest('{0, 50}'::int[]) y, format('geom <-> ST_Point(6, %s)', y) d,
	executed(format('SELECT id FROM t WHERE %s < 1e-9 AND id > 900 ORDER BY %1$s LIMIT 1', d)) n
WHERE n ? 'Order By';

-- Columns that come from the index alone are hidden too.
RESET ROLE;
CREATE TABLE notes AS SELECT i AS id, ST_Point(i, 0) AS geom FROM generate_series(1, 9) i;
CREATE INDEX ON notes USING rqtree (geom) INCLUDE (id);
VACUUM notes;
CREATE POLICY visible ON notes USING (id <> 2 AND ST_DWithin(geom, ST_Point(0, 0), 4.5));
ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
GRANT SELECT (id) ON notes TO regress_rqtree_reader;
SET ROLE regress_rqtree_reader;
SELECT results(s), heap_fetches(s) IS NOT NULL AS skips FROM format('SELECT id FROM notes WHERE 6 / (id - 2) > 0') s;
SET row_security = off;
SELECT inspections('plain');
RESET row_security;

-- The owner is exempt until row security is forced.
SET ROLE regress_rqtree_owner;
SELECT inspections('plain');
ALTER TABLE t FORCE ROW LEVEL SECURITY;
SELECT inspections('plain');
RESET ROLE;

-- The same through a security barrier.
CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM t WHERE id > 0 AND id % 2 = 1;
SELECT array_agg(id ORDER BY id) AS ids FROM barrier WHERE ST_Intersects(geom, 'LINESTRING(3 0,7 0)');
DROP VIEW barrier;

-- A check runs an index's expressions as the table's owner, not as the caller.
CREATE FUNCTION as_owner(g geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE 'run by %', current_user;
	RETURN g;
END
$$;
CREATE INDEX watched ON t USING :method (as_owner(geom)) WHERE id = 1;
SELECT index_faults();
DROP INDEX watched;

-- Only a caller with the owner's privileges chooses their search path.  What they set does not outlast the check.
CREATE FUNCTION meddling(g geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
	IF current_setting('regress.checking', true) = 'on' THEN
		RAISE NOTICE 'search path: %', current_setting('search_path');
		PERFORM set_config('work_mem', '77kB', false);
	END IF;
	RETURN g;
END
$$;
CREATE INDEX watched ON t USING :method (meddling(geom)) WHERE id = 1;
BEGIN;
SET LOCAL regress.checking = on;
SET LOCAL search_path = public, pg_catalog;
SELECT * FROM rqtree_check('watched', true);
ALTER TABLE t DISABLE ROW LEVEL SECURITY;
GRANT SELECT ON t TO regress_rqtree_reader;
SET LOCAL ROLE regress_rqtree_reader;
SELECT * FROM rqtree_check('watched', true);
RESET ROLE;
SELECT current_user = session_user AS same_user, current_setting('search_path') AS search_path,
	current_setting('work_mem') <> '77kB' AS same_settings;
COMMIT;

-- A function's body may need the caller's search path, which the owner must not be given.  If it fails for that,
-- the functions that read rows for a query run it as the caller, as the query would.
-- Newer servers build no such index with rows.
CREATE FUNCTION unqualified(g geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE 'run by %', current_user;
	RETURN ST_Translate(g, 1, 1);
END
$$;
CREATE TABLE plots (geom geometry);
CREATE INDEX plots_geom ON plots USING rqtree (unqualified(geom));
SET client_min_messages = warning;
INSERT INTO plots VALUES ('POLYGON((0 0,4 0,0 4,0 0))');
RESET client_min_messages;
ALTER TABLE plots OWNER TO regress_rqtree_owner;
GRANT SELECT ON plots TO regress_rqtree_reader;
\set reads 'SELECT (SELECT ST_Area(geom) FROM rqtree_clip(''plots_geom'', w)), (SELECT count(*) FROM rqtree_tile(''plots_geom'', w)), (rqtree_verdicts(''plots_geom'', ST_Point(2, 2))).hits FROM ST_MakeEnvelope(0, 0, 9, 9) w'
:reads;
SELECT * FROM rqtree_check('plots_geom', true);
SET ROLE regress_rqtree_reader;
:reads;
RESET ROLE;

-- A caller who may not execute it gets the owner's run of it, under a safe path.
REVOKE EXECUTE ON FUNCTION unqualified FROM PUBLIC;
GRANT EXECUTE ON FUNCTION unqualified TO regress_rqtree_owner;
SET ROLE regress_rqtree_reader;
SELECT left(error_of(:'reads'), 28);
RESET ROLE;
ALTER FUNCTION unqualified SET search_path = public;
SET ROLE regress_rqtree_reader;
:reads;
RESET ROLE;
DROP TABLE plots;
DROP FUNCTION unqualified;

-- Only a row that is near needs spatial_ref_sys.  PostGIS keeps what it has read, so each case has a new connection.
CREATE TABLE places AS SELECT ST_Point(i % 20, i / 20, 4326)::geography AS geom FROM generate_series(0, 399) i;
CREATE INDEX ON places USING :method (geom);
GRANT SELECT ON places TO regress_rqtree_reader;
\set far 'SELECT results($$SELECT count(*) FROM places WHERE ST_DWithin(geom, ''POINT(0 -80)'', 1000)$$)'
\set nearest 'SELECT result_by(''plain'', $$SELECT FROM places WHERE geom && ''POINT(0 -80)'' ORDER BY geom <-> ''POINT(0 0)''$$)'
\set near 'SELECT error_of($e$SELECT results($$SELECT count(*) FROM places WHERE ST_DWithin(geom, ''POINT(3 3)'', 1000)$$)$e$)'
\c
BEGIN;
REVOKE SELECT ON spatial_ref_sys FROM PUBLIC;
SET LOCAL ROLE regress_rqtree_reader;
:far;
:nearest;
:near;
ROLLBACK;
\c
BEGIN;
DELETE FROM spatial_ref_sys WHERE srid = 4326;
:far;
:nearest;
ROLLBACK;
\c
BEGIN;
ALTER TABLE spatial_ref_sys ENABLE ROW LEVEL SECURITY;
SET LOCAL ROLE regress_rqtree_reader;
:far;
ROLLBACK;
:near;

DROP TABLE t, notes, places;
DROP FUNCTION as_owner, meddling;
DROP ROLE regress_rqtree_owner, regress_rqtree_reader;
