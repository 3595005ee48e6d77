-- The data and the bookkeeping of the differential test.
--
-- A round fills "source" and "probes" in a setting: the square (0 0, 100 100)
-- multiplied by "scale" and moved by "shift", after its coordinates have been
-- rounded to a power-of-two grid if "snap" is set.

CREATE TYPE setting AS (scale float8, shift float8, snap boolean);
CREATE TABLE source (id int, geom geometry, class text);
CREATE TABLE probes (id int, q geometry, r float8, class text);
CREATE TABLE report (LIKE finding, round text, geom geometry, q geometry, r float8, excuse int);

-- The forms that GiST does not serve.
INSERT INTO conditions
VALUES ('form', 'st_distance(geom, q) < r', NULL),
	('form', 'st_distance(q, geom) <= r', NULL),
	('form', 'r >= (q <-> geom)', NULL),
	('form', '(geom <#> q) <= r', NULL),
	('form', NULL, 'st_distance(q, geom)');

-- Brings a round's rows and probes onto the web map.  PROJ refuses most odd values.
CREATE PROCEDURE put_on_map(srid int) LANGUAGE sql AS $$
	DELETE FROM source WHERE class = 'odd' AND NOT ST_IsEmpty(geom) OR ST_NPoints(geom) > 0 AND NOT geom && geom;
	DELETE FROM probes WHERE class = 'odd' AND NOT ST_IsEmpty(q);
	UPDATE source SET geom = ST_Transform(ST_SetSRID(geom, 3857), srid);
	UPDATE probes SET q = ST_Transform(ST_SetSRID(q, 3857), srid), r = CASE srid WHEN 3857 THEN r ELSE r / 111e3 END;
$$;

CREATE FUNCTION settle(g geometry, s setting) RETURNS geometry LANGUAGE sql
RETURN (SELECT CASE WHEN s.snap THEN placed ELSE pick(placed, aligned(placed)) END
	FROM place(CASE WHEN s.snap AND ST_NPoints(g) < 100 AND NOT ST_HasArc(g)
		THEN ST_SnapToGrid(g, 0.25) ELSE g END, s.scale, s.shift, -s.shift / 4) placed);

-- Some other value of the same size.
CREATE FUNCTION elsewhere(g geometry) RETURNS geometry LANGUAGE sql RETURN ST_FlipCoordinates(g);

CREATE PROCEDURE add_row(g geometry, class text) LANGUAGE sql AS $$
	INSERT INTO source SELECT count(*) + 1, g, add_row.class FROM source;
$$;

CREATE PROCEDURE add_probe(q geometry, r float8, class text) LANGUAGE sql AS $$
	INSERT INTO probes SELECT count(*) + 1, add_probe.q, add_probe.r, add_probe.class FROM probes;
$$;

-- Adds a few values that have no finite box, as rows and as probes.
CREATE PROCEDURE add_oddities(s setting, rows int, probes int) LANGUAGE plpgsql AS $$
DECLARE
	choices geometry[] := ARRAY(SELECT geom FROM oddities);
BEGIN
	CALL add_row(NULL, 'odd');
	CALL add_row('POINT EMPTY', 'odd');
	FOR i IN 1 .. rows LOOP
		CALL add_row(pick(VARIADIC choices), 'odd');
	END LOOP;
	FOR i IN 1 .. probes LOOP
		CALL add_probe(pick(VARIADIC choices), s.scale, 'odd');
	END LOOP;
END
$$;

-- Aims probes at each row.  The radius is sore for that row or for another.
CREATE PROCEDURE aim_probes(s setting, count int) LANGUAGE plpgsql AS $$
DECLARE
	targets geometry[] := ARRAY(SELECT geom FROM source
		WHERE class <> 'odd' AND NOT ST_IsEmpty(geom) ORDER BY random());
	q geometry;
	neighbour geometry;
BEGIN
	FOR i IN 0 .. count - 1 LOOP
		q := aimed_at(targets[1 + i % cardinality(targets)], s.scale);
		SELECT g INTO neighbour FROM unnest(targets) g ORDER BY g <#> q OFFSET roll(0, 3) LIMIT 1;
		CALL add_probe(q, sore_radius(q, neighbour), 'aimed');
	END LOOP;
END
$$;

-- Small rows of every kind.
CREATE PROCEDURE fill_mixed(s setting) LANGUAGE plpgsql AS $$
DECLARE
	shape record;
BEGIN
	FOR shape IN
		SELECT class, geom
		FROM (VALUES ('ordinary', 39), ('invalid', 24), ('other', 4)) v(class, n), shapes(class, n, 32, 10)
	LOOP
		CALL add_row(settle(shape.geom, s), shape.class);
	END LOOP;
	CALL aim_probes(s, 68);

	-- Some versions put an arc at distance 0 from a line that only enters its circle.
	CALL add_row(settle('CIRCULARSTRING(36 99,50 100,64 99)', s), 'other');
	CALL add_probe(settle('LINESTRING(100 60,100 200)', s), s.scale, 'aimed');
	CALL add_oddities(s, 3, 2);
END
$$;

-- A few rows with thousands of vertices.
CREATE PROCEDURE fill_large_rows(s setting) LANGUAGE plpgsql AS $$
DECLARE
	wanted text;
	kind text;
BEGIN
	FOREACH wanted IN ARRAY '{ordinary, ordinary, invalid}'::text[] LOOP
		SELECT k.kind INTO kind FROM kinds k
		WHERE k.class = wanted AND k.kind !~ '^(point|segment|rectangle|raised|tangle)$'
		ORDER BY random() LIMIT 1;
		CALL add_row(settle(place(shape(kind, roll(1000, 3000)), 25, uniform(0, 100), uniform(0, 100)), s),
			wanted);
	END LOOP;
	CALL aim_probes(s, 90);
END
$$;

-- Large queries over many small rows, a third of them aimed at the queries.
CREATE PROCEDURE fill_large_queries(s setting) LANGUAGE plpgsql AS $$
DECLARE
	kind text;
	q geometry;
BEGIN
	FOREACH kind IN ARRAY ARRAY[pick('polygon', 'holed', 'multipolygon', 'island', 'comb'),
		pick('line', 'multiline', 'multipoint'),
		pick(VARIADIC ARRAY(SELECT k.kind FROM kinds k WHERE class = 'invalid'))]
	LOOP
		q := settle(place(shape(kind, pick(200, 400, 2000)), 45, 50, 50), s);
		INSERT INTO source
		SELECT (SELECT count(*) FROM source) + i, aimed_at(q, s.scale), 'aimed' FROM generate_series(1, 60) i;
		CALL add_probe(q, sore_radius(q, settle(ST_Point(uniform(0, 100), 50), s)) / 8, 'large');
	END LOOP;
	INSERT INTO source
	SELECT (SELECT count(*) FROM source) + row_number() OVER (), settle(g, s), 'ordinary'
	FROM (SELECT ST_Point(uniform(0, 100), uniform(0, 100)) FROM generate_series(1, 400)
		UNION ALL SELECT geom FROM shapes('ordinary', 52, 12, 2)) v(g);
	CALL add_oddities(s, 2, 0);
END
$$;

-- Rows and probes that share vertices and edges.  Some probes are copies of rows, and
-- some of either are moved by an ulp.  Radii are often a distance on the lattice.
CREATE PROCEDURE fill_coverage(s setting) LANGUAGE sql AS $$
	WITH drawn AS (
		SELECT row_number() OVER (ORDER BY random()) AS n,
			CASE WHEN random() < 0.15 THEN nudged(placed) ELSE placed END AS g
		FROM lattice_shapes(72) l, place(l, s.scale, s.shift, -s.shift / 4) placed),
	rows AS (INSERT INTO source SELECT n, g, 'lattice' FROM drawn WHERE n <= 48)
	INSERT INTO probes
	SELECT row_number() OVER (), CASE WHEN n <= 8 THEN nudged(g) ELSE g END,
		s.scale * pick(0, 8, 8, 16, uniform(0, 20), uniform(0, 20)), 'lattice'
	FROM drawn WHERE n <= 8 OR n > 36;
$$;

-- Why PostGIS need not answer for a value, or not always alike; null if it must.
-- Some versions skip a polygon's edges under 1e-12 long, but only once it is cached.
CREATE FUNCTION flaw(g geometry) RETURNS text STRICT SET client_min_messages = error LANGUAGE sql
RETURN CASE
	WHEN g::text IN (SELECT geom::text FROM oddities) THEN 'odd value'
	WHEN GeometryType(g) !~ '^(MULTI)?(POINT|LINESTRING|POLYGON)M?$' THEN 'other type'
	WHEN NOT ST_IsValid(g) THEN 'invalid'
	WHEN ST_Dimension(g) = 2 AND EXISTS (SELECT FROM ST_DumpSegments(g) s
		WHERE ST_Length(s.geom) > 0 AND ST_Length(s.geom) < 1e-12) THEN 'tiny edge' END;

-- Whether a radius is a pair's distance but for rounding.  Since 3.7, PostGIS has
-- two algorithms for ST_DWithin, and they round differently.
CREATE FUNCTION is_borderline(geom geometry, q geometry, r float8) RETURNS boolean LANGUAGE sql
RETURN abs(ST_Distance(geom, q) - r)
	<= 1e-14 * (r + greatest(-ST_XMin(q), ST_XMax(q), -ST_YMin(q), ST_YMax(q)));

-- Whether a vertex of one geometry lies on an edge of the other but for rounding.  Since 3.13,
-- GEOS's algorithms for prepared and for other geometries can put it on different sides.  Before,
-- its relate algorithm could throw an exception although both were valid.
CREATE FUNCTION is_near_miss(a geometry, b geometry) RETURNS boolean LANGUAGE sql
RETURN EXISTS (SELECT FROM (VALUES (a, b), (b, a)) v(one, other), ST_DumpPoints(one) p, ST_DumpSegments(other) s
	WHERE ST_Distance(p.geom, s.geom) <= 1e-14 * greatest(-ST_XMin(a), ST_XMax(a), -ST_YMin(a), ST_YMax(a))
		AND ST_Distance(p.geom, ST_Points(s.geom)) > 0);

-- Every reason for which a finding is not a failure; docs/design/guarantees.md explains the outcomes.
-- "allowed" is the most pairs that one may cover for one method in one pass through the settings, and
-- the usual counts follow it.  A pair with two flaws counts under the first.
--
-- odd value          It is empty, not finite, or past float32.
-- other type         It is a collection, a curve or a triangle.
-- tiny edge          A polygon has an edge under 1e-12 long.
-- near miss          A vertex lies on the other's edge but for rounding.  GEOS raises an error on some
--                    up to version 3.11, and is unstable on some from 3.13 on.
-- borderline radius  That of ST_DWithin equals the distance but for rounding.
CREATE TABLE excuses (rank serial, outcome text, flaw text, allowed int);
INSERT INTO excuses (outcome, flaw, allowed)
VALUES ('raises', 'odd value', 500), -- 45 to 120
	('raises', 'other type', 5000), -- about 2,000
	('raises', 'invalid', 2500), -- 400 to 1,200
	('raises', 'tiny edge', 25),
	('raises', 'near miss', 10), -- up to 2
	('unstable', 'odd value', 150), -- up to 30
	('unstable', 'other type', 25), -- up to 5
	('unstable', 'invalid', 100), -- up to 25
	('unstable', 'tiny edge', 25),
	('unstable', 'borderline radius', 25),
	('unstable', 'near miss', 5),
	('left out', 'box too far', 75), -- 6
	('late', 'box too far', 75); -- 6

-- The rank of the excuse for a finding, or null if it has none.  A box that is too far
-- has been proved already, by judge().
CREATE FUNCTION excuse_for(f finding, flaws text[], geom geometry, q geometry, r float8)
RETURNS int LANGUAGE sql
RETURN coalesce(
	(SELECT min(rank) FROM excuses e WHERE e.outcome = f.outcome
		AND (e.flaw = ANY (flaws) OR e.flaw = 'box too far')),
	CASE WHEN f.outcome = 'unstable' AND f.condition ~ 'st_dwithin' THEN
		(SELECT rank FROM excuses WHERE flaw = 'borderline radius' AND is_borderline(geom, q, r))
	ELSE (SELECT rank FROM excuses e
		WHERE e.outcome = f.outcome AND flaw = 'near miss' AND is_near_miss(geom, q)) END);

CREATE PROCEDURE run_round(round text, tables regclass[], pattern text) LANGUAGE sql AS $$
	WITH s AS MATERIALIZED (SELECT id, geom::geometry, flaw(geom) FROM source),
		p AS MATERIALIZED (SELECT id, q::geometry, r, flaw(q) FROM probes)
	INSERT INTO report
	SELECT f.*, round, s.geom, CASE WHEN outcome <> 'agreed' THEN p.q END, p.r,
		CASE WHEN outcome <> 'agreed' THEN excuse_for(f, ARRAY[s.flaw, p.flaw], s.geom, p.q, p.r) END
	FROM findings(tables, 'probes', pattern) f JOIN p ON p.id = f.probe LEFT JOIN s ON s.id = f.row_id;
$$;

CREATE VIEW failures AS
SELECT round, format(E'%s: %s: %s\n  geom (row %s) = %s\n  q (probe %s) = %s\n  r = %s', outcome,
	condition, detail, row_id, geom::text, probe, q::text, r) AS description
FROM report WHERE outcome <> 'agreed' AND excuse IS NULL;

-- How many pairs of a row and a probe each excuse has covered, under any condition.
CREATE VIEW excuses_used AS
SELECT rank, format('%s, %s', outcome, flaw) AS name, allowed,
	(SELECT count(DISTINCT (round, probe, row_id)) FROM report WHERE excuse = rank) AS pairs
FROM excuses;

-- For ordinary queries of one kind, the part of a table's candidates that a plain
-- scan decides without PostGIS, and the part that rqtree_verdicts says it does.
CREATE FUNCTION decided(tab regclass, kind text, predicate text, row_position int, s setting,
	OUT candidates numeric, OUT by_scan numeric, OUT by_verdicts numeric)
LANGUAGE plpgsql AS $$
DECLARE
	statement text := format('SELECT FROM probes p, LATERAL (SELECT FROM %s WHERE %s OFFSET 0) s', tab,
		(SELECT call FROM calls c WHERE (c.predicate, c.row_position) = ($3, $4)));
BEGIN
	TRUNCATE probes;
	INSERT INTO probes
	SELECT i, settle(place(shape(kind, 12), uniform(0.1, 2), uniform(0, 100), uniform(0, 100)), s),
		CASE WHEN predicate = 'st_dwithin' THEN uniform(1, 5) * s.scale ELSE 0 END
	FROM generate_series(1, 100) i;

	SELECT sum(v.candidates), sum(hits + misses) / sum(v.candidates) INTO candidates, by_verdicts
	FROM pg_index, probes, rqtree_verdicts(indexrelid, q, predicate, row_position, r) v
	WHERE indrelid = tab;
	by_scan := 1 - rechecks(statement) / candidates;
END
$$;
