-- Indexes of geography.  test/t/geography.pl has the random comparisons.
\set ECHO none
BEGIN;
\i test/sql/globe.sql
\set ECHO all
SELECT tested_method() AS method \gset
SELECT setseed(0.15);

CREATE TABLE places (id int, geom geography, far boolean);
INSERT INTO places
SELECT i, ST_Point(uniform(-180, 180), asind(uniform(-1, 1))), i % 2 = 0 FROM generate_series(1, 3000) i
UNION ALL
VALUES (-1, 'POINT(0 90)'::geography, NULL::boolean), (-2, 'POINT(77 90)', NULL), (-3, 'POINT(180 40)', NULL),
	(-4, 'POINT(-180 40)', NULL), (-5, 'POINT(135 -90)', NULL), (-6, 'POINT EMPTY', NULL), (-7, NULL, NULL);
CREATE INDEX places_index ON places USING :method (geom);
ANALYZE places;

-- Each of GiST's conditions is an index condition, with the planner left free.
CREATE FUNCTION ask(filter text, distance text DEFAULT NULL) RETURNS text LANGUAGE sql
RETURN regexp_replace(regexp_replace(concat('SELECT id FROM places WHERE ', filter,
		' ORDER BY ' || distance || ' LIMIT 5'),
	'\mq\M', $$'POLYGON((170 30,-170 30,-170 50,170 50,170 30))'::geography$$, 'g'), '\mr\M', '2e5', 'g');
SELECT filter, (SELECT bool_or(source = 'places_index' AND condition IS NOT NULL) FROM scans(ask(filter))) AS indexed,
	cardinality(result_of(ask(filter))) AS rows,
	result_of(ask(filter)) = sequential_result_of(ask(filter)) AS same
FROM globe_conditions WHERE distance IS NULL AND filter !~ 'covers.geom|coveredby.q';
SELECT source, ordering IS NOT NULL AS ordered, same
FROM planned(ask('true', $$geom <-> 'POINT(179 -3)'$$));

-- A place is found under each of its spellings.  GiST finds only one.
SELECT q, results(format('SELECT id FROM places WHERE ST_Intersects(geom, %L)', q)) AS meets,
	results(format('SELECT id FROM places WHERE ST_DWithin(geom, %L, 0)', q)) AS within
FROM unnest('{POINT(-12 90), POINT(0 -90), POINT(180 40), POINT(-180 40)}'::text[]) q;

-- Radii from none to past half the globe, and queries that match nothing.
SELECT r, cardinality(result_by('plain', s)) AS rows, result_by('bitmap', s) = sequential_result_of(s) AS same
FROM unnest('{-1, 0, 1e6, 1e7, 2.0e7, 2.1e7, 1e300, Infinity, NaN}'::float8[]) r,
	format($$SELECT id FROM places WHERE ST_DWithin(geom, 'POINT(180 40)', %L)$$, r) s;
SELECT results($$SELECT id FROM places, (VALUES ('POINT EMPTY'::geography), (NULL)) v(q)
	WHERE ST_DWithin(geom, q, 1e8)$$);

-- The index decides nearly all points, on the spheroid and on the sphere.
SELECT spheroid, cardinality(result_of(s)) AS rows, rechecks(s)
FROM unnest('{true,false}'::boolean[]) spheroid,
	format($$SELECT id FROM places WHERE ST_DWithin(geom, 'POINT(10 50)', 2e6, %L)$$, spheroid) s;

-- use_spheroid may depend on the row, and be NULL there.
SELECT result_by('plain', s) = sequential_result_of(s) AS same, result_of(s) @> '{(-3)}' AS has_null
FROM format($$SELECT id FROM places WHERE ST_DWithin(geom, 'POINT(180 40)', 2e6, far)$$) s;

-- It may be a placeholder that needs an outer table and this one, or the outer table alone.
CREATE TABLE visitors AS SELECT id, geom, far FROM places WHERE id BETWEEN 1 AND 3;
SELECT spheroid, results(s), sequential_result_of(s)
FROM unnest('{"coalesce(p.far, true)", "coalesce(p.far, o.far)", "coalesce(o.far, true)", true}'::text[]) spheroid,
	format($$SELECT count(*) FROM (VALUES (1), (2)) v(x)
		LEFT JOIN (SELECT o.geom AS a, p.geom AS b, %s AS spheroid, o.id FROM visitors o, places p) j ON j.id = x
		WHERE ST_DWithin(b, a, 100, spheroid)$$, spheroid) s;

-- As under GiST, it is not evaluated unless some row is near.
SELECT results($$SELECT count(p.id) FROM visitors o
	LEFT JOIN places p ON ST_DWithin(p.geom, 'POINT(1 1)', o.id, 1 / (o.id - o.id) > 0)$$);
SELECT results($$SELECT count(*) FROM places WHERE ST_DWithin(geom, 'POINT(1 1)', 9, (SELECT 1 / min(id - id) > 0 FROM visitors))$$);

-- A query whose spheroid PostGIS cannot look up raises no error until it meets a row that is near.
SELECT results($$SELECT count(*) FROM places
	WHERE ST_SRID(geom) = 0 AND ST_DWithin(geom, ST_SetSRID('POINT(1 1)'::geography, 0), 9)$$);
SELECT results($$SELECT count(*) FROM places WHERE ST_DWithin(geom, ST_SetSRID('POINT(1 1)'::geography, 0), 9)$$);

-- Joins, and a prepared statement with a generic plan.
SELECT bool_and(same) AS same, bool_or(source = 'places_index' AND condition ~ 'st_dwithin') AS indexed
FROM planned('SELECT a.id, b.id FROM places a JOIN places b ON ST_DWithin(a.geom, b.geom, 3e5) WHERE a.id < 40');
SET LOCAL plan_cache_mode = force_generic_plan;
PREPARE near(geography, float8, boolean) AS SELECT id FROM places WHERE ST_DWithin($1, geom, $2, $3);
SELECT condition FROM scans($$EXECUTE near('POINT(0 90)', 1, true)$$) WHERE condition IS NOT NULL;
SELECT result_of($$EXECUTE near('POINT(0 90)', 1, true)$$), result_of($$EXECUTE near('POINT(0 90)', 1, NULL)$$);
DEALLOCATE near;
RESET plan_cache_mode;

-- An index on a cast.
CREATE TABLE flat AS SELECT id, geom::geometry FROM places;
CREATE INDEX flat_index ON flat USING :method ((geom::geography));
SELECT results($$SELECT id FROM flat WHERE ST_DWithin(geom::geography, 'POINT(-180 40)', 10)$$);

-- Other spheroids: Clarke's, a sphere, and one that is as flat as Saturn.
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (990001, '+proj=longlat +a=60268000 +b=54364000 +no_defs');
CREATE TABLE bodies AS
SELECT id, ST_SetSRID(geom, srid) AS geom, srid FROM places, unnest('{4267, 4047, 990001}'::int[]) srid;
CREATE INDEX ON bodies USING :method (geom) WHERE srid = 4267;
CREATE INDEX ON bodies USING :method (geom) WHERE srid = 4047;
CREATE INDEX ON bodies USING :method (geom) WHERE srid = 990001;
SELECT srid, cardinality(result_of(s)) AS rows, result_by('plain', s) = sequential_result_of(s) AS same
FROM (VALUES (4267, 3e6), (4047, 3e6), (990001, 3e7)) v(srid, r),
	format($$SELECT id FROM bodies WHERE srid = %s AND ST_DWithin(geom, 'SRID=%1$s;POINT(10 70)', %s)$$, srid, r) s;
SELECT error_of($$SELECT results('SELECT id FROM places WHERE ST_DWithin(geom, ''SRID=4267;POINT(0 90)'', 9)')$$)
	~ 'mixed SRID' AS refused;

-- Large polygons.  One around a pole is judged by its arcs, as it gets no shape.  Nor does one too large for
-- PostGIS to tell its inside.
CREATE TABLE lands (id int, geom geography);
INSERT INTO lands
VALUES (1, wrapped(blob(2000), point(180, 20), 30)), (2, wrapped(blob(300), point(0, -90), 20)),
	(3, ST_Segmentize('POLYGON((-60 -50,60 -50,60 50,-60 50,-60 -50))'::geography, 2e5)),
	(4, 'MULTIPOINT(EMPTY,180 40)'), (5, 'GEOMETRYCOLLECTION(POINT(0 90),LINESTRING EMPTY)');
CREATE INDEX lands_index ON lands USING :method (geom);
SELECT id, cardinality(result_by('plain', s)) AS rows, result_of(s) = sequential_result_of(s) AS same,
	rechecks(s) < 5 AS decided
FROM lands, format('SELECT id FROM places WHERE ST_Intersects(geom, %L)', geom) s WHERE id < 3;
SELECT cardinality(result_by('plain', s)) AS rows, result_by('plain', s) = sequential_result_of(s) AS same
FROM format('SELECT p.id, l.* FROM places p, LATERAL (SELECT id FROM lands
	WHERE id <= 3 AND ST_Covers(geom, p.geom) OFFSET 0) l WHERE p.id < 300') s;
DELETE FROM lands WHERE id > 1;
SET rqtree.exact_tests = off;
SELECT (rechecks('SELECT FROM places p, LATERAL (SELECT FROM lands WHERE ST_Intersects(geom, p.geom) OFFSET 0) l
	WHERE p.id > 0') = 0) = has_shapes() AS by_shape;
RESET rqtree.exact_tests;

-- Wide polygons.  By default a row outside both the polygon and PostGIS's box of it is not rechecked.  The box of
-- the third holds nearly the whole sphere, and the last is large enough to be toasted.
CREATE TABLE oceans (id int, geom geography);
INSERT INTO oceans VALUES (1, ST_MakeEnvelope(-70, -3, 70, 3, 4326)), (2, 'POLYGON((130 5,-160 5,-90 5,-120 50,150 50,130 5))'),
	(3, wrapped(ST_Buffer(ST_Point(0, 0), 1, 4), point(35, 20), 70)),
	(4, ST_Segmentize(ST_MakeEnvelope(5, -20, 165, -10, 4326)::geography, 2e4));
CREATE INDEX oceans_index ON oceans USING :method (geom);
CREATE TABLE buoys AS SELECT ST_Point(x + 0.5, y + 0.5, 4326)::geography AS geom
FROM generate_series(-180, 179, 12) x, generate_series(-84, 84, 12) y;
CREATE INDEX buoys_index ON buoys USING :method (geom);
SELECT irregular_rows, curved_rows FROM rqtree_stats('oceans_index');
CREATE VIEW afloat AS SELECT id, result_by('plain', s) = sequential_result_of(s) AS same, rechecks(s) < 450 AS spared
FROM oceans, unnest(ARRAY[
	format('SELECT count(*) FROM (SELECT geom FROM oceans WHERE id = %s OFFSET 0) o, LATERAL (SELECT FROM buoys WHERE ST_Covers(o.geom, geom) OFFSET 0) b', id)]) s;
TABLE afloat;
SELECT result_by('plain', s) = sequential_result_of(s) AS same FROM unnest(ARRAY[
	'SELECT count(*) FROM buoys b, LATERAL (SELECT FROM oceans WHERE ST_Covers(geom, b.geom) OFFSET 0) o']) s;
SET rqtree.trust_boxes = off;
TABLE afloat;
SELECT result_by('plain', s) = sequential_result_of(s) AS same FROM unnest(ARRAY[
	'SELECT count(*) FROM buoys b, LATERAL (SELECT FROM oceans WHERE ST_Covers(geom, b.geom) OFFSET 0) o']) s;
RESET rqtree.trust_boxes;
SELECT * FROM rqtree_check('oceans_index', true);
DROP VIEW afloat;

-- A ring is wide once any vertex is about 60 degrees from its centre, however dense the vertices are.
TRUNCATE oceans;
INSERT INTO oceans SELECT radius, wrapped(ST_Buffer(ST_Point(0, 0), 1, 500), point(35, 20), radius / 10.0)
FROM unnest('{350, 450, 610, 700}'::int[]) radius;
CREATE INDEX narrower ON oceans USING :method (geom) WHERE id < 600;
CREATE INDEX wider ON oceans USING :method (geom) WHERE id > 600;
SELECT (rqtree_stats('narrower')).curved_rows AS narrower, (rqtree_stats('wider')).curved_rows AS wider;
DROP TABLE oceans;

-- A box that has been widened past the sphere still has a rectangle of about its size.
CREATE INDEX buoys_reach ON buoys USING :method (_ST_Expand(geom, 20000));
SELECT irregular_rows FROM rqtree_stats('buoys_reach');
SELECT result_of(s), sequential_result_of(s) FROM unnest(ARRAY[
	'SELECT count(*) FROM buoys a, LATERAL (SELECT FROM buoys WHERE _ST_Expand(geom, 20000) && a.geom OFFSET 0) b']) s;
DROP TABLE buoys;

-- An exclusion constraint.
CREATE TABLE apart (geom geography, EXCLUDE USING :method (geom WITH &&));
INSERT INTO apart VALUES ('LINESTRING(179 0,-179 1)'), ('POINT(0 0.5)');
SELECT left(error_of($$INSERT INTO apart VALUES ('LINESTRING(179 1,-179 0)')$$), 5);

-- Inspection gives longitudes and latitudes.
CREATE TABLE few (geom geography);
INSERT INTO few VALUES ('POINT(10 50)'), ('POINT(-20.5 -33)'), (NULL);
CREATE INDEX few_index ON few USING :method (geom);
SELECT rows, ST_AsEWKT(extent, 3) FROM rqtree_stats('few_index');
SELECT ST_AsEWKT(geom, 3) FROM rqtree_nodes('few_index') WHERE level = 0 AND geom IS NOT NULL;
SELECT * FROM rqtree_verdicts('few_index', 'SRID=4326;POINT(10 50.001)', 'st_dwithin', radius => 200);
CREATE TABLE yards AS
SELECT ST_Buffer(ST_Point(10 + i / 1e4, 50, 4326), 0.001, 2)::geography AS geom FROM generate_series(0, 19) i;
CREATE INDEX yards_index ON yards USING :method (geom);
SELECT v.*, (SELECT count(*) FROM yards WHERE ST_Distance(geom, q::geography) <= 10) AS matches
FROM ST_Point(10.00003, 50.0006, 4326) q, rqtree_verdicts('yards_index', q, 'st_dwithin', radius => 10) v;
DROP TABLE yards;
SELECT error_of($$SELECT rqtree_verdicts('few_index', 'SRID=4326;POINT(10 50)', 'st_touches')$$)
	~ '^22023: "st_touches" is not a predicate that .* for geography' AS refused;
SELECT error_of($$SELECT rqtree_window_blocks('few_index'::regclass, ST_MakeEnvelope(0, 0, 1, 1, 4326))$$)
	~ CASE WHEN has_shapes() THEN '^0A000: .* is on geography, which has no blocks' ELSE '^42809' END AS refused;
SELECT count(*) AS faults FROM index_faults();
ROLLBACK;
