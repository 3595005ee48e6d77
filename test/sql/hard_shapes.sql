-- Geometries that defeat an index of edges, and the means to count the work on them.
-- The variable "meter" has the path of test/modules/meter.c's library.

CREATE FUNCTION meter_start(cancel_at bigint, allowed bigint) RETURNS void AS :'meter' LANGUAGE c;
CREATE FUNCTION meter_stop() RETURNS text AS :'meter' LANGUAGE c;

-- PostGIS would take minutes over some of the pairs that we leave to it.
UPDATE pg_proc SET probin = :'meter', prosrc = 'meter_stub'
WHERE probin ~ 'postgis' AND (prosupport <> 0 AND prorettype = 'boolean'::regtype
	OR proname IN ('geometry_distance_centroid', 'geography_distance_knn'));

-- Runs a statement until it has done so much work.  The result is "done" or "cancelled", and meter_stop()'s.
CREATE FUNCTION metered(statement text, cancel_at bigint, allowed bigint) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	readings text;
BEGIN
	PERFORM meter_start(cancel_at, allowed);
	EXECUTE statement;
	readings := meter_stop();
	RAISE SQLSTATE 'RQ000';
EXCEPTION
	WHEN SQLSTATE 'RQ000' THEN
		RETURN 'done ' || readings;
	WHEN query_canceled THEN
		RETURN 'cancelled ' || meter_stop();
END
$$;

CREATE FUNCTION closed(points geometry[]) RETURNS geometry LANGUAGE sql
RETURN ST_MakePolygon(ST_MakeLine(points || points[1]));

-- Each has about n vertices, and lies in the square from -1 to 1.
CREATE TABLE hard (kind text, geom geometry);
ALTER TABLE hard ALTER geom SET STORAGE external;
INSERT INTO hard
SELECT kind, ST_SetSRID(geom, 4326) FROM (VALUES (40000)) v(n), LATERAL (VALUES
	('zigzag', ST_Rotate(ST_MakeLine(ARRAY(
		SELECT ST_Point(i / n::float8 - 0.5, i % 2 - 0.5) FROM generate_series(0, n) i)), 0.7)),
	('comb', ST_Rotate(closed(ARRAY(
		SELECT ST_Point(i / 2 * 2.0 / n - 0.5, (i + 1) / 2 % 2 - 0.5) FROM generate_series(0, n - 1) i)
		|| ST_Point(0, -0.6)), 0.3)),
	('star', closed(ARRAY(
		SELECT ST_Point(r * cos(2 * pi() * i / n), r * sin(2 * pi() * i / n))
		FROM generate_series(0, n - 1) i, float8pl(0.1, 0.8 * (i % 2)) r))),
	('bands', ST_Collect(ARRAY(
		SELECT ST_MakePolygon(ST_ExteriorRing(ST_Expand(ST_Point(0, 0), i * 10.0 / n)),
			ARRAY[ST_ExteriorRing(ST_Expand(ST_Point(0, 0), (i - 0.5) * 10 / n))])
		FROM generate_series(1, n / 10) i))),
	('lakes', ST_MakePolygon(ST_ExteriorRing(ST_Expand(ST_Point(0, 0), 1)), ARRAY(
		SELECT ST_ExteriorRing(ST_Rotate(ST_Expand(c, 0.004), 0.5, c))
		FROM generate_series(0, n / 5 - 1) i, ST_Point(i % 90 / 50.0 - 0.9, i / 90 / 50.0 - 0.9) c))),
	('disc', ST_Buffer(ST_Point(0, 0), 0.9, n / 4)),
	('tangle', closed(ARRAY(SELECT ST_Point(cos(i * 2.4) * 0.9, sin(i * 2.4) * 0.9) FROM generate_series(1, 350) i))),
	('dots', ST_Points(ST_MakeLine(ARRAY(SELECT ST_Point(uniform(-1, 1), uniform(-1, 1)) FROM generate_series(1, n)))))
) k(kind, geom);

-- The queries are the rows, moved by less than the gaps between their edges.
CREATE TABLE queries (LIKE hard INCLUDING STORAGE);
INSERT INTO queries SELECT kind, ST_Translate(geom, cos(0.7) / 40000, sin(0.7) / 40000) FROM hard;

-- Each kind has a table with shapes and one without, and rows of geography too.
SELECT format($$CREATE TABLE %1$s_%2$s (geom geometry, geog geography);
	ALTER TABLE %1$s_%2$s ALTER geom SET STORAGE external, ALTER geog SET STORAGE external;
	INSERT INTO %1$s_%2$s SELECT geom, geom FROM hard WHERE kind = %1$L;
	CREATE INDEX ON %1$s_%2$s USING %2$s (geom);
	CREATE INDEX ON %1$s_%2$s USING %2$s (geog)$$, kind, method)
FROM hard, unnest('{rqtree, smrtree}'::text[]) method \gexec

-- Small rows all over the square, and many of them for the loops over entries.
CREATE TABLE spots AS SELECT g AS geom, g::geography AS geog
FROM generate_series(1, 300) i, ST_Expand(ST_Point(uniform(-1, 1), uniform(-1, 1) + 0 * i, 4326), i % 3 * 0.01) g;
CREATE INDEX ON spots USING rqtree (geom);
CREATE INDEX ON spots USING rqtree (geog);
CREATE TABLE crowd AS SELECT i AS id, ST_Expand(ST_Point(uniform(0, 100), uniform(0, 100)), i % 2 * 0.01) AS geom
FROM generate_series(1, 150000) i;
CREATE INDEX crowd_geom ON crowd USING rqtree (geom);

CREATE TABLE regions AS
SELECT kind, rqtree_region(geom, ST_MakeEnvelope(-1, -1, 1, 1, 4326), 9) AS region FROM hard WHERE kind IN ('lakes', 'dots');
VACUUM ANALYZE;
