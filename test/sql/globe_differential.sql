-- The data of the differential test of geography.  It follows differential.sql, and keeps
-- its bookkeeping.
--
-- A round's rows lie within an angle of a place.

CREATE TYPE globe_setting AS (origin point, angle float8, srid int);

CREATE OR REPLACE FUNCTION tested_type() RETURNS text STABLE LANGUAGE sql RETURN 'geography';
TRUNCATE conditions;
INSERT INTO conditions TABLE globe_conditions;
INSERT INTO conditions
VALUES ('form', 'st_distance(geom, q) < r', NULL),
	('form', 'st_distance(q, geom, false) <= r', NULL),
	('form', '(geom <-> q) <= r', NULL),
	('form', NULL, 'st_distance(geom, q)');
ALTER TABLE source ALTER geom TYPE geography;
ALTER TABLE probes ALTER q TYPE geography;

CREATE FUNCTION elsewhere(g geography) RETURNS geography LANGUAGE sql
RETURN as_geography(ST_Scale(g::geometry, -1, 1), ST_SRID(g));

CREATE PROCEDURE add_globe_row(g geometry, s globe_setting) LANGUAGE sql AS $$
	INSERT INTO source SELECT count(*) + 1, as_geography(g, s.srid) FROM source;
$$;

-- The radius is sore for one of the rows nearest to the probe, or for any row.
CREATE PROCEDURE add_globe_probe(g geometry, s globe_setting) LANGUAGE sql AS $$
	INSERT INTO probes
	SELECT (SELECT count(*) + 1 FROM probes), q,
		globe_radius(q, (SELECT geom FROM source ORDER BY geom::geometry <#> q::geometry, id
			OFFSET pick(0, 0, roll(0, 3), roll(0, 30)) % (SELECT count(*) FROM source) LIMIT 1))
	FROM as_geography(g, s.srid) q;
$$;

CREATE PROCEDURE aim_globe_probes(count int, angle float8, s globe_setting) LANGUAGE plpgsql AS $$
DECLARE
	targets geometry[] := ARRAY(SELECT geom::geometry FROM source
		WHERE NOT ST_IsEmpty(geom::geometry) ORDER BY random());
BEGIN
	FOR i IN 0 .. count - 1 LOOP
		CALL add_globe_probe(globe_aimed_at(targets[1 + i % cardinality(targets)], angle), s);
	END LOOP;
END
$$;

CREATE FUNCTION somewhere(s globe_setting) RETURNS point LANGUAGE sql
RETURN travel(s.origin, s.angle * random(), uniform(0, 360));

-- Small rows of every kind, and some landmarks.
CREATE PROCEDURE fill_mixed(s globe_setting) LANGUAGE plpgsql AS $$
DECLARE
	g geometry;
BEGIN
	FOR i IN 1 .. 40 LOOP
		CALL add_globe_row(globe_shape(CASE WHEN i % 5 = 0 THEN 'invalid' ELSE 'ordinary' END,
			roll(4, 24), somewhere(s), s.angle * uniform(0.02, 0.5)), s);
	END LOOP;
	CALL aim_globe_probes(50, s.angle / 4, s);
	FOR g IN SELECT geom FROM landmarks ORDER BY random() LIMIT 6 LOOP
		CALL add_globe_row(g, s);
	END LOOP;
	FOR g IN SELECT geom FROM landmarks ORDER BY random() LIMIT 4 LOOP
		CALL add_globe_probe(g, s);
	END LOOP;
END
$$;

CREATE PROCEDURE fill_landmarks(s globe_setting) LANGUAGE plpgsql AS $$
DECLARE
	g geometry;
BEGIN
	INSERT INTO source SELECT row_number() OVER (), as_geography(geom, s.srid) FROM landmarks;
	FOR g IN TABLE landmarks LOOP
		CALL add_globe_probe(g, s);
	END LOOP;
	CALL aim_globe_probes(40, 30, s);
END
$$;

-- A few rows with hundreds of vertices.
CREATE PROCEDURE fill_large_rows(s globe_setting) LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN 1 .. 4 LOOP
		CALL add_globe_row(globe_shape(CASE i WHEN 4 THEN 'invalid' ELSE 'ordinary' END,
			roll(100, 500), somewhere(s), s.angle * uniform(0.3, 0.8)), s);
	END LOOP;
	CALL aim_globe_probes(80, s.angle / 2, s);
END
$$;

-- Points, and queries of every size that a third of them are aimed at.
CREATE PROCEDURE fill_points(s globe_setting) LANGUAGE plpgsql AS $$
DECLARE
	queries geometry[] := ARRAY(SELECT globe_shape('ordinary', n, somewhere(s), s.angle * random())
		FROM unnest('{4, 8, 20, 60, 200}'::int[]) n);
	g geometry;
BEGIN
	INSERT INTO source
	SELECT i, as_geography(CASE WHEN i % 3 = 0 THEN sore_place(queries[1 + i % 5], s.angle)
		ELSE somewhere(s) END::geometry, s.srid)
	FROM generate_series(1, 300) i;
	FOREACH g IN ARRAY queries LOOP
		CALL add_globe_probe(g, s);
	END LOOP;
	CALL aim_globe_probes(20, s.angle, s);
END
$$;

-- PostGIS has one algorithm for a value that it has cached, and another for one that it has
-- not.  The first errs on holes, near the poles and at antipodes, so no flaw is asked for.  But a
-- verdict of ours on such a pair must be the answer of the second.  Up to 150 unstable pairs are
-- usual, and 50 that are left out.
TRUNCATE excuses;
INSERT INTO excuses (outcome, flaw, allowed)
VALUES ('raises', 'any', 100), ('unstable', 'any', 200), ('left out', 'box too far', 150),
	('late', 'box too far', 50);

-- Whether a point is on the smaller side of a ring.  Seen from the point's antipode, the ring's
-- edges span triangles that add up to the area of the side without the point.
CREATE FUNCTION is_on_smaller_side(p geometry, ring geometry) RETURNS boolean LANGUAGE sql
RETURN (SELECT abs(sum(2 * atan2(t * next_t * sin(next_bearing - bearing),
		1 + t * next_t * cos(next_bearing - bearing)))) > 2 * pi()
	FROM (SELECT t, bearing, lead(t) OVER w AS next_t, lead(bearing) OVER w AS next_bearing
		FROM ST_DumpPoints(ring) v,
			LATERAL (VALUES (radians(ST_Y(p)), radians(ST_Y(v.geom)), radians(ST_X(v.geom) - ST_X(p)))) a(f, g, dx),
			LATERAL (VALUES (
				tan(acos(greatest(-1, least(1, -sin(f) * sin(g) - cos(f) * cos(g) * cos(dx)))) / 2),
				atan2(sin(dx) * cos(g), cos(f) * sin(g) - sin(f) * cos(g) * cos(dx)))) b(t, bearing)
		WINDOW w AS (ORDER BY v.path)) s);

-- Whether a polygon is wide, and the vertices of another value are outside both it and PostGIS's
-- box of it.  Along some axis, a chord is over a third as long as its arc.
CREATE FUNCTION is_beyond_wide(wide geometry, other geometry, distance float8) RETURNS boolean LANGUAGE sql
RETURN ST_Dimension(wide) = 2
	AND EXISTS (SELECT FROM ST_DumpPoints(wide) a, ST_DumpPoints(wide) b
		WHERE _ST_DistanceUnCached(a.geom::geography, b.geom::geography, false) > 5e6)
	AND NOT EXISTS (SELECT FROM ST_DumpPoints(other) v
		WHERE v.geom::geography && _ST_Expand(wide::geography, distance / 3)
			OR EXISTS (SELECT FROM ST_Dump(ST_CollectionExtract(wide, 3)) part
				WHERE is_on_smaller_side(v.geom, ST_ExteriorRing(part.geom))));

-- Whether two values are far apart, and one touches the other's antipode.  ST_Distance gives 0 for those.
CREATE FUNCTION is_beyond_antipode(a geometry, b geometry, distance float8) RETURNS boolean
SET client_min_messages = warning LANGUAGE sql
RETURN _ST_DistanceUnCached(a::geography, b::geography, false) > 1.01 * distance + 1e3
	AND _ST_DistanceUnCached(ST_Translate(ST_Scale(a, 1, -1), 180, 0)::geography, b::geography, false) < 15;

-- Otherwise trusting boxes makes a difference only between two values with edges, within 13 m.  PostGIS
-- must have erred, so every vertex is beyond the distance, on the sphere or on the spheroid.
CREATE OR REPLACE FUNCTION is_box_beyond(a geometry, b geometry, distance float8) RETURNS boolean
LANGUAGE sql
RETURN is_beyond_wide(a, b, distance) OR is_beyond_wide(b, a, distance) OR is_beyond_antipode(a, b, distance)
	OR ST_Dimension(a) > 0 AND ST_Dimension(b) > 0 AND ST_Distance(a, b) < 0.001 AND distance < 15
	AND NOT a && b
	AND (SELECT bool_or(least(_ST_DistanceUnCached(ST_Points(a)::geography, b::geography, on_spheroid),
			_ST_DistanceUnCached(a::geography, ST_Points(b)::geography, on_spheroid)) > distance)
		FROM unnest('{false,true}'::boolean[]) on_spheroid);

CREATE FUNCTION flaw(g geography) RETURNS text LANGUAGE sql RETURN 'any';
